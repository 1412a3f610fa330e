"""An underlying's listed options of one expiry, by strike, in a fixed number of queries."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.db.models import OuterRef, Subquery

from clearing.allocation.models import Side
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import OptionRight, OptionStyle
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Text, quoted
from marketops.problems import Invalid
from marketops.timekeeping import clock
from matching.models import Listing, Order, OrderStatus, Place
from matching.series.domain import admission, idle, valuation

PLACES = Decimal("0.0001")


class ChainQuery(Input):
    underlying = Text(
        required=False,
        max_length=20,
        label=_("underlying"),
        help_text=_("The first that has options, if left out."),
    )
    expiry = Day(required=False, label=_("expiry"), help_text=_("The nearest, if left out."))


def build(now: datetime, underlying: str = "", expiry: date | None = None) -> dict[str, Any]:
    series = admission.listed(OPTION_KINDS, clock.business_date(now)).filter(
        underlying__isnull=False, underlying__delisted_on=None
    )
    offered: dict[str, list[date | None]] = defaultdict(list)
    pairs = series.values_list("underlying__symbol", "expiry").distinct()
    for symbol, day in pairs.order_by("underlying__symbol", "expiry"):
        offered[symbol].append(day)
    name = underlying.upper() or next(iter(offered), "")
    if underlying and name not in offered:
        detail = _("No option is listed on %(symbol)s.")
        raise Invalid(detail % {"symbol": quoted(underlying)}, field="underlying")
    expiries = offered.get(name, [])
    if expiry and expiry not in expiries:
        detail = _("No listed option on this underlying expires on %(day)s.")
        raise Invalid(detail % {"day": expiry}, field="expiry")
    expiry = expiry or next(iter(expiries), None)
    resting = Order.objects.filter(
        instrument=OuterRef("instrument"), status=OrderStatus.OPEN, place=Place.BOOKED
    ).values("price")
    listings = list(
        Listing.objects.filter(instrument__in=series.filter(underlying__symbol=name, expiry=expiry))
        .select_related("instrument__underlying__contract")
        .defer("engine_state")
        .annotate(
            bid=Subquery(resting.filter(side=Side.BUY).order_by("-price")[:1]),
            ask=Subquery(resting.filter(side=Side.SELL).order_by("price")[:1]),
        )
        .order_by("instrument__strike", "instrument__symbol")
    )
    values = valuation.of([each.instrument for each in listings], now)
    return {
        "underlying": name or None,
        "underlying_price": next((each.underlying.last for each in values.values()), None),
        "expiry": expiry,
        "underlyings": list(offered),
        "expiries": expiries,
        "strikes": _by_strike(listings, values),
    }


def _by_strike(listings: list[Any], values: dict[str, valuation.Value]) -> list[dict[str, Any]]:
    """A strike has more than one row if it has calls of both styles."""
    held = idle.open_interest([each.instrument_id for each in listings])
    sides: dict[Decimal, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for listing in listings:
        option, value = listing.instrument, values.get(str(listing))
        sides[option.strike][option.right].append(
            {
                "instrument": option.symbol,
                "style": OptionStyle.EUROPEAN if option.is_european else OptionStyle.AMERICAN,
                "state": listing.state,
                "bid": listing.bid,
                "ask": listing.ask,
                "last_price": listing.last_price,
                "open_interest": held.get(option.pk, 0),
                "model_price": _rounded(value.price) if value else None,
                "delta": _rounded(value.delta) if value else listing.delta,
            }
        )
    return [
        {"strike": strike, "call": call, "put": put}
        for strike, its in sides.items()
        for call, put in zip_longest(its[OptionRight.CALL], its[OptionRight.PUT])
    ]


def _rounded(figure: float) -> Decimal:
    # Adding zero turns a negative zero into a plain one.
    return Decimal(figure).quantize(PLACES) + 0
