"""The block book (BBT): the usual price and time priority, with a minimum lot for each trade."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from matching.engine import checks, entry, phases
from matching.engine.book import Book
from matching.engine.large_lots import sizes
from matching.engine.orders import FILLED, STORED_ORDER, Order, Refusal
from matching.engine.session import AUCTION, TRADING


def new(book: Book, terms: Mapping[str, Any]) -> None:
    order = STORED_ORDER.build(**terms)
    checks.state(book, TRADING, AUCTION)
    sizes.check(book, order)
    _check_limit(book, order)
    with _trading(book, order):
        entry.new(book, terms)


def amend(book: Book, id: int, **changes: Any) -> None:
    order = entry.live(book, id)
    wanted = replace(order, **STORED_ORDER.by_field(changes))
    checks.state(book, TRADING, AUCTION)
    if wanted.quantity <= order.filled:
        raise Refusal("TRD-6", "below_filled", filled=order.filled)
    sizes.check(book, wanted)
    if changes.keys() != {"quantity"} or wanted.quantity > order.quantity:
        _check_limit(book, wanted)
    with _trading(book, wanted):
        entry.amend(book, id, **changes)


def cross(book: Book, buy: Mapping[str, Any], sell: Mapping[str, Any], reason: str) -> None:
    session = book.session
    buyer, seller = (STORED_ORDER.build(**terms, stated_at=session.time) for terms in (buy, sell))
    if book.state == AUCTION:
        raise Refusal("TRD-20", "cross_in_auction")
    checks.state(book, TRADING)
    if reason == entry.CONTROL_SALE:
        raise Refusal("SPC-12", "needs_the_central_book", quantity=seller.quantity)
    sizes.check(book, seller)
    _check_limit(book, seller)
    if reason != entry.CLOSE_OUT:
        if not session.terms.crosses_allowed:
            raise Refusal("TRD-86", "crosses_barred")
        is_bettered = book.bids.best > seller.price or 0 < book.asks.best < seller.price
        if is_bettered and session.terms.crosses_yield:
            raise Refusal("SPC-15", "better_block")
    book.trade(buyer, seller, seller.price, seller.quantity)
    buyer.status = seller.status = FILLED


def settle(book: Book) -> None:
    if book.session.auction:
        sizes.cancel_unfit(book, book.orders.values())
    phases.settle(book)


COMMANDS: dict[str, Callable[..., None]] = {
    "new": new,
    "amend": amend,
    "cross": cross,
    "configure": sizes.configure,
}


def _check_limit(book: Book, order: Order) -> None:
    low, high = book.limits.static
    if not low <= order.price <= high:
        raise Refusal("SPC-24", "static_tunnel", price=order.price, low=low, high=high)


@contextmanager
def _trading(book: Book, order: Order) -> Iterator[None]:
    """Around the entry of an order that has passed its checks."""
    best, first = book.ladders[not order.is_buy].best, len(book.fills)
    if book.state == TRADING and best and order.reaches(best):
        sizes.cancel_unfit(
            book, [each for each in book.orders.values() if each.is_buy != order.is_buy]
        )
    yield
    for fill in book.fills[first:]:
        sizes.cancel_small_remainders(book, fill.buy, fill.sell)
