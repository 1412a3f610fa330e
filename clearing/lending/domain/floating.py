"""A floating rate: a percentage of each banking day's CDI or SELIC, compounded."""

from bisect import bisect_right
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from clearing.lending.domain import charges
from clearing.lending.rules.repos import REP_30
from clearing.registry.models import Rate
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.timekeeping import calendars

DAILY_PLACES, FACTOR_PLACES = Decimal("1e-8"), Decimal("1e-16")


class Growth(NamedTuple):
    interest: Fraction
    # Percent a year, on the first day. The fee goes by it.
    yearly_rate: Decimal
    # The first day whose index has not been entered. Such days count at the one before.
    unknown_from: date | None


def check_known(index: str | None, start: date, until: date) -> None:
    """Every banking day's index, from the start to the day before `until`."""
    if index and (day := Indices().growth(index, Decimal(100), start, until).unknown_from):
        detail = _("The rate %(name)s of %(day)s has not been entered.")
        raise Refused(REP_30, detail % {"name": index, "day": day})


def check_current(index: str | None, today: date) -> None:
    """A contract starts on an index only while that is being entered."""
    check_known(index, calendars.banking().shift(today, -1), today)


@cache
def _daily(yearly: Decimal) -> Decimal:
    exact = charges.interest(yearly, 1)
    value = charges.WORKING.divide(exact.numerator, exact.denominator)
    return value.quantize(DAILY_PLACES, ROUND_HALF_UP)


class Indices:
    """Reads each index once, and works each stretch of days out once."""

    def __init__(self) -> None:
        self._series, self.growth = cache(self._read), cache(self._growth)

    def _growth(self, index: str, percentage: Decimal, start: date, until: date) -> Growth:
        factor, unknown, share = Decimal(1), [], percentage / 100
        days = (start + timedelta(days=number) for number in range((until - start).days))
        for day in filter(self._banking.is_business_day, days):
            entered_on, yearly = self._latest(index, day)
            grown = charges.WORKING.multiply(factor, 1 + _daily(yearly) * share)
            factor = grown.quantize(FACTOR_PLACES, ROUND_HALF_UP, charges.WORKING)
            if entered_on != day:
                unknown.append(day)
        first_rate = self._latest(index, start)[1] * share
        return Growth(Fraction(factor) - 1, first_rate, min(unknown, default=None))

    def _latest(self, index: str, day: date) -> tuple[date | None, Decimal]:
        series = self._series(index)
        place = bisect_right(series, day, key=lambda entry: entry[0])
        return series[place - 1] if place else (None, Decimal(0))

    def _read(self, index: str) -> list[tuple[date, Decimal]]:
        return list(Rate.objects.filter(name=index).order_by("date").values_list("date", "value"))

    @cached_property
    def _banking(self) -> calendars.Calendar:
        return calendars.banking()
