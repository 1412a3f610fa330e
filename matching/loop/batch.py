"""One batch: commands, orders, captured trades, events and books, all in one transaction."""

import json
import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from django.db import InterfaceError, OperationalError, transaction

from marketops.access.actors import SYSTEM
from marketops.db import locks, sql, wakeups
from marketops.db.prepared import Prepared
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import journal, units
from matching.domain.refusals import FAULT
from matching.domain.rulebooks import RULEBOOKS, OpenBook, weekly_venues
from matching.engine.commands import apply
from matching.engine.orders import Fill, Refusal
from matching.loop import cover, families, hidden_orders, results
from matching.loop.book_cache import BookCache, Place
from matching.loop.protection import Watch
from matching.models import CommandKind, Listing, MarketProtection

BATCH_SIZE = 1000

# Selects by status, not by a cursor, because a lower id may commit later. It goes by the partition
# that the listing has now, so that a book which is moved takes its pending commands with it.
PENDING = Prepared(f"""
    SELECT command.id, listing_id, kind, arguments::text, listing.partition, family, at,
        ({clock.REWINDS})
    FROM matching_command command, LATERAL (
        SELECT partition, family FROM matching_listing WHERE id = listing_id LIMIT 1) listing
    WHERE sequence IS NULL AND listing.partition = ANY(%s)
      AND (not_before IS NULL OR not_before <= clock_timestamp())
    ORDER BY command.id LIMIT %s
""")

logger = logging.getLogger(__name__)


class Pending(NamedTuple):
    id: int
    listing_id: int
    kind: str

    arguments: str
    partition: int = 0
    family: int | None = None
    # A replay's commands bring their own time.
    at: datetime | None = None
    rewinds: int | None = None


class BookMoved(Exception):
    """Since the commands were read, a book joined a family or the market returned to a checkpoint.

    They may be another worker's now, or be gone.
    """


def run(cache: BookCache, partitions: Collection[int]) -> int:
    """Apply what is pending in partitions that the caller owns; return how many commands."""
    commands = [Pending(*row) for row in sql.rows(PENDING, [list(partitions), BATCH_SIZE])]
    if commands:
        with suppress(BookMoved):
            _apply_isolating_faults(cache, commands)
    return len(commands)


