"""Replaying a family's books together, since a command to one may trade in the others."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date
from itertools import zip_longest
from typing import Any

from django.db.models import F, Max

from clearing.allocation.models import StrategyTrade, Trade
from marketops.timekeeping import clock
from matching import engine
from matching.domain import units
from matching.domain.refusals import NEVER_REACHED_THE_BOOK
from matching.engine.book import Book
from matching.engine.orders import Fill, Refusal
from matching.engine.strategies.family import Family
from matching.loop import book_cache
from matching.models import Command, Listing, Snapshot

Row = tuple[Any, ...]
TRADE = ("traded_at", "number", "buy_order", "sell_order", "price", "quantity")
LEG = ("instrument", "buy_order", "sell_order", "price", "quantity")


def resting(book: Book) -> dict[int, dict[str, Any]]:
    return {key: asdict(order) for key, order in book.orders.items()}


def differences(listings: Sequence[Listing]) -> Iterator[str]:
    """Each book starts from its first snapshot, and is compared with each later one."""
    by_id, family = {each.pk: each for each in listings}, Family({})
    snapshots = _snapshots(listings)
    days: dict[int, list[date]] = defaultdict(list)
    # Commands from before their book joined a family have no turn, and touch no other book.
    commands = Command.objects.filter(listing__in=listings, sequence__isnull=False).order_by(
        F("turn").asc(nulls_first=True), "listing", "sequence"
    )
    columns = ("id", "listing", "sequence", "kind", "at", "arguments", "refusal")
    for key, listing_id, sequence, kind, at, arguments, refusal in commands.values_list(
        *columns
    ).iterator():
        if refusal and refusal["reason"] in NEVER_REACHED_THE_BOOK:
            continue
        assert at
        assert sequence
        listing, waiting = by_id[listing_id], snapshots[listing_id]
        if waiting and waiting[0].sequence < sequence:
            yield from _restore(family, listing, snapshot := waiting.popleft())
            if snapshot.date not in days[listing_id]:
                days[listing_id].append(snapshot.date)
        if not (book := family.books.get(listing.instrument_id)):
            continue
        try:
            family.apply(listing.instrument_id, kind, units.to_micros(at), arguments)
            refused = False
        except Refusal:
            refused = True
        if refused != bool(refusal):
            yield f"{listing}: command {key} gets another answer in the replay"
        book.changed.clear()
        while len(days[listing_id]) > 1:
            yield from _compare_trades(listing, book, days[listing_id].pop(0))
    for listing in listings:
        if book := family.books.get(listing.instrument_id):
            yield from _compare_trades(listing, book, days[listing.pk][0])
            if resting(book) != resting(book_cache.load([listing.pk])[listing.pk].book):
                yield f"{listing}: the replay leaves other orders in the book"


def _snapshots(listings: Sequence[Listing]) -> dict[int, deque[Snapshot]]:
    """Those of the days after the last one that another version of the engine ran."""
    rows = Snapshot.objects.filter(listing__in=listings).order_by("sequence")
    other = rows.exclude(engine_version=engine.VERSION).aggregate(last=Max("date"))["last"]
    found: dict[int, deque[Snapshot]] = defaultdict(deque)
    for snapshot in rows.filter(date__gt=other or date.min).defer("book"):
        found[snapshot.listing_id].append(snapshot)
    return found


def _restore(family: Family, listing: Listing, snapshot: Snapshot) -> Iterator[str]:
    book = Book.restored(snapshot.book)
    if replayed := family.books.get(listing.instrument_id):
        book.fills = replayed.fills
        if resting(replayed) != resting(book):
            yield f"{listing}: the replay leaves other orders in the book before {snapshot.date}"
    family.books[listing.instrument_id] = book
    family.tie()
    del snapshot.book


def _compare_trades(listing: Listing, book: Book, day: date) -> Iterator[str]:
    """It takes that day's trades out of the book."""
    by_day: dict[bool, list[Fill]] = defaultdict(list)
    for fill in book.fills:
        by_day[clock.business_date(units.to_instant(fill.time)) <= day].append(fill)
    book.fills = by_day[False]
    for mine, theirs in zip_longest(map(_row, by_day[True]), _stored(listing, day)):
        if mine != theirs:
            number = (mine or theirs)[1]
            yield f"{listing}: trade number {number} of {day} differs from its replay"
            return


def _row(fill: Fill) -> Row:
    legs = [
        (leg.book, leg.buy.id, leg.sell.id, units.to_price(leg.price), leg.quantity)
        for leg in fill.legs
    ]
    sides = fill.buy.id or None, fill.sell.id or None
    price = units.to_price(fill.price)
    return units.to_instant(fill.time), fill.number, *sides, price, fill.quantity, legs


def _stored(listing: Listing, day: date) -> list[Row]:
    of_day = {"instrument": listing.instrument_id, "trade_date__gte": day, "traded_at__date": day}
    if not listing.instrument.is_strategy:
        trades = Trade.objects.filter(venue=listing.venue, **of_day).order_by("number")
        return [(*row, []) for row in trades.values_list(*TRADE)]
    wholes, legs = StrategyTrade.objects.filter(**of_day).order_by("number"), defaultdict(list)
    booked = Trade.objects.filter(strategy_trade__in=wholes).order_by("pk")
    for key, *leg in booked.values_list("strategy_trade", *LEG):
        legs[key].append(tuple(leg))
    return [(*row, legs[key]) for key, *row in wholes.values_list("pk", *TRADE)]
