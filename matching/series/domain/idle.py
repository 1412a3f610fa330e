"""The four conditions under which a series is idle, and may be delisted."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import Sum

from clearing.allocation.models import Trade
from clearing.positions.domain import projection
from clearing.positions.models import Position, PositionKind
from clearing.registry.models import Price
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import percent, values_at, whole_number
from marketops.timekeeping import calendars, clock
from matching.models import Listing
from matching.series.domain import valuation

MONTHS = whole_number(
    "series.idle_months", _("Months without a trade that make a series idle"), 1, least=1, most=24
)
DELTA = percent(
    "series.idle_delta", _("An idle series' delta is within this of 0 or of 100, %"), "1", most=50
)


def open_interest(instruments: Collection[int]) -> dict[int, int]:
    projection.project_contracts()
    held = Position.objects.filter(
        instrument__in=sql.among(instruments),
        kind=PositionKind.OPTION,
        settlement_date=None,
        quantity__gt=0,
    )
    return {
        key: int(total) for key, total in held.values_list("instrument").annotate(Sum("quantity"))
    }


def obstacles(listings: Collection[Listing], now: datetime) -> dict[Listing, str | None]:
    """For each, the first condition that it fails, or None if it is idle."""
    values, today = values_at(now), clock.business_date(now)
    since, edge = calendars.add_months(today, -values[MONTHS]), float(values[DELTA] / 100)
    keys = [each.instrument_id for each in listings]
    trades = Trade.objects.filter(
        instrument__in=sql.among(keys), trade_date__gt=since, cancelled_at=None
    )
    prices = Price.objects.filter(instrument__in=sql.among(keys), date__gt=since, quantity__gt=0)
    traded = set(
        trades.values_list("instrument", flat=True).union(prices.values_list("instrument"))
    )
    held = open_interest(keys)
    modelled = valuation.of([each.instrument for each in listings], now)

    def obstacle(listing: Listing) -> str | None:
        value = modelled.get(str(listing))
        delta = value.delta if value else listing.delta
        if listing.first_day > since:
            detail = _("%(symbol)s was listed after %(day)s.")
        elif listing.instrument_id in held:
            detail = _("%(symbol)s has open interest.")
        elif listing.instrument_id in traded:
            detail = _("%(symbol)s has traded after %(day)s.")
        elif delta is None:
            detail = _("%(symbol)s has no delta. Set a volatility, or its listing's delta.")
        elif edge <= abs(float(delta)) <= 1 - edge:
            detail = _("%(symbol)s has a delta of %(delta)s, so it may still be of use.")
        else:
            return None
        return detail % {"symbol": listing, "day": since, "delta": f"{delta or 0:.4f}"}

    return {each: obstacle(each) for each in listings}