def _apply_isolating_faults(cache: BookCache, commands: list[Pending]) -> None:
    """Halve a batch that fails until the culprit stands alone, and reject only that one."""
    try:
        _apply(cache, commands)
    except (OperationalError, InterfaceError, BookMoved):
        raise
    except Exception:
        if len(commands) == 1:
            logger.exception("Journal command %d failed and is rejected", commands[0].id)
            _reject_faulty(commands[0])
        else:
            _apply_isolating_faults(cache, commands[: len(commands) // 2])
            _apply_isolating_faults(cache, commands[len(commands) // 2 :])


def _apply(cache: BookCache, commands: list[Pending]) -> None:
    try:
        with transaction.atomic():
            _follow_rewinds(cache, commands[0].rewinds)
            places = {each.listing_id: (each.partition, each.family) for each in commands}
            is_tied = any(family for _partition, family in places.values())
            batch = Batch(cache, set(places), is_tied=is_tied)
            if any(cache.places[key] != Place(*place) for key, place in places.items()):
                raise BookMoved
            for command in commands:
                batch.time = units.to_micros(command.at or batch.now)
                batch.run(
                    command.id, command.listing_id, command.kind, json.loads(command.arguments)
                )
            batch.store()
    except BaseException:
        cache.forget()
        raise


def _follow_rewinds(cache: BookCache, rewinds: int | None) -> None:
    """After a return to a checkpoint, a book's id and sequence may stand for other orders."""
    if rewinds is None:
        return
    locks.hold(locks.Lock.CLOCK, shared=True)
    if rewinds != clock.rewinds():
        raise BookMoved
    if rewinds != cache.rewinds:
        cache.forget()
        cache.rewinds = rewinds


class Batch:
    def __init__(self, cache: BookCache, listing_ids: set[int], *, is_tied: bool = False) -> None:
        """`is_tied` says that some of the books are in a family."""
        self.now = clock.now_for_writing()
        self.time = units.to_micros(self.now)
        if is_tied:
            listing_ids = families.with_relatives(listing_ids)
        self.watch = Watch(listing_ids)
        if self.watch.listing_ids - listing_ids:
            listing_ids = families.with_relatives(listing_ids | self.watch.listing_ids)
        self.books = cache.take(listing_ids)
        # The books that are in a family, by instrument.
        self.tied = {
            each.instrument_id: each for key, each in self.books.items() if cache.places[key].family
        }
        self.family = cache.family_of({key: each.book for key, each in self.tied.items()})
        self._turns, self._turn = families.turns(), 0
        self.watch.lock(self.now)
        self.stamps: list[results.Stamp] = []
        self.snapshots: list[str] = []
        self.moved: dict[int, OpenBook] = {}
        # Credit spans a venue's books, so each book is sent what the others have used.
        venues = {each.venue for each in self.books.values()}.intersection(weekly_venues())
        self.credit = {venue: RULEBOOKS[venue].credit() for venue in venues}

    def run(self, key: int, listing_id: int, kind: str, arguments: dict[str, Any]) -> None:
        target = self.moved[listing_id] = self.books[listing_id]
        book, is_tied = target.book, target.instrument_id in self.tied
        shares_credit = target.venue in self.credit and kind != "set_credit"
        if shares_credit and book.session.credit != self.credit[target.venue]:
            self._follow_with(listing_id, CommandKind.SET_CREDIT, credit=self.credit[target.venue])
        if kind == "open_session":
            self.snapshots.append(results.snapshot_of(target, arguments["date"]))
        target.sequence += 1
        is_hidden = hidden_orders.is_left_out(book, kind, arguments)
        target.hidden_commands += is_hidden
        hidden_before = None if is_hidden else target.hidden_commands
        entered = _orders_entered(kind, arguments)
        is_watched = bool(self.watch.books_of)
        refusal = self.watch.refusal(listing_id, entered[0]) if is_watched and entered else None
        if is_watched:
            trading = self.tied.values() if is_tied else [target]
            fills_before = [(each, len(each.book.fills)) for each in trading]
        if is_tied:
            self._turn = next(self._turns)
        try:
            if refusal is None and is_tied:
                self.family.apply(target.instrument_id, kind, self.time, arguments)
            elif refusal is None:
                apply(book, kind, self.time, arguments)
        except Refusal as refused:
            refusal = {"rule": refused.rule, "reason": refused.reason, "facts": refused.facts}
        turn = self._turn if is_tied else None
        self.stamps.append(
            results.Stamp(key, target.sequence, refusal, entered, turn, hidden_before)
        )

        if shares_credit:
            self.credit[target.venue] = dict(book.session.credit)
        if is_watched:
            self._count([(each, each.book.fills[first:]) for each, first in fills_before])
        if book.depth and cover.is_awaited(target):
            self._follow_with(
                listing_id, CommandKind.CONFIRM_COVER, uncovered=cover.uncovered_sales(target)
            )

    def store(self) -> None:
        self.family.publish()
        for key in self.family.moved:
            self.moved[self.tied[key].listing_id] = self.tied[key]
        for each in self.tied.values():
            if each.listing_id in self.moved:
                each.turn = self._turn or next(self._turns)
        results.store_stamps(self.now, self.stamps)
        results.store_snapshots(self.snapshots)
        results.store_books(self.now, self.moved.values())
        self.watch.store()
        wakeups.notify(journal.APPLIED)

    def _count(self, traded: list[tuple[OpenBook, list[Fill]]]) -> None:
        """One command's trades, and the legs of those in strategies."""
        by_listing = {each.listing_id: [*fills] for each, fills in traded}
        for each, fills in traded:
            for key, legs in families.protected_fills(each, fills).items():
                by_listing[self.tied[key].listing_id] += legs
        tripped = [
            protection
            for listing_id, fills in by_listing.items()
            for protection in self.watch.count(listing_id, fills)
        ]
        for protection in tripped:
            self._trip(protection)

    def _trip(self, protection: MarketProtection) -> None:
        after_id, protection.spared_through = protection.spared_through, 0
        where = {"connection": [protection.connection_id]}
        for listing_id in self.watch.books_of[protection.pk]:
            orders = self.books[listing_id].book.orders.values()
            if any(order.connection == protection.connection_id for order in orders):
                self._follow_with(
                    listing_id,
                    CommandKind.CANCEL_MANY,
                    rule="TRD-80",
                    where=where,
                    after_id=after_id,
                )
        data = {
            "id": protection.pk,
            "instrument": protection.instrument.symbol,
            "counter": protection.tripped_by,
        }
        owner = protection.connection
        feed.publish_all(
            self.now, [feed.Event("protection.tripped", owner.participant_id, data, owner.pk)]
        )

    def _follow_with(self, listing_id: int, kind: CommandKind, **arguments: Any) -> None:
        """Adds a command of the loop's own. It is journalled, and runs before those that wait."""
        listing = Listing.objects.only("partition").get(pk=listing_id)
        line = journal.Line(listing, kind, arguments)
        (key,) = journal.append(SYSTEM, [line], at=units.to_instant(self.time))
        self.run(key, listing_id, kind, arguments)


def _orders_entered(kind: str, arguments: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    if kind == "new":
        return [arguments["terms"]]
    return [arguments["buy"], arguments["sell"]] if kind == "cross" else []


@transaction.atomic
def _reject_faulty(command: Pending) -> None:
    """Rejects the command without touching its book, which may be what is broken."""
    now: datetime = clock.now_for_writing()
    ((sequence, hidden_before, venue, instrument),) = sql.rows(
        "UPDATE matching_listing SET sequence = sequence + 1 WHERE id = %s"
        " RETURNING sequence, hidden_commands, venue, instrument_id",
        [command.listing_id],
    )
    entered = _orders_entered(command.kind, json.loads(command.arguments))
    refusal = {"rule": None, "reason": FAULT}
    results.store_stamps(
        now, [results.Stamp(command.id, sequence, refusal, entered, None, hidden_before)]
    )
    RULEBOOKS[venue].release([instrument])
    wakeups.notify(journal.APPLIED)
