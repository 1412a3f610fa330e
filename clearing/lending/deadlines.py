"""What the workers do for loans."""

from datetime import date, datetime
from typing import Any

from django.db.models import F, Min, QuerySet

from clearing.allocation.domain.timetable import Timetable
from clearing.custody.domain import ledger
from clearing.lending.domain import (
    contracts,
    intermediation,
    modalities,
    offer_book,
    offer_matching,
    renewals,
    returns,
    statements,
)
from clearing.lending.models import DealStatus, LegPick, Loan, LoanDeal, RequestStatus
from marketops.access.actors import SYSTEM
from marketops.dayend.steps import step
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.records import audit
from marketops.timekeeping import calendars
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import CLEARING, JUST_AFTER, after_limit, deadline

OFFERS = "loan offers"


@deadline(
    "lending.expiry",
    _("Loan offers expire"),
    after_limit(offer_book.resting, "expires_at"),
    prepares=OFFERS,
)
def expire_offers(now: datetime) -> None:
    offer_book.expire(now)


_next_opening = compiled_queries.least(offer_book.resting, "matches_at")


deadline("lending.opening", offer_book.OPENS.label, _next_opening, needs=OFFERS)(
    offer_matching.open_day
)


def _unnumbered() -> QuerySet[LoanDeal]:
    return LoanDeal.objects.filter(status=DealStatus.EFFECTIVE, numbered=False)


_earliest_days = compiled_queries.rows(
    lambda: _unnumbered().values_list("modality").annotate(Min("date"))
)


def _closings() -> list[tuple[datetime, str, date]]:
    """When each modality's earliest open day closes: just after its last answers expire."""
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
                intermediation.link_traded(deal, now)


def _open_picks() -> QuerySet[LegPick]:
    return LegPick.objects.filter(status=RequestStatus.PENDING)


@deadline(
    "lending.leg_picks",
    _("Inner legs that were not picked are taken in order"),
    after_limit(_open_picks),
    prepares=CLEARING,
    strict=True,
)
def pick_unasked(now: datetime) -> None:
    ledger.hold()
    for pick in _open_picks().filter(due_at__lt=now).order_by("pk"):
        intermediation.follow_unasked(intermediation.cause_of(pick), now)
        intermediation.close(pick, now)
        audit.record(actor=SYSTEM, now=now, action="leg_pick.silence", subject=pick)


deadline(
    "lending.automatic_renewal",
    _("Electronic loans renew"),
    renewals.next_automatic,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
    rounds=renewals.BATCHES_MAX,
)(renewals.renew_automatically)
deadline(
    "lending.statements",
    _("Lenders' income statements are issued"),
    statements.next_due,
    needs=CLEARING,
)(statements.issue)
step("loans", _("Loans mature"))(returns.mature)


def move_picks(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(_open_picks(), "due_at")
