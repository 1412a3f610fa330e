from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.text import capfirst
from rest_framework import serializers
from stdnum import isin

from clearing.registry import hooks, rules
from clearing.registry.domain import (
    bonds,
    contracts,
    debt_codes,
    delisting,
    fx_codes,
    large_lots,
    maturities,
    open_business,
    series,
    strategies,
    symbols,
    tickers,
)
from clearing.registry.domain.instruments import draft, register
from clearing.registry.domain.products import ASSET_KINDS
from clearing.registry.domain.size_limits import Headroom, units_of
from clearing.registry.domain.terms import check_change, replaced
from clearing.registry.models import (
    BondType,
    Contract,
    Instrument,
    InstrumentKind,
    LegSide,
    OptionRight,
    OptionStyle,
    Quotation,
    SettlementMode,
    ShareClass,
    StrategyLeg,
    StrategyType,
)
from clearing.registry.models.kinds import LARGE_LOT_SUFFIXES, LOT_KINDS
from clearing.registry.models.products import PRODUCTS, DeliveryRun, kind_choices
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Quantity, Reference, Text, Whole
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed, register_changes
from marketops.timekeeping import calendars, clock
from marketops.warnings import warn

UNITS_MAX = 10**9
LEGS_MAX = 8

ALL_TERMS = {
    *("settlement_mode", "underlying", "right", "strike", "expiry", "style", "multiplier"),
    *("contract", "bond_type", "maturity", "minimum_lot"),
}
# Terms that may change, and the kinds that have them.
KINDS_WITH: dict[str, Collection[str]] = {
    "minimum_lot": LARGE_LOT_SUFFIXES.keys(),
    "fully_paid": [InstrumentKind.RECEIPT],
    "last_trading_day": [InstrumentKind.RECEIPT],
}


class IsinField(Text):
    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if not isin.is_valid(text):
            raise serializers.ValidationError(
                _("This ISIN is not valid: look at its 12 characters and its check digit.")
            )
        return str(isin.compact(text))


class InstrumentChange(Input):
    name = Text(required=False, label=_("name"))
    isin = IsinField(required=False, label=_("ISIN"))
    issued_quantity = Quantity(
        min_value=0,
        required=False,
        label=_("issued quantity"),
        help_text=_("Of an asset. 0 stands for not known."),
    )
    round_lot = Whole(required=False, min_value=1, max_value=UNITS_MAX, label=_("round lot"))
    tick = inputs.Price(required=False, label=_("tick"))
    minimum_large_lot = Quantity(required=False, label=_("least part of a large lot"))
    minimum_lot = Quantity(
        required=False,
        label=_("minimum lot"),
        help_text=_("Of a Midpoint, request-for-quote or block instrument."),
    )
    fully_paid = serializers.BooleanField(required=False, label=_("a receipt is fully paid"))
    last_trading_day = Day(
        required=False,
        label=_("a receipt's last trading day"),
        help_text=_("The last before the capital increase takes effect, or a fund's offer's last."),
    )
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
    reason = Text(
        default="", allow_blank=True, label=_("reason"), help_text=_("Every participant reads it.")
    )


class TermsInput(Input):
    contract = Reference(
        Contract,
        required=False,
        label=_("contract"),
        help_text=_("A future's. It gives the terms, and with the symbol the expiry."),
    )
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
        help_text=_("As its code says, or else on the next day, if left out."),
    )


class StrategyLegInput(Input):
    instrument = Reference(Instrument)
    side = serializers.ChoiceField(LegSide.choices, label=_("the buyer's side"))
    ratio = inputs.Exact(
        max_digits=12,
        decimal_places=6,
        min_value=strategies.RATIO_STEP,
        default=Decimal(1),
        label=_("ratio"),
    )


