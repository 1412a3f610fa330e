"""A book's orders, and the few ways in which they move. The rules are in the modules around it."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, NamedTuple, Protocol, Self

from matching.engine.auction_price import Depth
from matching.engine.ladder import Ladder
from matching.engine.orders import (
    AT_MARKET,
    BOOKED,
    HIDDEN,
    STOPPED,
    STORED_ORDER,
    Fill,
    LegFill,
    Order,
)
from matching.engine.profiles import PROFILES
from matching.engine.session import Auction, Session
from matching.engine.signed import ORIGIN
from matching.engine.terms import NEVER


class Closing(NamedTuple):
    date: str
    price: int


class Legs(Protocol):
    """What a strategy's book asks of its legs. Each side is named by `is_buy`."""

    def check_price(self, price: int) -> None:
        """Refuses a price that the legs cannot add up to."""

    def best(self, is_buy: bool, *, at_most: bool = False) -> int:
        """The best price, real or implied. With `at_most`, a quick bound on it."""

    def facing(self, order: Order) -> Iterable[tuple[int, Iterable[Order]]]:
        """The real and the synthetic orders that it would meet, in turn, with their prices."""

    def trade(self, order: Order, synthetic: Order, quantity: int) -> None: ...


class Book:
    def __init__(self, session: Session | None = None, orders: Iterable[Order] = ()) -> None:
        self.session = session or Session()
        self.orders: dict[int, Order] = {}
        self.bids, self.asks = Ladder(highest_first=True), Ladder(highest_first=False)
        # Both are indexed by `is_buy`. Stops are kept by trigger, the first to be reached first.
        self.ladders = (self.asks, self.bids)
        self.stops = (Ladder(highest_first=True), Ladder(highest_first=False))
        self.depth = Depth() if self.session.auction else None
        self.origin = ORIGIN if self.session.is_signed else 0
        self.strategy: Legs | None = None
        # The asset's central book, if this is a Midpoint or block book.
        self.underlying: Book | None = None
        # RLP orders by broker and `is_buy`, oldest first.
        self.rlp: dict[tuple[int, bool], dict[int, Order]] = {}

        # What has happened since `forget_news`, for the caller to store.
        self.fills: list[Fill] = []
        self.changed: dict[int, Order] = {}
        self.auctions: dict[int, Auction] = {}
        self.closings: list[Closing] = []

        for order in sorted(orders, key=lambda order: order.priority):
            self.put(order)
        self.changed.clear()
        self.refresh()

    @classmethod
    def restored(cls, snapshot: Mapping[str, Any]) -> Self:
        orders = (STORED_ORDER.build(**order) for order in snapshot["orders"])
        return cls(Session.from_json(snapshot["session"]), orders)

    def snapshot(self) -> dict[str, Any]:
        stored = self.as_json()
        return {**stored, "session": deepcopy(stored["session"])}

    def as_json(self) -> dict[str, Any]:
        """A snapshot that still shares its lists with the book."""
        orders = [STORED_ORDER.stored(self.orders[key]) for key in sorted(self.orders)]
        return {"session": self.session.as_json(), "orders": orders}

    def forget_news(self) -> None:
        self.fills, self.changed, self.auctions, self.closings = [], {}, {}, []

    def refresh(self) -> None:
        """Recomputes what is derived from the session, so that each order need not."""
        session = self.session
        self.profile = PROFILES[session.terms.profile]
        self.state = session.state
        self.due_at = session.due_at
        self.limits = self.profile.limits(session)

    def follow_best_price(self) -> None:
        session = self.session
        last, bid, ask = session.a2_centre or session.reference, self.bids.best, self.asks.best
        session.best_centre = (
            0 if session.auction else bid if bid > last else ask if 0 < ask < last else 0
        )
        self.refresh()

    def best(self, is_buy: bool) -> int:
        """The best price on that side, implied orders included."""
        return self.strategy.best(is_buy) if self.strategy else self.ladders[is_buy].best

    @property
    def is_crossed(self) -> bool:
        return 0 < self.asks.best <= self.bids.best

    def queue(self, order: Order) -> None:
        """Put the order behind all the others, an iceberg with a fresh slice."""
        session = self.session
        session.last_priority = order.priority = session.last_priority + 1
        if order.display_quantity:
            order.slice = min(order.display_quantity, order.left)
        self.put(order)

    def put(self, order: Order) -> None:
        self.orders[order.id] = self.changed[order.id] = order
        if order.place == BOOKED:
            self.ladders[order.is_buy].add(order, order.price)
        elif order.place == STOPPED:
            self.stops[order.is_buy].add(order, order.stop_price)
        elif order.place == HIDDEN:
            self.rlp.setdefault((order.participant, order.is_buy), {})[order.id] = order
        if self.depth:
            self.count(order, order.left)

    def lift(self, order: Order) -> None:
        del self.orders[order.id]
        if order.place == BOOKED:
            self.ladders[order.is_buy].remove(order, order.price)
        elif order.place == STOPPED:
            self.stops[order.is_buy].remove(order, order.stop_price)
        elif order.place == HIDDEN:
            del self.rlp[order.participant, order.is_buy][order.id]
        if self.depth:
            self.count(order, -order.left)

    def count(self, order: Order, quantity: int) -> None:
        if self.depth and order.place in (BOOKED, AT_MARKET):
            self.depth.add(order.is_buy, order.price, quantity)

    def end(self, order: Order, status: str, rule: str | None = None) -> None:
        if order.id in self.orders:
            self.lift(order)
        order.status, order.rule = status, rule and self.profile.rules.get(rule, rule)
        self.changed[order.id] = order

    def trade(
        self, buy: Order, sell: Order, price: int, quantity: int, legs: tuple[LegFill, ...] = ()
    ) -> None:
        """Records one trade. The caller then updates both orders' places, and the limits."""
        session = self.session
        buy.filled += quantity
        sell.filled += quantity
        self.changed[buy.id], self.changed[sell.id] = buy, sell
        session.trade_count += 1
        session.last_price = session.a2_centre = price
        session.a1_centre = session.a1_centre or price
        session.interval_value += price * quantity
        session.interval_quantity += quantity
        if sell.holder:
            sales = (self.underlying or self).session.holder_sales
            sales.setdefault(str(sell.holder), [0])[-1] += quantity
        date = session.next_date if session.after_hours_from != NEVER else ""
        is_late = session.regular_over and not date
        self.fills.append(
            Fill(session.trade_count, session.time, buy, sell, price, quantity, date, is_late, legs)
        )

    def take_stops(self, low: int, high: int) -> list[Order]:
        """Lift the stops that trades between these prices reach, in order of entry."""
        sells, buys = self.stops
        reached: list[Order] = []
        while stops := buys if 0 < buys.best <= high else sells if sells.best >= low else None:
            for order in list(stops.levels[stops.best].values()):
                self.lift(order)
                reached.append(order)
        return sorted(reached, key=lambda order: order.priority)
