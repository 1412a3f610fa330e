"""New times after an outage: the timetable runs faster than the clock until it has caught up.

Every limit between the outage's start and the end of the catching up moves later, and all keep
their order. Only working hours count, so that no limit lands in a night or a weekend.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import reduce
from typing import Any

from django.db.models import QuerySet

from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.calendars import DAY

# Working hours run from this time until midnight, on business days.
WORK_STARTS = time(6)
WORKING_DAY = timedelta(hours=18)
USUAL_PACE, PACE_MAX = 3, 4
SECOND, MINUTE = timedelta(seconds=1), timedelta(minutes=1)
# Limits that must come just before or after another differ from it by less than this.
TIE_BREAK = timedelta(microseconds=10)

RESUMED = Prepared("""
    SELECT began_at, resumes_at, caught_up_by, working_days FROM timekeeping_outage
    WHERE caught_up_by > %s ORDER BY id
""")


@dataclass(frozen=True)
class CatchUp:
    began_at: datetime
    resumes_at: datetime
    caught_up_by: datetime
    # Kept as they were, so that a later change of the calendar moves no limit again.
    working_days: list[date]

    @property
    def pace(self) -> float:
        """How many times faster than the clock the timetable runs."""
        owed = self._worked(self.caught_up_by) - self._worked(self.began_at)
        left = self._worked(self.caught_up_by) - self._worked(self.resumes_at)
        return owed / left if left > timedelta() else float("inf") if owed else 1

    def moved(self, limit: datetime) -> datetime:
        second = round_up(limit - TIE_BREAK, SECOND)
        base = second if abs(limit - second) < TIE_BREAK else limit
        if not self.began_at <= base < self.caught_up_by:
            return limit
        missed = self._worked(base) - self._worked(self.began_at)
        new = _instant(self.working_days, self._worked(self.resumes_at) + missed / self.pace)
        unit = MINUTE if base == round_up(base, MINUTE) else SECOND
        return max(min(round_up(new, unit), self.caught_up_by), base) + (limit - base)

    def move(self, rows: QuerySet[Any], *fields: str) -> None:
        """Give stored limits their new times. The latest go first, so that none moves twice."""
        for field in fields:
            window = {f"{field}__range": (self.began_at - TIE_BREAK, self.caught_up_by)}
            limits = rows.filter(**window).order_by(f"-{field}").values_list(field, flat=True)
            for old in list(limits.distinct()):
                rows.filter(**{field: old}).update(**{field: self.moved(old)})

    def _worked(self, instant: datetime) -> timedelta:
        return _worked(self.working_days, instant)


def plan(began_at: datetime, resumes_at: datetime, caught_up_by: datetime | None) -> CatchUp:
    """It resumes in working hours. Without an end, it goes at the usual pace."""
    calendar, first = calendars.exchange(), clock.business_date(began_at)
    last = clock.business_date(caught_up_by or resumes_at)
    span = range((calendar.shift(last, 1) - first).days + 1)
    days = [day for number in span if calendar.is_business_day(day := first + DAY * number)]
    resumes_at = _instant(days, _worked(days, resumes_at))
    if caught_up_by is None:
        behind = _worked(days, resumes_at) - _worked(days, began_at)
        end = _worked(days, resumes_at) + behind / (USUAL_PACE - 1)
        while len(days) * WORKING_DAY <= end + MINUTE:
            days.append(calendar.shift(days[-1], 1))
        caught_up_by = round_up(_instant(days, end), MINUTE)
    return CatchUp(began_at, resumes_at, max(caught_up_by, resumes_at), days)


def since(day: date) -> Callable[[datetime], datetime]:
    """A function that gives a limit of that day, or a later one, its time after every outage."""
    outages = [CatchUp(*row) for row in sql.rows(RESUMED, [clock.instant(day)])]
    return lambda limit: reduce(lambda moved, each: each.moved(moved), outages, limit)


def midnight(day: date) -> datetime:
    """When the day starts for deadlines that wait for midnight, allowing for any outage."""
    return since(day)(clock.instant(day))


def round_up(instant: datetime, unit: timedelta) -> datetime:
    return instant + (clock.instant(date(2020, 1, 1)) - instant) % unit


def _worked(days: list[date], instant: datetime) -> timedelta:
    each = (min(instant - clock.instant(day, WORK_STARTS), WORKING_DAY) for day in days)
    return sum((hours for hours in each if hours > timedelta()), timedelta())


def _instant(days: list[date], worked: timedelta) -> datetime:
    whole, rest = divmod(worked, WORKING_DAY)
    return clock.instant(days[whole], WORK_STARTS) + rest
