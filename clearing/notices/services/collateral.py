"""Posting collateral for an offering's reservations, and paying with it."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import deposited_cash, ledger
from clearing.custody.models.carteiras import Carteira
from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.domain import book, collateral, timetable
from clearing.notices.models import LIVE, OfferingCollateral, PublicOffering
from clearing.notices.rules import offerings as rules
from clearing.registry import queries as registry_queries
from clearing.registry.models import Account, Category, Instrument
from clearing.settlement.domain import valuation
from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Quantity, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock
from marketops.warnings import warn


def is_custodians_own(account: Account) -> bool:
    return not account.beneficiary or account.holder == account.participant.document


class OfferingCollateralInput(Input):
    example = {"amount": "100000.00"}

    offering = Reference(PublicOffering, label=_("offering"))
    account = Reference(
        Account,
        label=_("deposit account"),
        help_text=_("The custodian's own, or an institutional holder's that has reserved."),
    )
    amount = Amount(required=False, label=_("cash"), help_text=_("From its deposited cash."))
    asset = Reference(Instrument, among=registry_queries.bonds, required=False, label=_("or bond"))
    quantity = Quantity(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() - {"offering", "account"} not in ({"amount"}, {"asset", "quantity"}):
            raise serializers.ValidationError(
                {"amount": _("Give cash, or a bond and its quantity.")}
            )
        return attrs


@operation(
    "offering_collateral.post",
    _("Post collateral"),
    allowed=CUSTODIANS,
    input=OfferingCollateralInput,
)
def collateral_post(
    *, actor: Actor, now: datetime, offering: PublicOffering, account: Account, **what: Any
) -> OfferingCollateral:
    """A bond counts at its last close. What is not used goes back when the offering ends."""
    offering = locks.row(PublicOffering, offering.pk)
    actor.must_act_for(account.participant_id)
    if not offering.collateral_percent or offering.status not in LIVE:
        raise Refused(rules.OFC_22, _("This offering takes no collateral."), field="offering")
    cut_offs.check_limit(now, timetable.collateral_due(offering), rules.OFC_22)
    ledger.check_deposit_account(account)
    is_reserving = book.open_bids(offering).filter(account=account).exists()
    if not is_custodians_own(account) and not (
        account.category == Category.INSTITUTIONAL and is_reserving
    ):
        detail = _("Collateral is the custodian's own, or an institutional holder's that reserves.")
        raise Refused(rules.OFC_22, detail, field="account")
    posted = OfferingCollateral(offering=offering, account=account, **what)
    if posted.asset:
        posted.price = _price_of(posted.asset, offering, now)
        ledger.require_free(account, posted.asset, Carteira.FREE, posted.quantity)
    elif posted.amount > (free := deposited_cash.free_in(account)):
        detail = _("%(account)s has %(free)s of deposited cash free.")
        raise Refused(rules.OFC_22, detail % {"account": account, "free": free}, field="amount")
    collateral.take(posted, now)
    custodian = account.participant_id
    if (
        lacking := collateral.required(offering, custodian) - collateral.posted(offering)[custodian]
    ) > 0:
        warn(rules.OFC_24, _("Its reservations need %(amount)s more.") % {"amount": lacking})
    return posted


def _price_of(bond: Instrument, offering: PublicOffering, now: datetime) -> Decimal:
    collateral.check_outlasts(bond, offering)
    if not (close := valuation.closes_before([bond], clock.business_date(now)).get(bond.pk)):
        detail = _("%(symbol)s has no close yet.") % {"symbol": bond}
        raise Refused(rules.OFC_22, detail, field="asset")
    return round(valuation.stored(close), 6)


def _may_pay(posted: OfferingCollateral, actor: Actor | None = None) -> bool:
    return not (posted.asset_id or posted.pays or posted.released_at)


@operation(
    "offering_collateral.use_to_pay",
    _("Use it to pay"),
    allowed=CUSTODIANS,
    target="posted",
    offered=_may_pay,
)
def collateral_use_to_pay(
    *, actor: Actor, now: datetime, posted: OfferingCollateral
) -> OfferingCollateral:
    """The custodian's bank is then billed only for the rest."""
    actor.must_act_for(posted.account.participant_id)
    if not (_may_pay(posted) and posted.offering.settlement_date):
        raise Refused(rules.OFC_25, _("Only cash that is still held, and not yet set aside, can."))
    eve = calendars.exchange().shift(posted.offering.settlement_date, -1)
    cut_offs.check_limit(now, timetable.end_of(eve), rules.OFC_25)
    posted.pays = True
    posted.save()
    collateral.publish(posted, "set_aside", now)
    return posted
