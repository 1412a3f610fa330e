from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from rest_framework import serializers

from clearing.registry import business, series, symbols, tickers
from clearing.registry.models import (
    ASSET_KINDS,
    Instrument,
    InstrumentKind,
    OptionRight,
    OptionStyle,
    Price,
    SettlementMode,
    ShareClass,
)
from clearing.registry.room import Room
from clearing.registry.terms import check_change
from marketops import inputs, locks
from marketops.access.actors import Actor, supervisors
from marketops.inputs import Day, Input, Quantity, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed
from marketops.signals import Signal
from marketops.timekeeping import calendars, clock

TICK = Decimal("0.01")
ROUND_LOT = 100
SOLD_SINGLY = (
    InstrumentKind.DEBENTURE,
    InstrumentKind.ODD_LOT,
    InstrumentKind.FUTURE,
    InstrumentKind.INDEX,
)
UNITS_MAX = 10**9

# For each kind with terms of its own: those that it needs, and those that it may have.
TERMS = {
    InstrumentKind.OPTION: ({"underlying", "right", "strike", "expiry"}, {"style", "multiplier"}),
    InstrumentKind.FUTURE: ({"expiry", "multiplier"}, {"underlying"}),
    InstrumentKind.FORWARD: ({"underlying"}, set()),
    InstrumentKind.ODD_LOT: (set(), {"underlying"}),
    InstrumentKind.DEBENTURE: (set(), {"settlement_mode"}),
    InstrumentKind.RIGHT: (set(), {"underlying", "expiry"}),
    InstrumentKind.WARRANT: (set(), {"underlying", "expiry"}),
}
ALL_TERMS = {"settlement_mode", "underlying", "right", "strike", "expiry", "style", "multiplier"}

# Sent with `instrument`, the `changed` terms' names, `actor` and `now`, inside the transaction.
instrument_changed = Signal()


class InstrumentChange(Input):
    name = Text(required=False, label=_("name"))
    round_lot = Whole(required=False, min_value=1, max_value=UNITS_MAX, label=_("round lot"))
    tick = inputs.Price(required=False, label=_("tick"))
    minimum_large_lot = Quantity(required=False, label=_("least part of a large lot"))
    partial_give_ups = serializers.BooleanField(required=False, label=_("may be given up in part"))
    fixed_income = serializers.BooleanField(required=False, label=_("a fixed-income ETF"))
    outside_trading = serializers.BooleanField(
        required=False, label=_("outside venues may trade it")
    )
    capture_blocks = serializers.BooleanField(
        required=False, label=_("a future may be captured in blocks")
    )
    share_class = serializers.ChoiceField(
        ShareClass.choices,
        required=False,
        label=_("class"),
        help_text=_("From the ticker, if left out."),
    )


class InstrumentUpdate(InstrumentChange):
    style = serializers.ChoiceField(  # type: ignore[assignment]
        OptionStyle.choices,
        required=False,
        label=_("style"),
        help_text=_("An option's. One that is stated changes only while nothing is open."),
    )


class TermsInput(Input):
    underlying = Reference(Instrument, required=False, label=_("underlying"))
    right = serializers.ChoiceField(OptionRight.choices, required=False, label=_("right"))
    style = serializers.ChoiceField(OptionStyle.choices, required=False, label=_("style"))  # type: ignore[assignment]
    strike = inputs.Price(required=False, label=_("strike"))
    expiry = Day(required=False, label=_("expiry"))
    multiplier = inputs.Price(required=False, label=_("multiplier"))
    settlement_mode = serializers.ChoiceField(
        SettlementMode.choices,
        required=False,
        label=_("private fixed income settles"),
        help_text=_("Guaranteed, on the next day, if left out."),
    )


