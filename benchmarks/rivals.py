"""Three order books from PyPI, each playing the engine's commands and counting its trades."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

import liquibook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine
from lightmatchingengine.lightmatchingengine import Side as LightSide
from loguru import logger
from order_matching.enums import Side
from order_matching.matching_engine import MatchingEngine
from order_matching.order import LimitOrder
from order_matching.orders import Orders

from matching.engine.terms import CENT

Command = tuple[str, dict[str, Any]]
Play = Callable[[list[Command]], None]

logger.disable("order_matching")


class Rival:
    trades = 0

    def play(self, commands: list[Command]) -> None:
        raise NotImplementedError


class Fills(liquibook.OrderListener):
    """The binding's only way to learn which orders traded, and what became of each."""

    count = 0

    def on_fill(self, *fill: Any) -> None:
        self.count += 1

    def on_accept(self, order: Any) -> None:
        pass

    on_cancel = on_accept


class Liquibook(Rival):
    def __init__(self) -> None:
        self.book, self.fills = liquibook.DepthOrderBook(), Fills()
        self.book.set_order_listener(self.fills)
        self.orders: dict[int, Any] = {}

    def play(self, commands: list[Command]) -> None:
        book, orders = self.book, self.orders
        for kind, arguments in commands:
            if kind == "new":
                terms = arguments["terms"]
                order = orders[terms["id"]] = liquibook.SimpleOrder(
                    terms["is_buy"], terms["price"] // CENT, terms["quantity"]
                )
                book.add(order)
            else:
                book.cancel(orders[arguments["id"]])
        self.trades = self.fills.count


class Light(Rival):
    def __init__(self) -> None:
        self.engine = LightMatchingEngine()
        self.ids: dict[int, int] = {}

    def play(self, commands: list[Command]) -> None:
        engine, ids = self.engine, self.ids
        for kind, arguments in commands:
            if kind == "new":
                terms = arguments["terms"]
                side = LightSide.BUY if terms["is_buy"] else LightSide.SELL
                order, trades = engine.add_order("", terms["price"], terms["quantity"], side)
                ids[terms["id"]] = order.order_id
                # It also reports the incoming order's total at each price.
                if trades:
                    self.trades += sum(each.order_id != order.order_id for each in trades)
            else:
                engine.cancel_order(ids[arguments["id"]], "")


class OrderMatching(Rival):
    def __init__(self) -> None:
        self.engine = MatchingEngine(seed=1)
        self.now = datetime(2026, 3, 2, tzinfo=UTC).replace(tzinfo=None)

    def play(self, commands: list[Command]) -> None:
        for kind, arguments in commands:
            self.now += timedelta(microseconds=1)
            if kind == "new":
                terms = arguments["terms"]
                order = LimitOrder(
                    side=Side.BUY if terms["is_buy"] else Side.SELL,
                    price=terms["price"] // CENT,
                    size=terms["quantity"],
                    timestamp=self.now,
                    order_id=str(terms["id"]),
                    trader_id="",
                )
                self.engine.place(Orders([order]))
                self.trades += len(self.engine.match(self.now).trades)
            else:
                self.engine.cancel_order(str(arguments["id"]))
