"""Market protection. It spans books, so the loop keeps it and tells each book what to cancel."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from clearing.registry.domain.products import OPTION_KINDS, listed
from marketops.db import compiled_queries, sql
from marketops.timekeeping import clock
from matching.domain import units
from matching.domain.refusals import TRIPPED
from matching.engine.orders import FILLED, Fill
from matching.models import MarketProtection, Order

LIMITS = ("filled_orders", "fills", "quantity", "net_quantity", "delta")
# Deltas are counted in ten-thousandths, so that the counters stay whole.
SCALE = {"delta": 10_000}

COVERED = f"""
    SELECT protection.id, listing.id,
        coalesce(listing.delta, CASE "right" WHEN 'put' THEN -1 ELSE 1 END)
    FROM matching_marketprotection protection
    JOIN registry_instrument instrument ON CASE WHEN options
        THEN kind IN {listed(OPTION_KINDS)} AND live
             AND underlying_id = protection.instrument_id
        ELSE instrument.id = protection.instrument_id END
    JOIN matching_listing listing ON listing.instrument_id = instrument.id
"""


_any_protection = compiled_queries.least(MarketProtection.objects.all, "pk")


class Watch:
    """The protections that cover the books of one batch."""

    def __init__(self, listing_ids: Collection[int]) -> None:
        covered = sql.rows(COVERED) if _any_protection() else []
        concerned = {key for key, listing, _delta in covered if listing in listing_ids}
        self.books_of: dict[int, list[int]] = defaultdict(list)
        self._deltas: dict[int, int] = {}
        self._on: dict[tuple[int, int | None], list[MarketProtection]] = defaultdict(list)
        self._touched: dict[int, MarketProtection] = {}
        for key, listing, delta in covered:
            if key in concerned:
                self.books_of[key].append(listing)
                self._deltas[listing] = int(delta * SCALE["delta"])

    @property
    def listing_ids(self) -> set[int]:
        return set(self._deltas)

    def lock(self, now: datetime) -> None:
        """Call it after the listings are locked."""
        if not self.books_of:
            return
        rows = MarketProtection.objects.filter(pk__in=self.books_of).select_for_update(no_key=True)
        for protection in rows.order_by("pk"):
            since = protection.counted_since
            if since and clock.business_date(since) != clock.business_date(now):
                self._reset(protection)
            for listing in self.books_of[protection.pk]:
                self._on[listing, protection.connection_id].append(protection)

    def refusal(self, listing_id: int, terms: Mapping[str, Any]) -> dict[str, Any] | None:
        """Why a new order may not enter, if so.

        An order with the reset flag clears the protection.
        """
        tripped = [
            each
            for each in self._on.get((listing_id, terms.get("connection")), ())
            if each.tripped_by
        ]
        if tripped and not Order.objects.filter(pk=terms["id"], reset_protection=True).exists():
            return {
                "rule": "TRD-80",
                "reason": TRIPPED,
                "facts": {"counter": tripped[0].tripped_by},
            }
        for protection in tripped:
            self._reset(protection)
        return None

    def count(self, listing_id: int, fills: Sequence[Fill]) -> list[MarketProtection]:
        """Count one command's fills, all of them, and give the protections that have tripped."""
        counted: dict[int, MarketProtection] = {}
        last_fills = {order.id: fill for fill in fills for order in (fill.buy, fill.sell)}
        for fill in fills:
            # A strategy's order is on the other side in the legs that the strategy sells.
            for order, net in ((fill.buy, fill.quantity), (fill.sell, -fill.quantity)):
                for protection in self._on.get((listing_id, order.connection), ()):
                    if not protection.tripped_by:
                        ends = order.status == FILLED and last_fills[order.id] is fill
                        self._add(protection, fill, net, self._deltas[listing_id], ends)
                        counted[protection.pk] = self._touched[protection.pk] = protection
        for protection in counted.values():
            protection.tripped_by = next(
                (name for name in LIMITS if _is_reached(protection, name)), None
            )
        return [protection for protection in counted.values() if protection.tripped_by]

    def store(self) -> None:
        columns = ["counters", "counted_since", "tripped_by", "spared_through"]
        MarketProtection.objects.bulk_update(self._touched.values(), columns)

    def _add(
        self, protection: MarketProtection, fill: Fill, net: int, delta: int, ends: bool
    ) -> None:
        at, since = units.to_instant(fill.time), protection.counted_since
        if since is None or at >= since + timedelta(milliseconds=protection.interval_ms):
            protection.counted_since, protection.counters = at, {}
        for name, amount in zip(LIMITS, (ends, 1, fill.quantity, net, net * delta), strict=True):
            protection.counters[name] = protection.counters.get(name, 0) + amount

    def _reset(self, protection: MarketProtection) -> None:
        protection.counted_since, protection.counters, protection.tripped_by = None, {}, None
        self._touched[protection.pk] = protection


def _is_reached(protection: MarketProtection, name: str) -> bool:
    limit = getattr(protection, name)
    return bool(limit and abs(protection.counters[name]) >= limit * SCALE.get(name, 1))