class InstrumentInput(TermsInput):
    symbol = serializers.RegexField(
        rf"^{tickers.SYMBOL.replace('A-Z', 'A-Za-z')}\Z",
        label=_("symbol"),
        error_messages={"invalid": _("Use up to 20 letters and digits.")},
    )
    kind = serializers.ChoiceField(
        [
            (each.value, each.label)
            for each in InstrumentKind
            if each not in (InstrumentKind.EXERCISE, InstrumentKind.LOAN, InstrumentKind.BASKET)
        ],
        label=_("kind"),
    )
    quotation_factor = Whole(
        required=False, min_value=1, max_value=UNITS_MAX, label=_("quoted per")
    )

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        first = {name: own[name] for name in ("symbol", "kind")}
        return {**first, **InstrumentChange().get_fields(), **own}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if errors := _misfits(attrs["kind"], attrs.keys()):
            raise serializers.ValidationError(errors)
        return {**attrs, "symbol": attrs["symbol"].upper()}


def _misfits(kind: str, given: Collection[str]) -> dict[str, Any]:
    needed, optional = TERMS.get(InstrumentKind(kind), (set(), set()))
    errors = dict.fromkeys(needed - set(given), _("This kind of instrument needs it."))
    foreign = (ALL_TERMS & set(given)) - needed - optional
    return errors | dict.fromkeys(foreign, _("This kind of instrument has none."))


def draft(symbol: str, kind: InstrumentKind, today: date, **terms: Any) -> Instrument:
    """An instrument with the usual lot and tick, not yet saved. `register` makes it live."""
    usual: dict[str, Any] = {
        "round_lot": 1 if kind in SOLD_SINGLY else ROUND_LOT,
        "tick": TICK,
        "share_class": tickers.class_of(symbol, kind),
    }
    if kind == InstrumentKind.DEBENTURE:
        usual |= {"fixed_income": True, "settlement_mode": SettlementMode.NEXT_DAY}
    return Instrument(symbol=symbol, kind=kind, live=False, registered_on=today, **usual | terms)


def register(drafts: Collection[Instrument], today: date) -> None:
    Instrument.objects.bulk_create(drafts, batch_size=2000)
    symbols.elect_live({each.symbol for each in drafts}, today)


@operation("instrument.create", _("Add an instrument"), allowed=supervisors, input=InstrumentInput)
def instrument_create(
    *, actor: Actor, now: datetime, symbol: str, kind: InstrumentKind, **terms: Any
) -> Instrument:
    """A symbol may be used again once the instrument that had it has expired.

    A derivative whose ticker is not in B3's form, or gives another expiry, gets `warnings`.
    """
    today = clock.business_date(now)
    locks.hold(locks.Lock.REGISTRY)
    for other in Instrument.objects.filter(symbol=symbol):
        if other.expiry in (None, terms.get("expiry")) or (other.expiry or today) >= today:
            raise Conflict(_("%(symbol)s already exists.") % {"symbol": symbol}, field="symbol")
    if kind == InstrumentKind.ODD_LOT:
        asset = _asset_of_odd_lot(symbol, terms.get("underlying"))
        terms = {
            "tick": asset.tick,
            "quotation_factor": asset.quotation_factor,
            **terms,
            "underlying": asset,
        }
    instrument = draft(symbol, kind, today, **terms)
    _check_fixed_income(instrument)
    series.check_terms(instrument)
    series.warn_of_form(instrument)
    series.TickerCheck(calendars.exchange()).warn_of_terms(instrument)
    register([instrument], today)
    instrument.refresh_from_db()
    feed.announce(now, "instrument.created", {"instrument": symbol, "kind": kind})
    return instrument


def _check_fixed_income(instrument: Instrument) -> None:
    is_debt = instrument.kind == InstrumentKind.DEBENTURE
    if instrument.fixed_income != is_debt and instrument.kind != InstrumentKind.ETF:
        raise Invalid(_("This is chosen only for an ETF."), field="fixed_income")


def _asset_of_odd_lot(symbol: str, named: Instrument | None) -> Instrument:
    asset = named or Instrument.objects.filter(symbol=symbol.removesuffix("F"), live=True).first()
    if asset is None or asset.kind not in ASSET_KINDS:
        raise Invalid(_("An odd lot needs the asset that it settles in."), field="underlying")
    return asset


