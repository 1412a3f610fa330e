"""The theoretical price, worked out from totals by price and never from single orders."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate, takewhile
from typing import NamedTuple

from matching.engine.ladder import Ladder
from matching.engine.orders import Order
from matching.engine.terms import NEVER

# The price under which orders without a limit are counted.
MARKET = 0


class Point(NamedTuple):
    price: int
    demand: int
    supply: int

    @property
    def quantity(self) -> int:
        return min(self.demand, self.supply)

    @property
    def surplus(self) -> int:
        return self.demand - self.supply


class Depth:
    """Each side's quantity by price, hidden parts included. It is kept during auctions only."""

    def __init__(self) -> None:
        self.buys: dict[int, int] = defaultdict(int)
        self.sells: dict[int, int] = defaultdict(int)

    def add(self, is_buy: bool, price: int, quantity: int) -> None:
        (self.buys if is_buy else self.sells)[price] += quantity

    def plus(self, orders: Iterable[Order]) -> "Depth":
        more = Depth()
        more.buys.update(self.buys)
        more.sells.update(self.sells)
        for order in orders:
            more.add(order.is_buy, order.price, order.left)
        return more

    def limit_prices(self) -> set[int]:
        sides = (self.buys, self.sells)
        return {price for side in sides for price, quantity in side.items() if quantity} - {MARKET}

    def crossing(self, bids: Ladder, asks: Ladder) -> set[int]:
        """The limit prices at which something would trade."""
        floor = 0 if self.sells[MARKET] else asks.best or NEVER
        ceiling = NEVER if self.buys[MARKET] else bids.best
        return {*takewhile(floor.__le__, bids.prices()), *takewhile(ceiling.__ge__, asks.prices())}


def curves(buys: Mapping[int, int], sells: Mapping[int, int], prices: Iterable[int]) -> list[Point]:
    """Demand and supply at each price, lowest first, counting the orders at those prices."""
    rising = sorted(prices)
    supply = accumulate((sells.get(price, 0) for price in rising), initial=sells.get(MARKET, 0))
    demand = accumulate((buys.get(price, 0) for price in rising[::-1]), initial=buys.get(MARKET, 0))
    return list(map(Point, rising, list(demand)[:0:-1], list(supply)[1:]))
