"""Entering, allocating, delivering and paying what settles gross or bilaterally."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.allocation.domain import instrument_status
from clearing.allocation.models import Side
from clearing.allocation.rules.allocations import ALC_19
from clearing.custody.domain import ledger
from clearing.custody.models import MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.domain.directory import Directory, check_may_grow, check_open
from clearing.registry.models import Account, AccountType, Instrument, SettlementMode
from clearing.registry.queries import assets
from clearing.registry.rules import ACC_45
from clearing.settlement.domain import gross
from clearing.settlement.models import BilateralNet, GrossStatus, GrossTrade
from clearing.settlement.rules import gross as rules
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed

TAKING_TYPES = gross.TAKING_TYPES


class GrossTradeInput(Input):
    payer_account = Reference(Account, label=_("buyer's, or payer's, account"))
    payee_account = Reference(Account, label=_("seller's, or payee's, account"))
    amount = Amount()
    asset = Reference(
        Instrument,
        among=assets,
        required=False,
        label=_("asset"),
        help_text=_("None, for a registered amount."),
    )
    quantity = Quantity(required=False)
    bilateral = serializers.BooleanField(
        default=False, label=_("net it with the pair's other amounts")
    )
    reference = Text(default="", max_length=64, label=_("reference"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("asset" in attrs) != ("quantity" in attrs):
            raise serializers.ValidationError(
                {"quantity": _("An asset and its quantity go together.")}
            )
        return attrs


@operation(
    "gross_trade.enter", _("Enter a gross trade"), allowed=supervisors, input=GrossTradeInput
)
def gross_trade_enter(
    *,
    actor: Actor,
    now: datetime,
    payer_account: Account,
    payee_account: Account,
    bilateral: bool,
    asset: Instrument | None = None,
    **terms: Any,
) -> GrossTrade:
    """As the venue or the registration system reports it. The house guarantees neither side."""
    gross.check_hours(now, bilateral=bilateral)
    if asset and bilateral:
        raise Refused(
            rules.STL_88, _("Only registered amounts are netted bilaterally."), field="asset"
        )
    if asset and asset.settlement_mode not in (None, SettlementMode.GROSS):
        raise Refused(
            ACC_45,
            _("Trades in %(symbol)s are guaranteed, and settle net.") % {"symbol": asset},
            field="asset",
        )
    for field, account in (("payer_account", payer_account), ("payee_account", payee_account)):
        is_buyer = bool(asset) and field == "payer_account"
        gross.check_account(account, field, is_buyer=is_buyer, is_trade=bool(asset))
    if asset:
        instrument_status.check_open([asset], now, "asset")
    ledger.hold()
    trade = GrossTrade(
        payer_account=payer_account, payee_account=payee_account, asset=asset, **terms
    )
    gross.begin(trade, now, bilateral=bilateral)
    return trade


class GrossAllocationInput(Input):
    account = Reference(Account)
    side = serializers.ChoiceField(
        Side.choices, required=False, label=_("side"), help_text=_("Needed if both are yours.")
    )


def _own_open_sides(trade: GrossTrade, actor: Actor) -> list[str]:
    is_open = trade.status == GrossStatus.AWAITING_DELIVERY
    return [
        side
        for side in gross.unidentified(trade)
        if is_open and actor.acts_for(getattr(trade, side).participant_id)
    ]


@operation(
    "gross_trade.allocate",
    _("Allocate"),
    allowed=CARRIERS,
    input=GrossAllocationInput,
    target="trade",
    offered=lambda trade, actor: bool(_own_open_sides(trade, actor)),
)
def gross_trade_allocate(
    *, actor: Actor, now: datetime, trade: GrossTrade, account: Account, side: str | None = None
) -> GrossTrade:
    """A whole side, to its investor. Past the limit it goes to the error account."""
    cut_offs.check_limit(now, trade.allocate_by, rules.ALC_61)
    wanted = {Side.BUY.value: "payer_account", Side.SELL.value: "payee_account"}.get(side or "")
    sides = [
        each
        for each in _own_open_sides(trade, actor)
        if wanted in (None, each) and getattr(trade, each).participant == account.participant
    ]
    if len(sides) != 1 or account.type != AccountType.NORMAL:
        raise Refused(
            rules.ALC_61,
            _("Name a normal account, for one side of yours that is not yet allocated."),
            field="account",
        )
    source = getattr(trade, sides[0])
    if source.type == AccountType.MASTER and source.pk not in Directory().masters_of(account):
        raise Refused(
            ALC_19,
            _("%(account)s is not linked to the master %(source)s.")
            % {"account": account, "source": source},
            field="account",
        )
    check_open(account)
    if sides == ["payer_account"]:
        check_may_grow(account, "account")
    setattr(trade, sides[0], account)
    gross.set_status(trade, trade.status, now)
    return trade


def _is_to_deliver(trade: GrossTrade, actor: Actor) -> bool:
    return trade.status == GrossStatus.AWAITING_DELIVERY and actor.acts_for(
        gross.deposit_account_of(trade.payee_account).participant_id
    )


@operation(
    "gross_trade.deliver",
    _("Deliver the asset"),
    allowed=supervisors_or(Role.AC),
    target="trade",
    offered=_is_to_deliver,
)
def gross_trade_deliver(*, actor: Actor, now: datetime, trade: GrossTrade) -> GrossTrade:
    """From 2101-6 to the house, which then tells the payer's bank."""
    cut_offs.check_limit(now, cut_offs.on(trade.date, gross.NOTICES), rules.STL_85)
    if not _is_to_deliver(trade, actor) or not (trade.asset and trade.quantity):
        raise Refused(rules.STL_83, _("The seller's custodian delivers, once."))
    if gross.unidentified(trade):
        raise Refused(rules.ACC_43, _("Both investors must be identified first."))
    trade.deposit_account = gross.deposit_account_of(trade.payee_account)
    check_open(trade.deposit_account)
    ledger.require_free(trade.deposit_account, trade.asset, Carteira.FREE, trade.quantity)
    ledger.exchange_with_house(
        MovementKind.GROSS,
        now,
        [ledger.Leg(trade.deposit_account.pk, trade.asset_id, Carteira.FREE, -trade.quantity)],
    )
    gross.notify(trade, now)
    return trade


