"""Notices under way when the calendar, the clock or their asset changes."""

from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet

from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import ENDING
from clearing.custody.domain import ledger
from clearing.notices.domain import bids, lifecycle, payments, review, terms, timetable
from clearing.notices.models import (
    LIVE,
    BidStatus,
    BookHolder,
    NoticeBid,
    NoticePayment,
    NoticeStatus,
    PublicNotice,
    Step,
)
from clearing.registry.domain.erasure import Erasure
from clearing.settlement.domain.postponements import Postponement
from marketops.access.models import Participant
from marketops.i18n.messages import gettext as _
from marketops.parameters.models import ParameterValue
from marketops.problems import Conflict
from marketops.timekeeping import clock
from marketops.timekeeping.catch_up import CatchUp

INSTANTS = ("entry_ends_at", "starts_at", "ends_at")
DATES = ("publish_by", "pricing_date", "settlement_date")


def _live() -> QuerySet[PublicNotice]:
    return PublicNotice.objects.filter(Q(status__in=LIVE) | Q(due_at__isnull=False)).order_by("pk")


def move_limits(catch_up: CatchUp, **signal: Any) -> None:
    ledger.hold()
    catch_up.move(_live(), *INSTANTS, "due_at")
    catch_up.move(NoticePayment.objects.filter(status__in=payments.AWAITED), "due_at")


def postpone(postponement: Postponement, **signal: Any) -> None:
    """Every date still to come moves by the days lost, so that the periods keep their length."""
    ledger.hold()
    first, now = postponement.stop.first_day, postponement.now
    for name in DATES:
        postponement.move_later(_live(), name)
    for name, done in (("report_by", "reported_at"), ("transfer_by", "transferred_on")):
        postponement.move_later(PublicNotice.objects.filter(**{done: None}), name)
    for notice in _live():
        for name in INSTANTS:
            at = getattr(notice, name)
            if at and (day := clock.business_date(at)) >= first:
                setattr(notice, name, at + (postponement.later(day) - day))
        timetable.go(notice, notice.step, now)
        review.follow_start(notice)
        lifecycle.tell(notice, "rescheduled", now)


def follow_parameter(change: ParameterValue, now: datetime, **signal: Any) -> None:
    """A bill that has gone out keeps the time that it states."""
    if change.name.startswith("offerings."):
        ledger.hold()
        for notice in _live().exclude(step__in=[Step.PAYMENTS, Step.EXCHANGE]):
            timetable.go(notice, notice.step, min(now, notice.due_at or now))


def keep_days_open(day: date, **signal: Any) -> None:
    on_that_day = [Q(**{name: day}) for name in DATES]
    on_that_day += [Q(**{f"{name}__date": day}) for name in (*INSTANTS, "due_at")]
    if notice := _live().filter(Q(*on_that_day, _connector=Q.OR)).first():
        detail = _("Notice %(id)d has a step on %(day)s. Give it other dates first.")
        raise Conflict(detail % {"id": notice.pk, "day": day}, field="date")


def follow_corporate_action(run: Run, **signal: Any) -> None:
    """An event that changes the asset's units leaves a notice's figures meaningless."""
    if run.terms.is_cash or run.terms.is_subscription or run.event.kind in ENDING:
        return
    ledger.hold()
    for notice in _live().filter(Q(instrument=run.asset) | Q(fund=run.asset), status__in=LIVE):
        is_agreed = notice.status == NoticeStatus.ALLOTTED or notice.step == Step.UPDATING
        # Blocked assets hold the event up, and a supervisor decides which gives way.
        may_stand = not terms.of(notice).delivers or bids.locks_of(notice.bids.all()).exists()
        if not (is_agreed and may_stand):
            review.cancel(notice, _("A corporate action changed the asset."), run.now)


def follow_deactivation(
    participant: Participant, changes: dict[str, Any], now: datetime, **signal: Any
) -> None:
    """What is allotted still settles, but a deactivated firm takes on nothing more."""
    if changes.get("active") is not False:
        return
    ledger.hold()
    unallotted = _live().filter(status__in=LIVE).exclude(status=NoticeStatus.ALLOTTED)
    unallotted = unallotted.exclude(step=Step.UPDATING)
    for notice in unallotted.filter(participant=participant):
        review.cancel(notice, _("Its intermediary was deactivated."), now)
    own = NoticeBid.objects.filter(notice__in=unallotted, participant=participant, is_lot=False)
    for bid in own.filter(status=BidStatus.OPEN).order_by("pk"):
        bids.cancel(bid, now)


def erase(erasure: Erasure, **signal: Any) -> None:
    BookHolder.objects.filter(document=erasure.investor.document).update(document=erasure.code)
