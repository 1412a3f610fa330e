from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry.models import Instrument
from clearing.registry.queries import assets
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Percent, Quantity, Reference, Rows, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import (
    journal,
    sessions,
)
from matching.models import (
    AuctionOnly,
    CommandKind,
    Listing,
    OrderType,
    RlpMode,
    Venue,
)
from matching.rules.retail import SPC_1
from matching.services import listing_terms
from matching.services.new_listings import Admission, open_books


class UnitPart(Input):
    instrument = Reference(Instrument, among=assets)
    quantity = Quantity()


class ListingChange(Input):
    seldom_used = (
        *(listing_terms.KINDS_WITH.keys() - {"implied"}),
        "first_day_after_offering",
        "auction_only",
        "auction_tunnels",
        "crosses_allowed",
        "rlp",
        "in_index",
        "day_trades_at_expiry",
        "offering_price",
        "offering_ended_on",
        "justification",
    )

    tunnels_enabled = serializers.BooleanField(required=False, label=_("tunnels enabled"))
    auction_tunnels = serializers.BooleanField(
        required=False,
        label=_("auction tunnels"),
        help_text=_("The organised OTC market's debt may go without them."),
    )
    implied = serializers.BooleanField(
        required=False,
        label=_("implied orders"),
        help_text=_("A futures strategy's: its legs' best orders are offered in its book."),
    )
    shares_outstanding = Quantity(min_value=0, required=False, label=_("shares in the class"))
    average_quantity = Quantity(
        min_value=0,
        required=False,
        label=_("average daily quantity"),
        help_text=_("With none, or 0, it is measured once there are 30 sessions of prices."),
    )
    crosses_allowed = serializers.BooleanField(required=False, label=_("crosses allowed"))
    rlp = serializers.ChoiceField(RlpMode.choices, required=False, label=_("RLP"))
    closing_call = serializers.BooleanField(
        required=False,
        label=_("the block book has a closing call"),
        help_text=_("During a session, a change counts from the next one."),
    )
    crosses_yield = serializers.BooleanField(
        required=False, label=_("a better block order stops a cross")
    )
    auction_only = serializers.ChoiceField(
        AuctionOnly.choices, required=False, label=_("auction only")
    )
    first_trade_auction = serializers.BooleanField(
        required=False, label=_("each day's first trade is auctioned")
    )
    follows_best_price = serializers.BooleanField(
        required=False, label=_("tunnels follow a better bid or ask")
    )
    in_index = serializers.BooleanField(required=False, label=_("in one of Bovespa's indices"))
    day_trades_at_expiry = serializers.BooleanField(
        required=False, label=_("Bovespa allows day trades on its expiry day")
    )
    first_day_after_offering = Day(required=False, label=_("first day after an offering"))
    creation_lot = Quantity(min_value=0, required=False, label=_("an ETF's creation lot"))
    international = serializers.BooleanField(required=False, label=_("the ETF is international"))
    foreign_percent = Percent(required=False, label=_("the BDRs' share of the foreign issuer, %"))
    composition = Rows(
        child=UnitPart(), required=False, max_length=10, label=_("shares in one unit")
    )
    delta = Exact(
        max_digits=5,
        decimal_places=4,
        min_value=Decimal(-1),
        max_value=Decimal(1),
        required=False,
        label=_("an option's delta"),
    )


class ListingInput(ListingChange):
    instrument = Reference(Instrument)
    venue = serializers.ChoiceField(Venue.choices, default=Venue.B3, label=_("venue"))
    reference_price = inputs.SignedPrice(label=_("reference price"))
    debut = serializers.BooleanField(
        default=False, label=_("debut"), help_text=_("It has never traded before.")
    )
    first_day = Day(required=False, label=_("first day"), help_text=_("Today, if left out."))

    offering_price = inputs.Price(
        required=False,
        label=_("a token's offering price"),
        help_text=_("If the offering was not held here."),
    )
    offering_ended_on = Day(required=False, label=_("that offering's last day"))
    justification = Text(required=False, label=_("why the reference is not the offering's price"))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {name: own[name] for name in ("instrument", "venue", "reference_price")} | own


def listing_after(ticket: dict[str, Any]) -> Outcome:
    """The listing, once the books have taken the commands."""
    done = journal.applied(ticket["commands"])
    return Outcome(Listing.objects.get(pk=ticket["id"]), pending=not done)


def ticket_for(listing: Listing, commands: list[int]) -> Ticket:
    return Ticket({"id": listing.pk, "commands": commands}, listing)


@operation(
    "listing.create",
    _("List an instrument"),
    allowed=supervisors,
    input=ListingInput,
    finish=listing_after,
)
def listing_create(*, actor: Actor, now: datetime, instrument: Instrument, **terms: Any) -> Ticket:
    """The book joins the venue's current phase. A strategy is listed after its legs."""
    admission = Admission(actor, now, [instrument])
    listing = admission.prepare(instrument, admission.check(instrument, terms))
    commands = open_books(actor, now, [listing])
    return ticket_for(listing, commands)


@operation(
    "listing.change",
    _("Change"),
    allowed=supervisors,
    input=ListingChange,
    target="listing",
    finish=listing_after,
)
def listing_change(*, actor: Actor, now: datetime, listing: Listing, **changes: Any) -> Ticket:
    """It applies at once, also to the books that go by this one's figures."""
    for name, value in listing_terms.checked(
        listing.instrument, listing.venue, changes, clock.business_date(now)
    ).items():
        setattr(listing, name, value)
    listing.save(update_fields=changes)
    shares = changes.get("shares_outstanding")
    listing_terms.share_issued_quantity(actor, now, listing.instrument, shares)
    if changes.get("rlp") == RlpMode.BARRED:
        # It goes through the journal even if none rests, so that the book's sequence tells nothing.
        where = {"rule": SPC_1.id, "type": OrderType.RLP}
        journal.append(actor, [journal.Line(listing, CommandKind.PURGE, where)])
    feed.announce(now, "listing.changed", {"instrument": str(listing), "fields": sorted(changes)})
    return ticket_for(listing, sessions.configure_families(actor, now, [listing], with_own=True))
