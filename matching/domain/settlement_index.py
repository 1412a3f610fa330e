"""The settlement index, by which index options are exercised."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clearing.registry.models import Instrument
from marketops import money
from marketops.parameters.catalogue import values_at, values_on
from marketops.timekeeping import clock
from matching.domain import parameters, timetable
from matching.models import Group, IndexValue, Intervention, InterventionKind, Phase

PRINTS = 360
PRINT_INTERVAL = timedelta(seconds=30)


class Stretch(NamedTuple):
    """Trading with no halt. `call` is when the closing call was due, as known when it began."""

    resumed: datetime
    halted: datetime
    call: datetime


def of(index: Instrument, day: date) -> Decimal | None:
    """The weighted mean of the value every 30 seconds, in the 3 hours before the closing call.

    None if values are lacking, or if a halt left no later print to make up the weight.
    """
    starts = timetable.starts_on(day, values_on(day), timetable.PHASES[Group.CASH])
    first = starts[Phase.CLOSING_CALL] - (PRINTS - 1) * PRINT_INTERVAL
    fed = IndexValue.objects.filter(instrument=index, at__range=_span(day))
    values = list(fed.order_by("at", "pk").values_list("at", "value"))
    total, weight_left = Fraction(0), Fraction(PRINTS)
    for stretch in _stretches(day, starts[Phase.CLOSING_CALL], starts[Phase.PRE_CLOSING]):
        due = range((stretch.call - first) // PRINT_INTERVAL + 1)
        possible = [at for each in due if (at := first + each * PRINT_INTERVAL) > stretch.resumed]
        if not possible:
            continue
        weight = weight_left / len(possible)
        for at in (each for each in possible if each <= stretch.halted):
            known = bisect_right(values, at, key=lambda value: value[0])
            if not known:
                return None
            total += weight * Fraction(values[known - 1][1])
            weight_left -= weight
    return None if weight_left else money.to_cents(total / PRINTS)


def _span(day: date) -> tuple[datetime, datetime]:
    return clock.instant(day), clock.instant(day, timetable.LATEST_END)


def _stretches(day: date, call: datetime, close: datetime) -> Iterator[Stretch]:
    """Each intervention replaces the halt before it, so a stretch may be empty."""
    resumed, day_ends = _span(day)
    delay = timedelta()
    for each in Intervention.objects.filter(at__range=_span(day)).order_by("pk"):
        yield Stretch(resumed, each.at, call + delay)
        resumed = each.until or day_ends
        if each.kind == InterventionKind.RESTART:
            resumed += timedelta(seconds=values_at(each.at)[parameters.RESTART_CANCELLING])
        delay = max(delay, (each.closes_at or close) - close)
    yield Stretch(resumed, day_ends, call + delay)
