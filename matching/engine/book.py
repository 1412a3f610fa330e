from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from matching.engine.ladder import Ladder
from matching.engine.orders import CANCELLED, EXPIRED, FILLED, Fill, Order, Refusal


@dataclass(slots=True)
class Session:
    """All of a book's state but its orders."""

    date: str = ""
    state: str = "closed"
    schedule: list[tuple[int, str]] = field(default_factory=list)
    time: int = 0
    last_price: int | None = None
    trade_count: int = 0
    last_priority: int = 0


class Book:
    def __init__(self, session: Session | None = None, orders: Iterable[Order] = ()) -> None:
        self.session = session or Session()
        self.orders: dict[int, Order] = {}
        self.ladders = {True: Ladder(is_buy=True), False: Ladder(is_buy=False)}
        self.fills: list[Fill] = []
        self.changed: dict[int, Order] = {}
        for order in sorted(orders, key=lambda order: order.priority):
            assert order.price is not None
            self.orders[order.id] = order
            self.ladders[order.is_buy].add(order, order.price)

    @classmethod
    def restored(cls, snapshot: Mapping[str, Any]) -> Self:
        return cls(Session(**snapshot["session"]), (Order(**order) for order in snapshot["orders"]))

    def snapshot(self) -> dict[str, Any]:
        return {
            "session": asdict(self.session),
            "orders": [asdict(order) for order in self.orders.values()],
        }

    @property
    def due_at(self) -> int | None:
        return self.session.schedule[0][0] if self.session.schedule else None

    def apply(self, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
        """Run what the timetable has due by then, and then the command."""
        self._advance(time)
        getattr(self, kind)(**arguments)

    def tick(self) -> None:
        """Only lets time pass."""

    def open_session(self, date: str, schedule: list[tuple[int, str]]) -> None:
        self.session.date, self.session.schedule = date, list(schedule)
        self.session.trade_count = 0
        self._advance(self.session.time)

    def new(self, **terms: Any) -> None:
        order = Order(**terms)
        self._require_open()
        if order.price is None:
            order.price = self.ladders[not order.is_buy].best
            if order.price is None:
                raise Refusal("TRD-8", "no_opposite_order")
        self._enter(order, order.price)

    def amend(self, id: int, price: int | None = None, quantity: int | None = None) -> None:
        order = self._live(id)
        self._require_open()
        assert order.price is not None
        price, quantity = price or order.price, quantity or order.quantity
        if quantity <= order.filled:
            raise Refusal("TRD-6", "below_filled", filled=order.filled)
        keeps_priority = price == order.price and quantity <= order.quantity
        order.quantity = quantity
        self.changed[id] = order
        if not keeps_priority:
            self._remove(order)
            order.price = price
            self._enter(order, price)

    def cancel(self, id: int) -> None:
        order = self._live(id)
        self._require_open()
        self._end(order, CANCELLED)

    def _advance(self, time: int) -> None:
        session = self.session
        while session.schedule and session.schedule[0][0] <= time:
            session.state = session.schedule.pop(0)[1]
            if session.state == "closed":
                for order in list(self.orders.values()):
                    self._end(order, EXPIRED)
        session.time = max(session.time, time)

    def _enter(self, order: Order, limit: int) -> None:
        session, opposite = self.session, self.ladders[not order.is_buy]
        self.changed[order.id] = order
        while (best := opposite.best) is not None and (
            best <= limit if order.is_buy else best >= limit
        ):
            resting = next(iter(opposite.levels[best].values()))
            quantity = min(order.quantity - order.filled, resting.quantity - resting.filled)
            order.filled += quantity
            resting.filled += quantity
            session.trade_count += 1
            session.last_price = best
            buy, sell = (order, resting) if order.is_buy else (resting, order)
            self.fills.append(Fill(session.trade_count, session.time, buy, sell, best, quantity))
            self.changed[resting.id] = resting
            if resting.filled == resting.quantity:
                self._end(resting, FILLED)
            if order.filled == order.quantity:
                order.status = FILLED
                return
        session.last_priority += 1
        order.priority = session.last_priority
        self.orders[order.id] = order
        self.ladders[order.is_buy].add(order, limit)

    def _remove(self, order: Order) -> None:
        assert order.price is not None
        del self.orders[order.id]
        self.ladders[order.is_buy].remove(order, order.price)

    def _end(self, order: Order, status: str) -> None:
        self._remove(order)
        order.status = status
        self.changed[order.id] = order

    def _live(self, id: int) -> Order:
        if id not in self.orders:
            raise Refusal(None, "not_open")
        return self.orders[id]

    def _require_open(self) -> None:
        if self.session.state != "open":
            raise Refusal("TRD-4", "state_forbids", state=self.session.state)
