"""The terms of Bovespa's books, and its circuit breaker."""

import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from clearing.registry.models import Instrument, InstrumentKind
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import percent, values_at, values_on, whole_number
from marketops.timekeeping import clock
from matching.bovespa import rules
from matching.bovespa.domain import timetable
from matching.bovespa.domain.order_checks import BovespaChecks
from matching.domain import units
from matching.domain.journal import purge
from matching.domain.rulebooks import Rulebook
from matching.domain.timetable import LAST_STRETCH
from matching.engine.terms import MINUTE, WHOLE
from matching.models import Group, Intervention, Listing, Phase, Venue

AFTER_MARKET_BAND = percent(
    "trading.bovespa.after_market_band",
    _("Bovespa: the after-market's band around the close, %"),
    "2",
)
BASE_AUCTION = whole_number(
    "trading.bovespa.base_auction_minutes",
    _("Bovespa: minutes of auction for a move from the base price"),
    15,
    least=1,
    most=15,
)
OVER_THE_COUNTER = re.compile(r".*[0-9]BF?")
AUTOMATIC_LEVELS = 2


class Bovespa(Rulebook):
    order_checks = BovespaChecks
    own_terms = ("in_index", "day_trades_at_expiry")
    lacks = ("follows_best_price", "auction_only")

    def adapter(
        self, day: date, now: datetime
    ) -> Callable[[Listing, dict[str, Any]], dict[str, Any]]:
        hours, values = values_on(day), values_at(now)
        indexed = set(Listing.objects.filter(in_index=True).values_list("instrument", flat=True))
        assets = Instrument.objects.filter(listing__venue=Venue.BOVESPA)
        preferred = set(
            assets.filter(share_class__startswith="preferred").values_list("pk", flat=True)
        )

        def adapt(listing: Listing, configuration: dict[str, Any]) -> dict[str, Any]:
            instrument, is_cash = listing.instrument, listing.group == Group.CASH
            family = {instrument.pk, instrument.underlying_id}
            is_stock = instrument.kind not in (InstrumentKind.RIGHT, InstrumentKind.WARRANT)
            in_index = listing.in_index or (is_stock and bool(family & indexed))
            phases = timetable.phases_of(
                day,
                hours,
                closing_call=in_index
                or bool(is_cash and OVER_THE_COUNTER.fullmatch(instrument.symbol)),
                after_market=in_index and is_cash,
            )
            terms = configuration["terms"] | {
                "after_hours": False,
                "protection": 0,
                "in_index": in_index and is_cash,
                "is_preferred": bool(family & preferred),
            }
            if listing.tunnels_enabled:
                terms["a1_after_market"] = int(values[AFTER_MARKET_BAND] * WHOLE / 100)
                terms["base_auction"] = values[BASE_AUCTION] * MINUTE
            schedule = [(units.to_micros(at), phase) for at, phase in phases]
            return {"terms": terms, "schedule": schedule if configuration["schedule"] else []}

        return adapt

    def breaker(self, done: Intervention) -> tuple[datetime | None, datetime | None] | None:
        """The third level halts nothing by itself: the venue decides."""
        closes = cut_offs.usual(clock.business_date(done.at), timetable.HOURS[Phase.PRE_CLOSING])
        assert done.level
        assert done.until
        if done.level > AUTOMATIC_LEVELS or done.at >= closes - LAST_STRETCH:
            return None
        if done.at < closes - 2 * LAST_STRETCH:
            return done.until, None
        until = min(done.until, closes)
        return until, until + LAST_STRETCH


def purge_on_new_lot(
    instrument: Instrument, changed: set[str], actor: Actor, **signal: Any
) -> None:
    if "round_lot" in changed:
        purge(
            actor,
            Listing.objects.filter(instrument=instrument, venue=Venue.BOVESPA),
            rules.BOV_4.id,
        )
