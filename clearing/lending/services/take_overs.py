"""What the house does with the intermediations of a PNP in default or liquidation."""

from collections.abc import Sequence
from copy import copy
from datetime import datetime

from clearing.custody.domain import ledger
from clearing.lending.domain import commissions, contracts, payments, renewals
from clearing.lending.domain.splits import pair_off
from clearing.lending.models import (
    Intermediation,
    LegPick,
    Loan,
    LoanSide,
    LoanStatus,
    Origin,
    PaymentCause,
    RequestStatus,
)
from clearing.lending.rules.intermediation import LND_81
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause
from clearing.registry.models import Account, AccountType
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


class TakeOverInput(Input):
    account = Reference(
        Account,
        required=False,
        label=_("another PNP's intermediation account"),
        help_text=_("If left out, direct loans replace the legs."),
    )
    reason = Text(label=_("reason"))


@operation(
    "intermediation.take_over",
    _("Take over"),
    allowed=supervisors,
    input=TakeOverInput,
    target="intermediation",
)
def intermediation_take_over(
    *,
    actor: Actor,
    now: datetime,
    intermediation: Intermediation,
    reason: str,
    account: Account | None = None,
) -> Intermediation:
    """Direct loans have the outer legs' terms. What the legs have accrued is paid next day."""
    cut_offs.check(now, renewals.AUTOMATIC_AFTER, LND_81)
    legs = list(intermediation.legs.filter(status=LoanStatus.OPEN).order_by("maturity", "pk"))
    is_picking = LegPick.objects.filter(
        intermediation=intermediation, status=RequestStatus.PENDING
    ).exists()
    if (
        not legs
        or is_picking
        or not all(leg.deal.delivered and contracts.is_at_rest(leg) for leg in legs)
    ):
        raise Refused(
            LND_81, _("Its legs have ended, or one has a delivery or a request under way.")
        )
    old = intermediation.account
    if account:
        _hand_over(intermediation, legs, account, now)
    else:
        _replace(legs, now)
    feed.publish_to(
        now,
        "intermediation.taken_over",
        [old.participant_id, intermediation.account.participant_id],
        {"id": intermediation.pk, "reason": reason},
    )
    return intermediation


def _hand_over(
    intermediation: Intermediation, legs: Sequence[Loan], account: Account, now: datetime
) -> None:
    if (
        account.type != AccountType.INTERMEDIATION
        or account.participant_id == intermediation.account.participant_id
    ):
        raise Refused(LND_81, _("Name another PNP's intermediation account."), field="account")
    ledger.check_deposit_account(account)
    today = clock.business_date(now)
    for leg in legs:
        side = LoanSide.BORROW if leg.is_inner_leg else LoanSide.LEND
        position = contracts.leg_of(leg, side)
        position_changes.change(
            now,
            today,
            ChangeCause.TAKE_OVER,
            [
                position_changes.Change(position.pk, -position.quantity, leg.pk),
                position_changes.Change(position.pk, position.quantity, leg.pk, account.pk),
            ],
        )
        commissions.hand_over(leg, side, account, today)
        contracts.change_end(
            leg, side, account=account, deposit_account=account, executor=account.participant
        )
    intermediation.account = account
    intermediation.save(update_fields=["account"])
    contracts.publish(now, "changed", [leg.pk for leg in legs])


def _replace(legs: Sequence[Loan], now: datetime) -> None:
    today = clock.business_date(now)
    inner, outer = (
        [(leg, leg.quantity) for leg in legs if leg.is_inner_leg == is_inner]
        for is_inner in (True, False)
    )
    if sum(quantity for _leg, quantity in inner) != sum(quantity for _leg, quantity in outer):
        raise Refused(LND_81, _("The inner and outer legs no longer balance."))
    covered = {
        leg.pk: contracts.leg_of(leg, LoanSide.BORROW).covered_quantity for leg, _quantity in outer
    }
    payments.pay(
        PaymentCause.TAKE_OVER,
        {leg.pk: leg.quantity for leg in legs},
        until=today,
        settles=calendars.exchange().shift(today, 1),
    )
    contracts.end(now, ChangeCause.TAKE_OVER, legs, LoanStatus.REPLACED)
    contracts.publish(now, "replaced", [leg.pk for leg in legs])
    for lending, borrowing, quantity in pair_off(inner, outer):
        direct = copy(borrowing)
        direct.pk, direct.intermediation, direct.renewed_from, direct.cover_due = (
            None,
            None,
            None,
            0,
        )
        direct.origin, direct.start_date, direct.quantity, direct.original_quantity = (
            Origin.TAKE_OVER,
            today,
            quantity,
            quantity,
        )
        direct.set_end(LoanSide.LEND, lending.end(LoanSide.LEND))
        direct.lender_commission_id = lending.lender_commission_id
        direct.lender_carried_from = direct.borrower_carried_from = None
        direct.save()
        contracts.change_legs(now, ChangeCause.TAKE_OVER, {direct.pk: quantity})
        if kept := min(quantity, covered[borrowing.pk]):
            covered[borrowing.pk] -= kept
            contracts.lock_cover(direct, kept)
        contracts.publish(now, "opened", [direct.pk])
