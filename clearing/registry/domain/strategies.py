"""Making a strategy from its legs, and the ratio that makes a rate spread neutral."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from math import lcm
from typing import Any

from clearing.registry import rules
from clearing.registry.domain import contracts, delisting, tickers
from clearing.registry.domain.strategy_types import TYPES, Kind, Legs, near_and_far
from clearing.registry.models import Instrument, Quotation, StrategyLeg, StrategyType
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Invalid, Refused
from marketops.timekeeping import calendars
from marketops.warnings import warn

RATIO_STEP = Decimal("0.0001")


def kind_of(strategy: Instrument) -> Kind:
    return TYPES[strategy.strategy_type or ""]


def legs_of(strategy: Instrument) -> list[StrategyLeg]:
    related = ("instrument__listing", "instrument__underlying", "instrument__contract")
    return list(strategy.legs.select_related(*related).defer("instrument__listing__engine_state"))


def terms_of(symbol: str, legs: Legs, given: Mapping[str, Any], today: date) -> dict[str, Any]:
    """The strategy's own terms. Its `expiry` is the last day on which it trades."""
    _check_instruments([leg.instrument for leg in legs])
    name = given.get("strategy_type") or next(
        name for name, kind in TYPES.items() if kind.is_meant(symbol, legs)
    )
    TYPES[name].check_legs(legs)
    if given.get("quotation_factor", 1) != 1:
        raise Invalid(_("A strategy is quoted as its legs are."), field="quotation_factor")
    last, first_to_end = min((_last_day(leg.instrument), str(leg.instrument)) for leg in legs)
    if last < today:
        detail = _("%(symbol)s could be a leg through %(day)s.")
        raise Refused(rules.MKT_60, detail % {"symbol": first_to_end, "day": last}, field="legs")
    _warn_of_ticker(symbol, TYPES[name], legs)
    first = legs[0].instrument
    lot = given.get("round_lot") or _least_lot(legs)
    check_lot(lot, legs)
    terms = {
        "tick": min(leg.instrument.tick for leg in legs),
        "round_lot": lot,
        "strategy_type": name,
        "quotation_factor": first.quotation_factor,
        "multiplier": first.multiplier,
        "expiry": last,
        "last_trading_day": last,
        **TYPES[name].own_terms(legs, today),
    }
    # Of the strategy's own terms, only its tick may be given another value.
    return {**given, **terms, "tick": given.get("tick", terms["tick"])}


def store_legs(strategy: Instrument, legs: Legs) -> None:
    for leg in legs:
        leg.strategy = strategy
    StrategyLeg.objects.bulk_create(legs)


def check_lot(lot: int, legs: Legs) -> None:
    if lot % (least := _least_lot(legs)):
        detail = _("Its legs trade in whole lots, so its own lot is a multiple of %(lot)d.")
        raise Invalid(detail % {"lot": least}, field="round_lot")


def _least_lot(legs: Legs) -> int:
    """A leg whose ratio is 50,000 and whose lot is 50,000 asks nothing of the strategy's lot."""
    lots = ((leg.instrument.round_lot, int(leg.ratio)) for leg in legs if not leg.ratio % 1)
    return lcm(*(lcm(lot, ratio) // ratio for lot, ratio in lots))


def _check_instruments(instruments: Sequence[Instrument]) -> None:
    if len(instruments) < 2 or len(set(instruments)) < len(instruments):
        raise Invalid(
            _("A strategy has two legs or more, each in its own instrument."), field="legs"
        )
    for each in instruments:
        if each.incomplete or not each.product.is_captured:
            detail = _("%(symbol)s cannot be a leg: it is incomplete, or is not traded by itself.")
            raise Invalid(detail % {"symbol": each}, field="legs")
        for ended in (each, each.underlying):
            if ended and ended.delisted_on:
                raise Conflict(delisting.notice(ended), field="legs")


def _last_day(leg: Instrument) -> date:
    if not leg.expiry:
        return date.max
    return min(calendars.exchange().shift(leg.expiry, -1), leg.last_trading_day or date.max)


def _warn_of_ticker(symbol: str, kind: Kind, legs: Legs) -> None:
    """The root is the venue's to choose, as B3's WD1 is for rolls of WDO."""
    if not kind.ticker_rule:
        return
    expiries = [leg.instrument.expiry or date.max for leg in near_and_far(legs)]
    months = "".join(f"{tickers.FUTURE_MONTHS[day.month - 1]}{day:%y}" for day in expiries)
    length = 5 if legs[0].instrument.is_on_asset else 3
    if symbol[length:] != months:
        detail = _(
            "%(symbol)s is not this strategy's ticker: %(length)d characters, then %(months)s."
        )
        warn(kind.ticker_rule, detail % {"symbol": symbol, "length": length, "months": months})


def neutral_ratio(strategy: Instrument, rates: Sequence[Decimal], day: date) -> Decimal | None:
    """Near contracts for each far one, at the near and the far leg's rates. None if there is none.

    A contract's DV01 is how fast its unit price falls as its rate rises.
    """
    sizes = []
    for leg, rate in zip(near_and_far(legs_of(strategy)), rates, strict=True):
        future = leg.instrument
        days = contracts.days_left(future, day)
        is_compound = future.contract and future.contract.quotation == Quotation.RATE_252
        growth = 1 + (rate / 100 if is_compound else rate * days / 36_000)
        if not (future.is_in_unit_price and days and growth > 0):
            return None
        price = contracts.unit_price(future, rate, day)
        is_pu = strategy.strategy_type == StrategyType.PU_NEUTRAL
        sizes.append(price if is_pu else price * days / growth)
    near, far = sizes
    return (far / near).quantize(RATIO_STEP) if near else None
