"""Participants' commands. Each makes all its checks before it changes anything."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from matching.engine import auctions, checks, continuous, retail
from matching.engine.book import Book
from matching.engine.orders import (
    ASLEEP,
    AT_MARKET,
    BOOKED,
    CANCELLED,
    FILLED,
    FOR_AUCTIONS,
    HIDDEN,
    OUTLAST_THE_DAY,
    RLP,
    STOPPED,
    STORED_ORDER,
    Order,
    Refusal,
)
from matching.engine.session import AUCTION, CANCEL_ONLY, CLOSING_CALL, TRADING
from matching.engine.terms import MINUTE, NEVER

CANCELLING_STATES = (TRADING, AUCTION, CANCEL_ONLY)
CONTROL_SALE_AUCTION = 15 * MINUTE
# Crosses that only the venue enters.
CLOSE_OUT, CONTROL_SALE = "close_out", "control_sale"


def new(book: Book, terms: Mapping[str, Any]) -> None:
    order = STORED_ORDER.build(**terms)
    if book.state != TRADING:
        checks.fit_for_auction(book, order, is_iceberg=bool(order.display_quantity))
    if order.time_in_force in FOR_AUCTIONS:
        _prepare_for_auction(book, order)
    elif order.stop_price:
        _prepare_stop(book, order)
    elif not order.price:
        if order.type == RLP:
            order.place = HIDDEN
        else:
            _prepare_market(book, order)
    checks.size(book, order)
    checks.price(book, order)
    order.stated_at = book.session.time
    continuous.enter(book, order)
    if book.depth:
        if order.type == "reentered":
            order.priority -= NEVER
            book.ladders[order.is_buy].restore_priority(order.price)
        auctions.reprice(book)


def _prepare_for_auction(book: Book, order: Order) -> None:
    auction = book.session.auction
    order.place = BOOKED if order.price else AT_MARKET
    if order.time_in_force == "moa":
        if auction is None:
            raise Refusal("TRD-19", "needs_auction")
    elif book.session.regular_over or book.session.start_of(CLOSING_CALL) == NEVER:
        raise Refusal("TRD-19", "close_is_over")
    elif auction is None or CLOSING_CALL not in auction.causes:
        order.place = ASLEEP


def _prepare_stop(book: Book, order: Order) -> None:
    if book.state == AUCTION:
        raise Refusal("TRD-12", "not_in_auction")
    order.place = STOPPED
    order.price = order.price or _protected(book, order, order.stop_price)


def _prepare_market(book: Book, order: Order) -> None:
    if book.state == AUCTION:
        raise Refusal("TRD-8", "market_in_auction")
    best = book.best(not order.is_buy)
    if not best:
        raise Refusal("TRD-8", "no_opposite_order")
    order.price = _protected(book, order, best) if order.type == "market_protected" else best


def _protected(book: Book, order: Order, price: int) -> int:
    terms = book.session.terms
    reach = terms.protection_ticks * terms.tick
    return price + reach if order.is_buy else max(price - reach, terms.tick)


def amend(book: Book, id: int, **changes: Any) -> None:
    order, changes = live(book, id), STORED_ORDER.by_field(changes)
    wanted = replace(order, stated_at=book.session.time, **changes)
    if wanted.retail or order.place == HIDDEN or "improvement_ticks" in changes:
        retail.check_amendment(wanted, changes)
    if order.type == "stop_protected" and "stop_price" in changes and "price" not in changes:
        wanted.price = _protected(book, order, wanted.stop_price)
    if book.state != TRADING:
        checks.fit_for_auction(book, wanted, is_iceberg="display_quantity" in changes)
        _check_lock(book, order, wanted)
        wanted.display_quantity = wanted.slice = 0
    _check_amendable(order, changes)
    checks.size(book, wanted)
    keeps_place = _keeps_place(book, order, wanted)
    compares = bool(book.depth and book.profile.extends_on_new_shares)
    share = compares and auctions.share_of(book, order)
    if not keeps_place or wanted.time_in_force != order.time_in_force:
        checks.price(book, wanted)

    if keeps_place:
        book.count(order, wanted.quantity - order.quantity)
        for name in (*changes, "stated_at"):
            setattr(order, name, getattr(wanted, name))
        if order.display_quantity:
            order.slice = min(order.slice or order.left, order.display_quantity, order.left)
        book.changed[id] = order
    else:
        book.lift(order)
        continuous.enter(book, wanted)
    if book.depth:
        auctions.reprice(book, has_new_shares=compares and share != auctions.share_of(book, wanted))


def _check_amendable(order: Order, changes: Mapping[str, Any]) -> None:
    if changes.get("quantity", order.quantity) <= order.filled:
        raise Refusal("TRD-6", "below_filled", filled=order.filled)
    if "stop_price" in changes and order.place != STOPPED:
        raise Refusal("TRD-10", "not_a_stop")
    qualifiers = changes.keys() & {"display_quantity", "min_quantity", "time_in_force"}
    if order.time_in_force in FOR_AUCTIONS and (
        qualifiers or ("price" in changes and not order.price)
    ):
        raise Refusal("TRD-19", "fixed_terms")
    lasts = changes.get("time_in_force") in ("day", *OUTLAST_THE_DAY)
    if order.place == STOPPED and qualifiers - ({"time_in_force"} if lasts else set()):
        raise Refusal("TRD-10", "fixed_terms")


def _check_lock(book: Book, order: Order, wanted: Order) -> None:
    if not auctions.forms_the_price(book, order):
        return
    is_no_worse = not order.price or wanted.reaches(order.price)
    if (
        not is_no_worse
        or wanted.quantity < order.quantity
        or wanted.time_in_force != order.time_in_force
    ):
        assert book.session.auction
        raise Refusal("TRD-29", "may_only_improve", price=book.session.auction.price)


def _keeps_place(book: Book, order: Order, wanted: Order) -> bool:
    if (wanted.price, wanted.stop_price) != (order.price, order.stop_price):
        return False
    if book.state == TRADING and (wanted.min_quantity or wanted.time_in_force in ("ioc", "fok")):
        return False
    if order.display_quantity and book.profile.icebergs_grow_in_place:
        same_slices = wanted.display_quantity == order.display_quantity
        return same_slices or bool(wanted.display_quantity and wanted.quantity <= order.quantity)
    is_revealed = bool(order.display_quantity and not wanted.display_quantity)
    return wanted.quantity <= order.quantity and not is_revealed


def cancel(book: Book, id: int, operational_error: str = "", by_venue: bool = False) -> None:
    order = live(book, id)
    if book.state != TRADING and not by_venue:
        checks.state(book, *CANCELLING_STATES)
        auction = book.session.auction
        may_plead = book.profile.cancels_for_errors
        if auction and not (operational_error and may_plead) and auctions.is_locked(book, order):
            raise Refusal(
                "TRD-29", "locked" if may_plead else "may_only_improve", price=auction.price
            )
    book.end(order, CANCELLED)
    if book.depth:
        auctions.reprice(book)


# The orders that each kind of mass cancellation spares, by its rule.
SPARED: dict[str, Callable[[Book, Order], bool]] = {
    "TRD-72": lambda book, order: (
        order.time_in_force in OUTLAST_THE_DAY or auctions.is_locked(book, order)
    ),
    "TRD-80": auctions.forms_the_price,
    "TRD-83": lambda book, order: book.session.auction is not None,
}


def cancel_many(
    book: Book,
    rule: str,
    where: Mapping[str, Collection[Any]],
    after_id: int = 0,
    request: int | None = None,
    spares: bool = True,
) -> None:
    """`where` gives, for some of an order's stored fields, the values that are meant."""
    if book.state not in CANCELLING_STATES:
        return
    where = STORED_ORDER.by_field(where)
    chosen = [
        order
        for order in book.orders.values()
        if order.id > after_id
        and all(getattr(order, name) in values for name, values in where.items())
        and not (spares and SPARED[rule](book, order))
    ]
    for order in chosen:
        order.mass_cancel = request
        book.end(order, CANCELLED, rule)
    auctions.reprice(book)


