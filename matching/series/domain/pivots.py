"""The centres of illiquid maturities' tunnels, from their contract's pivots."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property

from django.db.models import Q

from clearing.registry.domain import contracts, tickers
from clearing.registry.models import Instrument, Quotation
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import Calendar
from matching.domain import units
from matching.engine.session import Session
from matching.engine.terms import WHOLE
from matching.models import Group, Listing, Venue
from matching.series.domain import pricing
from matching.series.models import Pivot

# A rate's price is in millionths of a percent.
PERCENT = 100 * WHOLE


def root_of(future: Instrument) -> str | None:
    """What a contract's maturities have in common. None if the future does not say."""
    if future.contract:
        return future.contract.code
    return future.symbol[:-3] if tickers.DATED.fullmatch(future.symbol) else None


def centres(day: date) -> dict[int, int]:
    """By instrument, in the engine's units, for each maturity that follows a pivot."""
    marked = Pivot.objects.filter(active=True, instrument__expiry__gte=day)
    pivots = {
        each.instrument_id: root_of(each.instrument)
        for each in marked.select_related("instrument__contract")
    }
    if not pivots:
        return {}
    roots = set(pivots.values())
    by_symbol = Q(
        *(("instrument__symbol__startswith", root) for root in roots if root), _connector=Q.OR
    )
    listings = Listing.objects.filter(
        by_symbol | Q(instrument__contract__code__in=roots),
        group=Group.FUTURES,
        venue=Venue.B3,
        instrument__expiry__gte=day,
        instrument__delisted_on=None,
    )
    families: dict[str | None, list[Listing]] = defaultdict(list)
    for each in listings.select_related("instrument__contract").order_by("instrument__expiry"):
        families[root_of(each.instrument)].append(each)
    found = {}
    for family in families.values():
        curve = _Curve([each for each in family if each.instrument_id in pivots], day)
        for each in family if curve.pivots else ():
            if each.instrument_id not in pivots:
                centre = curve.centre(each)
                if centre > 0 or each.instrument.has_signed_price:
                    found[each.instrument_id] = centre
    return found


def _own_centre(pivot: Listing) -> int:
    session = Session.from_json(pivot.engine_state)
    move = (session.best_centre or session.a2_centre or session.reference) - session.reference
    return units.to_units(pivot.reference_price) + move


class _Curve:
    def __init__(self, pivots: Sequence[Listing], day: date) -> None:
        self.pivots, self.day = {each: _own_centre(each) for each in pivots}, day

    def centre(self, listing: Listing) -> int:
        future = listing.instrument
        centre = self._interpolated(future) if future.is_in_unit_price else None
        if centre is None:
            centre = self._by_differential(listing)
        tick = units.to_units(future.tick)
        return (centre + tick // 2) // tick * tick

    def _by_differential(self, listing: Listing) -> int:
        """A book's reference is its settlement price, where there is one."""
        expiry = listing.instrument.expiry or self.day
        pivot = min(self.pivots, key=lambda each: abs((each.instrument.expiry or expiry) - expiry))
        return self.pivots[pivot] + units.to_units(listing.reference_price - pivot.reference_price)

    def _interpolated(self, future: Instrument) -> int | None:
        """Past the last pivot, the last forward rate goes on. Before the first there is none."""
        days, points = contracts.days_left(future, self.day, self._banking), self._points
        if len(points) < 2 or days < points[0][0]:
            return None
        after = next((n for n in range(1, len(points)) if points[n][0] >= days), len(points) - 1)
        growth = pricing.interpolated(days, points[after - 1], points[after])
        return round(_rate(future, growth, days) * PERCENT)

    @cached_property
    def _banking(self) -> Calendar:
        return calendars.banking()

    @cached_property
    def _points(self) -> list[tuple[int, float]]:
        """Each pivot's days to expiry, and the growth that its rate gives over them."""
        points = {}
        for pivot, centre in self.pivots.items():
            days = contracts.days_left(pivot.instrument, self.day, self._banking)
            if days and (growth := _growth(pivot.instrument, centre / PERCENT, days)) > 0:
                points[days] = growth
        return sorted(points.items())


def _is_compounded(future: Instrument) -> bool:
    return bool(future.contract and future.contract.quotation == Quotation.RATE_252)


def _growth(future: Instrument, rate: float, days: int) -> float:
    if _is_compounded(future):
        return float(max(1 + rate, 0) ** (days / contracts.DAYS_A_YEAR[Quotation.RATE_252]))
    return 1 + rate * days / contracts.DAYS_A_YEAR[Quotation.RATE_360]


def _rate(future: Instrument, growth: float, days: int) -> float:
    if _is_compounded(future):
        return float(growth ** (contracts.DAYS_A_YEAR[Quotation.RATE_252] / days)) - 1
    return (growth - 1) * contracts.DAYS_A_YEAR[Quotation.RATE_360] / days
