"""Bovespa's hours."""

from datetime import date, datetime

from django.utils.text import format_lazy

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Values, time_of_day, whole_number
from marketops.problems import Invalid
from matching.domain.timetable import LATEST_END, starts_on
from matching.models import Phase

HOURS = {
    phase: time_of_day(
        f"trading.bovespa.{phase}",
        format_lazy(_("Bovespa: start of the phase '{}'"), phase.label),
        default,
    )
    for phase, default in (
        (Phase.PRE_OPENING, "09:45"),
        (Phase.CONTINUOUS, "10:00"),
        (Phase.CLOSING_CALL, "16:55"),
        (Phase.PRE_CLOSING, "17:00"),
        (Phase.AFTER_MARKET_CALL, "17:30"),
        (Phase.AFTER_MARKET, "17:45"),
        (Phase.CLOSED, "19:00"),
    )
}
RIGHTS_STOP = whole_number(
    "trading.bovespa.rights_stop_days",
    _("Bovespa: rights last trade this many business days before their exercise ends"),
    5,
    least=0,
    most=30,
)


def phases_of(
    day: date, values: Values, *, closing_call: bool, after_market: bool
) -> list[tuple[datetime, Phase]]:
    starts = starts_on(day, values, HOURS)
    if not closing_call:
        del starts[Phase.CLOSING_CALL]
    if not after_market:
        del starts[Phase.AFTER_MARKET_CALL], starts[Phase.AFTER_MARKET]
        starts[Phase.CLOSED] = starts[Phase.PRE_CLOSING]
    return [(start, phase) for phase, start in starts.items()]


def check_order(values: Values) -> None:
    times = [*(values[start] for start in HOURS.values()), LATEST_END]
    if times != sorted(times):
        raise Invalid(_("Bovespa's phases must stay in order, and end by 23:50."), field="value")
