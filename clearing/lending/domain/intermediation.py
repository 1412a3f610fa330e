"""In an intermediation, the legs on one side follow a renewal or a return on the other."""

from collections.abc import Sequence
from datetime import datetime

from clearing.lending.domain import contracts, renewals, returns
from clearing.lending.domain.splits import take_in_turn
from clearing.lending.models import (
    Intermediation,
    LegPick,
    Loan,
    LoanDeal,
    LoanRenewal,
    LoanReturn,
    LoanSide,
    LoanStatus,
    Origin,
    RequestStatus,
)
from clearing.registry.domain.directory import check_open
from clearing.registry.models import Account
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock

Cause = LoanRenewal | LoanReturn


def candidates(cause: Cause) -> list[tuple[Loan, int]]:
    """The opposite legs with their free quantities, in the order used if the PNP picks none."""
    loan = cause.loan
    legs = [
        leg
        for leg in Loan.objects.filter(
            intermediation=loan.intermediation_id or 0,
            status=LoanStatus.OPEN,
            maturity=loan.maturity,
        )
        if leg.is_inner_leg != loan.is_inner_leg
    ]
    free = contracts.free_quantities(leg.pk for leg in legs)
    sign = -1 if isinstance(cause, LoanRenewal) else 1
    return [
        (leg, free[leg.pk])
        for leg in sorted(legs, key=lambda leg: (sign * free[leg.pk], leg.pk))
        if free[leg.pk]
    ]


def follow(cause: Cause, now: datetime) -> None:
    """Makes the other side's legs follow at once, unless the PNP has a choice to make."""
    intermediation = cause.loan.intermediation
    if intermediation is None:
        return
    legs, due_at = candidates(cause), cut_offs.on(cause.date, renewals.AUTOMATIC_AFTER)
    has_choice = len(legs) > 1 and cause.quantity < sum(free for _leg, free in legs)
    if cause.loan.is_inner_leg or not has_choice or now > due_at:
        follow_unasked(cause, now)
        return
    origin = {"renewal" if isinstance(cause, LoanRenewal) else "early_settlement": cause}
    pick = LegPick.objects.create(
        intermediation=intermediation, quantity=cause.quantity, due_at=due_at, **origin
    )
    feed.publish(
        now,
        "leg_pick.pending",
        intermediation.account.participant_id,
        {"id": pick.pk, "quantity": pick.quantity, "due_at": due_at},
    )


def cause_of(pick: LegPick) -> Cause:
    cause = pick.renewal or pick.early_settlement
    assert cause
    return cause


def check_leg(leg: Loan) -> None:
    for side in LoanSide:
        check_open(leg.end(side).account)


def follow_unasked(cause: Cause, now: datetime) -> None:
    intermediation = cause.loan.intermediation
    assert intermediation
    broker, fit = intermediation.account.participant_id, []
    for leg, free in candidates(cause):
        try:
            check_leg(leg)
            fit.append((leg, free))
        except Refused as refused:
            feed.publish(
                now,
                "intermediation.leg_failed",
                broker,
                {"id": intermediation.pk, "loan": leg.pk, "detail": str(refused)},
            )
    taken = list(take_in_turn(cause.quantity, fit))
    carry_out(cause, taken, now)
    if missing := cause.quantity - sum(quantity for _leg, quantity in taken):
        feed.publish(
            now,
            "intermediation.unmatched",
            broker,
            {"id": intermediation.pk, "loan": cause.loan_id, "quantity": missing},
        )


def carry_out(cause: Cause, legs: Sequence[tuple[Loan, int]], now: datetime) -> None:
    if isinstance(cause, LoanRenewal):
        renewals.renew(
            now, Origin.RENEWAL, [renewals.like(leg, quantity, cause) for leg, quantity in legs]
        )
        return
    for leg, quantity in legs:
        returns.make_automatic(now, leg, cause.side, quantity, cause.settlement_date, cause)


def close(pick: LegPick, now: datetime) -> None:
    pick.status = RequestStatus.EFFECTIVE
    pick.save(update_fields=["status"])
    feed.publish(
        now, "leg_pick.effective", pick.intermediation.account.participant_id, {"id": pick.pk}
    )


def link(now: datetime, account: Account, legs: Sequence[Loan]) -> Intermediation:
    intermediation = Intermediation.objects.create(
        account=account, asset=legs[0].asset, date=clock.business_date(now)
    )
    Loan.objects.filter(pk__in=[leg.pk for leg in legs]).update(intermediation=intermediation)
    feed.publish(
        now,
        "intermediation.linked",
        account.participant_id,
        {"id": intermediation.pk, "loans": [leg.pk for leg in legs]},
    )
    return intermediation


def link_traded(inner: LoanDeal, now: datetime) -> None:
    """A borrower may have returned its loan before the legs were linked."""
    legs = list(
        Loan.objects.filter(deal__in=[inner.pk, inner.outer_id], status=LoanStatus.OPEN).order_by(
            "pk"
        )
    )
    link(now, inner.borrower.account, legs)
    for early in LoanReturn.objects.filter(
        loan__deal=inner.outer_id, status=RequestStatus.EFFECTIVE
    ).order_by("pk"):
        follow(early, now)
