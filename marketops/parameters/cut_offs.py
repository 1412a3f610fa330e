"""Times of day by which something must be asked."""

from datetime import date, datetime, time

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, values_on
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars, catch_up, clock
from marketops.timekeeping.models import CalendarName


def on(day: date, cut_off: Parameter[time]) -> datetime:
    """The cut-off on that day, allowing for any outage."""
    return catch_up.since(day)(usual(day, cut_off))


def usual(day: date, hour: Parameter[time]) -> datetime:
    """The cut-off without regard to outages: only a supervisor moves trading hours."""
    return clock.instant(day, values_on(day)[hour])


def check(
    now: datetime,
    cut_off: Parameter[time],
    rule: Rule,
    calendar: CalendarName = CalendarName.EXCHANGE,
) -> datetime:
    """Gives today's cut-off. Refuses if it has passed, or today is no business day."""
    today = clock.business_date(now)
    if not calendars.load(calendar).is_business_day(today):
        raise Refused(rule, _("%(day)s is not a business day.") % {"day": today})
    return check_limit(now, on(today, cut_off), rule)


def check_limit(now: datetime, limit: datetime, rule: Rule) -> datetime:
    if now > limit:
        raise Refused(
            rule, _("The time for this ended at %(limit)s.") % {"limit": clock.as_text(limit)}
        )
    return limit
