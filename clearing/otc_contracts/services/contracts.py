"""Registering a contract, and agreeing a payment on it or its early end."""

from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.allocation.rules.capture import ALC_1
from clearing.custody.domain import ledger
from clearing.otc_contracts import rules
from clearing.otc_contracts.domain import flows, kinds, registration
from clearing.otc_contracts.models import (
    PERCENT,
    Guarantee,
    OtcContract,
    OtcFlow,
    OtcFlowKind,
    OtcKind,
    SwapIndex,
)
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.domain.size_limits import ORDINARY_VALUE, Headroom
from clearing.registry.models import Instrument, OptionRight
from clearing.registry.models.contracts import INTEREST_RATES
from clearing.settlement.domain import gross
from marketops.access.actors import Actor
from marketops.approvals.models import Silence
from marketops.approvals.procedures import Party
from marketops.db.columns import ZERO
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Day, Exact, Input, Price, Quantity, Reference
from marketops.money import to_cents
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Invalid, Refused
from marketops.timekeeping import clock


def _choice(choices: Any, label: StrOrPromise, help_text: Any = None) -> serializers.ChoiceField:
    return serializers.ChoiceField(choices, required=False, label=label, help_text=help_text)


def _reais(label: StrOrPromise, help_text: StrOrPromise) -> Amount:
    most = Decimal(ORDINARY_VALUE)
    return Amount(required=False, max_value=most, label=label, help_text=help_text)


def _percent(label: StrOrPromise) -> Exact:
    hint = _("Of CDI or SELIC. 100, if left out.")
    bounds: dict[str, Any] = {"min_value": Decimal(1), "max_value": Decimal(1000), **PERCENT}
    return Exact(required=False, label=label, help_text=hint, **bounds)


def _rate(label: StrOrPromise) -> Exact:
    hint = _("The fixed rate, or what is added to the index.")
    bounds: dict[str, Any] = {"min_value": Decimal(-99), "max_value": Decimal(100), **PERCENT}
    return Exact(required=False, label=label, help_text=hint, **bounds)


