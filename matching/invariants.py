from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from clearing.allocation.models import Trade
from marketops.invariants import invariant, sql_invariant
from matching import engine, units
from matching.engine.book import Book
from matching.engine.orders import Refusal
from matching.loop import shelf
from matching.models import Command, Listing, Snapshot
from matching.refusals import FAULT

sql_invariant(
    "the journal has no gaps",
    "{} is at sequence {}, but its journal has {} applied commands",
    """
    SELECT symbol, listing.sequence, count(command.id)
    FROM matching_listing listing JOIN registry_instrument instrument
        ON instrument.id = instrument_id
    LEFT JOIN matching_command command ON listing_id = listing.id AND command.sequence IS NOT NULL
    GROUP BY listing.id, symbol
    HAVING (count(command.id), coalesce(max(command.sequence), 0)) <> (listing.sequence,
        listing.sequence)
    """,
)

sql_invariant(
    "orders are filled by their trades",
    "order {} shows {} filled, but its trades give {}",
    """
    SELECT id, filled_quantity, coalesce(traded, 0) FROM matching_order
    LEFT JOIN (SELECT leg.id, sum(quantity) AS traded
               FROM allocation_trade, LATERAL (VALUES (buy_order), (sell_order)) leg (id)
               WHERE buy_order IS NOT NULL GROUP BY 1) fills USING (id)
    WHERE filled_quantity <> coalesce(traded, 0)
    """,
)


@invariant("replaying the journal gives the same trades and books")
def _replay() -> Iterator[str]:
    for listing in Listing.objects.select_related("instrument"):
        snapshots = list(Snapshot.objects.filter(listing=listing).order_by("sequence"))
        for snapshot, following in zip_longest(snapshots, snapshots[1:]):
            if snapshot.engine_version == engine.VERSION:
                yield from _replay_day(listing, snapshot, following)


def _replay_day(listing: Listing, snapshot: Snapshot, following: Snapshot | None) -> Iterator[str]:
    book = Book.restored(snapshot.book)
    last = following.sequence if following else listing.sequence
    commands = Command.objects.filter(
        listing=listing, sequence__gt=snapshot.sequence, sequence__lte=last
    )
    for key, kind, at, arguments, refusal in (
        commands.order_by("sequence")
        .values_list("id", "kind", "at", "arguments", "refusal")
        .iterator()
    ):
        if refusal and refusal["reason"] == FAULT:
            continue
        try:
            assert at
            book.apply(kind, units.to_micros(at), arguments)
            refused = False
        except Refusal:
            refused = True
        if refused != bool(refusal):
            yield f"{listing}: command {key} gets another answer in the replay"
        book.changed.clear()
    yield from _compare_trades(listing, book)
    stored = (
        Book.restored(following.book) if following else shelf.load([listing.pk])[listing.pk].book
    )
    if _resting(book) != _resting(stored):
        yield f"{listing}: the replay of {snapshot.date} leaves other orders in the book"


def _compare_trades(listing: Listing, book: Book) -> Iterator[str]:
    replayed = [
        (
            units.to_instant(fill.time),
            fill.number,
            fill.buy.id,
            fill.sell.id,
            units.to_price(fill.price),
            fill.quantity,
        )
        for fill in book.fills
    ]
    trades = Trade.objects.filter(
        instrument=listing.instrument_id, venue=listing.venue, trade_date=book.session.date
    )
    stored = trades.order_by("number").values_list(
        "traded_at", "number", "buy_order", "sell_order", "price", "quantity"
    )
    for mine, theirs in zip_longest(replayed, stored.iterator()):
        if mine != theirs:
            number = (mine or theirs)[1]
            yield f"{listing}: trade number {number} of {book.session.date} differs from its replay"
            return


def _resting(book: Book) -> dict[int, tuple[Any, ...]]:
    return {
        key: (order.price, order.quantity, order.filled, order.priority)
        for key, order in book.orders.items()
    }
