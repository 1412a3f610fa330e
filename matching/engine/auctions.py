"""An auction's life: its start, its theoretical price, its extensions and its trades."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from matching.engine import auction_price
from matching.engine.book import Book
from matching.engine.orders import (
    ASLEEP,
    AT_MARKET,
    BOOKED,
    CANCELLED,
    FILLED,
    FOR_AUCTIONS,
    FOR_THE_CLOSE,
    Order,
)
from matching.engine.session import AUCTION, AWAITING_COVER, BIDDING, CLOSING_CALL, Auction
from matching.engine.tunnels import nearest_tick

# The price, the quantity and the surplus.
Figures = tuple[int, int, int]


def start(book: Book, causes: Collection[str], ends_at: int, stage: str = BIDDING) -> Auction:
    """Begin an auction or, if one is running, make it last at least until then."""
    session = book.session
    if session.auction is None:
        session.auction_count += 1
        session.auction = Auction(session.auction_count, [], session.time, 0, session.latest_price)
        book.depth = auction_price.Depth()
        for order in book.orders.values():
            book.count(order, order.left)
    auction = session.auction
    auction.stage = stage
    auction.causes += [cause for cause in causes if cause not in auction.causes]
    auction.ends_at = min(max(auction.ends_at, ends_at), session.latest_auction_end)
    session.paused_until = 0
    if CLOSING_CALL in causes:
        wake(
            book, [order for order in book.orders.values() if order.time_in_force in FOR_THE_CLOSE]
        )
    _set_price(book, auction)
    book.auctions[auction.number] = auction
    book.refresh()
    return auction


def reprice(book: Book, *, has_new_shares: bool = False) -> None:
    """After any change to the orders of a running auction."""
    auction = book.session.auction
    if auction and (_set_price(book, auction) or has_new_shares) and book.state == AUCTION:
        _extend(book, auction, book.profile.extensions_on_change(book.session, auction))


def forms_the_price(book: Book, order: Order) -> bool:
    """Never in a hidden book, where to hold an order would tell its broker of the others."""
    auction = book.session.auction
    takes_part = order.place in (BOOKED, AT_MARKET) and not book.profile.is_hidden
    return bool(auction and auction.price and takes_part and order.reaches(auction.price))


def share_of(book: Book, order: Order) -> int:
    """What the order would trade if the auction ended now."""
    auction = book.session.auction
    if not (auction and auction.price):
        return 0
    left, share = auction.quantity, 0
    for claimant, quantity in _claims(book, order.is_buy, auction.price):
        share += min(quantity, left) * (claimant.id == order.id)
        left = max(left - quantity, 0)
    return share


def is_locked(book: Book, order: Order) -> bool:
    """Whether the auction forbids cancelling the order."""
    auction = book.session.auction
    if auction is None or not forms_the_price(book, order):
        return False
    return not book.profile.may_cancel_inside_price(book.session, auction)


def reach_end(book: Book, auction: Auction) -> int:
    """Its time is up: extend it, or trade. Gives the price if there were trades."""
    session, depth = book.session, book.depth
    assert depth
    if auction.stage == BIDDING and auction.price:
        more = book.profile.extensions_at_end(session, auction, book.limits)
        if session.first_trade:
            cause, length = session.first_trade
            if (short := auction.started_at + length - session.time) > 0:
                more = {cause: short}
        _extend(book, auction, more)
        if auction.ends_at > session.time:
            return 0
        if session.terms.cycle_cover:
            auction.stage = AWAITING_COVER
            auction.ends_at = min(session.time + session.terms.cycle_cover, session.latest_end)
            book.auctions[auction.number] = auction
            return 0
    book.depth, session.notice_until = None, 0
    if auction.price:
        _join(book, _theoretical(book, auction, depth)[1])
        _uncross(book, auction)
    finish(book, auction)
    return auction.price


def abandon(book: Book, auction: Auction) -> None:
    book.depth = None
    auction.price = auction.quantity = auction.surplus = 0
    finish(book, auction)


def set_aside(book: Book, orders: Iterable[Order]) -> None:
    """Takes the orders out of the next phase. They regain their priority after it."""
    for order in [order for order in orders if order.place == BOOKED]:
        book.lift(order)
        order.place = ASLEEP
        book.put(order)


def is_beyond_the_band(book: Book, order: Order) -> bool:
    low, high = book.limits.moving
    is_banded = book.profile.bands_the_after_market and bool(order.price)
    return is_banded and (order.price >= high if order.is_buy else order.price <= low)


def wake(book: Book, orders: Collection[Order]) -> None:
    _join(book, [order for order in orders if order.place == ASLEEP])


def _join(book: Book, orders: Collection[Order]) -> None:
    """Puts the orders into the book, each with its existing priority."""
    for order in orders:
        book.lift(order)
        order.place = BOOKED if order.price else AT_MARKET
        book.put(order)
    for is_buy, price in {(order.is_buy, order.price) for order in orders if order.price}:
        book.ladders[is_buy].restore_priority(price)


def _set_price(book: Book, auction: Auction) -> bool:
    """Says whether the price, the quantity or the surplus changed."""
    assert book.depth
    before = auction.price, auction.quantity, auction.surplus
    figures, _stops = _theoretical(book, auction, book.depth)
    auction.price, auction.quantity, auction.surplus = figures
    # Only a change is news: a report of none would show that a hidden order had come or gone.
    if before != figures and not book.profile.is_hidden:
        book.auctions[auction.number] = auction
    return before != figures


def _theoretical(
    book: Book, auction: Auction, depth: auction_price.Depth
) -> tuple[Figures, list[Order]]:
    """The auction's figures, counting the stops that its price would trigger at this moment."""
    figures = _figures(book, auction, depth, depth.crossing(book.bids, book.asks))
    joined: list[Order] = []
    if not book.profile.stops_join_auctions:
        return figures, joined
    waiting = [
        order
        for ladder in book.stops
        for level in ladder.levels.values()
        for order in level.values()
    ]
    while reached := [
        order
        for order in waiting
        if figures[0]
        and order not in joined
        and (figures[0] >= order.stop_price if order.is_buy else figures[0] <= order.stop_price)
        and not is_beyond_the_band(book, order)
    ]:
        joined += reached
        depth = depth.plus(reached)
        figures = _figures(book, auction, depth, depth.limit_prices())
    return figures, joined


