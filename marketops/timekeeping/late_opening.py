"""Ash Wednesday, when the market opens in the afternoon and closes as usual."""

from datetime import date, time, timedelta

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, Values, time_of_day
from marketops.timekeeping import calendars, clock

OPENING = time_of_day(
    "trading.ash_wednesday_opening", _("On Ash Wednesday, trading opens no earlier than"), "13:00"
)


def delay(day: date, values: Values, opens: Parameter[time], ends: Parameter[time]) -> timedelta:
    """How much later than usual a period opens that day. It is never put off past its end."""
    if not calendars.is_ash_wednesday(day):
        return timedelta()
    late = max(values[opens], min(values[OPENING], values[ends]))
    return clock.instant(day, late) - clock.instant(day, values[opens])
