"""Futures' contracts, and dated rates."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry import hooks
from clearing.registry.models import Contract, Currency, ExpiryDay, Quotation, Rate
from clearing.registry.models.contracts import DOLLAR, IN_UNIT_PRICE, INTEREST_RATES, STRUCTURED
from clearing.registry.services.instruments import UNITS_MAX
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed

SESSIONS_MAX = 20
INTEREST_MAX, INDEX_MAX = 1000, 99_999
BASES = {Quotation.FORWARD_RATE: (Quotation.RATE_360,), Quotation.DIFFERENTIAL: IN_UNIT_PRICE}


class RateName(serializers.RegexField):
    def __init__(self, **options: Any) -> None:
        message = _("Use up to 12 letters and digits, such as CDI or PTAX.")
        super().__init__(
            r"^[A-Za-z][A-Za-z0-9]{1,11}\Z", error_messages={"invalid": message}, **options
        )

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).upper()


class ContractChange(Input):
    name = Text(required=False, label=_("name"))
    tick = inputs.Price(required=False, label=_("tick"))
    round_lot = Whole(required=False, min_value=1, max_value=UNITS_MAX, label=_("round lot"))


class ContractInput(Input):
    seldom_used = ("base", "index_lag", "expires_before", "final_rate", "final_units")
    example = {"code": "EUR", "name": "Euro", "multiplier": "50", "tick": "0.1"}

    code = serializers.RegexField(
        r"^[A-Za-z0-9]{3}([A-Za-z0-9][A-Za-z])?\Z",
        label=_("code"),
        error_messages={"invalid": _("Use three letters or digits, or five for a stock future.")},
    )
    name = Text(label=_("name"))
    quotation = serializers.ChoiceField(
        Quotation.choices, default=Quotation.PRICE, label=_("quoted as")
    )
    base = Reference(Contract, required=False, label=_("base contract"))
    multiplier = inputs.Price(label=_("multiplier"), help_text=_("What one point is worth."))
    currency = serializers.ChoiceField(Currency.choices, default=Currency.BRL, label=_("currency"))
    index = RateName(
        required=False,
        label=_("rate that gives reais"),
        help_text=_("A point's worth is multiplied by it. For dollars it is USD, if left out."),
    )
    index_lag = Whole(
        default=0, min_value=0, max_value=5, label=_("banking days by which that rate lags")
    )
    tick = inputs.Price(label=_("tick"))
    round_lot = Whole(default=1, min_value=1, max_value=UNITS_MAX, label=_("round lot"))
    expiry_day = serializers.ChoiceField(
        ExpiryDay.choices, default=ExpiryDay.FIRST_SESSION, label=_("expiry counts from")
    )
    expires_before = Whole(
        default=0, min_value=0, max_value=SESSIONS_MAX, label=_("sessions from expiry to that day")
    )
    stops_before = Whole(
        default=0,
        min_value=0,
        max_value=SESSIONS_MAX,
        label=_("sessions from the last trading to expiry"),
    )
    final_rate = RateName(required=False, label=_("rate that gives the final price"))
    final_units = Whole(
        default=1, min_value=1, max_value=10_000, label=_("units of that rate in the price")
    )
    agricultural = serializers.BooleanField(default=False, label=_("agricultural"))
    physical = serializers.BooleanField(default=False, label=_("delivered physically"))


@operation("contract.create", _("Add a contract"), allowed=supervisors, input=ContractInput)
def contract_create(*, actor: Actor, now: datetime, code: str, **terms: Any) -> Contract:
    """Its maturities are then added as instruments, or by importing a price report."""
    locks.hold(locks.Lock.REGISTRY)
    contract = Contract(code=code.upper(), **terms)
    if Contract.objects.filter(code=contract.code).exists():
        raise Conflict(_("%(symbol)s already exists.") % {"symbol": contract}, field="code")
    if contract.currency == Currency.USD:
        contract.index = contract.index or DOLLAR
    _check_terms(contract)
    contract.save()
    feed.announce(now, "contract.created", {"contract": contract.code})
    return contract


def _check_terms(contract: Contract) -> None:
    if contract.quotation not in STRUCTURED and contract.base:
        detail = _("Only a forward rate or a differential has a base contract.")
        raise Invalid(detail, field="base")
    if contract.quotation in STRUCTURED and not (
        contract.base and contract.base.quotation in BASES[Quotation(contract.quotation)]
    ):
        detail = _(
            "A differential needs a base that is quoted as a rate, and a forward rate one that is "
            "quoted as a simple rate."
        )
        raise Invalid(detail, field="base")
    for name in ("index", "final_rate"):
        if getattr(contract, name) in INTEREST_RATES:
            raise Invalid(_("This needs a price or an index, not an interest rate."), field=name)
    for name in ("final_rate", "physical", "agricultural"):
        if getattr(contract, name) and contract.quotation != Quotation.PRICE:
            raise Invalid(_("Only a contract that is quoted as a price has this."), field=name)
    if contract.physical and not contract.agricultural:
        raise Invalid(_("Only an agricultural contract is delivered."), field="physical")


@operation(
    "contract.change", _("Change"), allowed=supervisors, input=ContractChange, target="contract"
)
def contract_change(*, actor: Actor, now: datetime, contract: Contract, **changes: Any) -> Contract:
    """For the maturities that are added from now on. The other terms never change."""
    for name, value in changes.items():
        setattr(contract, name, value)
    contract.save(update_fields=changes)
    feed.announce(now, "contract.changed", {"contract": contract.code, **changes})
    return contract


class DatedRateInput(Input):
    example = {"name": "CDI", "value": "14.9"}

    name = RateName(
        label=_("name"),
        help_text=_(
            "CDI and SELIC are percent a year. PTAX and USD are reais for a dollar, and IPCA is "
            "the index pro rata to the day. VNALFT, VNANTNB and VNANTNC are bonds' face values."
        ),
    )
    date = Day(source="day", label=_("date"))
    value = inputs.SignedPrice(label=_("value"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["name"] in INTEREST_RATES and not 0 <= attrs["value"] <= INTEREST_MAX:
            raise serializers.ValidationError({"value": _("Give percent a year, from 0 to 1000.")})
        if attrs["name"] not in INTEREST_RATES and not 0 < attrs["value"] <= INDEX_MAX:
            raise serializers.ValidationError({"value": _("Give a value above zero, up to 99999.")})
        return attrs


@operation("rate.set", _("Enter a rate"), allowed=supervisors, input=DatedRateInput)
def rate_set(*, actor: Actor, now: datetime, name: str, day: date, value: Decimal) -> Rate:
    """A rate entered again for the same day replaces the earlier one."""
    rate, _created = Rate.objects.update_or_create(name=name, date=day, defaults={"value": value})
    hooks.rate_entered.send(Rate, rate=rate, now=now)
    feed.announce(now, "rate.set", {"name": name, "date": day, "value": value})
    return rate
