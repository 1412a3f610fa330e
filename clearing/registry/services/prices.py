"""A day's prices of an instrument."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry import hooks
from clearing.registry.domain import bonds, contracts
from clearing.registry.models import Instrument, Price
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.inputs import Day, Input, Reference
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.problems import Invalid
from marketops.records import feed

TRADED = ("close", "average")
AS_SETTLEMENT = _(
    "It may be left out beside a settlement price or rate. A rate future's is a rate."
)


class PriceInput(Input):
    example = {"close": "10.00", "average": "10.00"}

    instrument = Reference(Instrument)
    date = Day(source="day", label=_("date"))
    close = inputs.SignedPrice(required=False, label=_("close"), help_text=AS_SETTLEMENT)
    average = inputs.SignedPrice(required=False, label=_("average"))
    settlement = inputs.Price(required=False, label=pgettext_lazy("price", "settlement"))
    settlement_rate = inputs.SignedPrice(
        required=False,
        label=_("settlement rate"),
        help_text=_("In percent a year. It gives a rate future's or a fixed-rate bond's price."),
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        instrument: Instrument = attrs["instrument"]
        if instrument.is_in_unit_price:
            attrs = _with_rate_and_price(instrument, attrs)
        elif instrument.is_bond:
            attrs = _with_bond_price(instrument, attrs)
        elif "settlement_rate" in attrs and not instrument.has_signed_price:
            detail = _("%(symbol)s is not quoted as a rate.") % {"symbol": instrument}
            raise Invalid(detail, field="settlement_rate")
        settled = attrs.get("settlement_rate", attrs.get("settlement"))
        if settled is None and (missing := [name for name in TRADED if name not in attrs]):
            required = self.fields["close"].error_messages["required"]
            raise serializers.ValidationError(dict.fromkeys(missing, required))
        attrs = {"close": settled, "average": attrs.get("close", settled)} | attrs
        for name in TRADED:
            contracts.check_price(instrument, attrs[name], attrs["day"], name)
        return attrs


def _with_bond_price(bond: Instrument, given: dict[str, Any]) -> dict[str, Any]:
    """A fixed-rate bond's rate is enough."""
    price, rate = given.get("close", given.get("settlement")), given.get("settlement_rate")
    if rate is not None and not bonds.RATE_MIN < rate < bonds.RATE_MAX:
        raise Invalid(_("This is no rate in percent a year."), field="settlement_rate")
    if price is None and rate is not None:
        price = bonds.Discounting(bond, given["day"]).price_at(rate)
    usual = {} if price is None else dict.fromkeys(TRADED, price)
    return usual | {"settlement_rate": None} | given


def _with_rate_and_price(future: Instrument, given: dict[str, Any]) -> dict[str, Any]:
    """Either of the settlement rate and the unit price gives the other."""
    day, price = given["day"], given.get("settlement")
    if "settlement_rate" in given:
        contracts.check_price(future, given["settlement_rate"], day, "settlement_rate")
        implied = contracts.unit_price(future, given["settlement_rate"], day)
        if price not in (None, implied):
            detail = _("That rate gives the settlement price %(price)s. Give only one of the two.")
            raise Invalid(detail % {"price": decimal_text(implied)}, field="settlement")
        return given | {"settlement": implied}
    if price is None:
        return given
    rate = contracts.rate_of(future, price, day)
    if rate is None:
        detail = _(
            "%(price)s is not a unit price of %(symbol)s. If it is a rate, give it as the "
            "settlement rate."
        )
        names = {"price": decimal_text(price), "symbol": future}
        raise Invalid(detail % names, field="settlement")
    # A close that repeats the unit price stands for its rate.
    kept = {name: value for name, value in given.items() if name not in TRADED or value != price}
    return kept | {"settlement_rate": rate}


@operation("price.set", _("Enter a day's prices"), allowed=supervisors, input=PriceInput)
def price_set(
    *, actor: Actor, now: datetime, instrument: Instrument, day: date, **prices: Decimal
) -> Price:
    """Prices entered again for the same day replace the earlier ones."""
    price, _created = Price.objects.update_or_create(
        instrument=instrument,
        date=day,
        term_days=None,
        defaults={"quotation_factor": instrument.quotation_factor, "venue": None, **prices},
    )
    if "settlement_rate" in prices and not instrument.is_bond:
        hooks.settlement_rates_entered.send(Price, now=now)
    feed.announce(now, "price.set", {"instrument": instrument.symbol, "date": day, **prices})
    return price
