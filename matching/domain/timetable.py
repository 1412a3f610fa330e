"""Each trading group's day, as the schedule that a book is given when its session opens."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils.text import format_lazy

from clearing.registry.domain import receipts
from clearing.registry.models import Instrument, InstrumentKind
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, Values, time_of_day, values_on, whole_number
from marketops.problems import Invalid
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock, late_opening
from marketops.timekeeping.calendars import Calendar
from matching import hooks
from matching.models import Group, Phase
from matching.rules.orders import MKT_24

# No auction is extended past this time, so every trade bears its session's date.
LATEST_END = time(23, 50)
DAYS_BEFORE_EXERCISE_ENDS = 3
# A late opening puts these off together.
OPENING_PHASES = (Phase.CANCELLATION, Phase.PRE_OPENING, Phase.CONTINUOUS)
RIGHTS_STOP = whole_number(
    "trading.rights_stop_days",
    _("Rights and warrants last trade this many business days before their exercise ends"),
    DAYS_BEFORE_EXERCISE_ENDS,
    least=0,
    most=30,
)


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
    return _starts(group, defaults)


def _starts(group: Group, defaults: Mapping[Phase, str]) -> dict[Phase, Parameter[time]]:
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
    Group.FX: _starts(Group.FX, {Phase.CONTINUOUS: "09:00", Phase.CLOSED: "18:00"}),
}
FX_SAME_DAY_CLOSE = time_of_day(
    "trading.fx.same_day_close", _("FX spot: the books that settle on the same day close"), "12:00"
)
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
    for group, hours in PHASES.items()
    if Phase.CLOSING_CALL in hours
}


def starts_on(
    day: date, values: Values, hours: Mapping[Phase, Parameter[time]]
) -> dict[Phase, datetime]:
    starts = {phase: clock.instant(day, values[start]) for phase, start in hours.items()}
    ends = hours.get(Phase.CLOSING_CALL) or hours[Phase.CLOSED]
    delay = late_opening.delay(day, values, hours[Phase.CONTINUOUS], ends)
    return starts | {phase: starts[phase] + delay for phase in OPENING_PHASES if phase in starts}


def phases_of(group: Group, day: date, values: Values) -> list[tuple[datetime, Phase]]:
    starts = starts_on(day, values, PHASES[group])
    phases = [(at, phase) for phase, at in starts.items()]
    if group not in INTRADAY_CALLS:
        return phases
    start, minutes = INTRADAY_CALLS[group]
    call = clock.instant(day, values[start])
    before_late_opening = calendars.is_ash_wednesday(day) and call <= starts[Phase.CONTINUOUS]
    if values[minutes] and not before_late_opening:
        after = list(PHASES[group]).index(Phase.CONTINUOUS) + 1
        phases[after:after] = [
            (call, Phase.INTRADAY_CALL),
            (call + timedelta(minutes=values[minutes]), Phase.CONTINUOUS),
        ]
    return phases


def starts_of(group: Group, day: date) -> dict[Phase, datetime]:
    return starts_on(day, values_on(day), PHASES[group])


def continuous_hours(group: Group, day: date) -> tuple[datetime, datetime]:
    starts = starts_of(group, day)
    return starts[Phase.CONTINUOUS], starts.get(Phase.CLOSING_CALL) or starts[Phase.CLOSED]


def regular_hours(group: Group, day: date) -> tuple[datetime, datetime]:
    starts = starts_of(group, day)
    return starts[Phase.CONTINUOUS], starts.get(Phase.PRE_CLOSING) or starts[Phase.CLOSED]


class RightsStop(NamedTuple):
    exercise_ends: date | None
    days_before: Parameter[int]
    rule: Rule


def rights_stop(instrument: Instrument) -> RightsStop | None:
    """What ends trading in a right or a warrant, and in its odd lot."""
    is_odd_lot = instrument.kind == InstrumentKind.ODD_LOT
    right = instrument.underlying if is_odd_lot else instrument
    if right is None or right.kind not in (InstrumentKind.RIGHT, InstrumentKind.WARRANT):
        return None
    venue = instrument.listing.venue if hasattr(instrument, "listing") else ""
    days, rule = hooks.VENUE_RIGHTS_STOPS.get((venue, right.kind), (RIGHTS_STOP, MKT_24))
    return RightsStop(right.expiry, days, rule)


def last_day(instrument: Instrument, calendar: Calendar, values: Values | None = None) -> date:
    """A right's or a warrant's expiry is the end of its exercise period."""
    if (stop := rights_stop(instrument)) and stop.exercise_ends:
        days = values[stop.days_before] if values else stop.days_before.default
        return calendar.shift(stop.exercise_ends, -days)
    dated = receipts.traded_in(instrument) or instrument
    return dated.last_trading_day or dated.expiry or date.max


def check_order(values: Values) -> None:
    day = date(2000, 1, 3)
    for group in Group:
        times = [start for start, _phase in phases_of(group, day, values)]
        if times != sorted(times) or times[-1] > clock.instant(day, LATEST_END):
            detail = _(
                "The phases of '%(group)s' must stay in order, and end by 23:50. To make the day "
                "later, move its last phase first."
            )
            raise Invalid(detail % {"group": group.label}, field="value")


LAST_STRETCH = timedelta(minutes=30)


def session_end(instrument: Instrument, day: date) -> datetime | None:
    group = Group.of(instrument) if instrument.product.is_captured else Group.CASH
    return regular_hours(group, day)[1]
