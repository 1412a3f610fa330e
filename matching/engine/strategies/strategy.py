"""A strategy's book, tied to the books of its legs."""

from collections.abc import Iterable, Mapping, Sequence
from operator import add
from typing import Any

from matching.engine import continuous, supervision
from matching.engine.book import Book
from matching.engine.orders import BOOKED, LegFill, Order, Refusal
from matching.engine.session import CONTINUOUS, LEG_HALTED, PRE_CLOSING, TRADING
from matching.engine.signed import ORIGIN
from matching.engine.strategies import legs
from matching.engine.strategies.legs import Leg, Quote
from matching.engine.terms import MINUTE
from matching.engine.tunnels import Limits, nearest_tick


class LegTunnels:
    """A leg's part in its strategies' tunnels, worked out once each time that its own move."""

    __slots__ = ("book", "limits", "parts", "weight")

    def __init__(self, book: Book, weight: int) -> None:
        self.book, self.weight = book, weight
        self.follow()

    def follow(self) -> None:
        book = self.book
        self.limits = book.limits
        self.parts = legs.tunnel_parts(
            book.limits, self.weight, book.session.terms.tick, book.origin
        )


class Strategy:
    """One whose orders meet only each other. `moved` collects the keys of the books it changes."""

    def __init__(
        self, key: int, book: Book, tied: Sequence[tuple[Leg, LegTunnels]], moved: set[int]
    ) -> None:
        self.key, self.book, self.moved = key, book, moved
        self.legs = [(leg, tunnels.book) for leg, tunnels in tied]
        self.leg_books = [tunnels.book for _leg, tunnels in tied]
        terms = book.session.terms
        self._tunnels = [tunnels for _leg, tunnels in tied if terms.leg_tunnels]
        # Each of its tunnels is a tick wider than the sum of its legs' parts.
        self._widening = [ORIGIN - terms.tick, ORIGIN + terms.tick] * 5 if terms.leg_tunnels else []
        self._followed: list[Limits] = []
        # Legs on both sides can add up to any price, whatever their own.
        is_two_way = len({leg.weight > 0 for leg, _tunnels in tied if leg.shares_gap}) == 2
        self._range = (-legs.PRICE_MAX, legs.PRICE_MAX) if is_two_way else None

    def catch_up(self, time: int) -> None:
        """Before anything that may trade: the tunnels must be those of that instant."""
        for leg, book in self.legs:
            if time >= book.session.interval_end:
                book.session.time = max(book.session.time, time)
                continuous.bring_limits_up_to_date(book)
                self.moved.add(leg.book)
        self.follow_tunnels()
        self.moved.add(self.key)

    def follow_tunnels(self) -> None:
        if (limits := [book.limits for book in self.leg_books]) == self._followed:
            return
        self._followed, total, session = limits, self._widening, self.book.session
        for tunnels in self._tunnels:
            if tunnels.limits is not tunnels.book.limits:
                tunnels.follow()
            total = [*map(add, total, tunnels.parts)]
        if total != session.leg_limits:
            session.leg_limits = total
            self.book.limits = self.book.profile.limits(session)
            self.moved.add(self.key)

    def follow_halts(self, time: int) -> None:
        """The strategy is halted for as long as any leg is."""
        session = self.book.session
        is_blocked = any(book.session.is_held for book in self.leg_books)
        if is_blocked != (LEG_HALTED in session.holds):
            self.catch_up(time)
            session.time = max(session.time, time)
            if is_blocked:
                supervision.halt(self.book, LEG_HALTED)
            else:
                supervision.resume(self.book, cause=LEG_HALTED)

    def check(self, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
        """What a strategy asks of a new order, an amendment or a cross, beyond any book."""
        session = self.book.session
        if LEG_HALTED in session.holds:
            raise Refusal("MKT-58", "leg_halted")
        lead = session.terms.entry_lead
        # It cannot be late while trading goes on for longer than that, which spares the search.
        is_late = (
            time > self.book.due_at - lead or self.book.state != TRADING
        ) and time > session.start_of(PRE_CLOSING) - lead
        if is_late and not self._only_shrinks(arguments):
            raise Refusal("MKT-60", "entry_closed", minutes=lead // MINUTE)
        if kind != "new":
            return
        if arguments["terms"].get("time_in_force") == "moa":
            raise Refusal("MKT-59", "no_opening_order")
        if session.auction and session.terms.smallest_lot_rules and session.phase == CONTINUOUS:
            exposed = (each.shown for each in self.book.orders.values() if each.place == BOOKED)
            if arguments["terms"]["quantity"] < (least := min(exposed, default=0)):
                raise Refusal("MKT-59", "below_exposed_lot", least=least)

    def check_price(self, price: int) -> None:
        low, high = self._range or legs.price_range(self.references())
        if not low <= price - ORIGIN <= high:
            raise Refusal("MKT-57", "legs_unpriceable", price=price, low=low, high=high)

    def references(self) -> list[Quote]:
        """Each leg at its last price or, before it trades, at its reference price."""
        return [
            quote_of(leg, book, nearest_tick(book.session.latest_price, book.session.terms.tick))
            for leg, book in self.legs
        ]

    def price_legs(self, first: int) -> None:
        """Gives its legs to each trade from that one on, unless it has them."""
        fills = self.book.fills
        for index in range(first, len(fills)):
            if (fill := fills[index]).legs:
                continue
            prices = legs.around_fair_value(self.references(), fill.price - ORIGIN)
            booked = (
                LegFill(
                    leg.book,
                    *((fill.buy, fill.sell) if leg.is_buy else (fill.sell, fill.buy)),
                    price + book.origin,
                    leg.quantity(fill.quantity),
                )
                for (leg, book), price in zip(self.legs, prices, strict=True)
            )
            fills[index] = fill._replace(legs=tuple(booked))

    def best(self, is_buy: bool, *, at_most: bool = False) -> int:
        return self.book.ladders[is_buy].best

    def facing(self, order: Order) -> Iterable[tuple[int, Iterable[Order]]]:
        return self.book.ladders[not order.is_buy].by_price()

    def trade(self, order: Order, synthetic: Order, quantity: int) -> None:
        raise TypeError("This strategy has no implied orders.")

    @property
    def is_crossed(self) -> bool:
        """Whether its legs' prices reach one of its resting orders."""
        return False

    def uncross(self, time: int) -> bool:
        return False

    def _only_shrinks(self, arguments: Mapping[str, Any]) -> bool:
        order = self.book.orders.get(arguments.get("id", 0))
        is_resize = arguments.keys() == {"id", "quantity"}
        return bool(order and is_resize and arguments["quantity"] <= order.quantity)


def quote_of(leg: Leg, book: Book, price: int) -> Quote:
    """`price` is as the leg's book holds it."""
    return Quote(leg, price - book.origin, book.session.terms.tick, bool(book.origin))
