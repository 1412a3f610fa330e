"""A book's three charts. Their axes are in the engine's integers."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from django.utils.html import strip_tags

from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells
from marketops.kit.charts import Axis, Guide, Series, draw
from marketops.timekeeping import clock
from matching import queries
from matching.domain import units
from matching.engine.terms import CENT, MINUTE
from matching.models import Auction, Listing

# A negative number comes marked up for a table, which would break the drawing.
PRICES = Axis(lambda value: strip_tags(cells.number(units.to_price(value))), CENT)
QUANTITIES = Axis(lambda value: str(cells.number(value)))
TIMES = Axis(lambda value: clock.as_text(units.to_instant(value))[11:16], MINUTE)
POINTS_MAX = 500
# The rejection tunnels are too wide to draw beside the prices; the page lists them.
TUNNEL_LABELS = {"a1": _("A1, opening"), "a2": _("A2, last trade"), "a3": _("A3, average")}


def depth(book: Mapping[str, Any]) -> dict[str, Any]:
    series = []
    for side, label in (("bids", _("Bids")), ("asks", _("Asks"))):
        prices = [units.to_units(level["price"]) for level in book[side]]
        totals = accumulate(int(level["quantity"]) for level in book[side])
        points = [*((price, 0) for price in prices[:1]), *zip(prices, totals, strict=True)]
        series.append(Series(label, side, points))
    return draw(_("Depth"), series, PRICES, QUANTITIES, from_zero=True)


def prices(listing: Listing, book: Mapping[str, Any]) -> dict[str, Any]:
    trades = reversed(queries.tape(listing, POINTS_MAX))
    points = [
        (units.to_micros(trade["traded_at"]), units.to_units(trade["price"])) for trade in trades
    ]
    points += [(max(units.to_micros(clock.now()), time), price) for time, price in points[-1:]]
    guides = [
        Guide(label, name, units.to_units(limit))
        for name, label in TUNNEL_LABELS.items()
        for limit in book["tunnels"].get(name, {}).values()
    ]
    return draw(
        _("Price and auction tunnels"),
        [Series(_("Trades"), "price", points)],
        TIMES,
        PRICES,
        guides,
    )


def supply_and_demand(listing: Listing, auction: Auction) -> dict[str, Any]:
    curves = queries.auction_curves(listing)
    series = [
        Series(_("Demand"), "bids", [(point.price, point.demand) for point in curves], "VH"),
        Series(_("Supply"), "asks", [(point.price, point.supply) for point in curves]),
    ]
    guides = []
    if auction.theoretical_price is not None:
        price = units.to_units(auction.theoretical_price)
        guides.append(Guide(_("Theoretical price"), "a2", price, is_upright=True))
    return draw(_("Supply and demand"), series, PRICES, QUANTITIES, guides, from_zero=True)
