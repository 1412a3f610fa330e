from typing import Any

from django.db.models import Count, F, OuterRef, Q, Subquery, Sum
from django.db.models.functions import Round

from clearing.allocation.models import Side, Trade
from marketops.access.scopes import own, public, scope
from matching.models import Command, Listing, Order, OrderStatus

scope(Listing, public)
scope(Order, own())
scope(Command, lambda participant: Q(order__participant=participant))


def book(listing: Listing, depth: int) -> dict[str, Any]:
    """What the whole market may see of a book: quantities by price, and no names."""
    resting = Order.objects.filter(instrument=listing.instrument_id, status=OrderStatus.OPEN)
    levels = list(
        resting.values("side", "price")
        .annotate(quantity=Sum("open_quantity"), orders=Count("*"))
        .order_by("price")
    )
    return {
        "instrument": listing.instrument.symbol,
        "state": listing.state,
        "last_price": listing.last_price,
        "bids": [level for level in reversed(levels) if level["side"] == Side.BUY][:depth],
        "asks": [level for level in levels if level["side"] == Side.SELL][:depth],
        "auction": None,
    }


def tape(listing: Listing, count: int) -> list[dict[str, Any]]:
    """The latest trades, newest first, without their parties."""
    trades = Trade.objects.filter(instrument=listing.instrument_id, venue=listing.venue)
    return [
        dict(row) for row in trades.order_by("-id").values("traded_at", "price", "quantity")[:count]
    ]


def quotes() -> list[Listing]:
    """Every listing that still trades, with its best bid and ask and its move on the day."""
    resting = Order.objects.filter(
        instrument=OuterRef("instrument"), status=OrderStatus.OPEN
    ).values("price")
    listings = (
        Listing.objects.filter(instrument__live=True)
        .select_related("instrument")
        .defer("engine_state")
    )
    return list(
        listings.annotate(
            bid=Subquery(resting.filter(side=Side.BUY).order_by("-price")[:1]),
            ask=Subquery(resting.filter(side=Side.SELL).order_by("price")[:1]),
            change=Round((F("last_price") / F("reference_price") - 1) * 100, 2),
        ).order_by("instrument__symbol")
    )