def _check_payable(item: gross.Item, now: datetime) -> None:
    is_gross = isinstance(item, GrossTrade)
    cut_offs.check_limit(now, gross.closes_at(item), rules.STL_86 if is_gross else rules.STL_91)
    if item.status not in gross.PAYABLE:
        raise Refused(
            rules.STL_83 if is_gross else rules.STL_89,
            _("No payment is awaited: %(status)s.") % {"status": item.get_status_display()},
        )


class BankAnswerInput(Input):
    confirmed = serializers.BooleanField(
        default=True, initial=True, label=_("the bank confirms it")
    )


@operation(
    "payable.answer",
    _("Record the bank's answer"),
    allowed=supervisors,
    input=BankAnswerInput,
    target="item",
    offered=lambda item, actor: item.status == GrossStatus.AWAITING_PAYMENT,
)
def bank_answer(*, actor: Actor, now: datetime, item: gross.Item, confirmed: bool) -> gross.Item:
    """What is disputed is not paid, and ends when its time does."""
    _check_payable(item, now)
    if isinstance(item, BilateralNet):
        cut_offs.check_limit(now, cut_offs.on(item.date, gross.CONFIRMATION), rules.STL_89)
    is_within_a_bank = item.message == gross.SAME_BANK_NOTICE
    gross.set_status(
        item,
        GrossStatus.CONFIRMED if confirmed else GrossStatus.DISPUTED,
        now,
        "" if is_within_a_bank else gross.CONFIRMED,
    )
    return item


class GrossPaymentInput(Input):
    amount = Amount(required=False, help_text=_("What was credited. The amount due, if left out."))


@operation(
    "payable.pay",
    _("Confirm the payment"),
    allowed=supervisors,
    input=GrossPaymentInput,
    target="item",
    offered=lambda item, actor: item.status in gross.PAYABLE,
)
def bank_pay(
    *, actor: Actor, now: datetime, item: gross.Item, amount: Decimal | None = None
) -> gross.Item:
    """Too little is returned whole, and settles nothing. Of too much, the excess is returned."""
    _check_payable(item, now)
    paid = amount or item.amount
    if back := gross.to_return(paid, item.amount):
        item.returned += back
        item.save(update_fields=["returned"])
        feed.publish(
            now,
            "payment.returned",
            item.payer_id,
            {"id": item.pk, "amount": back, "message": gross.RETURNED},
        )
    if paid >= item.amount:
        gross.settle(item, now)
    return item
