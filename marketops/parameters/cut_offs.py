"""Times of day by which something must be asked."""

from datetime import date, datetime, time

from django.utils.translation import gettext_lazy as _

from marketops.parameters.catalogue import Parameter, values_on
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars, catch_up, clock


def on(day: date, cut_off: Parameter[time]) -> datetime:
    """As an outage may have moved it."""
    return catch_up.since(day)(usual(day, cut_off))


def usual(day: date, hour: Parameter[time]) -> datetime:
    """For trading hours, which only a supervisor's own decision moves."""
    return clock.instant(day, values_on(day)[hour])


def check(now: datetime, cut_off: Parameter[time], rule: Rule) -> datetime:
    """Today's cut-off, unless it has passed or today is no business day."""
    today = clock.business_date(now)
    if not calendars.exchange().is_business_day(today):
        raise Refused(rule, _("%(day)s is not a business day.") % {"day": today})
    return check_limit(now, on(today, cut_off), rule)


def check_limit(now: datetime, limit: datetime, rule: Rule) -> datetime:
    if now > limit:
        raise Refused(
            rule, _("The time for this ended at %(limit)s.") % {"limit": clock.as_text(limit)}
        )
    return limit
