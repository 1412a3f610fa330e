"""The types of strategy. One row says which legs a type takes, and how they are priced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from clearing.registry import rules
from clearing.registry.domain import fx_codes
from clearing.registry.models import (
    Instrument,
    Market,
    OptionRight,
    Quotation,
    StrategyLeg,
    StrategyType,
)
from clearing.registry.models.contracts import PTAX
from clearing.registry.models.kinds import Schedule
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars

Legs = Sequence[StrategyLeg]
RATIO_MAX = 100
# DOL's price is for this many dollars, and so is the casado's.
SPOT_UNITS = 1000
CASADO_TICK = Decimal("0.01")
RATES = (Quotation.RATE_252, Quotation.RATE_360, Quotation.FORWARD_RATE)


@dataclass(frozen=True, kw_only=True)
class Kind:
    # Whether legs that name no type are meant as this one. The first such row is taken.
    is_meant: Callable[[str, Legs], bool]
    # Raises a problem for legs that do not make this type.
    check_legs: Callable[[Legs], None]
    # Terms that are not those of any other strategy of such legs, given today's date.
    own_terms: Callable[[Legs, date], dict[str, Any]] = lambda legs, today: {}
    # The strategy's price is the sum of each leg's price times its weight.
    weight: Callable[[StrategyLeg], int] = lambda leg: leg.sign * int(leg.ratio)
    # Whether the leg takes a share of the gap to the fair value, or stays at its reference price.
    shares_gap: Callable[[StrategyLeg], bool] = lambda leg: True
    # The rule under which its ticker is a root and its two maturities.
    ticker_rule: Rule | None = None
    takes_implied: bool = False
    ratio_is_reset: bool = False
    legs_skip_protection: bool = False
    # While it has no auction tunnel, each of its trades goes through an auction.
    is_auctioned: bool = False
    # An order that joins its auction is for at least the smallest quantity shown there.
    smallest_lot_rules: bool = False


def near_and_far(legs: Legs) -> list[StrategyLeg]:
    return sorted(legs, key=lambda leg: leg.instrument.expiry or date.max)


def _are_futures(legs: Legs) -> bool:
    return all(leg.instrument.is_future for leg in legs)


def _are_two_rates(legs: Legs) -> bool:
    contracts = [leg.instrument.contract for leg in legs]
    return len(legs) == 2 and all(each and each.quotation in RATES for each in contracts)


def _product(instrument: Instrument) -> tuple[object, ...]:
    """Futures that have no contract and no underlying are told apart by their ticker's root."""
    root = instrument.contract_id or instrument.underlying_id or instrument.symbol[:-3]
    size = (instrument.multiplier or 1) / instrument.quotation_factor
    return instrument.kind, root, size


def _check_one_product(legs: Legs) -> None:
    first = legs[0].instrument
    for leg in legs:
        if _product(leg.instrument) != _product(first):
            detail = _(
                "%(one)s and %(other)s are not of one product. The legs are maturities of one "
                "future, or options of one size on one underlying."
            )
            raise Invalid(detail % {"one": first, "other": leg.instrument}, field="legs")


def _check_whole_ratios(legs: Legs) -> None:
    if any(leg.ratio % 1 or leg.ratio > RATIO_MAX for leg in legs):
        detail = _("Each ratio is a whole number, %(most)d at most.") % {"most": RATIO_MAX}
        raise Invalid(detail, field="legs")


def _check_futures_spread(legs: Legs) -> None:
    if not _are_futures(legs):
        raise Invalid(_("The legs of this type are futures."), field="legs")
    _check_one_product(legs)
    _check_whole_ratios(legs)


def _check_far_minus_near(legs: Legs, rule: Rule) -> None:
    _check_one_product(legs)
    near, far = near_and_far(legs)
    if near.instrument.expiry == far.instrument.expiry:
        raise Refused(rule, _("The two legs are different maturities."), field="legs")
    if (near.sign, far.sign) != (-1, 1):
        detail = _("Its price is far minus near, so its buyer sells %(near)s and buys %(far)s.")
        names = {"near": near.instrument, "far": far.instrument}
        raise Refused(rule, detail % names, field="legs")


def _is_roll(legs: Legs) -> bool:
    return len(legs) == 2 and _are_futures(legs) and all(leg.ratio == 1 for leg in legs)


def _check_roll(legs: Legs) -> None:
    if not _is_roll(legs):
        detail = _("A roll is two maturities of a future, each with the ratio 1.")
        raise Refused(rules.MKT_32, detail, field="legs")
    _check_far_minus_near(legs, rules.MKT_32)


def _check_neutral(legs: Legs) -> None:
    if not _are_two_rates(legs):
        detail = _("A neutral spread is two maturities of a rate future, such as DI1, DAP or FRC.")
        raise Refused(rules.MKT_34, detail, field="legs")
    _check_far_minus_near(legs, rules.MKT_34)
    near, far = near_and_far(legs)
    if far.ratio != 1 or near.ratio > RATIO_MAX:
        detail = _(
            "The far leg has the ratio 1, and the near leg's gives its contracts for each far "
            "one, %(most)d at most."
        )
        raise Refused(rules.MKT_34, detail % {"most": RATIO_MAX}, field="legs")


