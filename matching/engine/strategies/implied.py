"""Implied orders: the legs' best orders, offered together in the strategy's book.

A synthetic order is never stored. It is worked out from the legs whenever it is needed, so it
cannot outlive its sources.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge

from matching.engine import continuous
from matching.engine.book import Book
from matching.engine.ladder import Ladder
from matching.engine.orders import SYNTHETIC, LegFill, Order
from matching.engine.session import TRADING
from matching.engine.signed import ORIGIN
from matching.engine.strategies import legs
from matching.engine.strategies.legs import Leg
from matching.engine.strategies.strategy import Strategy, quote_of


class Supply:
    """What a leg's side would show at its best price after some trades. It changes nothing."""

    def __init__(self, ladder: Ladder) -> None:
        self._levels = ladder.by_price()
        self._next_level()

    def _next_level(self) -> None:
        self.price, self._orders = next(self._levels, (0, ()))
        self.shown = sum(order.shown for order in self._orders)
        # Each order's shown part, hidden part and slice. It is made when something is first taken.
        self._queue: deque[tuple[int, int, int]] | None = None

    def take(self, quantity: int) -> None:
        queue = self._queue = self._queue or deque(
            (each.shown, each.left - each.shown, each.display_quantity) for each in self._orders
        )
        self.shown -= quantity
        while quantity:
            shown, hidden, size = queue.popleft()
            if shown > quantity:
                queue.appendleft((shown - quantity, hidden, size))
            elif fresh := min(size, hidden):
                queue.append((fresh, hidden - fresh, size))
                self.shown += fresh
            quantity -= min(shown, quantity)
        if not queue:
            self._next_level()


