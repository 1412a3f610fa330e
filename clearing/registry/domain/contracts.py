"""What a contract's terms give: a maturity's dates, its unit price and the worth of a point."""

from calendar import FRIDAY, WEDNESDAY
from datetime import date, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import Any

from clearing.registry.domain import tickers
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import Contract, ExpiryDay, Instrument, Quotation
from clearing.registry.models.contracts import CDI, IN_UNIT_PRICE
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Invalid
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR, Calendar

FACE = 100_000
CENT = Decimal("0.01")
DAYS_A_YEAR = {Quotation.RATE_252: BUSINESS_DAYS_A_YEAR, Quotation.RATE_360: 360}
# Two sessions before a maturity expires, the next one becomes a forward rate's short leg.
SHORT_LEG_ROLLS = 2
# B3 cuts each day's interest, and their product, to seven places.
FACTOR_PLACES = Decimal("1e-7")
# Beyond these a figure is no rate, but a unit price or a slip of the hand.
RATE_MIN, RATE_MAX = -99, 1000
# A negative rate may take a unit price up to ten times the face value.
GROWTH_MIN = Decimal("0.1")

# SQL, given `instrument`: the points that a trade is worth, if its price is a rate and says nothing
# of that; and whether it is held in unit price.
FACE_OF_RATE = f"""(
    SELECT {FACE} FROM registry_contract
    WHERE id = instrument.contract_id AND quotation <> 'price')"""
IS_IN_UNIT_PRICE = f"""instrument.contract_id IN (
    SELECT id FROM registry_contract
    WHERE quotation IN {tuple(each.value for each in IN_UNIT_PRICE)}) IS TRUE"""


def expiry_of(contract: Contract, year: int, month: int, calendar: Calendar) -> date:
    first, fifteenth = date(year, month, 1), date(year, month, 15)
    match contract.expiry_day:
        case ExpiryDay.FIRST_SESSION:
            day = first
        case ExpiryDay.FIFTEENTH:
            day = fifteenth
        case ExpiryDay.WEDNESDAY:
            day = fifteenth + timedelta((WEDNESDAY - fifteenth.weekday() + 3) % 7 - 3)
        case ExpiryDay.THIRD_FRIDAY:
            day = fifteenth + timedelta((FRIDAY - fifteenth.weekday()) % 7)
        case _:
            day = calendar.shift(calendars.add_months(first, 1), -1)
    return calendar.shift(calendar.on_or_after(day), -contract.expires_before)


def expiry_from_ticker(contract: Contract, symbol: str, calendar: Calendar) -> date | None:
    """None unless the ticker is the contract's code, a month's letter and a year."""
    month = tickers.month_of_future(symbol) if symbol[:-3] == contract.code else None
    return expiry_of(contract, *month, calendar) if month else None


def terms_of(contract: Contract, expiry: date, calendar: Calendar) -> dict[str, Any]:
    last = calendar.shift(expiry, -contract.stops_before)
    if contract.quotation == Quotation.FORWARD_RATE:
        # It stops before it would become its own short leg.
        before = calendars.add_months(expiry, -1)
        short_leg = expiry_of(contract, before.year, before.month, calendar)
        last = calendar.shift(short_leg, -SHORT_LEG_ROLLS - 1)
    return {
        "contract": contract,
        "name": contract.name,
        "multiplier": contract.multiplier,
        "tick": contract.tick,
        "round_lot": contract.round_lot,
        "expiry": expiry,
        "last_trading_day": last,
    }


def days_left(future: Instrument, day: date, banking: Calendar | None = None) -> int:
    """To a rate future's expiry, as its rate counts them."""
    if not (future.contract and future.expiry) or future.expiry <= day:
        return 0
    if future.contract.quotation == Quotation.RATE_252:
        return (banking or calendars.banking()).count_as_known(day, future.expiry)
    return (future.expiry - day).days


def unit_price(
    future: Instrument, rate: Decimal, day: date, banking: Calendar | None = None
) -> Decimal:
    """What 100,000 points at expiry are worth on that day, at a rate in percent a year."""
    quotation = Quotation(future.contract.quotation if future.contract else "")
    days, year = days_left(future, day, banking), DAYS_A_YEAR[quotation]
    if quotation == Quotation.RATE_252:
        growth = (1 + max(rate, Decimal(RATE_MIN)) / 100) ** (Decimal(days) / year)
    else:
        growth = 1 + rate * days / (100 * year)
    return (FACE / max(growth, GROWTH_MIN)).quantize(CENT, ROUND_HALF_UP)


def rate_of(future: Instrument, price: Decimal, day: date) -> Decimal | None:
    """The rate of fewest places that gives the unit price, if any rate does."""
    quotation = Quotation(future.contract.quotation if future.contract else "")
    days, year = days_left(future, day), DAYS_A_YEAR[quotation]
    if not days:
        return Decimal(0) if price == FACE else None
    if quotation == Quotation.RATE_252:
        exact = ((FACE / price) ** (Decimal(year) / days) - 1) * 100
    else:
        exact = (FACE / price - 1) * 100 * year / days
    if not RATE_MIN < exact < RATE_MAX or price * GROWTH_MIN > FACE:
        return None
    rounded = [round(exact, places) for places in (3, 4, 5, 6)]
    return next((each for each in rounded if unit_price(future, each, day) == price), rounded[-1])


def check_price(instrument: Instrument, price: Decimal, day: date, field: str = "price") -> None:
    """Most prices are above zero. A rate or a differential need only be a possible one."""
    if not instrument.has_signed_price:
        if price <= 0:
            raise Invalid(_("A price must be above zero."), field=field)
    elif instrument.contract and not (
        RATE_MIN < price < RATE_MAX and _is_possible(instrument, price, day)
    ):
        detail = _("%(symbol)s is quoted in percent a year, and %(price)s is no such rate.")
        raise Invalid(detail % {"symbol": instrument, "price": decimal_text(price)}, field=field)


def _is_possible(future: Instrument, rate: Decimal, day: date) -> bool:
    held = future if future.is_in_unit_price else future.underlying
    return rate >= 0 or not held or unit_price(held, rate, day) * GROWTH_MIN < FACE


def carried(future: Instrument, price: Decimal, since: date, day: date, rates: Rates) -> Decimal:
    """A unit price with the CDI of each banking day since, less the rise of its index."""
    factor, accruing = Decimal(1), rates.banking.on_or_after(since)
    while accruing < day:
        daily = (1 + rates.on(CDI, accruing) / 100) ** (Decimal(1) / BUSINESS_DAYS_A_YEAR)
        factor *= daily.quantize(FACTOR_PLACES, ROUND_DOWN)
        accruing = rates.banking.shift(accruing, 1)
    factor *= rates.index(future.contract, since) / rates.index(future.contract, day)
    if not GROWTH_MIN < factor < 1 / GROWTH_MIN:
        detail = _("The rates from %(since)s to %(day)s would change its price tenfold.")
        raise MissingFigure(detail % {"since": since, "day": day})
    return (price * factor.quantize(FACTOR_PLACES, ROUND_DOWN)).quantize(CENT, ROUND_HALF_UP)


def reais_a_point(instrument: Instrument, day: date, rates: Rates | None = None) -> Decimal:
    """For one contract. It raises `MissingFigure` if the day's rate has not been entered."""
    index = (rates or Rates()).index(instrument.contract, day)
    return (instrument.multiplier or 1) * index / instrument.quotation_factor
