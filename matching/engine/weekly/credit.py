"""Trading within what two brokers allow each other."""

from itertools import takewhile

from matching.engine.book import Book
from matching.engine.orders import FILLED, Order


def pair(one: int, other: int) -> str:
    return f"{min(one, other)}:{max(one, other)}"


def in_priority(book: Book, is_buy: bool, price: int) -> list[Order]:
    """The side's orders that would trade at the price."""
    ladder = book.ladders[is_buy]
    prices = takewhile(price.__le__ if is_buy else price.__ge__, ladder.prices())
    return [order for limit in prices for order in ladder.levels[limit].values()]


def trade_what_fits(book: Book, one: Order, other: Order, price: int) -> int:
    session, quantity = book.session, min(one.left, other.left)
    if one.participant != other.participant:
        key, lot = pair(one.participant, other.participant), session.terms.lot
        quantity = min(quantity, session.credit.get(key, 0) // price // lot * lot)
        if quantity:
            session.credit[key] -= quantity * price
    if quantity:
        book.trade(*((one, other) if one.is_buy else (other, one)), price, quantity)
        tally = session.tallies[session.date]
        tally[1:] = tally[1] + quantity * price, tally[2] + quantity
        for order in (one, other):
            if not order.left:
                book.end(order, FILLED)
    return quantity


def match(book: Book, order: Order) -> None:
    """Against the older orders, at their prices. One that is skipped keeps its place."""
    for resting in in_priority(book, not order.is_buy, order.price):
        if not order.left:
            return
        if resting.priority < order.priority:
            trade_what_fits(book, order, resting, resting.price)


def match_what_crosses(book: Book) -> None:
    """Trades what has become possible, so that only brokers with no credit stay crossed."""
    if book.is_crossed:
        crossed = [
            *in_priority(book, True, book.asks.best),
            *in_priority(book, False, book.bids.best),
        ]
        for order in sorted(crossed, key=lambda order: order.priority):
            match(book, order)