@operation(
    "instrument.change",
    _("Change"),
    allowed=supervisors,
    input=InstrumentUpdate,
    target="instrument",
)
def instrument_change(
    *, actor: Actor, now: datetime, instrument: Instrument, **changes: Any
) -> Instrument:
    """A new lot or tick applies to orders and amendments from now on; resting orders stay.

    `fixed_income`, and a derivative's lot, change only while nothing is open in the instrument.
    """
    check_change(instrument, changes)
    changed = {name for name, value in changes.items() if getattr(instrument, name) != value}
    for name, value in changes.items():
        setattr(instrument, name, value)
    _check_fixed_income(instrument)
    if "style" in changes:
        if instrument.kind != InstrumentKind.OPTION:
            raise Invalid(_("This kind of instrument has none."), field="style")
        series.check_terms(instrument)
    instrument.save(update_fields=changes)
    instrument_changed.send(
        Instrument, instrument=instrument, changed=changed, actor=actor, now=now
    )
    feed.announce(now, "instrument.changed", {"instrument": instrument.symbol, **changes})
    return instrument


@operation(
    "instrument.complete",
    _("Complete its terms"),
    allowed=supervisors,
    input=TermsInput,
    target="instrument",
    offered=lambda instrument, actor: instrument.incomplete,
)
def instrument_complete(
    *, actor: Actor, now: datetime, instrument: Instrument, **terms: Any
) -> Instrument:
    """For one that is known only by its ticker. Its positions are margined and expire from now."""
    if not instrument.incomplete:
        raise Conflict(_("This instrument's terms are complete, and do not change."))
    check_change(instrument, terms)
    future = terms.get("underlying")
    multiplier = max(terms.get("multiplier", 1), (future and future.multiplier) or 1)
    if multiplier > 1:
        Room().take_units(business.units_in(instrument.pk) * multiplier, field="multiplier")
    for name, value in terms.items():
        setattr(instrument, name, value)
    if errors := _misfits(
        instrument.kind, [name for name in ALL_TERMS if getattr(instrument, name)]
    ):
        raise Invalid.from_fields(errors)
    series.check_terms(instrument)
    if instrument.kind in (InstrumentKind.OPTION, InstrumentKind.FUTURE):
        series.check_expiry(instrument, calendars.exchange())
        series.warn_of_form(instrument)
    instrument.incomplete = False
    instrument.save()
    symbols.elect_live([instrument.symbol], clock.business_date(now))
    feed.announce(now, "instrument.completed", {"instrument": instrument.symbol})
    return instrument


def create_from_tickers(names: Collection[str], today: date) -> list[Instrument]:
    """Instruments known only by their tickers, flagged incomplete until a COTAHIST has them."""
    kinds = {name: tickers.kind_of(name) for name in names}
    odd_lots = {
        name: name.removesuffix("F")
        for name, kind in kinds.items()
        if kind == InstrumentKind.ODD_LOT
    }
    assets = {
        each.symbol: each
        for each in Instrument.objects.filter(symbol__in=odd_lots.values(), live=True)
    }
    others = (kinds.keys() - odd_lots.keys()) | (set(odd_lots.values()) - assets.keys())
    first = [draft(name, tickers.kind_of(name), today, incomplete=True) for name in sorted(others)]
    for instrument in first:
        if instrument.kind == InstrumentKind.OPTION:
            instrument.right = tickers.right_of(instrument.symbol)
    register(first, today)
    assets |= {each.symbol: each for each in first}
    second = [
        draft(name, InstrumentKind.ODD_LOT, today, incomplete=True, underlying=assets[asset])
        for name, asset in sorted(odd_lots.items())
    ]
    register(second, today)
    return [*first, *second]


class PriceInput(Input):
    instrument = Reference(Instrument)
    date = Day(source="day", label=_("date"))
    close = inputs.Price(label=_("close"))
    average = inputs.Price(label=_("average"))
    settlement = inputs.Price(required=False, label=pgettext_lazy("price", "settlement"))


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
    feed.announce(now, "price.set", {"instrument": instrument.symbol, "date": day, **prices})
    return price
