"""The trading day, as the schedule that a book is given when its session opens."""

from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from marketops.parameters.catalogue import CONSISTENCY_CHECKS, Values, time_of_day, values_on
from marketops.problems import Invalid
from marketops.timekeeping import calendars, clock
from matching import units

OPEN = time_of_day("b3.open", _("Continuous trading begins"), "10:00")
CLOSE = time_of_day("b3.close", _("Trading ends"), "17:00")


def session(day: date) -> dict[str, Any]:
    """The arguments of the day's `open_session` command."""
    values = values_on(day)
    phases = (
        [(OPEN, "open"), (CLOSE, "closed")] if calendars.exchange().is_business_day(day) else []
    )
    schedule = [
        (units.to_micros(clock.instant(day, values[time])), state) for time, state in phases
    ]
    return {"date": day.isoformat(), "schedule": schedule}


def _keep_in_order(values: Values) -> None:
    if values[OPEN] >= values[CLOSE]:
        raise Invalid(_("Trading must begin before it ends."), field="value")


CONSISTENCY_CHECKS.append(_keep_in_order)
