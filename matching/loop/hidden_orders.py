"""The loop's part in hidden orders: their stored place, their commands, and RLP's trades."""

from collections.abc import Iterable, Mapping
from typing import Any

from clearing.allocation.models import Side
from marketops.db import sql
from matching.domain.rulebooks import OpenBook
from matching.engine.book import Book
from matching.engine.orders import BOOKED, HIDDEN, RLP
from matching.models import Order

OF_ORDERS = frozenset({"new", "amend", "cancel", "cross"})
MARK_TRADES = """
    UPDATE allocation_trade trade SET rlp_side = made.side, rlp_improvement = made.improvement
    FROM json_to_recordset(%s) AS made (buy_order bigint, sell_order bigint, number bigint,
        side text, improvement text)
    WHERE (trade.buy_order, trade.sell_order, trade.number)
        = (made.buy_order, made.sell_order, made.number)
"""


def place_in_engine(row: Order) -> str:
    """The orders of a hidden book are stored as hidden, and queue in it as usual."""
    return BOOKED if row.place == HIDDEN and row.type != RLP else row.place or BOOKED


def is_left_out(book: Book, kind: str, arguments: Mapping[str, Any]) -> bool:
    """Whether the sequence that brokers see skips this command, which has yet to run."""
    if kind not in OF_ORDERS:
        # A mass cancel goes only to the books in which its sender has orders, hidden or not.
        return kind == "cancel_many"
    if book.profile.is_hidden:
        return True
    if kind == "new":
        return bool(arguments["terms"].get("type") == RLP)
    order = book.orders.get(arguments.get("id", 0))
    return bool(order and order.type == RLP)


def mark_rlp_trades(books: Iterable[OpenBook]) -> None:
    """After the batch's trades have been captured."""
    rows = [
        {
            "buy_order": fill.buy.id,
            "sell_order": fill.sell.id,
            "number": fill.number,
            "side": Side.BUY if fill.buy.type == RLP else Side.SELL,
            "improvement": fill.improvement or None,
        }
        for each in books
        for fill in each.book.fills
        if RLP in (fill.buy.type, fill.sell.type)
    ]
    if rows:
        sql.execute(MARK_TRADES, [sql.records(rows)])