def _check_option_spread(legs: Legs) -> None:
    if not all(leg.instrument.is_option for leg in legs):
        raise Invalid(_("The legs are all futures, or all options."), field="legs")
    _check_one_product(legs)
    _check_whole_ratios(legs)


def _is_box(legs: Legs) -> bool:
    """A synthetic purchase at one strike and a synthetic sale at another, for one expiry."""
    if len(legs) != 4 or not all(leg.instrument.is_option and leg.ratio == 1 for leg in legs):
        return False
    series = {(leg.instrument.strike, leg.instrument.right) for leg in legs}
    forwards = {
        (leg.instrument.strike, leg.sign * (1 if leg.instrument.right == OptionRight.CALL else -1))
        for leg in legs
    }
    is_two_way = sorted(sign for _strike, sign in forwards) == [-1, 1]
    strikes = {strike for strike, _right in series}
    expiries = {leg.instrument.expiry for leg in legs}
    return is_two_way and (len(series), len(strikes), len(expiries)) == (4, 2, 1)


def _check_box(legs: Legs) -> None:
    _check_option_spread(legs)
    if not _is_box(legs):
        detail = _(
            "A box buys a call and sells a put at one strike, and does the reverse at another, "
            "all with one expiry and the ratio 1."
        )
        raise Invalid(detail, field="legs")


def future_and_spot(legs: Legs) -> list[StrategyLeg]:
    return sorted(legs, key=lambda leg: leg.instrument.market == Market.FX)


def casado_month(today: date) -> tuple[int, int]:
    """The year and month of its future, which changes a session before the month does."""
    month = calendars.add_months(calendars.exchange().shift(today, 1), 1)
    return month.year, month.month


def _check_casado(legs: Legs) -> None:
    future, spot = future_and_spot(legs)[0], future_and_spot(legs)[-1]
    contract = future.instrument.contract
    if not (
        len(legs) == 2
        and contract
        and (contract.final_rate, contract.final_units) == (PTAX, SPOT_UNITS)
        and spot.instrument.market == Market.FX
        and fx_codes.schedule_of(spot.instrument) == Schedule.FX_D2
        and (future.sign, future.ratio, spot.sign) == (-1, 1, 1)
    ):
        detail = _("A casado's buyer buys dollars spot for D+2, and sells one dollar future.")
        raise Refused(rules.MKT_33, detail, field="legs")
    if spot.ratio != (dollars := contract.multiplier * SPOT_UNITS):
        detail = _("Both legs are for the same dollars, so the spot leg's ratio is %(dollars)d.")
        raise Refused(rules.MKT_33, detail % {"dollars": dollars}, field="legs")


def _casado_terms(legs: Legs, today: date) -> dict[str, Any]:
    future, (year, month) = future_and_spot(legs)[0].instrument, casado_month(today)
    if not future.expiry or (future.expiry.year, future.expiry.month) != (year, month):
        detail = _("Today a casado's future is the one that expires in %(month)s.")
        raise Refused(rules.MKT_33, detail % {"month": f"{month:02}/{year}"}, field="legs")
    last = calendars.exchange().shift(future.expiry.replace(day=1), -2)
    terms = {"expiry": last, "last_trading_day": last, "multiplier": future.multiplier}
    return {"tick": CASADO_TICK, **terms}


def _neutral(is_meant: Callable[[str, Legs], bool]) -> Kind:
    return Kind(
        is_meant=is_meant,
        check_legs=_check_neutral,
        weight=lambda leg: leg.sign,
        ticker_rule=rules.MKT_34,
        takes_implied=True,
        ratio_is_reset=True,
        legs_skip_protection=True,
    )


TYPES: dict[str, Kind] = {
    StrategyType.CASADO: Kind(
        is_meant=lambda symbol, legs: any(leg.instrument.market == Market.FX for leg in legs),
        check_legs=_check_casado,
        own_terms=_casado_terms,
        weight=lambda leg: leg.sign * (1 if leg.instrument.is_future else SPOT_UNITS),
        shares_gap=lambda leg: not leg.instrument.is_future,
    ),
    # B3 ends the root of a PU-neutral spread in F, as in DIF, and of a DV01-neutral one in I.
    StrategyType.PU_NEUTRAL: _neutral(
        lambda symbol, legs: _are_two_rates(legs) and symbol[2:3] == "F"
    ),
    StrategyType.DV01_NEUTRAL: _neutral(lambda symbol, legs: _are_two_rates(legs)),
    StrategyType.ROLL: Kind(
        is_meant=lambda symbol, legs: _is_roll(legs),
        check_legs=_check_roll,
        ticker_rule=rules.MKT_32,
        takes_implied=True,
    ),
    StrategyType.FUTURES_SPREAD: Kind(
        is_meant=lambda symbol, legs: _are_futures(legs),
        check_legs=_check_futures_spread,
        takes_implied=True,
    ),
    StrategyType.BOX: Kind(
        is_meant=lambda symbol, legs: _is_box(legs),
        check_legs=_check_box,
        is_auctioned=True,
        smallest_lot_rules=True,
    ),
    StrategyType.OPTION_SPREAD: Kind(
        is_meant=lambda symbol, legs: True, check_legs=_check_option_spread, is_auctioned=True
    ),
}
