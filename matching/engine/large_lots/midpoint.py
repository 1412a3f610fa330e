"""Midpoint: orders that meet only each other, halfway between the central book's best prices."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from matching.engine import checks, continuous, entry
from matching.engine.book import Book
from matching.engine.large_lots import sizes
from matching.engine.orders import CANCELLED, STORED_ORDER, Order, Refusal
from matching.engine.session import TRADING


def new(book: Book, terms: Mapping[str, Any]) -> None:
    """It only queues the order. The family calls `match` after every command."""
    order = STORED_ORDER.build(**terms, stated_at=book.session.time)
    checks.state(book, TRADING)
    sizes.check(book, order)
    _check_limit(book, order)
    book.queue(order)


def amend(book: Book, id: int, **changes: Any) -> None:
    order = entry.live(book, id)
    wanted = replace(order, stated_at=book.session.time, **STORED_ORDER.by_field(changes))
    checks.state(book, TRADING)
    if wanted.quantity <= order.filled:
        raise Refusal("TRD-6", "below_filled", filled=order.filled)
    sizes.check(book, wanted)
    if wanted.price == order.price and wanted.quantity <= order.quantity:
        order.quantity, order.stated_at = wanted.quantity, wanted.stated_at
        book.changed[id] = order
        return
    _check_limit(book, wanted)
    book.lift(order)
    book.queue(wanted)


def cross(book: Book, **arguments: Any) -> None:
    raise Refusal("SPC-15", "no_midpoint_cross")


def auction(book: Book, **arguments: Any) -> None:
    raise Refusal("SPC-19", "no_midpoint_auction")


COMMANDS: dict[str, Callable[..., None]] = {
    "new": new,
    "amend": amend,
    "cross": cross,
    "auction": auction,
    "configure": sizes.configure,
}


def _check_limit(book: Book, order: Order) -> None:
    limit, limits = order.price, sizes.central(book).limits
    low, high = limits.static
    if not low <= limit <= high:
        raise Refusal("SPC-19", "static_tunnel", price=limit, low=low, high=high)
    low, high = limits.moving
    if limit >= high if order.is_buy else limit <= low:
        reason = "moving_tunnel_buy" if order.is_buy else "moving_tunnel_sell"
        raise Refusal("SPC-19", reason, price=limit, limit=high if order.is_buy else low)


def match(book: Book, time: int) -> bool:
    """Trades all that the midpoint allows. Says whether either book may have changed."""
    asset = sizes.central(book)
    bid, ask = asset.bids.best, asset.asks.best
    if not (bid and ask and book.state == asset.state == TRADING):
        return False
    # The ticks on either side of the midpoint, or the midpoint twice if it is on one.
    tick = asset.session.terms.tick
    below, above = (bid + ask) // (2 * tick) * tick, -(-(bid + ask) // (2 * tick)) * tick
    if not (book.bids.best >= above and 0 < book.asks.best <= below):
        return False
    for each in (book, asset):
        each.session.time = max(each.session.time, time)
    continuous.bring_limits_up_to_date(asset)
    low, high = asset.limits.narrowest
    if low < below and above < high:
        sizes.cancel_unfit(book, book.orders.values())
        _pair_off(book, below, above)
    return True


def _pair_off(book: Book, below: int, above: int) -> None:
    buys, sells = _eligible(book, True, above), _eligible(book, False, below)
    for buy, sell in zip(buys, sells, strict=False):
        if buy.stp_id and buy.stp_id == sell.stp_id:
            _prevent_self_trade(book, *sorted((buy, sell), key=lambda order: order.priority))
            continue
        quantity = min(buy.left, sell.left)
        at_the_higher = quantity // 2 if above > below else 0
        book.trade(buy, sell, below, quantity - at_the_higher)
        if at_the_higher:
            book.trade(buy, sell, above, at_the_higher)
        for order in (buy, sell):
            continuous.after_fill(book, order, quantity)
        sizes.cancel_small_remainders(book, buy, sell)


def _eligible(book: Book, is_buy: bool, price: int) -> Iterator[Order]:
    """The oldest order that takes the price, again and again until it has left the book."""
    for order in list(book.orders.values()):
        while order.is_buy == is_buy and order.reaches(price) and order.id in book.orders:
            yield order


def _prevent_self_trade(book: Book, earlier: Order, later: Order) -> None:
    """The later order counts as the incoming one."""
    if later.stp_mode != "cancel_incoming":
        book.end(earlier, CANCELLED, continuous.SELF_TRADE)
    if later.stp_mode != "cancel_resting":
        book.end(later, CANCELLED, continuous.SELF_TRADE)