class OtcContractInput(Input):
    example = {
        "kind": "swap",
        "maturity": "2026-04-06",
        "notional": "1000000.00",
        "buy_index": "CDI",
        "sell_index": "fixed",
        "sell_rate": "14.50",
    }

    kind = serializers.ChoiceField(OtcKind.choices, label=_("kind"))
    buy_account = AnyAccount(label=_("buyer's account"))
    sell_account = AnyAccount(
        label=_("seller's account"),
        help_text=_("An ETF's fund sells in a creation, and buys in a redemption."),
    )
    guarantee = _choice(
        Guarantee.choices, _("guarantee"), _("The fullest that it admits, if left out.")
    )
    guaranteed_side = _choice(
        Side.choices, _("side that asked for the guarantee"), _("For a partial guarantee.")
    )
    maturity = Day(required=False, label=_("maturity"), help_text=_("A derivative's."))
    asset = Reference(Instrument, required=False, label=_("asset"))
    quantity = Quantity(required=False, help_text=_("For a currency forward, in dollars."))
    price = Price(required=False, help_text=_("For an option, its strike."))
    right = _choice(OptionRight.choices, _("right"), _("An option's."))
    premium = _reais(_("premium"), _("For the whole option, in reais."))
    notional = _reais(_("notional"), _("A swap's, in reais."))
    buy_index = _choice(SwapIndex.choices, _("buyer receives"))
    buy_percent = _percent(_("buyer's % of the index"))
    buy_rate = _rate(_("buyer's rate, % a year"))
    sell_index = _choice(SwapIndex.choices, _("seller receives"))
    sell_percent = _percent(_("seller's % of the index"))
    sell_rate = _rate(_("seller's rate, % a year"))
    settles_elsewhere = serializers.BooleanField(
        default=False,
        label=_("settles outside the house"),
        help_text=_("Only with no guarantee. It still pays the fee."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        profile = kinds.PROFILES[attrs["kind"]]
        needed, foreign = set(profile.required), kinds.TERMS - set(profile.optional)
        is_partial = attrs.get("guarantee") == Guarantee.PARTIAL
        (needed if is_partial else foreign).add("guaranteed_side")
        usual = {}
        for side in Side.values:
            if index := attrs.get(f"{side}_index"):
                usual[f"{side}_rate"] = ZERO
                if index in INTEREST_RATES:
                    usual[f"{side}_percent"] = Decimal(100)
                else:
                    foreign.add(f"{side}_percent")
                if index == SwapIndex.FIXED and attrs["kind"] == OtcKind.SWAP:
                    needed.add(f"{side}_rate")
        errors = dict.fromkeys(sorted(needed - attrs.keys()), _("These terms need it."))
        extra = sorted((foreign - needed) & attrs.keys())
        if errors := errors | dict.fromkeys(extra, _("These terms take none.")):
            raise serializers.ValidationError(errors)
        return usual | attrs


@operation(
    "otc_contract.register", _("Register a contract"), allowed=CARRIERS, input=OtcContractInput
)
def contract_register(*, actor: Actor, now: datetime, **terms: Any) -> OtcContract:
    """The other side's participant confirms it on the same day. Silence rejects."""
    limit = cut_offs.check(now, registration.CLOSES, ALC_1)
    contract = OtcContract(date=clock.business_date(now), **terms)
    _check_parties(contract, actor)
    _size(contract, actor)
    ledger.hold()
    registration.check_terms(contract, now)
    if contract.settles_elsewhere and contract.guarantee != Guarantee.NONE:
        detail = _("What the house guarantees settles through it.")
        raise Refused(rules.ACC_39, detail, field="settles_elsewhere")
    for side, account in contract.accounts.items():
        if actor.acts_for(account.participant_id):
            registration.check_account(contract, side)
    if registration.is_gross(contract):
        limit = min(limit, cut_offs.on(contract.date, gross.NOTICES))
    contract.save()
    summary = concat(contract.get_kind_display(), f" {contract}: R$ {contract.notional}")
    stages = _others(contract, actor, limit)
    registration.CONFIRMATION.start(contract, actor=actor, now=now, summary=summary, stages=stages)
    return contract


def _check_parties(contract: OtcContract, actor: Actor) -> None:
    if not any(map(actor.acts_for, contract.participant_ids)):
        raise Forbidden(_("One of the two accounts must be yours."))
    if contract.buy_account == contract.sell_account:
        raise Invalid(_("A contract is between two different accounts."), field="sell_account")


def _size(contract: OtcContract, actor: Actor) -> None:
    """Checks its asset, and works out the notional of one that has a price."""
    asset = contract.asset
    if asset and asset.kind not in kinds.PROFILES[contract.kind].asset_kinds:
        detail = _("It cannot be written on an instrument of the kind '%(kind)s'.")
        raise Invalid(detail % {"kind": asset.kind}, field="asset")
    if contract.price and contract.quantity:
        quoted_per = asset.quotation_factor if asset else 1
        contract.notional = to_cents(Fraction(contract.price) * contract.quantity / quoted_per)
        if not 0 < contract.notional <= ORDINARY_VALUE:
            detail = _("Quantity times price must come to between one cent and 10^13 reais.")
            raise Invalid(detail, field="quantity")
        Headroom(actor.participant_id).take_units(contract.quantity)


def _others(contract: OtcContract, actor: Actor, limit: datetime) -> list[list[Party]]:
    return [
        [
            Party(account.participant, side, limit, Silence.REJECT)
            for side, account in contract.accounts.items()
            if account.participant != actor.participant
        ]
    ]


class OtcFlowInput(Input):
    example = {"payer": "buy", "amount": "1000.00"}

    contract = Reference(OtcContract)
    kind = serializers.ChoiceField(
        [(each.value, each.label) for each in (OtcFlowKind.PAYMENT, OtcFlowKind.TERMINATION)],
        label=_("kind"),
    )
    payer = _choice(Side.choices, _("paying side"))
    amount = _reais(_("amount"), _("A termination may have none, and then has no paying side."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        both = {"payer", "amount"}
        missing = sorted(both - attrs.keys())
        if missing and (attrs["kind"] == OtcFlowKind.PAYMENT or both & attrs.keys()):
            raise serializers.ValidationError(dict.fromkeys(missing, _("These terms need it.")))
        return attrs


@operation("otc_flow.enter", _("Enter a flow"), allowed=CARRIERS, input=OtcFlowInput)
def flow_enter(*, actor: Actor, now: datetime, contract: OtcContract, **terms: Any) -> OtcFlow:
    """The other side confirms it on the same day, and it is due on the next business day."""
    limit = cut_offs.check(now, registration.CLOSES, ALC_1)
    ledger.hold()
    contract.refresh_from_db()
    flow = OtcFlow(contract=contract, date=clock.business_date(now), **terms)
    flows.check_open(flow)
    flow.save()
    summary = concat(flow.get_kind_display(), f", OTC {contract}: R$ {flow.amount}")
    stages = _others(contract, actor, limit)
    flows.CONFIRMATION.start(flow, actor=actor, now=now, summary=summary, stages=stages)
    return flow
