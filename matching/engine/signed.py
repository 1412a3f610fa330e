"""Books whose prices may be zero or negative: those of rates and of strategies.

The engine writes "no price" as 0, and relies on every price being above that. So a signed book adds
ORIGIN to each price as its command comes in. The journal and the tables hold the true prices.
"""

from collections.abc import Mapping
from typing import Any

from matching.engine.terms import NEVER

# Far above any true price or tunnel, so a number shows by its size whether it has been shifted.
ORIGIN = 10**18
PRICES = ("price", "stop_price", "reference", "settled")
# The arguments that hold an order, by command.
ORDERS = {"new": ("terms",), "cross": ("buy", "sell")}


def origin_of(price: int) -> int:
    """What has been added to this price of the engine's: ORIGIN or nothing."""
    return ORIGIN if ORIGIN // 2 < price < NEVER else 0


def true_price(price: int) -> int:
    return price - origin_of(price)


def shifted(kind: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A command's arguments for a signed book. A price that is None or left out is no price."""
    moved = _shift(arguments)
    for name in ORDERS.get(kind, ()):
        moved[name] = _shift(arguments[name])
    return moved


def _shift(values: Mapping[str, Any]) -> dict[str, Any]:
    moved = {**values}
    for name in PRICES:
        if name in moved:
            moved[name] = 0 if moved[name] is None else moved[name] + ORIGIN
    return moved
