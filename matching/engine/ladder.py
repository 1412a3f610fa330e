from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedList

from matching.engine.orders import Order

Level = OrderedDict[int, Order]


class Ladder:
    """One side's resting orders: by price, best first, and within a price by arrival."""

    def __init__(self, *, is_buy: bool) -> None:
        # Keys are signed so that the best price is the lowest key on both sides.
        self._sign = -1 if is_buy else 1
        self._keys: SortedList[int] = SortedList()
        self.levels: dict[int, Level] = {}
        self.best: int | None = None

    def __iter__(self) -> Iterator[Order]:
        for key in self._keys:
            yield from self.levels[key * self._sign].values()

    def add(self, order: Order, price: int) -> None:
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = OrderedDict()
            self._keys.add(price * self._sign)
            self.best = self._keys[0] * self._sign
        level[order.id] = order

    def remove(self, order: Order, price: int) -> None:
        level = self.levels[price]
        del level[order.id]
        if not level:
            del self.levels[price]
            self._keys.remove(price * self._sign)
            self.best = self._keys[0] * self._sign if self._keys else None
