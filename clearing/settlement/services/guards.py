"""Changes elsewhere that would pull the ground from under settlement."""

from datetime import date, datetime
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.custody.models import Obligation
from clearing.settlement import course, timetable
from clearing.settlement.models import BuyIn, BuyInStatus
from clearing.settlement.rules.delivery import STL_32
from marketops.parameters.models import ParameterValue
from marketops.parameters.services import parameter_changed
from marketops.problems import Conflict, Refused
from marketops.timekeeping import clock
from marketops.timekeeping.models import CalendarName
from marketops.timekeeping.services import day_closing


@receiver(day_closing, sender=CalendarName.EXCHANGE, place=10)
def keep_settlement_days_open(day: date, **signal: Any) -> None:
    """A day that trades or buy-ins already count on, or count across, cannot be closed."""
    if Obligation.objects.filter(settlement_date__gte=day).exists():
        detail = _(
            "Trades already settle on or after %(day)s. Declare an extraordinary holiday, which "
            "moves them."
        )
        raise Conflict(detail % {"day": day}, field="date")
    if BuyIn.objects.filter(status=BuyInStatus.OPEN, reverses_on__gte=day).exists():
        detail = _(
            "Buy-ins already run until %(day)s or later. Declare an extraordinary holiday, which "
            "moves them."
        )
        raise Conflict(detail % {"day": day}, field="date")


@receiver(parameter_changed, place=20)
def keep_finished_runs_in_the_past(change: ParameterValue, now: datetime, **signal: Any) -> None:
    """Same-day trades go by these times, and would otherwise be taken for a run that is over."""
    today = clock.business_date(now)
    for step in (timetable.DELIVERY, timetable.DEBT_DELIVERY):
        if (
            change.name == step.name
            and clock.business_date(change.valid_from) == today
            and course.is_done(today, step)
        ):
            raise Refused(
                STL_32,
                _("That run has been made today. Change its time from tomorrow on."),
                field="valid_from",
            )
