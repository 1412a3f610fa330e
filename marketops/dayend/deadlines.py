from datetime import date, datetime

from marketops.dayend import running, steps
from marketops.dayend.models import DayEnd, Progress
from marketops.dayend.queries import latest
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.models import Clock
from marketops.timekeeping.sweep import CLEARING, JUST_AFTER, deadline

# The most rounds of the sweep that day end may take: one for each step that has work.
STEPS_MAX = 200

_first_instant = compiled_queries.least(Clock.objects.all, "started_at")


def _next_day(last: DayEnd | None) -> date | None:
    if last:
        return calendars.exchange().shift(last.date, 1)
    started_at = _first_instant()
    return calendars.exchange().on_or_after(clock.business_date(started_at)) if started_at else None


def _next_due() -> datetime | None:
    last = latest()
    if last and last.status == Progress.RUNNING:
        return last.started_at
    day = _next_day(last)
    # Just after, so that approvals which expire at that same instant are decided first.
    return steps.starts_at(day) + 2 * JUST_AFTER if day else None


@deadline(
    "day_end",
    _("Day end"),
    _next_due,
    prepares=CLEARING,
    needs=CLEARING,
    strict=True,
    rounds=STEPS_MAX,
)
def close_day(now: datetime) -> None:
    last = latest()
    if last and last.status == Progress.RUNNING:
        running.go_on(last, now)
    elif (day := _next_day(last)) and steps.starts_at(day) < now:
        running.go_on(running.begin(day, now), now)
