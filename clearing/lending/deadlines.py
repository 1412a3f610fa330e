"""What the workers do for loans."""

from datetime import date, datetime
from typing import Any

from django.db.models import F, Min, QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.allocation.timetable import Timetable
from clearing.custody import ledger
from clearing.lending import (
    contracts,
    crossing,
    following,
    modalities,
    offering,
    renewing,
    returning,
    statements,
)
from clearing.lending.models import DealStatus, LegPick, Loan, LoanDeal, RequestStatus
from marketops import frequent
from marketops.access.actors import SYSTEM
from marketops.dayend.steps import day_end_step
from marketops.records import audit
from marketops.timekeeping import calendars, outages
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, JUST_AFTER, after_limit, deadline

OFFERS = "loan offers"


@deadline(
    "lending.expiry",
    _("Loan offers expire"),
    after_limit(offering.resting, "expires_at"),
    place=150,
    prepares=OFFERS,
)
def expire_offers(now: datetime) -> None:
    offering.expire(now)


_next_opening = frequent.least(offering.resting, "matches_at")


deadline("lending.opening", offering.OPENS.label, _next_opening, place=160, needs=OFFERS)(
    crossing.open_day
)


def _unnumbered() -> QuerySet[LoanDeal]:
    return LoanDeal.objects.filter(status=DealStatus.EFFECTIVE, numbered=False)


_earliest_days = frequent.rows(lambda: _unnumbered().values_list("modality").annotate(Min("date")))


def _closings() -> list[tuple[datetime, str, date]]:
    """When each modality's earliest day closes: after the silences that decide its last parts."""
    closings = []
    for modality, day in _earliest_days():
        timetable, schedule = (
            Timetable(day, calendars.exchange()),
            modalities.PROFILES[modality].schedule,
        )
        assert schedule
        closings.append(
            (
                timetable.last_move_in(schedule, timetable.settles[schedule]) + 2 * JUST_AFTER,
                modality,
                day,
            )
        )
    return closings


@deadline(
    "lending.numbers",
    _("Electronic loans are numbered and linked"),
    lambda: min((at for at, *_rest in _closings()), default=None),
    place=170,
    prepares=CLEARING,
    needs=CLEARING,
)
def number_loans(now: datetime) -> None:
    ledger.hold()
    for at, modality, day in _closings():
        if at <= now:
            deals = _unnumbered().filter(modality=modality, date=day)
            inner = list(deals.exclude(outer=None).order_by("pk"))
            loans = Loan.objects.filter(deal__in=deals).values_list("pk", flat=True)
            contracts.positions_of(loans).update(contract_number=F("contract"))
            deals.update(numbered=True)
            for deal in inner:
                following.link_traded(deal, now)


def _open_picks() -> QuerySet[LegPick]:
    return LegPick.objects.filter(status=RequestStatus.PENDING)


@deadline(
    "lending.leg_picks",
    _("Inner legs that were not picked are taken in order"),
    after_limit(_open_picks),
    place=180,
    prepares=CLEARING,
    strict=True,
)
def pick_unasked(now: datetime) -> None:
    ledger.hold()
    for pick in _open_picks().filter(due_at__lt=now).order_by("pk"):
        following.follow_unasked(following.cause_of(pick), now)
        following.close(pick, now)
        audit.record(actor=SYSTEM, now=now, action="leg_pick.silence", subject=pick)


deadline(
    "lending.automatic_renewal",
    _("Electronic loans renew"),
    renewing.next_automatic,
    place=190,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
    rounds=renewing.BATCHES_MAX,
)(renewing.renew_automatically)
deadline(
    "lending.statements",
    _("Lenders' income statements are issued"),
    statements.next_due,
    place=200,
    needs=CLEARING,
)(statements.issue)
day_end_step(60, "loans", _("Loans mature"))(returning.mature)


@receiver(outages.resuming, place=50)
def move_picks(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(_open_picks(), "due_at")
