"""One batch: commands, orders, captured trades, events and books, all in one transaction."""

import json
import logging
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db import InterfaceError, OperationalError, transaction

from marketops import sql, wakeups
from marketops.timekeeping import clock
from matching import engine, journal, units
from matching.engine.orders import Refusal
from matching.loop import results
from matching.loop.shelf import OpenBook, Shelf
from matching.models import CommandKind, Snapshot
from matching.refusals import FAULT

BATCH_SIZE = 1000

# Pending rows, not those after a cursor: a lower id may commit later.
PENDING = """
    SELECT id, listing_id, kind, order_id, arguments::text FROM matching_command
    WHERE sequence IS NULL AND partition = ANY(%s) ORDER BY id LIMIT %s
"""

logger = logging.getLogger(__name__)


class Pending(NamedTuple):
    id: int
    listing_id: int
    kind: str
    order_id: int | None
    arguments: str


def run(shelf: Shelf, partitions: Collection[int]) -> int:
    """Apply what is pending in partitions that the caller owns; return how many commands."""
    commands = [Pending(*row) for row in sql.rows(PENDING, [list(partitions), BATCH_SIZE])]
    if commands:
        _apply_isolating_faults(shelf, commands)
    return len(commands)


def _apply_isolating_faults(shelf: Shelf, commands: list[Pending]) -> None:
    """Halve a batch that fails until the culprit stands alone, and reject only that one."""
    try:
        _apply(shelf, commands)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        if len(commands) == 1:
            logger.exception("Journal command %d failed and is rejected", commands[0].id)
            _reject_faulty(commands[0])
        else:
            _apply_isolating_faults(shelf, commands[: len(commands) // 2])
            _apply_isolating_faults(shelf, commands[len(commands) // 2 :])


def _apply(shelf: Shelf, commands: list[Pending]) -> None:
    try:
        with transaction.atomic():
            now = clock.now_for_writing()
            books = shelf.take({command.listing_id for command in commands})
            time = units.to_micros(now)
            stamps = [_step(books[command.listing_id], command, time) for command in commands]
            results.store_stamps(now, stamps)
            results.store_books(now, books.values())
            wakeups.notify(journal.APPLIED)
    except BaseException:
        shelf.forget()
        raise


def _step(target: OpenBook, command: Pending, time: int) -> results.Stamp:
    arguments = json.loads(command.arguments)
    if command.kind == CommandKind.OPEN_SESSION:
        Snapshot.objects.create(
            listing_id=target.listing_id,
            date=arguments["date"],
            sequence=target.sequence,
            engine_version=engine.VERSION,
            book=target.book.snapshot(),
        )
    target.sequence += 1
    refusal: dict[str, Any] | None = None
    try:
        target.book.apply(command.kind, time, arguments)
    except Refusal as refused:
        refusal = {"rule": refused.rule, "reason": refused.reason, "facts": refused.facts}
    return _stamp(command, target.sequence, refusal)


@transaction.atomic
def _reject_faulty(command: Pending) -> None:
    """Without touching the book, which may be what is broken."""
    now: datetime = clock.now_for_writing()
    sequence = sql.value(
        "UPDATE matching_listing SET sequence = sequence + 1 WHERE id = %s RETURNING sequence",
        [command.listing_id],
    )
    results.store_stamps(now, [_stamp(command, sequence, {"rule": None, "reason": FAULT})])
    wakeups.notify(journal.APPLIED)


def _stamp(command: Pending, sequence: int, refusal: dict[str, Any] | None) -> results.Stamp:
    rejected = command.order_id if refusal and command.kind == CommandKind.NEW else None
    return results.Stamp(command.id, sequence, refusal, rejected)
