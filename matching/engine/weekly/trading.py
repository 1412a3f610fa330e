"""Brokers' commands in a weekly book, which takes plain limit orders."""

from collections.abc import Mapping
from typing import Any

from matching.engine import auctions, entry
from matching.engine.book import Book
from matching.engine.orders import CANCELLED, STORED_ORDER, Order, Refusal
from matching.engine.session import (
    AUCTION,
    CANCEL_ONLY,
    FORBIDDEN,
    MARKET_HALT,
    OPENING_AUCTION,
    REVOCABLE,
    TRADING,
)
from matching.engine.weekly import credit


def new(book: Book, terms: Mapping[str, Any]) -> None:
    order = STORED_ORDER.build(**terms, stated_at=book.session.time)
    _check_state(book, TRADING, AUCTION)
    _check_price(book, order.price)
    _enter(book, order)


def amend(book: Book, id: int, by_venue: bool = False, **changes: Any) -> None:
    order = entry.live(book, id)
    price, quantity = changes.get("price", order.price), changes.get("quantity", order.quantity)
    _check_state(book, TRADING, AUCTION)
    is_worse = quantity < order.quantity or (
        price < order.price if order.is_buy else price > order.price
    )
    if is_worse and _is_irrevocable(book) and not by_venue:
        raise Refusal("BEE-5", "irrevocable")
    if quantity <= order.filled:
        raise Refusal("BEE-24", "below_filled", filled=order.filled)
    _check_price(book, price)
    order.stated_at = book.session.time
    if price == order.price and quantity <= order.quantity:
        book.count(order, quantity - order.quantity)
        order.quantity, book.changed[id] = quantity, order
        auctions.reprice(book)
    else:
        book.lift(order)
        order.price, order.quantity = price, quantity
        _enter(book, order)


def cancel(book: Book, id: int, operational_error: str = "", by_venue: bool = False) -> None:
    order = entry.live(book, id)
    if not by_venue:
        _check_state(book, *entry.CANCELLING_STATES)
        if _is_irrevocable(book):
            raise Refusal("BEE-5", "irrevocable")
    book.end(order, CANCELLED)
    auctions.reprice(book)


def cancel_many(book: Book, **arguments: Any) -> None:
    if not _is_irrevocable(book):
        entry.cancel_many(book, **arguments, spares=False)


def _is_irrevocable(book: Book) -> bool:
    return book.state == AUCTION and book.session.phase != REVOCABLE


def _check_state(book: Book, *allowed: str) -> None:
    session = book.session
    if book.state in allowed:
        return
    if book.state in (FORBIDDEN, CANCEL_ONLY) and session.is_held:
        rule = "BEE-51" if MARKET_HALT in session.holds else "BEE-38"
    else:
        rule = "BEE-6" if session.phase == OPENING_AUCTION else "BEE-3"
    raise Refusal(rule, "state_forbids", state=book.state)


def _check_price(book: Book, price: int) -> None:
    low, high = book.limits.static
    if not low <= price <= high:
        rule = "BEE-18" if book.session.has_opened else "BEE-16"
        raise Refusal(rule, "outside_tunnel", price=price, low=low, high=high)


def _enter(book: Book, order: Order) -> None:
    book.queue(order)
    if book.depth:
        auctions.reprice(book)
    else:
        credit.match(book, order)