class ImpliedStrategy(Strategy):
    def __init__(
        self, key: int, book: Book, tied: Sequence[tuple[Leg, Book]], moved: set[int]
    ) -> None:
        super().__init__(key, book, tied, moved)
        # Both are indexed by the synthetic's `is_buy`. A bid is made of the bids of the legs that
        # the strategy buys, and the asks of those that it sells.
        self._sources = [
            [(leg.weight, its.ladders[leg.is_buy == is_buy]) for leg, its in tied]
            for is_buy in (False, True)
        ]
        self._origin = ORIGIN - sum(leg.weight * its.origin for leg, its in tied)

    def best(self, is_buy: bool, *, at_most: bool = False) -> int:
        """With `at_most`, it does not ask whether the synthetic order may exist."""
        if at_most:
            implied = self._top(is_buy)
        else:
            implied = synthetic.price if (synthetic := self.synthetic(is_buy)) else 0
        real = self.book.ladders[is_buy].best
        return min(real, implied) if real and implied and not is_buy else max(real, implied)

    def levels(self, is_buy: bool) -> Iterable[tuple[int, Iterable[Order]]]:
        """`merge` keeps the real orders ahead of a synthetic one at their price."""
        implied = ((order.price, (order,)) for order in self._synthetics(is_buy))
        real = self.book.ladders[is_buy].by_price()
        return merge(real, implied, key=lambda level: level[0], reverse=is_buy)

    def synthetic(self, is_buy: bool) -> Order | None:
        return next(self._synthetics(is_buy), None)

    @property
    def is_crossed(self) -> bool:
        """Whether the legs' prices reach a resting order, whatever the tunnels and sizes."""
        bid, ask = self.book.bids.best, self.book.asks.best
        reaches = (ask and self._top(True) >= ask) or (bid and 0 < self._top(False) <= bid)
        return bool(reaches) and self._is_open()

    def uncross(self, time: int) -> bool:
        """Trades a resting order with a synthetic one that has reached it. Says whether it did."""
        book, first = self.book, len(self.book.fills)
        self.catch_up(time)
        book.session.time = max(book.session.time, time)
        continuous.bring_limits_up_to_date(book)
        for is_buy in (True, False):
            opposite = book.ladders[not is_buy]
            while (synthetic := self.synthetic(is_buy)) and synthetic.price == opposite.best:
                resting = next(iter(opposite.levels[opposite.best].values()))
                quantity = min(resting.shown, synthetic.quantity)
                self.trade(resting, synthetic, quantity)
                continuous.after_fill(book, resting, quantity)
        if prices := [fill.price for fill in book.fills[first:]]:
            continuous.fire_stops(book, min(prices), max(prices))
            self.price_legs(first)
        return bool(prices)

    def trade(self, order: Order, synthetic: Order, quantity: int) -> None:
        """Trades the real order, and with it the orders that the synthetic one is made of."""
        book, is_buy = self.book, synthetic.is_buy
        book.trade(
            *((synthetic, order) if is_buy else (order, synthetic)), synthetic.price, quantity
        )
        del book.changed[SYNTHETIC]
        ladders = [ladder for _weight, ladder in self._sources[is_buy]]
        booked = []
        for (leg, its), ladder, price in zip(
            self.legs, ladders, self._leg_prices(ladders, synthetic.price), strict=True
        ):
            wanted, level = leg.quantity(quantity), ladder.levels[ladder.best]
            while wanted:
                source = next(iter(level.values()))
                size = min(source.shown, wanted)
                wanted -= size
                source.filled += size
                its.changed[source.id] = source
                continuous.after_fill(its, source, size)
                sides = (source, order) if source.is_buy else (order, source)
                booked.append(LegFill(leg.book, *sides, price + its.origin, size))
            if its.session.terms.follows_best_price:
                its.follow_best_price()
            self.moved.add(leg.book)
        book.fills[-1] = book.fills[-1]._replace(legs=tuple(booked))

    def _leg_prices(self, ladders: Sequence[Ladder], price: int) -> list[int]:
        """Where the synthetic was capped, the newest source gains, as an incoming order would."""
        quotes = [
            quote_of(leg, its, ladder.best)
            for (leg, its), ladder in zip(self.legs, ladders, strict=True)
        ]
        fronts = [next(iter(ladder.levels[ladder.best].values())) for ladder in ladders]
        ages = [(order.stated_at, order.id) for order in fronts]
        newest_first = sorted(range(len(ages)), key=ages.__getitem__, reverse=True)
        return legs.adding_up(quotes, price - ORIGIN, newest_first)

    def _top(self, is_buy: bool) -> int:
        """The price that the legs' best orders add up to, or 0 if a leg has none."""
        price = self._origin
        for weight, ladder in self._sources[is_buy]:
            if not ladder.best:
                return 0
            price += weight * ladder.best
        return price

    def _is_open(self) -> bool:
        """A book whose next trade must go to auction counts as not open."""
        for book in (self.book, *self.leg_books):
            if book.state != TRADING or book.session.first_trade or book.session.regular_over:
                return False
        return True

    def _synthetics(self, is_buy: bool) -> Iterator[Order]:
        """The synthetic order on that side, then the one that filling it would leave, and so on."""
        if not (self._top(is_buy) and self._is_open()):
            return
        terms, limits = self.book.session.terms, self.book.limits
        cap = self.book.ladders[not is_buy].best
        supplies = [(leg, its, Supply(its.ladders[leg.is_buy == is_buy])) for leg, its in self.legs]
        while all(_trades_at(its, supply.price) for _leg, its, supply in supplies):
            price = self._origin + sum(leg.weight * supply.price for leg, _its, supply in supplies)
            # To the strategy's tick, on the side that the legs can afford.
            price += -((price - ORIGIN) % terms.tick) if is_buy else (ORIGIN - price) % terms.tick
            if cap:
                price = min(price, cap) if is_buy else max(price, cap)
            quantity = min(leg.most_traded(supply.shown) for leg, _its, supply in supplies)
            quantity -= quantity % terms.lot
            is_within_size = quantity <= limits.largest_order and quantity < limits.auction_quantity
            if not (quantity and is_within_size and _trades_at(self.book, price)):
                return
            yield Order(SYNTHETIC, is_buy, quantity, price)
            for leg, _its, supply in supplies:
                supply.take(leg.quantity(quantity))


def _trades_at(book: Book, price: int) -> bool:
    """Whether the price is inside every tunnel of the book. No tunnel holds 0, "no price"."""
    static, moving, _auctions, narrowest, *_sizes = book.limits
    return (
        static.low <= price <= static.high
        and moving.low < price < moving.high
        and narrowest.low < price < narrowest.high
    )
