"""A strategy's price levels as the market sees them, with the synthetic orders flagged."""

from collections.abc import Iterable, Mapping
from typing import Any

from clearing.allocation.models import Side
from matching.domain import units
from matching.models import Listing


def with_implied(listing: Listing, real: Iterable[Mapping[str, Any]]) -> list[Any]:
    """Lowest price first. A synthetic order counts in its level's quantity, and as one order."""
    plain = {"implied": False, "implied_quantity": 0}
    levels = {(level["side"], level["price"]): {**level, **plain} for level in real}
    for is_buy, price, quantity in listing.engine_state.get("implied_orders", ()):
        side, price = Side.BUY if is_buy else Side.SELL, units.to_price(price)
        level = levels.setdefault(
            (side, price), {"side": side, "price": price, "quantity": 0, "orders": 0}
        )
        level |= {
            "quantity": level["quantity"] + quantity,
            "orders": level["orders"] + 1,
            "implied": True,
            "implied_quantity": quantity,
        }
    return sorted(levels.values(), key=lambda level: level["price"])
