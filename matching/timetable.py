"""Each trading group's day, as the schedule that a book is given when its session opens."""

from datetime import date, datetime, time, timedelta

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from clearing.registry.models import Instrument, InstrumentKind
from marketops.parameters.catalogue import (
    CONSISTENCY_CHECKS,
    Parameter,
    Values,
    time_of_day,
    values_on,
    whole_number,
)
from marketops.problems import Invalid
from marketops.timekeeping import clock
from marketops.timekeeping.calendars import Calendar
from matching.models import Group, Phase

# Nothing is extended past it, so that every trade bears its session's date.
LATEST_END = time(23, 50)
DAYS_BEFORE_EXERCISE_ENDS = 3


def _phases(group: Group, after_market_ends: str) -> dict[Phase, Parameter[time]]:
    defaults = {
        Phase.CANCELLATION: "09:30",
        Phase.PRE_OPENING: "09:45",
        Phase.CONTINUOUS: "10:00",
        Phase.CLOSING_CALL: "16:55",
        Phase.PRE_CLOSING: "17:00",
        Phase.AFTER_MARKET: "17:30",
        Phase.CLOSED: after_market_ends,
    }
    label = _("{group}: start of the phase '{phase}'")
    return {
        phase: time_of_day(
            f"trading.{group}.{phase}",
            format_lazy(label, group=group.label, phase=phase.label),
            default,
        )
        for phase, default in defaults.items()
    }


# A phase that starts when the next one does is left out, as the after-market is for options.
PHASES = {
    Group.CASH: _phases(Group.CASH, "18:00"),
    Group.OPTIONS: _phases(Group.OPTIONS, "17:30"),
    Group.FUTURES: _phases(Group.FUTURES, "18:00"),
}
INTRADAY_CALLS = {
    group: (
        time_of_day(
            f"trading.{group}.intraday_call",
            format_lazy(_("{}: start of the intraday call"), group.label),
            "13:00",
        ),
        whole_number(
            f"trading.{group}.intraday_call_minutes",
            format_lazy(_("{}: minutes of intraday call, 0 for none"), group.label),
            0,
            least=0,
            most=60,
        ),
    )
    for group in Group
}


def phases_of(group: Group, day: date, values: Values) -> list[tuple[datetime, Phase]]:
    phases = [(clock.instant(day, values[start]), phase) for phase, start in PHASES[group].items()]
    start, minutes = INTRADAY_CALLS[group]
    if values[minutes]:
        call = clock.instant(day, values[start])
        after = list(PHASES[group]).index(Phase.CONTINUOUS) + 1
        phases[after:after] = [
            (call, Phase.INTRADAY_CALL),
            (call + timedelta(minutes=values[minutes]), Phase.CONTINUOUS),
        ]
    return phases


def regular_hours(group: Group, day: date) -> tuple[datetime, datetime]:
    values, starts = values_on(day), PHASES[group]
    return (
        clock.instant(day, values[starts[Phase.CONTINUOUS]]),
        clock.instant(day, values[starts[Phase.PRE_CLOSING]]),
    )


def last_day(instrument: Instrument, calendar: Calendar) -> date:
    """A right's or a warrant's expiry is the end of its exercise period."""
    if instrument.expiry and instrument.kind in (InstrumentKind.RIGHT, InstrumentKind.WARRANT):
        return calendar.shift(instrument.expiry, -DAYS_BEFORE_EXERCISE_ENDS)
    return instrument.expiry or date.max


def _keep_in_order(values: Values) -> None:
    day = date(2000, 1, 3)
    for group in Group:
        times = [start for start, _phase in phases_of(group, day, values)]
        if times != sorted(times) or times[-1] > clock.instant(day, LATEST_END):
            detail = _(
                "The phases of '%(group)s' must stay in order, and end by 23:50. To make the day "
                "later, move its last phase first."
            )
            raise Invalid(detail % {"group": group.label}, field="value")


CONSISTENCY_CHECKS.append(_keep_in_order)
