"""Pledging and releasing collateral, and the terms by which risk is measured."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import ObligationKind
from clearing.custody.models.carteiras import Carteira
from clearing.custody.rules import REP_8
from clearing.positions.domain import transfers
from clearing.positions.domain.request_items import CARRIERS
from clearing.positions.models import CollateralAction, CollateralMove, CoverStatus, RiskTerms
from clearing.registry.domain.directory import check_open
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets_and_bonds
from marketops.access.actors import Actor, supervisors
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Percent, Quantity, Reference
from marketops.operations import operation
from marketops.problems import Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


class PledgeInput(Input):
    asset = Reference(Instrument, among=assets_and_bonds, required=False, label=_("asset"))
    quantity = Quantity(required=False)
    amount = Amount(required=False, label=_("or cash"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() & {"asset", "quantity", "amount"} not in (
            {"asset", "quantity"},
            {"amount"},
        ):
            raise serializers.ValidationError(
                {"amount": _("Give an asset and its quantity, or else an amount.")}
            )
        return attrs


class CollateralInput(PledgeInput):
    example = {"amount": "1000.00"}

    action = serializers.ChoiceField(
        [
            (each.value, each.label)
            for each in (CollateralAction.DEPOSIT, CollateralAction.WITHDRAW)
        ],
        label=_("action"),
    )
    account = Reference(Account)

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {name: own[name] for name in ("action", "account")} | own


@operation("collateral.move", _("Pledge or release"), allowed=CARRIERS, input=CollateralInput)
def collateral_move(
    *,
    actor: Actor,
    now: datetime,
    action: str,
    account: Account,
    asset: Instrument | None = None,
    quantity: int = 0,
    amount: Decimal = ZERO,
) -> CollateralMove:
    """Assets move between 2101-6 and 2390-6 at once. Cash goes through the next business day's
    net balance: a deposit counts once it is paid, and a withdrawal stops counting now.
    """
    actor.must_act_for(account.participant_id)
    # Cash may still be pledged, since that only pays what is owed.
    if asset or action == CollateralAction.WITHDRAW:
        actor.must_be_active()
    check_open(account)
    if asset and asset.is_bond:
        detail = _("A federal bond is pledged and released by its custodian, with a SELIC order.")
        raise Refused(REP_8, detail, field="asset")
    sign = 1 if action == CollateralAction.DEPOSIT else -1
    move = CollateralMove(
        action=action, account=account, asset=asset, status=CoverStatus.EFFECTIVE, at=now
    )
    places = [ledger.Place(account, Carteira.FREE), ledger.Place(account, Carteira.COLLATERAL)]
    with ledger.minding_collateral(now, *places):
        if asset:
            ledger.check_deposit_account(account)
            ledger.move(now, asset, quantity, *places[::sign])
            move.quantity = sign * quantity
            move.save()
        else:
            _move_cash(move, sign * amount, now)
    data = {
        "id": move.pk,
        "action": action,
        "account": account.code,
        "asset": asset and asset.symbol,
    }
    feed.publish(
        now,
        "collateral.moved",
        account.participant_id,
        {**data, "quantity": move.quantity, "amount": move.amount},
    )
    return move


def _move_cash(move: CollateralMove, amount: Decimal, now: datetime) -> None:
    if not move.account.participant.clearing_member_id:
        raise Invalid(
            _("Cash is pledged through a participant that has a clearing member."), field="account"
        )
    if amount > 0:
        move.status = CoverStatus.PENDING
    else:
        transfers.require_cash(move.account, -amount)
    move.amount, move.settlement_date = (
        amount,
        calendars.exchange().shift(clock.business_date(now), 1),
    )
    move.save()
    obligations.owe(
        ObligationKind.COLLATERAL,
        move.settlement_date,
        [obligations.Due(move.account_id, -amount, move.pk)],
    )


class RiskTermsInput(Input):
    instrument = Reference(Instrument)
    margin_rate = Percent(
        most=1000,
        required=False,
        label=_("margin rate, %"),
        help_text=_("An asset's rate also serves its derivatives that have none."),
    )
    haircut = Percent(required=False, label=_("haircut as collateral, %"))
    position_limit = Quantity(
        min_value=0, required=False, label=_("most for one holder, long or short")
    )


@operation(
    "risk_terms.set", _("Set an instrument's risk terms"), allowed=supervisors, input=RiskTermsInput
)
def risk_terms_set(
    *, actor: Actor, now: datetime, instrument: Instrument, **terms: Any
) -> RiskTerms:
    """They replace the instrument's earlier terms, all three."""
    terms = {"margin_rate": None, "haircut": None, "position_limit": None, **terms}
    row, _created = RiskTerms.objects.update_or_create(instrument=instrument, defaults=terms)
    feed.announce(now, "risk_terms.set", {"instrument": instrument.symbol, **terms})
    return row
