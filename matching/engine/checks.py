"""Whether a book takes an order, new or amended. Nothing here changes anything."""

from matching.engine import continuous
from matching.engine.book import Book
from matching.engine.orders import BOOKED, OUTLAST_THE_DAY, STOPPED, Order, Refusal
from matching.engine.session import AUCTION
from matching.engine.terms import NEVER
from matching.engine.tunnels import UNBOUNDED

# One order must not be able to keep a book busy with millions of trades.
SLICES_MAX = 10_000


def state(book: Book, *allowed: str) -> None:
    if book.state not in allowed:
        raise Refusal("TRD-4", "state_forbids", state=book.state)


def fit_for_auction(book: Book, order: Order, *, is_iceberg: bool) -> None:
    """The checks that apply when the book is not in continuous trading."""
    state(book, AUCTION)
    if is_iceberg or order.min_quantity or order.time_in_force == "fok":
        raise Refusal("TRD-12", "not_in_auction")
    auction = book.session.auction
    assert auction
    if auction.whole_lot and not (order.is_buy and order.quantity == auction.whole_lot):
        raise Refusal("TRD-40", "whole_lot", quantity=auction.whole_lot)
    if auction.buyers_only and not order.is_buy:
        raise Refusal("TRD-40", "buyers_only")
    if not order.price and book.limits.moving != UNBOUNDED:
        raise Refusal("TRD-53", "needs_a_limit")


def size(book: Book, order: Order) -> None:
    if order.quantity > book.limits.largest_order:
        raise Refusal(
            "TRD-49", "too_large", quantity=order.quantity, most=book.limits.largest_order
        )
    if order.display_quantity and order.quantity > order.display_quantity * SLICES_MAX:
        raise Refusal("TRD-14", "too_many_slices", most=SLICES_MAX)


def price(book: Book, order: Order) -> None:
    limit, (low, high) = order.price, book.limits.static
    if book.strategy and limit:
        book.strategy.check_price(limit)
    if not low <= limit <= high and limit:
        is_passive = (limit < low) == order.is_buy
        if not (is_passive and order.time_in_force in OUTLAST_THE_DAY):
            raise Refusal("TRD-42", "static_tunnel", price=limit, low=low, high=high)
    if order.place == BOOKED:
        low, high = book.limits.moving
        if limit >= high if order.is_buy else limit <= low:
            reason = "moving_tunnel_buy" if order.is_buy else "moving_tunnel_sell"
            raise Refusal("TRD-45", reason, price=limit, limit=high if order.is_buy else low)
        if book.session.regular_over and continuous.breaches_after_market(book, order):
            low, high = book.limits.auctions["a1"]
            raise Refusal("TRD-53", "after_market_tunnel", price=limit, low=low, high=high)
    elif order.place == STOPPED:
        _stop(book, order)


def _stop(book: Book, order: Order) -> None:
    last, trigger, limit = book.session.latest_price, order.stop_price, order.price
    if not (last < trigger <= limit if order.is_buy else last > trigger >= limit):
        reason = "buy_stop" if order.is_buy else "sell_stop"
        raise Refusal("TRD-10", reason, last=last, trigger=trigger, price=limit)
    low, high = book.limits.moving
    room = high - last if order.is_buy else last - low
    if high != NEVER and abs(limit - trigger) >= room:
        raise Refusal("TRD-46", "stop_gap", gap=abs(limit - trigger), limit=room)
