"""When a day's trades settle, and until when they can be allocated."""

from datetime import date, datetime
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from marketops.parameters.catalogue import time_of_day, values_on, whole_number
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.sweep import JUST_AFTER

CASH_CYCLE = whole_number(
    "settlement.cash_days",
    _("Business days from a cash trade to its settlement"),
    2,
    least=1,
    most=5,
)
PREMIUM_CYCLE = whole_number(
    "settlement.premium_days",
    _("Business days from an option trade to its premium"),
    1,
    least=1,
    most=5,
)
CASH_CUT_OFF = time_of_day(
    "allocation.cash_cut_off", _("Final allocation cut-off for cash equities, on T+1"), "15:00"
)
OPTION_CUT_OFF = time_of_day(
    "allocation.option_cut_off", _("Final allocation cut-off for options, on T"), "20:30"
)


class Terms(NamedTuple):
    settlement_date: date
    closes_at: datetime


def of_day(trade_date: date, today: date) -> tuple[Terms, Terms]:
    """The terms of cash trades, and those of option trades."""
    calendar = calendars.exchange()
    values = values_on(trade_date)

    def terms(cycle: int, cut_off: datetime) -> Terms:
        # A trade captured days late, after an outage, must not fall on a day already settled.
        settles = max(calendar.shift(trade_date, cycle), calendar.shift(today, 1))
        # Whatever the parameters say, the sweep comes before the settlement day begins.
        return Terms(settles, min(cut_off, clock.instant(settles) - 2 * JUST_AFTER))

    return (
        terms(
            values[CASH_CYCLE], clock.instant(calendar.shift(trade_date, 1), values[CASH_CUT_OFF])
        ),
        terms(values[PREMIUM_CYCLE], clock.instant(trade_date, values[OPTION_CUT_OFF])),
    )
