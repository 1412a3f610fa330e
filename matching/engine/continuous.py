"""Continuous trading. An order's effects are planned first, so a killed one leaves no trade."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from matching.engine import auctions, retail
from matching.engine.book import Book
from matching.engine.orders import (
    BOOKED,
    CANCELLED,
    FILLED,
    HIDDEN,
    OUTLAST_THE_DAY,
    SYNTHETIC,
    Order,
)
from matching.engine.session import BIDDING, FROZEN, TRADING
from matching.engine.signed import origin_of
from matching.engine.terms import MINUTE

SELF_TRADE = "TRD-76"
BY_NOTICE = 24 * 60 * MINUTE


class Plan(NamedTuple):
    # Each resting order that is met, and its quantity: 0 if it is cancelled as a self-trade.
    steps: list[tuple[Order, int]]
    left: int
    meets_itself: bool = False
    # The auctions that the next trade would call for, with their lengths; and that trade's size.
    auctions: dict[str, int] | None = None
    held_quantity: int = 0
    # The RLP orders that it may meet, each with its price.
    pegs: Mapping[Order, retail.Peg] | None = None


def enter(book: Book, order: Order, fires_stops: bool = True) -> None:
    """Trade or rest an order that has passed its checks, and then the stops that it reaches."""
    if book.depth or order.place != BOOKED:
        book.queue(order)
        return
    best = book.ladders[not order.is_buy].best
    if book.strategy:
        best = book.strategy.best(not order.is_buy, at_most=True)
    pegs = order.retail and retail.pegs_for(book, order)
    if pegs or (best and (order.price >= best if order.is_buy else order.price <= best)):
        first = len(book.fills)
        bring_limits_up_to_date(book)
        _carry_out(book, order, _plan_with_rlp(book, order, pegs) if pegs else _plan(book, order))
        if fires_stops and len(book.fills) > first and (book.stops[0].best or book.stops[1].best):
            prices = book.fills[first].price, book.session.last_price
            fire_stops(book, min(prices), max(prices))
    elif order.min_quantity or order.time_in_force in ("ioc", "fok"):
        _carry_out(book, order, Plan([], order.left))
    else:
        book.queue(order)


def fire_stops(book: Book, low: int, high: int) -> None:
    """Stops that other stops' trades reach wait behind those already reached."""
    reached = deque(book.take_stops(low, high))
    while reached:
        order, first = reached.popleft(), len(book.fills)
        order.place = BOOKED
        if order.time_in_force in OUTLAST_THE_DAY:
            _bring_inside_static_tunnel(book, order)
        if book.session.auction is None and book.state != TRADING:
            book.end(order, CANCELLED, "TRD-11")
        elif breaches_after_market(book, order):
            book.end(order, CANCELLED, "TRD-53")
        else:
            enter(book, order, fires_stops=False)
        if prices := [fill.price for fill in book.fills[first:]]:
            reached += book.take_stops(min(prices), max(prices))
    auctions.reprice(book)


def breaches_after_market(book: Book, order: Order) -> bool:
    """Whether the order would trade in the after-market, and is priced on or past its tunnel."""
    if not book.session.regular_over or book.state != TRADING or order.place != BOOKED:
        return False
    if book.profile.bands_the_after_market:
        return auctions.is_beyond_the_band(book, order)
    band, best = book.limits.auctions["a1"], book.ladders[not order.is_buy].best
    return bool(best) and order.reaches(best) and not band.low < order.price < band.high


def auctions_called_for(
    book: Book, seller: Order, price: int, quantity: int, sold: int = 0, *, is_cross: bool = False
) -> dict[str, int]:
    """The auctions triggered, by cause, with their lengths.

    `sold` is this seller's earlier sales.
    """
    session = book.session
    sold = sold + sum(session.holder_sales.get(str(seller.holder), ())) if seller.holder else 0
    found = {
        name: book.profile.price_auction(session, name, price)
        for name, band in book.limits.auctions.items()
        if not band.low < price < band.high
    }
    found |= book.profile.size_auctions(session, quantity, sold, is_cross=is_cross)
    if session.first_trade:
        found[session.first_trade[0]] = session.first_trade[1]
    return found


def start_auction(book: Book, called_for: dict[str, int], quantity: int) -> None:
    session = book.session
    if "average" in called_for:
        session.raised_average = max(session.raised_average, quantity)
    if session.regular_over and "a1" in called_for:
        auctions.start(book, called_for, session.phase_ends_at, FROZEN)
        return
    length = max(called_for.values())
    if length >= BY_NOTICE:
        session.notice_until = session.time + length
    auction = auctions.start(book, called_for, session.time + length, BIDDING)
    auction.by_notice |= length >= BY_NOTICE


def bring_limits_up_to_date(book: Book) -> None:
    if book.session.time >= book.session.interval_end:
        book.session.roll_interval()
        book.limits = book.profile.limits(book.session)


