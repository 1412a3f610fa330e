"""A strategy's listing: its family of books, and the terms that tie its book to its legs'."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Q

from clearing.allocation.domain import instrument_status
from clearing.registry.domain import strategies
from clearing.registry.models import Instrument, StrategyLeg
from clearing.registry.rules import MKT_58, MKT_60
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Values, whole_number
from marketops.problems import Invalid, Refused
from matching.domain import units
from matching.domain.parameters import PREFIX
from matching.engine.strategies.legs import STORED_LEG, Leg
from matching.engine.terms import MINUTE
from matching.models import Group, Listing, Phase, Venue
from matching.rules.strategies import SPC_26

ENTRY_LEAD = whole_number(
    f"{PREFIX}strategy_entry_minutes",
    _("Strategies take orders until this many minutes before the regular session ends"),
    30,
    least=0,
    most=240,
)
LEAST_AUCTION = whole_number(
    f"{PREFIX}strategy_auction_minutes",
    _("Least minutes of an auction that a strategy's trade starts"),
    5,
    least=5,
    most=60,
)


def check_trades_on(strategy: Instrument, legs: Sequence[StrategyLeg], day: date) -> None:
    if strategy.expiry and day > strategy.expiry:
        detail = _("%(symbol)s traded through %(day)s, since one of its legs expires.")
        raise Refused(
            MKT_60, detail % {"symbol": strategy, "day": strategy.expiry}, field="instrument"
        )
    instrument_status.check_not_ended(
        [strategy, *(leg.instrument for leg in legs)], day, MKT_58, "instrument"
    )


def with_their_strategies(listings: Q) -> Q:
    """Those listings, and the listings of the strategies that have any of them as a leg."""
    legs = StrategyLeg.objects.filter(instrument__listing__in=Listing.objects.filter(listings))
    return listings | Q(instrument__in=legs.values("strategy"))


def check_implied(instrument: Instrument) -> None:
    sides = {leg.side for leg in strategies.legs_of(instrument)}
    if not (strategies.kind_of(instrument).takes_implied and len(sides) == 2):
        detail = _("Implied orders are for spreads between the maturities of one future.")
        raise Refused(SPC_26, detail, field="implied")


def join_family(strategy: Instrument, terms: dict[str, Any], today: date) -> dict[str, Any]:
    """Ties its legs together, and gives its listing's terms."""
    legs = strategies.legs_of(strategy)
    check_trades_on(strategy, legs, today)
    # Two families must not be merged by two requests at once.
    locks.hold(locks.Lock.REGISTRY)
    own = list(Listing.objects.filter(instrument__in=[leg.instrument_id for leg in legs]))
    listed = {each.instrument_id for each in own if each.venue == Venue.B3}
    for leg in legs:
        if leg.instrument_id not in listed:
            detail = _("List its leg %(symbol)s first, under B3's rules.")
            raise Invalid(detail % {"symbol": leg.instrument}, field="instrument")
    shared = tie(own)
    first_day = max(terms.get("first_day", today), *(each.first_day for each in own))
    # A casado keeps its future's hours.
    group = min(own, key=lambda each: each.group == Group.FX).group
    return {**shared, "group": group, "first_day": first_day}


def tie(own: Sequence[Listing]) -> dict[str, int]:
    """Puts the books, and all that they are tied to, in one family and partition. Gives those.

    Their pending commands follow them, because the loop goes by each listing's partition. The
    caller read the books under the registry's lock.
    """
    tied = Listing.objects.filter(
        Q(pk__in=[each.pk for each in own]) | Q(family__in={each.family for each in own} - {None})
    )
    oldest, *_others = tied.select_for_update(no_key=True).only("partition").order_by("pk")
    shared = {"family": oldest.pk, "partition": oldest.partition}
    tied.exclude(**shared).update(**shared)
    return shared


class StrategyTerms:
    """Turns a book's terms and schedule into a strategy's, for any number of listings."""

    def __init__(self, listings: Sequence[Listing], values: Values) -> None:
        self._values = values
        self._legs: dict[int, list[StrategyLeg]] = defaultdict(list)
        if keys := [each.instrument_id for each in listings if each.instrument.is_strategy]:
            for leg in StrategyLeg.objects.filter(strategy__in=keys).select_related("instrument"):
                self._legs[leg.strategy_id].append(leg)

    def adapt(self, listing: Listing, configuration: dict[str, Any]) -> dict[str, Any]:
        if not (legs := self._legs.get(listing.instrument_id)):
            return configuration
        kind, usual = strategies.kind_of(listing.instrument), configuration["terms"]
        auction = self._values[LEAST_AUCTION] * MINUTE
        tied = (
            Leg(
                book=leg.instrument_id,
                is_buy=leg.sign > 0,
                weight=kind.weight(leg),
                ratio=units.to_units(leg.ratio),
                lot=leg.instrument.round_lot,
                shares_gap=kind.shares_gap(leg),
            )
            for leg in legs
        )
        terms = {
            **usual,
            "profile": "strategy",
            "legs": [STORED_LEG.stored(leg) for leg in tied],
            "lot": listing.instrument.round_lot,
            "implied": listing.implied,
            "leg_tunnels": listing.tunnels_enabled,
            "entry_lead": self._values[ENTRY_LEAD] * MINUTE,
            "tunnel_auction": max(usual["tunnel_auction"], auction),
            "auction_without_tunnel": auction if kind.is_auctioned else 0,
            "smallest_lot_rules": kind.smallest_lot_rules,
            "legs_skip_protection": kind.legs_skip_protection,
            # A percentage of the strategy's own price says nothing about its legs.
            "protection": 0,
            "after_hours": False,
        }
        return {
            **configuration,
            "terms": terms,
            "schedule": regular_session(configuration["schedule"]),
        }


def regular_session(schedule: Sequence[tuple[int, str]]) -> list[tuple[int, str]]:
    """For a book with no after-market: it closes when the others' would begin."""
    for index, (_time, phase) in enumerate(schedule):
        if phase == Phase.PRE_CLOSING:
            return [*schedule[: index + 1], (schedule[index + 1][0], Phase.CLOSED)]
    return list(schedule)