class InstrumentInput(TermsInput):
    symbol = serializers.RegexField(
        rf"^{tickers.SYMBOL.replace('A-Z', 'A-Za-z')}\Z",
        label=_("symbol"),
        error_messages={"invalid": _("Use up to 20 letters and digits.")},
    )
    kind = serializers.ChoiceField(
        [(kind, label) for kind, label in kind_choices() if PRODUCTS[kind].is_entered],
        label=_("kind"),
    )
    quotation_factor = Whole(
        required=False, min_value=1, max_value=UNITS_MAX, label=_("quoted per")
    )
    bond_type = serializers.ChoiceField(BondType.choices, required=False, label=_("type of bond"))
    maturity = Day(required=False, label=_("maturity"), help_text=_("A federal bond's."))
    legs = inputs.rows_of(StrategyLegInput, _("a strategy's legs"), required=False, most=LEGS_MAX)
    strategy_type = serializers.ChoiceField(
        StrategyType.choices,
        required=False,
        label=_("type of strategy"),
        help_text=_("From its legs, if left out."),
    )

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        first = {name: own[name] for name in ("symbol", "kind", "contract")}
        return {**first, **InstrumentChange().get_fields(), **own}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if errors := _misfits(attrs["kind"], attrs.keys()):
            raise serializers.ValidationError(errors)
        return {**attrs, "symbol": attrs["symbol"].upper()}


def _misfits(kind: str, given: Collection[str]) -> dict[str, Any]:
    needed, optional = set(PRODUCTS[kind].required_terms), set(PRODUCTS[kind].optional_terms)
    implied = {"expiry", "multiplier"} if "contract" in optional and "contract" in given else set()
    errors = dict.fromkeys(needed - set(given) - implied, _("This kind of instrument needs it."))
    foreign = ({*ALL_TERMS, "legs", "strategy_type"} & set(given)) - needed - optional
    return errors | dict.fromkeys(foreign, _("This kind of instrument has none."))


@operation("instrument.create", _("Add an instrument"), allowed=supervisors, input=InstrumentInput)
def instrument_create(
    *, actor: Actor, now: datetime, symbol: str, kind: InstrumentKind, **terms: Any
) -> Instrument:
    """A symbol may be used again once the instrument that had it has expired, or is a
    delisted option.

    A derivative whose ticker is not in B3's form, or gives another expiry, gets `warnings`.
    """
    today = clock.business_date(now)
    locks.hold(locks.Lock.REGISTRY)
    _check_kind_has(kind, terms)
    terms = _with_contract_terms(symbol, terms)
    legs = [StrategyLeg(**leg) for leg in terms.pop("legs", ())]
    if kind == InstrumentKind.STRATEGY:
        terms = strategies.terms_of(symbol, legs, terms, today)
    # Release 1 imported B3's large lots under the kind `other`. Such a row is taken over.
    stand_in = kind in LARGE_LOT_SUFFIXES and large_lots.imported_as_other(symbol)
    for other in () if stand_in else symbols.claimants(symbol):
        if other.expiry in (None, terms.get("expiry")) or (other.expiry or today) >= today:
            raise Conflict(_("%(symbol)s already exists.") % {"symbol": symbol}, field="symbol")
    if kind in LOT_KINDS:
        asset = _asset_of_lot(symbol, kind, terms.get("underlying"))
        terms = {
            "tick": asset.tick,
            "quotation_factor": asset.quotation_factor,
            **terms,
            "underlying": asset,
        }
    instrument = draft(symbol, kind, today, **terms)
    instrument.issued_quantity = instrument.issued_quantity or None
    _check_fixed_income(instrument)
    _check_identity(instrument, terms.keys())
    fx_codes.check(instrument)
    _check_bond(instrument, today)
    debt_codes.check(instrument)
    if instrument.underlying and instrument.underlying.delisted_on:
        raise Conflict(delisting.notice(instrument.underlying), field="underlying")
    series.check_terms(instrument)
    series.warn_of_form(instrument)
    series.TickerCheck(calendars.exchange()).warn_of_terms(instrument)
    maturities.link_to_base(instrument, today)
    if stand_in:
        large_lots.take_over(stand_in, instrument)
    else:
        register([instrument], today)
    strategies.store_legs(instrument, legs)
    instrument.refresh_from_db()
    if instrument.is_bond:
        hooks.bond_registered.send(Instrument, bond=instrument, now=now)
    feed.announce(now, "instrument.created", {"instrument": symbol, "kind": kind})
    return instrument