def _plan(book: Book, order: Order) -> Plan:
    opposite = book.ladders[not order.is_buy]
    levels = book.strategy.facing(order) if book.strategy else opposite.by_price()
    return _walk(book, order, levels, _turns)


def _plan_with_rlp(book: Book, order: Order, pegs: Mapping[Order, retail.Peg]) -> Plan:
    ahead = retail.turns_ahead(order, pegs, _plan(book, order).steps)
    levels = ((price, _turns(level)) for price, level in book.ladders[not order.is_buy].by_price())
    return _walk(book, order, retail.in_turn(levels, ahead, pegs), iter)._replace(pegs=pegs)


def _walk(
    book: Book,
    order: Order,
    levels: Iterable[tuple[int, Any]],
    turns_of: Callable[[Any], Iterator[tuple[Order, int]]],
) -> Plan:
    """Plans the order's trades, and changes nothing. Tunnels stay as they were on its arrival."""
    steps: list[tuple[Order, int]] = []
    left, is_buy, stp_id = order.quantity - order.filled, order.is_buy, order.stp_id
    (low, high), least = book.limits.narrowest, book.session.terms.minimum_lot
    large = 0 if book.session.first_trade else book.limits.auction_quantity
    for price, level in levels:
        if price > order.price if is_buy else price < order.price:
            break
        for resting, available in turns_of(level):
            quantity = left if left < available else available
            seller = resting if is_buy else order
            if not low < price < high or quantity >= large or seller.holder:
                sold = sum(size for met, size in steps if not is_buy or met.holder == seller.holder)
                if called_for := auctions_called_for(book, seller, price, quantity, sold):
                    if resting.place == HIDDEN:
                        # It could not take part in the auction that it would start.
                        continue
                    return Plan(steps, left, False, called_for, quantity)
            if stp_id and stp_id == resting.stp_id:
                if order.stp_mode != "cancel_incoming":
                    steps.append((resting, 0))
                if order.stp_mode != "cancel_resting":
                    return Plan(steps, left, True)
                continue
            steps.append((resting, quantity))
            left -= quantity
            if left < least:
                return Plan(steps, left)
    return Plan(steps, left)


def _turns(level: Iterable[Order]) -> Iterator[tuple[Order, int]]:
    """A level's visible quantities in turn, with each iceberg's next slice at the back."""
    hidden: list[tuple[Order, int]] = []
    for order in level:
        left = order.quantity - order.filled
        yield order, order.slice or left
        if 0 < order.slice < left:
            hidden.append((order, left - order.slice))
    for order, left in hidden:
        yield order, min(order.display_quantity, left)
        if left > order.display_quantity:
            hidden.append((order, left - order.display_quantity))


def _carry_out(book: Book, order: Order, plan: Plan) -> None:
    session, left = book.session, order.quantity - order.filled
    is_fok = order.time_in_force == "fok"
    is_killed = left - plan.left < (left if is_fok else order.min_quantity)
    order.min_quantity = 0
    centres = session.last_price, session.a2_centre
    for resting, quantity in plan.steps:
        if not quantity:
            book.end(resting, CANCELLED, SELF_TRADE)
        elif is_killed:
            continue
        elif plan.pegs and resting in plan.pegs:
            retail.trade(book, order, resting, plan.pegs[resting], quantity)
            after_fill(book, resting, quantity)
        else:
            _trade(book, order, resting, quantity)
    if centres != (session.last_price, session.a2_centre):
        book.limits = book.profile.limits(session)

    if not plan.left and not is_killed:
        order.status = FILLED
    elif plan.meets_itself:
        book.end(order, CANCELLED, SELF_TRADE)
    elif is_killed:
        book.end(order, CANCELLED, "TRD-17" if is_fok else "TRD-13")
    elif plan.auctions:
        book.queue(order)
        start_auction(book, plan.auctions, plan.held_quantity)
    elif order.time_in_force == "ioc":
        book.end(order, CANCELLED, "TRD-16")
    else:
        book.queue(order)


def _trade(book: Book, order: Order, resting: Order, quantity: int) -> None:
    if book.strategy and resting.id == SYNTHETIC:
        book.strategy.trade(order, resting, quantity)
        return
    if order.is_buy:
        book.trade(order, resting, resting.price, quantity)
    else:
        book.trade(resting, order, resting.price, quantity)
    after_fill(book, resting, quantity)


def after_fill(book: Book, resting: Order, quantity: int) -> None:
    """Ends a resting order that is now filled, or shows an iceberg's next slice."""
    if resting.filled == resting.quantity:
        book.lift(resting)
        resting.status = FILLED
    elif resting.slice:
        resting.slice -= quantity
        if not resting.slice:
            book.lift(resting)
            book.queue(resting)


def _bring_inside_static_tunnel(book: Book, order: Order) -> None:
    (low, high), tick = book.limits.static, book.session.terms.tick
    if order.is_buy and order.price > high:
        order.price = high - (high - origin_of(high)) % tick
    elif not order.is_buy and order.price < low:
        order.price = low + (origin_of(low) - low) % tick
