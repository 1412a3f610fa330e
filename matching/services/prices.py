"""Prices from outside a book, on which its tunnels are centred."""

from datetime import datetime
from decimal import Decimal

from rest_framework import serializers

from clearing.registry.domain.products import FUTURE_KINDS
from clearing.registry.models import InstrumentKind, ShareClass
from clearing.registry.models.kinds import LOT_KINDS
from marketops import inputs
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input
from marketops.money import PRICE_DIGITS
from marketops.operations import Ticket
from marketops.parameters.catalogue import values_at
from marketops.problems import Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import fx_spot, parameters, side_books, units
from matching.domain.rulebooks import RULEBOOKS
from matching.engine.terms import WHOLE
from matching.entry.order_inputs import check_prices
from matching.models import CommandKind, Listing, Venue
from matching.rules import tunnels as rules
from matching.services.halts import ReasonInput, act_on, command

BDR_TERMS = {"home_price", "parity", "exchange_rate"}


class ReferenceInput(ReasonInput):
    price = inputs.SignedPrice(label=_("reference price"))
    corporate_event = serializers.BooleanField(
        default=False,
        label=_("after a distribution or corporate event"),
        help_text=_("Every resting order ends, and the next trade goes to auction."),
    )


@act_on(
    "listing.set_reference",
    _("Set the reference price"),
    ReferenceInput,
    offered=lambda listing, actor: not listing.is_hidden,
)
def listing_set_reference(
    *,
    actor: Actor,
    now: datetime,
    listing: Listing,
    price: Decimal,
    corporate_event: bool,
    reason: str,
) -> Ticket:
    """For its odd and large lots too. After the close, it is the next session's."""
    side_books.refuse_own(listing)
    check_prices(listing.instrument, {"price": price}, clock.business_date(now))
    if corporate_event:
        fx_spot.refuse_auction(listing.instrument, "corporate_event")
    arguments = {"price": units.to_units(price), "corporate_event": corporate_event}
    RULEBOOKS[listing.venue].announce(now, "reference", listing, reason, None)
    feed.announce(
        now, "listing.reference", {"instrument": str(listing), "price": price, "reason": reason}
    )
    return command(actor, listing, CommandKind.SET_REFERENCE, arguments, arguments, LOT_KINDS)


class OutsidePriceInput(Input):
    price = inputs.SignedPrice(required=False, label=_("an ETF's or a future's outside price"))
    home_price = inputs.Price(required=False, label=_("a BDR's home price"))
    parity = inputs.Price(required=False, label=_("BDRs for one foreign share"))
    exchange_rate = inputs.Price(required=False, label=_("exchange rate"))
    replaces_average = serializers.BooleanField(default=False, label=_("centre A3 on it too"))


def _follows_outside_price(listing: Listing, actor: Actor | None = None) -> bool:
    instrument = listing.instrument
    return listing.venue == Venue.B3 and (
        instrument.kind in (InstrumentKind.ETF, *FUTURE_KINDS)
        or instrument.share_class == ShareClass.BDR_UNSPONSORED
    )


@act_on(
    "listing.outside_price",
    _("Feed an outside price"),
    OutsidePriceInput,
    offered=_follows_outside_price,
)
def listing_outside_price(
    *, actor: Actor, now: datetime, listing: Listing, replaces_average: bool, **figures: Decimal
) -> Ticket:
    """It centres R2 and A2 until the next trade."""
    if not _follows_outside_price(listing):
        raise Refused(
            rules.TRD_47, _("Only an ETF, a future or an unsponsored BDR follows an outside price.")
        )
    needed = BDR_TERMS if listing.instrument.kind == InstrumentKind.BDR else {"price"}
    if figures.keys() != needed:
        raise Invalid(
            _("For this instrument, give: %(names)s.") % {"names": ", ".join(sorted(needed))}
        )
    check_prices(listing.instrument, figures, clock.business_date(now))
    if (price := figures.get("price")) is None:
        price = figures["home_price"] / figures["parity"] * figures["exchange_rate"]
        if not 0 < units.to_units(price) < 10**PRICE_DIGITS:
            raise Invalid(_("These figures give no usable price."))
    arguments = {"price": units.to_units(price), "replaces_average": replaces_average}
    if listing.instrument.is_future:
        arguments["least_move"] = int(values_at(now)[parameters.OUTSIDE_MOVE] * WHOLE / 100)
    return command(actor, listing, CommandKind.SET_OUTSIDE_PRICE, arguments)
