"""The figures behind the quantity triggers: an asset's average day, and the shares in its class."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Min, Q, Sum

from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import InstrumentKind, Price
from clearing.registry.models.kinds import LOT_KINDS
from marketops.db import sql
from marketops.timekeeping.calendars import Calendar
from matching.models import Listing

SESSIONS = 30
CREATION_LOT_PERCENT = {False: 20, True: 100}  # by whether the ETF is international
SMALL_BDR_PERCENT = 5
FOLLOW_THEIR_ASSET = (*LOT_KINDS, InstrumentKind.RIGHT, *OPTION_KINDS)


class Sizes(NamedTuple):
    """0 where there is no figure to go by."""

    average_quantity: int
    shares_outstanding: int


def of_listings(listings: Collection[Listing], day: date, calendar: Calendar) -> dict[int, Sizes]:
    assets = {each.instrument.underlying_id for each in listings} - {None}
    classes = {symbol for each in listings for symbol in each.composition}
    related = Listing.objects.filter(
        Q(instrument__in=assets) | Q(instrument__symbol__in=classes, instrument__live=True)
    )
    known = {each.instrument_id: each for each in related.select_related("instrument")}
    by_symbol = {each.instrument.symbol: each.shares_outstanding or 0 for each in known.values()}
    averages = _averages({*known, *(each.instrument_id for each in listings)}, day, calendar)
    found = {}
    for listing in listings:
        source = listing
        if listing.instrument.kind in FOLLOW_THEIR_ASSET:
            # An index is never listed, so its options go by their own figures.
            source = known.get(listing.instrument.underlying_id or 0, listing)
        in_units = [
            by_symbol.get(symbol, 0) // count for symbol, count in source.composition.items()
        ]
        found[listing.pk] = Sizes(
            _average(source, averages.get(source.instrument_id, 0), day),
            min(filter(None, in_units), default=source.shares_outstanding or 0),
        )
    return found


def _average(listing: Listing, measured: int, day: date) -> int:
    is_small_bdr = (
        listing.foreign_percent is not None and listing.foreign_percent < SMALL_BDR_PERCENT
    )
    if is_small_bdr or listing.first_day_after_offering == day:
        return 0
    floor = (listing.creation_lot or 0) * CREATION_LOT_PERCENT[listing.international] // 100
    return max(listing.average_quantity or measured, floor)


def _averages(instruments: Collection[int], day: date, calendar: Calendar) -> dict[int, int]:
    """Only for instruments whose history goes back over all the sessions."""
    first = calendar.shift(day, -SESSIONS)
    prices = Price.objects.filter(
        instrument__in=sql.among(instruments), quantity__isnull=False, date__lt=day
    )
    totals = (
        prices.values("instrument")
        .annotate(since=Min("date"), total=Sum("quantity", filter=Q(date__gte=first), default=0))
        .filter(since__lte=first)
    )
    return {row["instrument"]: int(row["total"]) // SESSIONS for row in totals}
