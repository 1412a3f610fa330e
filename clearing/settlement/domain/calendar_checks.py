"""Refuses changes to the calendar or to parameters that settlement under way depends on."""

from datetime import date, datetime
from typing import Any

from clearing.custody.models import Obligation
from clearing.settlement.domain import day_steps, timetable
from clearing.settlement.models import BuyIn, BuyInStatus
from clearing.settlement.rules.delivery import STL_32
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.models import ParameterValue
from marketops.problems import Conflict, Refused
from marketops.timekeeping import clock


def keep_settlement_days_open(day: date, **signal: Any) -> None:
    """A day cannot become a holiday if stored settlement or buy-in dates were counted over it."""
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


def keep_finished_runs_in_the_past(change: ParameterValue, now: datetime, **signal: Any) -> None:
    """A finished run's time cannot move later, or same-day trades would be accepted for it."""
    today = clock.business_date(now)
    for step in (timetable.DELIVERY, timetable.SELIC_DELIVERY, timetable.DEBT_DELIVERY):
        if (
            change.name == step.name
            and clock.business_date(change.valid_from) == today
            and day_steps.is_done(today, step)
        ):
            raise Refused(
                STL_32,
                _("That run has been made today. Change its time from tomorrow on."),
                field="valid_from",
            )
