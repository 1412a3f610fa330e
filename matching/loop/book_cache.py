"""The books that this process has in memory. The database has the truth."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from clearing.allocation.models import Side
from clearing.registry.domain import debt_codes
from marketops.db import sql
from marketops.db.prepared import Prepared
from matching.domain import units
from matching.domain.rulebooks import OpenBook
from matching.engine import orders as engine
from matching.engine.book import Book
from matching.engine.session import Session
from matching.engine.signed import ORIGIN
from matching.engine.strategies.family import Family
from matching.loop import hidden_orders
from matching.models import Listing, Order, OrderStatus, StpMode

LOCK_LISTINGS = Prepared("""
    SELECT id, sequence, turn, partition, family FROM matching_listing WHERE id = ANY(%s::bigint[])
    ORDER BY id FOR NO KEY UPDATE
""")


@dataclass(frozen=True)
class Place:
    """Where a book runs. Listing a strategy may move it."""

    partition: int
    family: int | None


class BookCache:
    def __init__(self) -> None:
        self._books: dict[int, OpenBook] = {}
        # Of the books last taken.
        self.places: dict[int, Place] = {}
        self._family = Family({})
        self.rewinds = 0

    def forget(self) -> None:
        """After a rollback, books may hold what the database never got."""
        self._books.clear()

    def family_of(self, books: Mapping[int, Book]) -> Family:
        """Those books, tied together. The last batch's ties serve if it had the same books."""
        if books and books != self._family.books:
            self._family = Family(books)
        self._family.moved.clear()
        return self._family if books else Family({})

    def take(self, listing_ids: Collection[int]) -> dict[int, OpenBook]:
        """Lock the listings, and load the books that are missing or that another worker moved."""
        stored = sql.rows(LOCK_LISTINGS, [sql.array(listing_ids)])
        stale = [
            key
            for key, sequence, turn, *_place in stored
            if not (held := self._books.get(key)) or (held.sequence, held.turn) != (sequence, turn)
        ]
        self.places = {key: Place(*place) for key, _sequence, _turn, *place in stored}
        if stale:
            self._books |= load(stale)
        return {key: self._books[key] for key in listing_ids}


def load(listing_ids: Collection[int]) -> dict[int, OpenBook]:
    listings = list(Listing.objects.filter(pk__in=listing_ids).select_related("instrument"))
    resting = defaultdict(list)
    rows = Order.objects.filter(
        instrument__in=[each.instrument_id for each in listings], status=OrderStatus.OPEN
    )
    signed = {each.instrument_id for each in listings if each.engine_state.get("is_signed")}
    for row in rows.iterator():
        origin = ORIGIN if row.instrument_id in signed else 0
        resting[row.instrument_id].append(_engine_order(row, origin))
    return {
        each.pk: OpenBook(
            listing_id=each.pk,
            instrument_id=each.instrument_id,
            symbol=each.instrument.symbol,
            venue=each.venue,
            sequence=each.sequence,
            book=Book(Session.from_json(each.engine_state), resting[each.instrument_id]),
            stored_state=each.state,
            turn=each.turn,
            stored_implied=each.engine_state.get("implied_orders", []),
            hidden_commands=each.hidden_commands,
            settles_gross=debt_codes.is_otc(each.instrument),
        )
        for each in listings
    }


def _engine_order(row: Order, origin: int) -> engine.Order:
    return engine.Order(
        id=row.pk,
        is_buy=row.side == Side.BUY,
        quantity=row.quantity,
        price=units.optional_units(row.price, origin),
        type=row.type,
        time_in_force=row.time_in_force,
        expires_on=row.expires_on.isoformat() if row.expires_on else None,
        stop_price=units.optional_units(row.stop_price, origin),
        display_quantity=row.display_quantity or 0,
        stp_id=row.stp_id,
        stp_mode=row.stp_mode or StpMode.CANCEL_INCOMING.value,
        connection=row.connection_id,
        tag=row.tag,
        holder=row.holder_id,
        retail=row.retail,
        waive_priority=row.waive_priority,
        improvement_ticks=row.improvement_ticks or 0,
        place=hidden_orders.place_in_engine(row),
        slice=row.shown_quantity if row.display_quantity else 0,
        stated_at=row.stated_at,
        participant=row.participant_id,
        account=row.account_id,
        filled=row.filled_quantity,
        priority=row.priority,
    )