def _figures(book: Book, auction: Auction, depth: auction_price.Depth, prices: set[int]) -> Figures:
    tick = book.session.terms.tick
    if depth.buys[auction_price.MARKET] or depth.sells[auction_price.MARKET]:
        prices.add(nearest_tick(auction.reference, tick))
    points = auction_price.curves(depth.buys, depth.sells, prices)
    quantity = max((point.quantity for point in points), default=0)
    price = surplus = 0
    if quantity:
        tied = [point for point in points if point.quantity == quantity]
        price = book.profile.break_tie(tied, auction.reference, tick)
        demand = next(point.demand for point in points if point.price >= price)
        supply = next(point.supply for point in reversed(points) if point.price <= price)
        surplus = demand - supply
    return price, quantity, surplus


def _extend(book: Book, auction: Auction, lengths: Mapping[str, int]) -> None:
    if lengths:
        auction.extensions += lengths
        auction.ends_at = min(
            auction.ends_at + max(lengths.values()), book.session.latest_auction_end
        )
        book.auctions[auction.number] = auction
        book.refresh()


def _uncross(book: Book, auction: Auction) -> None:
    session = book.session
    buys, sells = (iter(list(_claims(book, is_buy, auction.price))) for is_buy in (True, False))
    # An average from before the auction would send the very next trade to another one.
    session.roll_interval()
    session.a3_centre = 0
    traded: dict[int, Order] = {}
    trades_before = session.trade_count
    left, wanted, offered = auction.quantity, 0, 0
    least = session.terms.minimum_lot
    while left:
        try:
            if wanted < least:
                buy, wanted = next(buys)
            if offered < least:
                sell, offered = next(sells)
        except StopIteration:
            # In a block book, remainders below the minimum lot have dropped out.
            auction.quantity -= left
            break
        quantity = min(wanted, offered)
        book.trade(buy, sell, auction.price, quantity)
        left, wanted, offered = left - quantity, wanted - quantity, offered - quantity
        for order in (buy, sell):
            order.slice = max(order.slice - quantity, 0)
            traded[order.id] = order
    for order in sorted(traded.values(), key=lambda order: order.priority):
        if not order.left:
            book.end(order, FILLED)
        elif order.left < least:
            book.end(order, CANCELLED, "SPC-13")
        elif order.display_quantity and not order.slice:
            book.lift(order)
            book.queue(order)
    auction.trades_between = [trades_before, session.trade_count]
    session.first_trade = None
    if "a1" in auction.causes:
        session.a1_centre = auction.price


def _claims(book: Book, is_buy: bool, price: int) -> Iterator[tuple[Order, int]]:
    """One side's quantities in the order in which they fill. Hidden parts go last at a price."""
    at_market = [
        order
        for order in book.orders.values()
        if order.place == AT_MARKET and order.is_buy == is_buy
    ]
    for order in sorted(at_market, key=lambda order: order.priority):
        yield order, order.left
    ladder = book.ladders[is_buy]
    for limit in ladder.prices():
        if limit < price if is_buy else limit > price:
            return
        level = ladder.levels[limit].values()
        yield from ((order, order.shown) for order in level)
        yield from (
            (order, order.left - order.shown) for order in level if order.left > order.shown
        )


def finish(book: Book, auction: Auction) -> None:
    session = book.session
    session.auction, auction.ended_at = None, session.time
    resting = []
    book.auctions[auction.number] = auction
    for order in list(book.orders.values()):
        if order.time_in_force == "ioc":
            book.end(order, CANCELLED, "TRD-16")
        elif order.place == AT_MARKET and auction.price and book.profile.market_remainder_rests:
            order.price, order.time_in_force = auction.price, "day"
            resting.append(order)
        elif order.time_in_force in FOR_AUCTIONS and (
            order.place != ASLEEP or CLOSING_CALL in auction.causes
        ):
            book.end(order, CANCELLED, "TRD-19")
    _join(book, resting)
    returning = (
        order for order in book.orders.values() if order.time_in_force not in FOR_THE_CLOSE
    )
    wake(book, [order for order in returning if not is_beyond_the_band(book, order)])
    if session.terms.cycle_pause:
        session.paused_until = session.time + session.terms.cycle_pause
