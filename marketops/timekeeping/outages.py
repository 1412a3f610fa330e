"""Noticing that a live venue was down, so that nobody pays for the time that it lost."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Max, QuerySet

from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext_lazy as _
from marketops.monitoring import health
from marketops.parameters.catalogue import values_at, whole_number
from marketops.records import audit, feed
from marketops.records.models import EventPacket
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.holds import Holds
from marketops.timekeeping.models import (
    Clock,
    DeadlineFailure,
    DeadlineRun,
    Heartbeat,
    HeldDeadline,
    Outage,
    OutageStatus,
)

if TYPE_CHECKING:
    from marketops.timekeeping.sweep import Due

GAP = whole_number(
    "outage.gap_seconds",
    _("Seconds without a deadline sweep that count as an outage"),
    60,
    least=10,
    most=3600,
)
# A limit this soon after an outage is held too, unless the outage itself was shorter.
AFTERMATH = timedelta(minutes=30)


def holding() -> QuerySet[Outage]:
    return Outage.objects.filter(status=OutageStatus.HOLDING).order_by("pk")


def excuses(limit: datetime) -> bool:
    """Whether the limit fell in an outage, and has yet to be given its new time."""
    return holding().filter(began_at__lte=limit).exists()


@transaction.atomic
def watch(now: datetime, upcoming: Callable[[], Sequence["Due"]], *, busy: timedelta) -> None:
    """Records that the sweep is alive. `busy` is how long its last deadline may have taken."""
    last = _last_seen()
    if last and now - last > max(busy, timedelta(seconds=values_at(now)[GAP])):
        dues, reach = _strict(upcoming()), now + min(now - last, AFTERMATH)
        outage = Outage(began_at=last, ended_at=now)
        outage.first_lost_day, outage.days_lost = _days_lost(last, now)
        _open(outage, [due for due in dues if due.at <= reach])
    Heartbeat.objects.update_or_create(name=health.LAST_SWEEP, defaults={"at": now})


def after_failure(failure: DeadlineFailure, dues: Sequence["Due"], now: datetime) -> None:
    """Deadlines that waited for a failed one are late, and are treated as after an outage."""
    overdue = now - timedelta(seconds=values_at(now)[GAP])
    if late := [due for due in _strict(dues) if due.at < overdue]:
        _open(Outage(began_at=failure.due_at, ended_at=now), late)


def note_held(outage: Outage, dues: Sequence["Due"]) -> None:
    known = set(outage.held.values_list("deadline", flat=True))
    HeldDeadline.objects.bulk_create(
        HeldDeadline(outage=outage, deadline=due.deadline.name, due_at=due.at)
        for due in dues
        if due.deadline.name not in known
    )


def _strict(dues: Sequence["Due"]) -> list["Due"]:
    """The deadlines that penalise someone, except those that a failure holds back anyway."""
    causes = Holds().causes(dues)
    return [
        due
        for due in dues
        if due.deadline.strict and not isinstance(causes.get(due.deadline.name), DeadlineFailure)
    ]


def _last_seen() -> datetime | None:
    """When the sweep last ran. Older data sets have no heartbeat, so their last deadline counts."""
    return (
        Heartbeat.objects.filter(name=health.LAST_SWEEP).values_list("at", flat=True).first()
        or DeadlineRun.objects.aggregate(last=Max("ran_at"))["last"]
        or Clock.objects.values_list("started_at", flat=True).first()
    )


def _days_lost(began_at: datetime, now: datetime) -> tuple[date | None, int]:
    """Whole business days on which nothing happened. The web server may have outlived the sweep."""
    today, calendar = clock.business_date(now), calendars.exchange()
    earlier = EventPacket.objects.filter(at__lt=clock.instant(today)).order_by("-pk")
    last_event = earlier.values_list("at", flat=True).first()
    last_day = clock.business_date(max(began_at, last_event or began_at))
    count = calendar.count(last_day, today - calendars.DAY)
    return calendar.shift(last_day, 1) if count else None, count


def _open(outage: Outage, held: Sequence["Due"]) -> None:
    # The sweep may have been behind when it stopped.
    first = min([outage.began_at, *(due.at for due in held)])
    outage.began_at = first.replace(microsecond=0)
    if not (held or outage.days_lost):
        outage.status, outage.resumes_at = OutageStatus.RESUMED, outage.ended_at
    outage.save()
    note_held(outage, held)
    data = {name: getattr(outage, name) for name in ("id", "began_at", "ended_at", "status")}
    feed.announce(outage.ended_at, "outage.ended", data)
    audit.record(actor=SYSTEM, now=outage.ended_at, action="outage.notice", subject=outage)
