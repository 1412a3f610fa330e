"""A broker's everyday requests, with typed answers. Any other route is a `get` or a `post` away."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from typing import Any, Literal

from marketops.client import Client

Side = Literal["buy", "sell"]


@dataclass(frozen=True)
class Level:
    price: Decimal
    quantity: int


@dataclass(frozen=True)
class Book:
    state: Literal["open", "auction", "cancel_only", "forbidden", "closed"]
    bids: list[Level]
    asks: list[Level]


@dataclass(frozen=True)
class Order:
    id: int
    status: Literal["pending", "open", "filled", "cancelled", "expired", "rejected"]
    filled_quantity: int
    open_quantity: int


@dataclass(frozen=True)
class Allocation:
    id: int
    trade: int
    side: Side
    account: str
    price: Decimal
    quantity: int


class Broker(Client):
    def __init__(self, address: str, token: str) -> None:
        super().__init__(address, token)
        self._names = (f"test-{number}" for number in count(1))

    def book(self, symbol: str) -> Book:
        book = self.get(f"books/{symbol}/")
        bids, asks = (
            [Level(Decimal(level["price"]), level["quantity"]) for level in book[side]]
            for side in ("bids", "asks")
        )
        return Book(book["state"], bids, asks)

    def buy(self, symbol: str, quantity: int, price: Decimal | str | None, **terms: Any) -> Order:
        """`terms` are further fields of `orders/`, such as `account`."""
        return self._enter("buy", instrument=symbol, quantity=quantity, price=price, **terms)

    def sell(self, symbol: str, quantity: int, price: Decimal | str | None, **terms: Any) -> Order:
        return self._enter("sell", instrument=symbol, quantity=quantity, price=price, **terms)

    def order(self, order: Order) -> Order:
        """As it stands now."""
        return _order(self.get(f"orders/{order.id}/"))

    def cancel(self, order: Order) -> Order:
        return _order(self.post(f"orders/{order.id}/cancel/"))

    def allocations(self, **filters: Any) -> list[Allocation]:
        return [_allocation(row) for row in self.rows("allocations/", **filters)]

    def allocate(self, allocation: Allocation, parts: dict[str, int]) -> list[Allocation]:
        """`parts` has a quantity for each account."""
        rows = [{"account": account, "quantity": quantity} for account, quantity in parts.items()]
        answer = self.post(f"allocations/{allocation.id}/allocate/", parts=rows)
        return [_allocation(row) for row in answer["results"]]

    def holding(self, account: str, asset: str) -> int:
        """In all its carteiras."""
        return sum(row["quantity"] for row in self.rows("holdings/", account=account, asset=asset))

    def settled_cash(self, account: str) -> Decimal:
        """All that it has received, less all that it has paid."""
        entries = self.rows("cash-entries/", account=account, status="settled")
        return sum((Decimal(row["amount"]) for row in entries), Decimal("0.00"))

    def _enter(self, side: Side, **terms: Any) -> Order:
        usual = {"client_order_id": next(self._names), "side": side}
        return _order(self.post("orders/", **usual | terms))


def _order(row: dict[str, Any]) -> Order:
    return Order(row["id"], row["status"], row["filled_quantity"], row["open_quantity"])


def _allocation(row: dict[str, Any]) -> Allocation:
    price = Decimal(row["price"])
    return Allocation(row["id"], row["trade"], row["side"], row["account"], price, row["quantity"])
