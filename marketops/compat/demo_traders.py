"""Release 1's random brokers. The demo now has the sandbox's simulated firms."""

import random
import secrets
from collections import deque
from decimal import Decimal
from typing import Any

from marketops.client import ApiError, Client
from marketops.demo import cast

TICK = Decimal("0.01")
RESTING_ORDERS_MAX = 60
LEFT_TO_ALLOCATE = 6
# These fields count, as a violation, only if the limit has really passed.
IF_LATE: dict[str, Any] = {"out_of_hours": True, "justification": "A mesa se atrasou"}


class Trader:
    def __init__(self, broker: cast.Broker, client: Client, chance: random.Random) -> None:
        self.broker = broker
        self.client = client
        self.chance = chance
        self.accounts = cast.accounts_of(broker)
        self.resting = deque(
            order["client_order_id"]
            for order in client.rows("orders/", status="open")
            if _is_ours(order)
        )

    def trade(self, prices: dict[str, Decimal], count: int) -> None:
        commands = [self._order(prices) for _ in range(count)]
        while len(self.resting) > RESTING_ORDERS_MAX:
            commands.append({"action": "cancel", "client_order_id": self.resting.popleft()})
        results = self.client.post("orders/batch/", commands=commands)["results"]
        self.resting.extend(
            result["client_order_id"] for result in results if result["status"] == "open"
        )

    def allocate(self, *, leave: int = LEFT_TO_ALLOCATE) -> None:
        """Allocate the oldest waiting trades, and leave the newest few to the desk."""
        waiting = self.client.rows("allocations/", account=f"{self.broker.code}-capture")
        if entries := [self._split(part) for part in waiting[: max(len(waiting) - leave, 0)]]:
            for result in self.client.post("allocations/batch/", allocations=entries)["results"]:
                if result["status"] != "allocated":
                    raise ApiError(f"POST allocations/batch/: {result}")

    def _split(self, part: dict[str, Any]) -> dict[str, Any]:
        first = self.chance.randint(1, part["quantity"])
        shares = zip(
            self.chance.sample(self.accounts, 2), (first, part["quantity"] - first), strict=True
        )
        parts = [{"account": account, "quantity": size} for account, size in shares if size]
        return {"allocation": part["id"], "parts": parts, **IF_LATE}

    def _order(self, prices: dict[str, Decimal]) -> dict[str, Any]:
        chance = self.chance
        symbol = chance.choice(list(prices))
        odd_lot = chance.random() < 0.15
        side = chance.choice(["buy", "sell"])
        # Most orders rest a few ticks away; the others reach across the spread.
        away = chance.randint(1, 9) if chance.random() < 0.7 else -chance.randint(1, 3)
        return {
            "action": "new",
            "client_order_id": f"auto-{secrets.token_hex(5)}",
            "instrument": f"{symbol}F" if odd_lot else symbol,
            "side": side,
            "quantity": chance.randint(1, 99) if odd_lot else 100 * chance.randint(1, 12),
            "price": str(prices[symbol] + TICK * (-away if side == "buy" else away)),
            "account": chance.choice(self.accounts) if chance.random() < 0.8 else None,
            "retail": away == -1,
        }


def _is_ours(order: dict[str, Any]) -> bool:
    """Orders that a visitor entered are left for the visitor to cancel."""
    return bool(order["client_order_id"].startswith("auto-"))
