"""Giving instruments their books. One request and a file of thousands take these same steps."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from clearing.allocation.domain import instrument_status
from clearing.allocation.rules.capture import ALC_1
from clearing.registry.models import Instrument, Market
from marketops.access.actors import Actor
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching import hooks
from matching.domain import (
    large_lot_prices,
    sessions,
    side_books,
    strategies,
)
from matching.domain.rulebooks import RULEBOOKS, Rulebook
from matching.entry.order_inputs import check_prices
from matching.models import (
    HIDDEN_KINDS,
    PARTITIONS,
    Group,
    Listing,
    Venue,
)
from matching.rules.orders import MKT_37
from matching.services import interventions, listing_terms


class Admission:
    """Reads at once all that the checks need to know of these instruments."""

    def __init__(self, actor: Actor, now: datetime, instruments: Collection[Instrument]) -> None:
        self.actor, self.now, self.today = actor, now, clock.business_date(now)
        self._ended = instrument_status.ended(instruments, self.today, ALC_1, "instrument")
        books = Listing.objects.filter(instrument__in=sql.among(each.pk for each in instruments))
        self.listed = set(books.values_list("instrument", flat=True))

    def check(self, instrument: Instrument, terms: Mapping[str, Any]) -> dict[str, Any]:
        """Gives the terms as they will be stored. It writes nothing."""
        check_prices(instrument, terms, self.today)
        if instrument.has_signed_price and terms["venue"] != Venue.B3:
            raise Invalid(_("Rates and strategies trade only under B3's rules."), field="venue")
        if not instrument.is_strategy:
            RULEBOOKS[terms["venue"]].check_instrument(instrument, self.today)
        if refusal := self._ended.get(instrument.pk):
            raise refusal
        if instrument.pk in self.listed:
            raise Conflict(
                _("%(symbol)s is already listed.") % {"symbol": instrument}, field="instrument"
            )
        if instrument.incomplete and instrument.market != Market.CASH:
            detail = _("%(symbol)s is not an authorised series until its terms are complete.")
            raise Refused(MKT_37, detail % {"symbol": instrument}, field="instrument")
        return listing_terms.checked(instrument, terms["venue"], dict(terms), self.today)

    def prepare(self, instrument: Instrument, terms: dict[str, Any]) -> Listing:
        """The listing, not yet stored. The books that it goes by must be stored already."""
        rulebook, today = RULEBOOKS[terms["venue"]], self.today
        if instrument.issued_quantity:
            terms.setdefault("shares_outstanding", instrument.issued_quantity)
        shares = terms.get("shares_outstanding")
        listing_terms.share_issued_quantity(self.actor, self.now, instrument, shares)
        if instrument.is_large_lot:
            large_lot_prices.prepare_listing(instrument, terms)
        rulebook.prepare_listing(self.actor, self.now, instrument, terms)
        if instrument.is_strategy:
            terms |= strategies.join_family(instrument, terms, today)
        elif instrument.kind in HIDDEN_KINDS:
            terms |= side_books.join_family(instrument, terms, today)
        else:
            terms |= {"group": Group.of(instrument), "partition": _partition(instrument, rulebook)}
        return Listing(
            instrument=instrument,
            session_date=today,
            terms_at=self.now,
            engine_state={
                "terms": {"profile": terms["venue"]},
                "is_signed": instrument.has_signed_price,
            },
            **{"first_day": today, **terms},
        )


def open_books(actor: Actor, now: datetime, listings: Sequence[Listing]) -> list[int]:
    """Stores the listings and starts their first sessions. None may go by another of them."""
    Listing.objects.bulk_create(listings, batch_size=2000)
    commands = []
    if daily := [each for each in listings if RULEBOOKS[each.venue].is_daily]:
        commands += sessions.open_day(actor, now, daily, are_new=True)
        commands += interventions.join_market_halt(actor, now, *daily)
    for each in listings:
        if not (rulebook := RULEBOOKS[each.venue]).is_daily:
            commands += rulebook.start(actor, now, each)
    hooks.listings_created.send(Listing, listings=listings, actor=actor, now=now)
    events = (
        feed.Event("listing.created", None, {"instrument": str(each), "venue": each.venue})
        for each in listings
    )
    feed.publish_all(now, events, public=True)
    return commands + sessions.configure_families(actor, now, listings, with_own=False)


def _partition(instrument: Instrument, rulebook: Rulebook) -> int:
    """Books that share credit, or a market protection, go in one partition and so to one worker."""
    if not rulebook.is_daily:
        return 0
    is_option = instrument.is_option
    return ((is_option and instrument.underlying_id) or instrument.pk) % PARTITIONS
