"""A step that could not be taken on its night, and is run again during the next business day."""

from datetime import date

from clearing.corporate import rules
from clearing.custody.models import Obligation
from clearing.registry.models import Instrument
from clearing.settlement.domain import day_steps, timetable
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock


def first_open_day(asset: Instrument, night: date, settles: date) -> date:
    """The first day whose deliveries the step adjusts. `settles` is the next business day.

    From the first cyclic run until creditors get their assets, the house holds some of them.
    """
    today = calendars.exchange().shift(settles, -1)
    due = Obligation.objects.filter(asset=asset, settlement_date=today).exclude(quantity=0)
    if today <= night or not due.exists() or day_steps.is_done(today, timetable.EXCHANGE):
        return settles
    if day_steps.is_done(today, timetable.FIRST_CYCLE):
        detail = _(
            "Today's deliveries of %(symbol)s are under way. Run this again when creditors have "
            "their assets, which is due at %(time)s."
        )
        due_at = clock.as_text(timetable.at(today, timetable.EXCHANGE))
        raise Refused(rules.COR_3, detail % {"symbol": asset, "time": due_at})
    return today