def cross(book: Book, buy: Mapping[str, Any], sell: Mapping[str, Any], reason: str) -> None:
    session = book.session
    buyer, seller = (STORED_ORDER.build(**terms, stated_at=session.time) for terms in (buy, sell))
    price, quantity = buyer.price, buyer.quantity
    if book.state == AUCTION:
        raise Refusal("TRD-20", "cross_in_auction")
    checks.state(book, TRADING)
    continuous.bring_limits_up_to_date(book)
    for order in (buyer, seller):
        checks.size(book, order)
        checks.price(book, order)
    if reason not in (CLOSE_OUT, CONTROL_SALE):
        _check_cross(book, price, reason)
    called_for = continuous.auctions_called_for(book, seller, price, quantity, is_cross=True)
    if session.regular_over and "a1" in called_for:
        low, high = book.limits.auctions["a1"]
        raise Refusal("TRD-53", "after_market_tunnel", price=price, low=low, high=high)

    if reason == CONTROL_SALE:
        auctions.set_aside(book, book.orders.values())
        called_for[CONTROL_SALE] = CONTROL_SALE_AUCTION
    if called_for:
        book.queue(buyer)
        book.queue(seller)
        continuous.start_auction(book, called_for, quantity)
        assert session.auction
        session.auction.whole_lot = quantity if reason == CONTROL_SALE else 0
        return
    book.trade(buyer, seller, price, quantity)
    buyer.status = seller.status = FILLED
    book.refresh()
    continuous.fire_stops(book, price, price)


def _check_cross(book: Book, price: int, reason: str) -> None:
    terms, bid, ask = book.session.terms, book.best(True), book.best(False)
    if not terms.crosses_allowed:
        raise Refusal("TRD-86", "crosses_barred")
    if price < bid or 0 < ask < price:
        raise Refusal("TRD-20", "better_order", price=price, limit=bid if price < bid else ask)
    book.profile.check_cross(
        price, reason, bid=bid, ask=ask, tick=terms.tick, band=book.limits.narrowest
    )


def live(book: Book, id: int) -> Order:
    order = book.orders.get(id)
    if order is None:
        raise Refusal(None, "not_open")
    return order
