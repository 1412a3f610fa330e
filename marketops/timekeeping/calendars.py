"""Business days: the `holidays` package, corrected, under a supervisor's dated overrides."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import holidays

from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.timekeeping.models import CalendarName

DAY = timedelta(days=1)
SATURDAY = 5
BUSINESS_DAYS_A_YEAR = 252
OVERRIDES = Prepared(
    "SELECT date, is_business_day FROM timekeeping_calendaroverride WHERE calendar = %s"
)

# B3 also closed on São Paulo's own holidays until 2021, and on these days at a year's end.
CLOSURES_MISSING_FROM_HOLIDAYS = {
    2015: [(7, 9), (11, 20), (12, 24), (12, 31)],
    2016: [(1, 25), (12, 30)],
    2017: [(1, 25), (11, 20), (12, 29)],
    2018: [(1, 25), (7, 9), (11, 20)],
    2019: [(1, 25), (7, 9), (11, 20)],
    2021: [(1, 25), (7, 9)],
}
OPTIONAL_HOLIDAYS_THAT_CLOSE_BANKS = {"Carnival", "Corpus Christi"}

# Black Awareness Day became a national holiday by a law that was published on this day.
BLACK_AWARENESS_DAY, BLACK_AWARENESS_LAW = (11, 20), date(2023, 12, 22)


@cache
def _holidays(name: CalendarName, year: int) -> frozenset[date]:
    if name == CalendarName.EXCHANGE:
        missing = (date(year, *day) for day in CLOSURES_MISSING_FROM_HOLIDAYS.get(year, ()))
        return frozenset([*holidays.financial_holidays("BVMF", years=year), *missing])
    if name == CalendarName.BEE4:
        local = holidays.country_holidays("BR", subdiv="São Paulo Capital", years=year)
        return _holidays(CalendarName.BANKING, year).union(local)
    optional = _optional_holidays(year)
    closing = (
        day for day, title in optional.items() if title in OPTIONAL_HOLIDAYS_THAT_CLOSE_BANKS
    )
    return frozenset([*holidays.country_holidays("BR", years=year), *closing])


@cache
def _optional_holidays(year: int) -> Mapping[date, str]:
    return dict(
        holidays.country_holidays("BR", years=year, categories="optional", language="en_US")
    )


def is_ash_wednesday(day: date) -> bool:
    return _optional_holidays(day.year).get(day) == "Ash Wednesday"


@dataclass(frozen=True)
class Calendar:
    name: CalendarName
    overrides: Mapping[date, bool]

    def is_business_day(self, day: date) -> bool:
        usual = day.weekday() < SATURDAY and day not in _holidays(self.name, day.year)
        return self.overrides.get(day, usual)

    def shift(self, day: date, count: int) -> date:
        """The business day `count` after the day, or before it if negative."""
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def count(self, start: date, end: date) -> int:
        """The business days after the start, up to and including the end."""
        return sum(
            self.is_business_day(start + DAY * number)
            for number in range(1, (end - start).days + 1)
        )

    def count_as_known(self, start: date, end: date) -> int:
        """From the start, counted, to the end, not counted, by the holidays known at the start.

        Interest is counted so, over decades, which is why this does not walk through the days.
        """
        weeks, rest = divmod(max((end - start).days, 0), 7)
        weekdays = weeks * 5 + sum((start.weekday() + n) % 7 < SATURDAY for n in range(rest))
        closed = {
            day
            for year in range(start.year, end.year + 1)
            for day in _holidays(self.name, year)
            if start >= BLACK_AWARENESS_LAW or (day.month, day.day) != BLACK_AWARENESS_DAY
        }
        return weekdays + sum(
            self.overrides.get(day, False) - (day.weekday() < SATURDAY)
            for day in closed | self.overrides.keys()
            if start <= day < end
        )

    def on_or_after(self, day: date) -> date:
        return day if self.is_business_day(day) else self.shift(day, 1)


def load(name: CalendarName) -> Calendar:
    return Calendar(name, dict(sql.rows(OVERRIDES, [name])))


def exchange() -> Calendar:
    return load(CalendarName.EXCHANGE)


def banking() -> Calendar:
    return load(CalendarName.BANKING)


def add_months(day: date, months: int) -> date:
    """The same day of that month, or its last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
