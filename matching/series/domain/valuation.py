"""What the model says of any number of options, read in a fixed number of queries."""

from collections.abc import Collection, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from clearing.derivatives.domain import quotes
from clearing.registry.models import Instrument, OptionRight, Rate
from clearing.registry.models.contracts import CDI
from marketops.db import sql
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR
from matching.domain import units
from matching.series.domain import pivots, pricing
from matching.series.models import Volatility

# The bound on ids spares a scan of the instrument's whole history: the index has no time.
RECENT = """
    SELECT wanted.id, wanted.since, coalesce(listing.last_price, printed.last),
           listing.reference_price, least(traded.low, printed.low),
           greatest(traded.high, printed.high)
    FROM json_to_recordset(%(wanted)s) AS wanted (id bigint, since timestamptz)
    LEFT JOIN matching_listing listing ON listing.instrument_id = wanted.id,
    LATERAL (
        SELECT min(price) AS low, max(price) AS high FROM allocation_trade
        WHERE instrument_id = wanted.id AND venue = listing.venue AND buy_order IS NOT NULL
          AND listing.last_price IS NOT NULL AND cancelled_at IS NULL AND traded_at >= since
          AND id > coalesce((
              SELECT id FROM allocation_trade
              WHERE instrument_id = wanted.id AND buy_order IS NOT NULL AND traded_at < since
              ORDER BY id DESC LIMIT 1), 0)) traded,
    LATERAL (
        SELECT min(value) FILTER (WHERE at >= since) AS low,
               max(value) FILTER (WHERE at >= since) AS high,
               (array_agg(value ORDER BY at DESC, id DESC))[1] AS last
        FROM matching_indexvalue WHERE instrument_id = wanted.id AND at >= %(midnight)s) printed
"""


class Range(NamedTuple):
    """An underlying's price now, and its extremes over an interval."""

    last: Decimal
    low: Decimal
    high: Decimal


class Value(NamedTuple):
    option: pricing.Option
    inputs: Volatility
    # Per the option's own quotation factor.
    underlying: Range

    @property
    def price(self) -> float:
        return self.option.price(float(self.underlying.last), float(self.inputs.volatility) / 100)

    @property
    def delta(self) -> float:
        return self.option.delta(float(self.underlying.last), float(self.inputs.volatility) / 100)

    def band(self, down: Decimal, up: Decimal) -> tuple[float, float]:
        """Its lowest and highest price, with the volatility shocked by so much either way."""
        volatility, (_last, low, high) = self.inputs.volatility, self.underlying
        shock = volatility / 100 if self.inputs.relative_shocks else 1
        worst, best = (low, high) if self.option.is_call else (high, low)
        return (
            self.option.price(float(worst), float(volatility - down * shock) / 100),
            self.option.price(float(best), float(volatility + up * shock) / 100),
        )


def of(
    series: Collection[Instrument], now: datetime, centres: Mapping[int, int] | None = None
) -> dict[str, Value]:
    """By symbol, for those that have a volatility and an underlying with a price above zero."""
    today = clock.business_date(now)
    keys = {key for each in series for key in (each.pk, each.underlying_id) if key}
    stored = Volatility.objects.filter(active=True, instrument__in=sql.among(keys))
    by_instrument: dict[int | None, Volatility] = {each.instrument_id: each for each in stored}
    modelled = [
        (each, inputs)
        for each in series
        if (inputs := by_instrument.get(each.pk) or by_instrument.get(each.underlying_id))
    ]
    if not modelled:
        return {}
    ranges = _ranges(
        {(each.underlying_id or 0, inputs.interval_seconds) for each, inputs in modelled},
        now,
        pivots.centres(today) if centres is None else centres,
    )
    rates = Rate.objects.filter(name=CDI, date__lte=today).order_by("-date")
    cdi = rates.values_list("value", flat=True).first() or 0
    sessions_to = cache(partial(calendars.exchange().count, today))
    found = {}
    for each, inputs in modelled:
        prices = ranges.get((each.underlying_id or 0, inputs.interval_seconds))
        if not (prices and each.underlying and each.strike and each.expiry):
            continue
        years = sessions_to(each.expiry) / BUSINESS_DAYS_A_YEAR
        rate = cdi if inputs.rate is None else inputs.rate
        option = pricing.Option(
            is_call=each.right == OptionRight.CALL,
            is_american=not each.is_european,
            is_on_future=each.underlying.is_future,
            strike=float(each.strike),
            years=years,
            discount=float(1 + rate / 100) ** -years,
        )
        scale = Decimal(each.quotation_factor) / each.underlying.quotation_factor
        found[each.symbol] = Value(option, inputs, Range(*(price * scale for price in prices)))
    return found


def _ranges(
    wanted: Collection[tuple[int, int]], now: datetime, centres: Mapping[int, int]
) -> dict[tuple[int, int], Range]:
    """By underlying and seconds. A maturity that has not traded in them goes by its pivot."""
    today = clock.business_date(now)
    starts = [{"id": key, "since": now - timedelta(seconds=seconds)} for key, seconds in wanted]
    keys = {"wanted": sql.records(starts), "midnight": clock.instant(today)}
    closes = quotes.closes({key for key, _seconds in wanted}, today)
    found = {}
    for key, since, last, reference, low, high in sql.rows(RECENT, keys):
        if low is None and key in centres:
            last = units.to_price(centres[key])
        last = next((each for each in (last, reference) if each is not None), None)
        if last is None and key in closes:
            last = closes[key][1]
        seen = [each for each in (last, low, high) if each is not None]
        if last is not None and min(seen) > 0:
            found[key, round((now - since).total_seconds())] = Range(last, min(seen), max(seen))
    return found
