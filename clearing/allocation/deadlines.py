"""The workers' part: warnings, the passing of limits, the sweep, and the violations' dates."""

from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, F, Max, Min, QuerySet
from django.db.models.functions import Greatest
from django_stubs_ext import StrOrPromise

from clearing.allocation.domain import capture_blocks, error_sweep, large_lots
from clearing.allocation.domain.timetable import PREFIX, WARNING, Timetables
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import (
    CutOffMove,
    GiveUp,
    Letter,
    Schedule,
    Trade,
    TradeCorrection,
    Violation,
)
from clearing.allocation.models.give_ups import ViolationKind
from clearing.allocation.models.parts import Allocation, Block
from clearing.allocation.queries import waiting
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import values_at
from marketops.parameters.models import ParameterValue
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, JUST_AFTER, after_limit, deadline, last_run

WARNINGS = "allocation.warning"
# One warning covers all the limits in this stretch, so there is at most one a minute.
WARNED_TOGETHER = timedelta(minutes=1)


def _lead() -> timedelta:
    return timedelta(minutes=values_at(clock.now())[WARNING])


_last_warning = last_run(WARNINGS)
_first_limit = compiled_queries.least(waiting, "due_at")


def _not_yet_warned(lead: timedelta) -> QuerySet[Allocation]:
    last = _last_warning()
    return waiting().filter(due_at__gt=last + lead + WARNED_TOGETHER) if last else waiting()


def _next_warning() -> datetime | None:
    if _first_limit() is None:
        return None
    lead = _lead()
    first: datetime | None = _not_yet_warned(lead).aggregate(first=Min("due_at"))["first"]
    return first and first - lead


@deadline(WARNINGS, _("Brokers are warned of an allocation limit"), _next_warning)
def warn(now: datetime) -> None:
    lead = _lead()
    soon = _not_yet_warned(lead).filter(due_at__lte=now + lead + WARNED_TOGETHER)
    totals = soon.values_list("participant").annotate(Count("pk"), Min("due_at"))
    feed.publish_all(
        now,
        (
            feed.Event("allocations.due_soon", reader, {"count": count, "due_at": first})
            for reader, count, first in totals
        ),
    )


@deadline(
    "allocation.limits",
    _("An allocation limit passes"),
    after_limit(waiting),
    gathers=True,
    prepares=CLEARING,
    strict=True,
)
def pass_limits(now: datetime) -> None:
    error_sweep.pass_limits(now)


_last_rescheduled = last_run("allocation.parameters")


def _changed_minutes() -> QuerySet[ParameterValue]:
    return ParameterValue.objects.filter(name__startswith=PREFIX, name__endswith="_minutes")


_last_change = compiled_queries.greatest(_changed_minutes, "valid_from")


def _next_change() -> datetime | None:
    newest, done = _last_change(), _last_rescheduled()
    if newest is None or (done and newest <= done):
        return None
    changes = _changed_minutes().filter(valid_from__gt=done) if done else _changed_minutes()
    first: datetime = changes.aggregate(first=Min("valid_from"))["first"]
    return first


@deadline("allocation.parameters", _("New allocation limits take effect"), _next_change)
def follow_parameters(now: datetime) -> None:
    error_sweep.reschedule(clock.now())


_next_release = compiled_queries.least(Block.objects.all, "releases_at")


@deadline(
    "allocation.capture_blocks", _("A capture block is released"), _next_release, prepares=CLEARING
)
def release_blocks(now: datetime) -> None:
    work = UnitOfWork(now)
    for block in (
        Block.objects.filter(releases_at__lte=now).select_for_update(no_key=True).order_by("pk")
    ):
        capture_blocks.release(work, block, capture_blocks.members_of(work, block))
    work.flush()


def _large_lots() -> QuerySet[Trade]:
    return Trade.objects.filter(least_part__isnull=False)


_first_large_lot = compiled_queries.least(_large_lots, "trade_date")


def _next_large_lot_check() -> datetime | None:
    first = _first_large_lot()
    return Timetables(clock.now())[first].final[Schedule.CASH] + JUST_AFTER if first else None


@deadline(
    "allocation.large_lots",
    _("Large lots are checked"),
    _next_large_lot_check,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
)
def check_large_lots(now: datetime) -> None:
    work = UnitOfWork(now)
    for trade in _large_lots().select_for_update(no_key=True).order_by("pk"):
        if work.timetables[trade.trade_date].final[Schedule.CASH] < now:
            large_lots.close(work, trade)
    work.flush()


def _letters_awaited() -> QuerySet[Violation]:
    return Violation.objects.filter(letter_due_at__isnull=False)


@deadline(
    "violations.letters",
    _("Letters on violations become overdue"),
    after_limit(_letters_awaited, "letter_due_at"),
    strict=True,
)
def mark_overdue_letters(now: datetime) -> None:
    overdue = _letters_awaited().filter(letter_due_at__lt=now)
    totals = overdue.values_list("participant").annotate(Count("pk"))
    feed.publish_all(
        now,
        (
            feed.Event("violations.letter_overdue", reader, {"count": count})
            for reader, count in totals
        ),
    )
    overdue.update(letter=Letter.OVERDUE, letter_due_at=None)


def _report(name: str, label: StrOrPromise) -> None:
    column = f"{name}_at"

    @deadline(f"violations.{name}", label, compiled_queries.least(Violation.objects.all, column))
    def send(now: datetime) -> None:
        due = Violation.objects.filter(**{f"{column}__lte": now})
        for reader, count, first, last in due.values_list("participant").annotate(
            Count("pk"), Min("date"), Max("date")
        ):
            query = urlencode(
                {"kind": GIVE_UP_KINDS, "date_from": first, "date_to": last}, doseq=True
            )
            feed.publish(
                now,
                f"violations.{name}_file",
                reader,
                {"count": count, "file": f"/api/v1/violations.csv?{query}"},
            )
        due.update(**{column: None})


GIVE_UP_KINDS = [
    ViolationKind.LATE_GIVE_UP,
    ViolationKind.LATE_RETURN,
    ViolationKind.GIVE_UP_HOLDER_CHANGE,
]
_report("daily", _("The day's file of give-up violations is sent"))
_report("monthly", _("The month's list of give-up violations is sent"))


def move_limits(catch_up: CatchUp, ended_at: datetime, now: datetime, **signal: Any) -> None:
    """After an outage, a limit counted in minutes is extended by all the time that it lost."""
    began_at, first_day = catch_up.began_at, clock.business_date(catch_up.began_at)
    timetable = Timetables(now)[first_day]
    running = Allocation.objects.filter(
        live=True,
        trade_date__gte=timetable.calendar.shift(first_day, -1),
        clock_from__range=(began_at - max(timetable.general, timetable.master), ended_at),
    )
    lost = catch_up.resumes_at - Greatest("clock_from", began_at)
    running.update(clock_from=F("clock_from") + lost)
    catch_up.move(waiting(), "ends_by")
    catch_up.move(GiveUp.objects.all(), "answer_by")
    catch_up.move(TradeCorrection.objects.all(), "closes_at")
    catch_up.move(_letters_awaited(), "letter_due_at")
    moves = CutOffMove.objects.filter(date__gte=first_day).order_by("cut_off", "date", "-pk")
    for move in moves.distinct("cut_off", "date"):
        if (at := catch_up.moved(move.at)) != move.at:
            CutOffMove.objects.create(
                cut_off=move.cut_off, date=move.date, at=at, reason=move.reason
            )
    error_sweep.reschedule(now)
