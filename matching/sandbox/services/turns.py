"""Simulated firms' turns in the books."""

from collections.abc import Iterable
from datetime import datetime
from itertools import groupby
from typing import Any

from django.db.models import QuerySet

from matching.entry.order_inputs import BATCH_COMMANDS_MAX
from matching.models import BookState, Order, OrderStatus
from matching.sandbox.domain import quoting
from matching.sandbox.models import Counterparty, QuotedBook
from matching.sandbox.services import acting, back_office
from matching.services.orders import order_batch


def _in_full(books: QuerySet[QuotedBook]) -> QuerySet[QuotedBook]:
    rows = books.select_related("firm__participant", "instrument__listing")
    return rows.defer("instrument__listing__engine_state")


def take_due(now: datetime) -> None:
    """One partition's, since two workers would number their trades in either order."""
    due = QuotedBook.objects.filter(next_at__lte=now)
    back_office.locked(pk__in=due.values("firm"))
    books = list(_in_full(due).order_by("firm", "pk"))
    first = min((book.instrument.listing.partition for book in books), default=None)
    for _firm, own in groupby(books, key=lambda book: book.firm_id):
        take([book for book in own if book.instrument.listing.partition == first], now)


def take_now(firm: Counterparty, symbols: Iterable[str], now: datetime) -> None:
    books = firm.books.filter(instrument__symbol__in=symbols).exclude(next_at=None)
    take(list(_in_full(books).order_by("pk")), now)


def take(books: list[QuotedBook], now: datetime) -> None:
    """One firm's. It leaves its quotes alone in a book that is not trading continuously."""
    if not books:
        return
    firm = books[0].firm
    entries: list[dict[str, Any]] = []
    resting = _resting(firm, books)
    for book in books:
        if book.instrument.listing.state == BookState.OPEN:
            book.turns += 1
            own = [order for order in resting if order.instrument_id == book.instrument_id]
            entries += quoting.commands(book, own)
        book.next_at = quoting.next_turn(book, now)
    QuotedBook.objects.bulk_update(books, ["turns", "next_at"])
    _send(firm, entries)


def follow_quotes(firm: Counterparty, instrument_ids: Iterable[int], now: datetime) -> None:
    """It takes a turn at once in these books, and leaves the others."""
    wanted = list(instrument_ids)
    left = list(firm.books.exclude(instrument__in=wanted).exclude(next_at=None))
    names = (order.client_order_id for order in _resting(firm, left))
    _send(firm, [{"action": "cancel", "client_order_id": name} for name in names])
    firm.books.update(next_at=None)
    for key in wanted:
        firm.books.update_or_create(instrument_id=key, defaults={"next_at": now})


def _resting(firm: Counterparty, books: list[QuotedBook]) -> list[Order]:
    """Orders that a person entered for the firm are that person's to cancel."""
    orders = Order.objects.filter(
        instrument__in=[book.instrument_id for book in books],
        participant=firm.participant,
        status=OrderStatus.OPEN,
        client_order_id__startswith=quoting.PREFIX,
    )
    return list(orders.only("instrument", "client_order_id", "side", "price").order_by("pk"))


def _send(firm: Counterparty, entries: list[dict[str, Any]]) -> None:
    for start in range(0, len(entries), BATCH_COMMANDS_MAX):
        batch = {"commands": entries[start : start + BATCH_COMMANDS_MAX]}
        sent = acting.attempt(firm, order_batch, batch)
        if problems := [each for each in (sent.value if sent else ()) if isinstance(each, dict)]:
            acting.note_refusal(firm, order_batch, problems[-1]["detail"])