def _with_contract_terms(symbol: str, terms: dict[str, Any]) -> dict[str, Any]:
    if not (contract := terms.get("contract")):
        return terms
    calendar = calendars.exchange()
    expiry = terms.get("expiry") or contracts.expiry_from_ticker(contract, symbol, calendar)
    if not expiry:
        detail = _(
            "%(symbol)s gives no expiry. Name it as %(code)s, a month's letter and a year, such as "
            "%(code)sF30, or give the expiry."
        )
        raise Invalid(detail % {"symbol": symbol, "code": contract}, field="contract")
    if terms.get("multiplier", contract.multiplier) != contract.multiplier:
        detail = _("The contract %(code)s has the multiplier %(multiplier)s.")
        names = {"code": contract, "multiplier": decimal_text(contract.multiplier)}
        raise Invalid(detail % names, field="multiplier")
    if "underlying" in terms and contract.quotation != Quotation.PRICE:
        raise Invalid(_("This kind of instrument has none."), field="underlying")
    if terms.get("quotation_factor", 1) != 1:
        raise Invalid(_("A contract's price is for one unit."), field="quotation_factor")
    return contracts.terms_of(contract, expiry, calendar) | terms


def _check_fixed_income(instrument: Instrument) -> None:
    product = instrument.product
    if product.run is not DeliveryRun.EITHER and instrument.fixed_income != product.is_fixed_income:
        raise Invalid(_("This is chosen only for an ETF."), field="fixed_income")
    debt_codes.check_etf(instrument)


def _check_bond(instrument: Instrument, today: date) -> None:
    if instrument.underlying and instrument.underlying.is_bond:
        raise Invalid(_("No instrument is written on a federal bond."), field="underlying")
    if not (instrument.bond_type and instrument.maturity):
        return
    if instrument.quotation_factor != 1:
        raise Invalid(_("A bond's price is for one unit."), field="quotation_factor")
    if other := bonds.find(instrument.bond_type, instrument.maturity):
        raise Conflict(_("%(symbol)s is this bond already.") % {"symbol": other}, field="maturity")
    if instrument.maturity <= today:
        warn(rules.REP_9, bonds.matured(instrument))


def _check_identity(instrument: Instrument, given: Collection[str]) -> None:
    """Odd lots and derivatives carry their asset's ISIN, by which B3's files name that asset."""
    if instrument.issued_quantity and not instrument.is_asset:
        raise Invalid(_("This kind of instrument has none."), field="issued_quantity")
    if "isin" in given and instrument.is_asset:
        others = Instrument.objects.filter(kind__in=ASSET_KINDS, live=True, delisted_on=None)
        if other := others.filter(isin=instrument.isin).exclude(pk=instrument.pk).first():
            raise Conflict(_("%(symbol)s has this ISIN.") % {"symbol": other}, field="isin")


def _check_kind_has(kind: str, given: Collection[str]) -> None:
    for name, kinds in KINDS_WITH.items():
        if name in given and kind not in kinds:
            raise Invalid(_("This kind of instrument has none."), field=name)


