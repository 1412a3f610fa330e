"""Working out model-based tunnels, and putting those that have moved in the journal."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from math import ceil, floor
from typing import Any

from django.db.models import Q, QuerySet

from clearing.registry.domain.option_classes import Classes
from clearing.registry.models import ExerciseKind
from marketops.access.actors import Actor
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import values_on, whole_number
from marketops.timekeeping import calendars, clock
from matching.domain import journal, timetable, units
from matching.engine.terms import WHOLE
from matching.models import Command, CommandKind, Group, Listing, Venue
from matching.series.domain import pivots, valuation
from matching.series.models import Volatility

UPDATE_SECONDS = whole_number(
    "series.tunnel_seconds",
    _("Seconds between updates of model-based tunnels"),
    5,
    least=1,
    most=3600,
)
# A discrete- or continuous-exercise option pays this many points at most.
CEILING = 100 * WHOLE
GROUPS = (Group.OPTIONS, Group.FUTURES)


def update(actor: Actor, now: datetime, listings: QuerySet[Listing] | None = None) -> list[int]:
    """Sends a command to each book whose model has changed, and to no other."""
    today = clock.business_date(now)
    centres = pivots.centres(today)
    volatilities = Volatility.objects.filter(active=True).values("instrument")
    concerned = (
        Q(instrument__in=sql.among(centres))
        | Q(instrument__in=volatilities)
        | Q(instrument__underlying__in=volatilities)
        | (Q(engine_state__has_key="model") & ~Q(engine_state__model={}))
    )
    rows = (Listing.objects.all() if listings is None else listings).filter(
        concerned,
        venue=Venue.B3,
        group__in=GROUPS,
        session_date=today,
        instrument__expiry__gte=today,
        instrument__delisted_on=None,
    )
    books = list(rows.select_related("instrument__underlying__contract").order_by("pk"))
    options = [each.instrument for each in books if each.instrument.is_option]
    values, classes = valuation.of(options, now, centres), Classes()
    pending = Command.objects.filter(sequence=None, kind=CommandKind.SET_MODEL).order_by("pk")
    sent = dict(pending.values_list("listing", "arguments"))
    lines = []
    for book in books:
        instrument, model = book.instrument, {}
        if instrument.is_option and (value := values.get(instrument.symbol)):
            is_capped = classes.exercise_of(instrument) != ExerciseKind.USUAL
            model = _of_option(value, units.to_units(instrument.tick), is_capped=is_capped)
        elif instrument.pk in centres:
            model = {"move": centres[instrument.pk] - units.to_units(book.reference_price)}
        if model != sent.get(book.pk, book.engine_state.get("model", {})):
            lines.append(journal.Line(book, CommandKind.SET_MODEL, model))
    return journal.append(actor, lines)


def _of_option(value: valuation.Value, tick: int, *, is_capped: bool) -> dict[str, Any]:
    inputs = value.inputs
    auction = value.band(inputs.auction_down, inputs.auction_up)
    rejection = value.band(inputs.rejection_down, inputs.rejection_up)
    centre = sum(auction) / 2

    def limits(shocked: tuple[float, float], least: Decimal) -> list[int]:
        low, high = shocked
        if high - low < 2 * least:
            low, high = centre - float(least), centre + float(least)
        # Rounded to the engine's unit first, so that a float's error adds no tick.
        low, high = round(low * WHOLE) / tick, round(high * WHOLE) / tick
        return [max(floor(low), 0) * tick, ceil(high) * tick]

    return {
        "auction": limits(auction, inputs.auction_band),
        "rejection": limits(rejection, inputs.rejection_band),
        **({"ceiling": CEILING} if is_capped else {}),
    }


def next_update(last: datetime) -> datetime:
    """The model rests from the close until the next business day's first phase."""
    day, calendar = clock.business_date(last), calendars.exchange()
    following = last + timedelta(seconds=values_on(day)[UPDATE_SECONDS])
    if calendar.is_business_day(day) and following <= (hours := _hours(day))[-1]:
        return max(following, hours[0])
    return _hours(calendar.shift(day, 1))[0]


def _hours(day: date) -> list[datetime]:
    values = values_on(day)
    return sorted(at for each in GROUPS for at, _phase in timetable.phases_of(each, day, values))
