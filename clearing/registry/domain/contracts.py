"""What a contract's terms give: a maturity's dates, its unit price and the worth of a point."""

from calendar import FRIDAY, WEDNESDAY
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from clearing.registry.domain import tickers
from clearing.registry.domain.rates import Rates
from clearing.registry.models import Contract, ExpiryDay, Instrument, Quotation
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR, Calendar

FACE = 100_000
CENT = Decimal("0.01")
DAYS_A_YEAR = {Quotation.RATE_252: BUSINESS_DAYS_A_YEAR, Quotation.RATE_360: 360}
# Two sessions before a maturity expires, the next one becomes a forward rate's short leg.
SHORT_LEG_ROLLS = 2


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
        growth = (1 + rate / 100) ** (Decimal(days) / year)
    else:
        growth = 1 + rate * days / (100 * year)
    return (FACE / growth).quantize(CENT, ROUND_HALF_UP)


def reais_a_point(instrument: Instrument, day: date, rates: Rates | None = None) -> Decimal:
    """For one contract. It raises `MissingFigure` if the day's rate has not been entered."""
    index = (rates or Rates()).index(instrument.contract, day)
    return (instrument.multiplier or 1) * index / instrument.quotation_factor
