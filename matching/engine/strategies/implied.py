"""Implied orders: the legs' best orders, offered together in the strategy's book.

A synthetic order is never stored. It is worked out from the legs whenever it is needed, so it
cannot outlive its sources.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from matching.engine import continuous
from matching.engine.book import Book
from matching.engine.ladder import Ladder
from matching.engine.orders import SYNTHETIC, LegFill, Order
from matching.engine.session import TRADING
from matching.engine.signed import ORIGIN
from matching.engine.strategies import legs
from matching.engine.strategies.legs import Leg
from matching.engine.strategies.strategy import LegTunnels, Strategy, quote_of
from matching.engine.terms import NEVER


class Supply:
    """What a leg's side would show at its best price after some trades. It changes nothing."""

    __slots__ = ("_levels", "_queue", "price", "shown")

    def __init__(self, ladder: Ladder) -> None:
        self._levels = ladder.by_price()
        self._next_level()

    def _next_level(self) -> None:
        self.price, orders = next(self._levels, (0, ()))
        # Each order's shown part, hidden part and slice.
        self._queue = deque((x.shown, x.left - x.shown, x.display_quantity) for x in orders)
        self.shown = sum(shown for shown, _hidden, _size in self._queue)

    def take(self, quantity: int) -> None:
        queue = self._queue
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
        self, key: int, book: Book, tied: Sequence[tuple[Leg, LegTunnels]], moved: set[int]
    ) -> None:
        super().__init__(key, book, tied, moved)
        # Indexed by the synthetic's `is_buy`. A bid is made of the bids of the legs that the
        # strategy buys, and the asks of those that it sells.
        self._sources = [
            [(leg, its, its.ladders[leg.is_buy == is_buy]) for leg, its in self.legs]
            for is_buy in (False, True)
        ]
        self._books = [book, *self.leg_books]
        self._origin = ORIGIN - sum(leg.weight * its.origin for leg, its in self.legs)

    def best(self, is_buy: bool, *, at_most: bool = False) -> int:
        """With `at_most`, it does not ask whether the synthetic order may exist."""
        if at_most:
            implied = self._top(is_buy)
        else:
            implied = synthetic.price if (synthetic := self.synthetic(is_buy)) else 0
        real = self.book.ladders[is_buy].best
        return implied if implied and (not real or (implied > real) == is_buy) else real

    def facing(self, order: Order) -> Iterator[tuple[int, Iterable[Order]]]:
        """A synthetic order comes behind the real ones at its price."""
        is_buy = not order.is_buy
        real = self.book.ladders[is_buy].by_price()
        level = next(real, None)
        for synthetic in self._synthetics(is_buy) if order.reaches(self._top(is_buy)) else ():
            price = synthetic.price
            while level and (level[0] >= price if is_buy else level[0] <= price):
                yield level
                level = next(real, None)
            yield price, (synthetic,)
        if level:
            yield level
            yield from real

    def synthetic(self, is_buy: bool) -> Order | None:
        tops = []
        for _leg, _its, ladder in self._sources[is_buy]:
            if not ladder.best:
                return None
            shown = 0
            for order in ladder.levels[ladder.best].values():
                shown += order.slice or order.quantity - order.filled
            tops.append((ladder.best, shown))
        return self._made_of(is_buy, tops) if self._is_open() else None

    def reaches(self, is_buy: bool) -> bool:
        """Whether that side's legs reach a resting order, whatever the tunnels and sizes."""
        if not (limit := self.book.ladders[not is_buy].best):
            return False
        # As `_top`. Every better price in a leg comes here, once for each of its strategies.
        price = self._origin
        for leg, _its, ladder in self._sources[is_buy]:
            if not ladder.best:
                return False
            price += leg.weight * ladder.best
        return (price >= limit if is_buy else price <= limit) and self._is_open()

    @property
    def is_crossed(self) -> bool:
        return self.reaches(True) or self.reaches(False)

    def uncross(self, time: int) -> bool:
        """Trades resting orders with synthetic ones that have reached them. Says whether it did."""
        book, first = self.book, len(self.book.fills)
        self.catch_up(time)
        book.session.time = max(book.session.time, time)
        continuous.bring_limits_up_to_date(book)
        for is_buy in (True, False):
            opposite = book.ladders[not is_buy]
            while self.reaches(is_buy):
                synthetic = self.synthetic(is_buy)
                if not synthetic or synthetic.price != opposite.best:
                    break
                resting = next(iter(opposite.levels[opposite.best].values()))
                quantity = min(resting.shown, synthetic.quantity)
                self.trade(resting, synthetic, quantity)
                continuous.after_fill(book, resting, quantity)
        if len(book.fills) > first and (book.stops[0].best or book.stops[1].best):
            prices = [fill.price for fill in book.fills[first:]]
            continuous.fire_stops(book, min(prices), max(prices))
            self.price_legs(first)
        return len(book.fills) > first

    def trade(self, order: Order, synthetic: Order, quantity: int) -> None:
        """Trades the real order, and with it the orders that the synthetic one is made of."""
        book, is_buy, booked = self.book, synthetic.is_buy, []
        prices = self._leg_prices(is_buy, synthetic.price)
        for (leg, its, ladder), price in zip(self._sources[is_buy], prices, strict=True):
            wanted, level = leg.quantity(quantity), ladder.levels[ladder.best]
            while wanted:
                source = next(iter(level.values()))
                size = min(source.shown, wanted)
                wanted -= size
                source.filled += size
                its.changed[source.id] = source
                continuous.after_fill(its, source, size)
                buy, sell = (source, order) if source.is_buy else (order, source)
                booked.append(LegFill(leg.book, buy, sell, price, size))
            if its.session.terms.follows_best_price:
                its.follow_best_price()
            self.moved.add(leg.book)
        buy, sell = (synthetic, order) if is_buy else (order, synthetic)
        book.trade(buy, sell, synthetic.price, quantity, tuple(booked))
        del book.changed[SYNTHETIC]

    def _leg_prices(self, is_buy: bool, price: int) -> list[int]:
        """Where the synthetic was capped, the newest source gains, as an incoming order would."""
        prices, ages = [], []
        for index, (_leg, _its, ladder) in enumerate(self._sources[is_buy]):
            front = next(iter(ladder.levels[ladder.best].values()))
            prices.append(ladder.best)
            ages.append((front.stated_at, front.id, index))
        ages.sort(reverse=True)
        newest, surplus = ages[0][2], price - self._top(is_buy)
        leg, its = self.legs[newest]
        # The usual case, which `adding_up` would settle in the same way, but slowly.
        gained = prices[newest] + surplus // leg.weight
        if gained > 0 and not surplus % (leg.weight * its.session.terms.tick):
            prices[newest] = gained
            return prices
        quotes = [quote_of(*tied, best) for tied, best in zip(self.legs, prices, strict=True)]
        prices = legs.adding_up(quotes, price - ORIGIN, [index for *_age, index in ages])
        return [each + its.origin for each, its in zip(prices, self.leg_books, strict=True)]

    def _top(self, is_buy: bool) -> int:
        """The price that the legs' best orders add up to, or 0 if a leg has none."""
        price = self._origin
        for leg, _its, ladder in self._sources[is_buy]:
            if not ladder.best:
                return 0
            price += leg.weight * ladder.best
        return price

    def _is_open(self) -> bool:
        """A book whose next trade must go to auction counts as not open."""
        for book in self._books:
            if book.state != TRADING or book.session.first_trade or book.session.regular_over:
                return False
        return True

    def _synthetics(self, is_buy: bool) -> Iterator[Order]:
        """The synthetic order on that side, then the one that filling it would leave, and so on."""
        order, supplies = self.synthetic(is_buy), None
        while order:
            yield order
            supplies = supplies or [Supply(ladder) for _leg, _its, ladder in self._sources[is_buy]]
            for (leg, _its), supply in zip(self.legs, supplies, strict=True):
                supply.take(leg.quantity(order.quantity))
            order = self._made_of(is_buy, [(supply.price, supply.shown) for supply in supplies])

    def _made_of(self, is_buy: bool, tops: Sequence[tuple[int, int]]) -> Order | None:
        """The synthetic order, if one may exist, given each leg's best price and what it shows."""
        book, price, quantity = self.book, self._origin, NEVER
        for (leg, its), (best, shown) in zip(self.legs, tops, strict=True):
            if not _trades_at(its, best):
                return None
            price += leg.weight * best
            quantity = min(quantity, leg.most_traded(shown))
        terms, limits = book.session.terms, book.limits
        # To the strategy's tick, on the side that the legs can afford.
        price += -((price - ORIGIN) % terms.tick) if is_buy else (ORIGIN - price) % terms.tick
        if cap := book.ladders[not is_buy].best:
            price = min(price, cap) if is_buy else max(price, cap)
        quantity -= quantity % terms.lot
        is_within_size = 0 < quantity <= limits.largest_order and quantity < limits.auction_quantity
        if is_within_size and _trades_at(book, price):
            return Order(SYNTHETIC, is_buy, quantity, price)
        return None


def _trades_at(book: Book, price: int) -> bool:
    """Whether the price is inside every tunnel of the book. No tunnel holds 0, "no price"."""
    static, moving, _auctions, narrowest, _auction_quantity, _largest = book.limits
    return (
        static[0] <= price <= static[1]
        and moving[0] < price < moving[1]
        and narrowest[0] < price < narrowest[1]
    )
