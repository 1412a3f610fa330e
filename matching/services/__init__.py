from matching.services import (
    controls,
    corrections,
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
    "corrections",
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
