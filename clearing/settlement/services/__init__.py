from clearing.settlement.services import (
    buy_in_cancellations,
    buy_ins,
    defaulters,
    directions,
    fails,
    gross_trades,
    guards,
    payments,
    restrictions,
    special,
    stops,
    tariffs,
)

__all__ = [
    "buy_in_cancellations",
    "buy_ins",
    "defaulters",
    "directions",
    "fails",
    "gross_trades",
    "guards",
    "payments",
    "restrictions",
    "special",
    "stops",
    "tariffs",
]