def _asset_of_lot(symbol: str, kind: str, named: Instrument | None) -> Instrument:
    implied = symbol.removesuffix(LARGE_LOT_SUFFIXES.get(kind, "F"))
    asset = named or Instrument.objects.filter(symbol=implied, live=True).first()
    if kind in LARGE_LOT_SUFFIXES:
        if asset is None:
            raise Invalid(_("A large lot needs the asset that it settles in."), field="underlying")
        large_lots.check_asset(symbol, kind, asset)
    if asset is None or not asset.is_asset:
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
    *, actor: Actor, now: datetime, instrument: Instrument, reason: str = "", **changes: Any
) -> Instrument:
    """A new lot or tick applies to orders and amendments from now on; resting orders stay.

    `fixed_income`, and a derivative's lot, change only while nothing is open in the instrument.
    `issued_quantity` cannot be less than what is in custody.
    """
    if changes.get("issued_quantity") == 0:
        changes["issued_quantity"] = None
    check_change(instrument, changes)
    if instrument.is_strategy and "round_lot" in changes:
        strategies.check_lot(changes["round_lot"], strategies.legs_of(instrument))
    register_changes.note(actor, now, instrument, changes, reason)
    if instrument.isin and "isin" in changes:
        family = Instrument.objects.filter(underlying=instrument, isin=instrument.isin)
        family.update(isin=changes["isin"])
    changed = {name for name, value in changes.items() if getattr(instrument, name) != value}
    _check_kind_has(instrument.kind, changed)
    for name, value in changes.items():
        setattr(instrument, name, value)
    _check_fixed_income(instrument)
    _check_identity(instrument, changed)
    if "style" in changes:
        if not instrument.is_option:
            raise Invalid(_("This kind of instrument has none."), field="style")
        series.check_terms(instrument)
    instrument.save(update_fields=changes)
    hooks.instrument_changed.send(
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
    """For one that is known only by its ticker. Its positions are margined and expire from now.

    A contract's maturity has its terms already. It takes the same ones again, and an `underlying`.
    """
    has_them = instrument.contract and not replaced(instrument, terms)
    if has_them and not instrument.has_signed_price:
        terms = {"contract": instrument.contract, "expiry": instrument.expiry, **terms}
        terms |= {name: getattr(instrument, name) for name in ("name", "tick", "round_lot")}
    elif has_them and all(getattr(instrument, name) == value for name, value in terms.items()):
        return instrument
    elif not instrument.incomplete:
        raise Conflict(_("This instrument's terms are complete, and do not change."))
    terms = _with_contract_terms(instrument.symbol, terms)
    check_change(instrument, {name: terms[name] for name in ALL_TERMS & terms.keys()})
    if "contract" in terms and terms["contract"].quotation != Quotation.PRICE:
        _check_unused(instrument)
    sizing = {name: terms.get(name) for name in ("multiplier", "underlying")}
    if (multiplier := units_of(Instrument(**sizing), 1)) > 1:
        Headroom().take_units(
            open_business.units_in(instrument.pk) * multiplier, field="multiplier"
        )
    register_changes.note(actor, now, instrument, terms)
    for name, value in terms.items():
        setattr(instrument, name, value)
    if errors := _misfits(
        instrument.kind, [name for name in ALL_TERMS if getattr(instrument, name)]
    ):
        raise Invalid.from_fields(errors)
    debt_codes.check(instrument)
    debt_codes.check_etf(instrument)
    series.check_terms(instrument)
    if instrument.is_option or instrument.is_future:
        series.check_expiry(instrument, calendars.exchange())
        series.warn_of_form(instrument)
    maturities.link_to_base(instrument, clock.business_date(now))
    instrument.incomplete = False
    instrument.save()
    symbols.elect_live([instrument.symbol], clock.business_date(now))
    feed.announce(now, "instrument.completed", {"instrument": instrument.symbol})
    return instrument


def _check_unused(future: Instrument) -> None:
    """Its trades so far are held at their prices, which a rate's contract would not read so."""
    locks.hold(locks.Lock.POSITIONS)
    if kinds := open_business.bound_by([future.pk]).get(future.pk):
        detail = _("%(term)s: it cannot change while %(symbol)s has %(business)s.")
        names = {"term": capfirst(_("contract")), "symbol": future, "business": ", ".join(kinds)}
        raise Conflict(detail % names, field="contract")
