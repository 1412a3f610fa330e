from matching.services import (
    controls,
    crosses,
    halts,
    interventions,
    listings,
    mass_cancels,
    orders,
    presence,
    prices,
    size_triggers,
)

__all__ = [
    "controls",
    "crosses",
    "halts",
    "interventions",
    "listings",
    "mass_cancels",
    "orders",
    "presence",
    "prices",
    "size_triggers",
]
