from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterable, Iterator

from matching.engine.orders import Order


class Ladder:
    """Orders by price, best first, and within a price by arrival. Removal scans nothing."""

    def __init__(self, *, highest_first: bool) -> None:
        # Keys are signed so that the best price is last, where a list changes most cheaply.
        self._sign = 1 if highest_first else -1
        self._keys: list[int] = []
        self.levels: dict[int, OrderedDict[int, Order]] = {}
        self.best = 0  # 0 while it is empty

    def prices(self) -> Iterator[int]:
        return map(self._sign.__mul__, reversed(self._keys))

    def by_price(self) -> Iterator[tuple[int, Iterable[Order]]]:
        sign, levels = self._sign, self.levels
        for key in reversed(self._keys):
            yield key * sign, levels[key * sign].values()

    def add(self, order: Order, price: int) -> None:
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = OrderedDict()
            insort(self._keys, price * self._sign)
            self.best = self._keys[-1] * self._sign
        level[order.id] = order

    def remove(self, order: Order, price: int) -> None:
        level = self.levels[price]
        del level[order.id]
        if not level:
            del self.levels[price]
            keys = self._keys
            del keys[bisect_left(keys, price * self._sign)]
            self.best = keys[-1] * self._sign if keys else 0

    def restore_priority(self, price: int) -> None:
        """Sorts a level again, after orders that had waited elsewhere joined it."""
        orders = sorted(self.levels[price].values(), key=lambda order: order.priority)
        self.levels[price] = OrderedDict((order.id, order) for order in orders)
