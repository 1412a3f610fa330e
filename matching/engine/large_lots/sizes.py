"""A large lot is at least the minimum lot, and below the size that the central book auctions."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from matching.engine import auctions, phases
from matching.engine.book import Book
from matching.engine.orders import CANCELLED, Order, Refusal


def central(book: Book) -> Book:
    """A book that takes orders has a session today, and so is tied to its asset's."""
    assert book.underlying
    return book.underlying


def check(book: Book, order: Order) -> None:
    """It looks at no other order of the book, so a refusal tells of none."""
    least, most = book.session.terms.minimum_lot, central(book).limits.largest_order
    if order.left < least:
        raise Refusal("SPC-13", "below_minimum_lot", quantity=order.left, least=least)
    if _must_be_auctioned(book, order, 0):
        raise Refusal("SPC-12", "needs_the_central_book", quantity=order.left)
    if order.quantity > most:
        raise Refusal("TRD-49", "too_large", quantity=order.quantity, most=most)


def cancel_small_remainders(book: Book, *orders: Order) -> None:
    for order in orders:
        if order.id in book.orders and order.left < book.session.terms.minimum_lot:
            book.end(order, CANCELLED, "SPC-13")


def cancel_unfit(book: Book, orders: Iterable[Order]) -> None:
    """Before they trade. The figures, or a controlling holder's sales, may have changed."""
    offered: Counter[int | None] = Counter()
    for order in list(orders) if book.underlying else ():
        if order.left < book.session.terms.minimum_lot:
            book.end(order, CANCELLED, "SPC-13")
        elif _must_be_auctioned(book, order, offered[order.holder]):
            book.end(order, CANCELLED, "SPC-12")
        elif order.holder:
            offered[order.holder] += order.left
    auctions.reprice(book)


def configure(book: Book, **arguments: Any) -> None:
    phases.configure(book, **arguments)
    cancel_unfit(book, book.orders.values())


def _must_be_auctioned(book: Book, order: Order, offered_before: int) -> bool:
    asset = central(book)
    sold = offered_before + sum(asset.session.holder_sales.get(str(order.holder), ()))
    return bool(asset.profile.size_auctions(asset.session, order.left, sold))
