"""The casado's change of maturity: each month a new strategy takes over its symbol."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import F, QuerySet

from clearing.registry.domain import strategies
from clearing.registry.domain.strategy_types import SPOT_UNITS, casado_month, future_and_spot
from clearing.registry.models import StrategyType
from matching.models import Listing, Venue


def ended() -> QuerySet[Listing]:
    """Those whose last day has passed, and that still have their symbol."""
    return Listing.objects.filter(
        instrument__strategy_type=StrategyType.CASADO,
        instrument__live=True,
        instrument__delisted_on=None,
        instrument__expiry__lt=F("session_date"),
    )


def successors(today: date) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The terms of each new instrument and of its listing. One waits until its legs are listed."""
    year, month = casado_month(today)
    for listing in ended().select_related("instrument").order_by("pk"):
        old = listing.instrument
        future, spot = future_and_spot(strategies.legs_of(old))
        following = Listing.objects.filter(
            venue=Venue.B3,
            instrument__contract=future.instrument.contract,
            instrument__expiry__year=year,
            instrument__expiry__month=month,
            instrument__delisted_on=None,
        ).first()
        if not following or spot.instrument.delisted_on:
            continue
        legs = [
            {"instrument": str(following), "side": future.side},
            {"instrument": str(spot.instrument), "side": spot.side, "ratio": str(spot.ratio)},
        ]
        terms = {"name": old.name or None, "tick": str(old.tick), "round_lot": old.round_lot}
        gap = spot.instrument.listing.reference_price * SPOT_UNITS - following.reference_price
        yield (
            {"symbol": old.symbol, "kind": old.kind, "legs": legs, **terms},
            {
                "instrument": old.symbol,
                "reference_price": str(gap // old.tick * old.tick),
                "tunnels_enabled": listing.tunnels_enabled,
            },
        )
