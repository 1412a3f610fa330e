from collections.abc import Collection
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q
from rest_framework import serializers

from clearing.allocation.domain import instrument_status
from clearing.allocation.models import Trade
from clearing.allocation.rules.capture import ALC_1
from clearing.custody.domain import in_custody, ledger
from clearing.registry.domain.instruments import set_issued_quantity
from clearing.registry.domain.products import FUTURE_KINDS, OPTION_KINDS
from clearing.registry.models import Instrument, InstrumentKind, Market, Price
from clearing.registry.queries import assets
from marketops import inputs, warnings
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Percent, Quantity, Reference, Rows, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching import hooks
from matching.domain import (
    fx_spot,
    journal,
    large_lot_prices,
    organised_otc,
    sessions,
    side_books,
    strategies,
)
from matching.domain.rulebooks import RULEBOOKS, Rulebook
from matching.entry.hidden_checks import takes_rlp
from matching.entry.order_inputs import check_prices
from matching.models import (
    HIDDEN_KINDS,
    PARTITIONS,
    AuctionOnly,
    CommandKind,
    Group,
    Listing,
    OrderType,
    RlpMode,
    Venue,
)
from matching.rules import auctions as auction_rules
from matching.rules.orders import MKT_37
from matching.rules.retail import SPC_1
from matching.rules.tunnels import TRD_55
from matching.services import interventions

UNTRADED_DAYS = 122  # four months
KINDS_WITH: dict[str, Collection[str]] = {
    "creation_lot": [InstrumentKind.ETF],
    "international": [InstrumentKind.ETF],
    "foreign_percent": [InstrumentKind.BDR],
    "composition": [InstrumentKind.UNIT],
    "delta": OPTION_KINDS,
    "first_trade_auction": OPTION_KINDS + FUTURE_KINDS,
    "follows_best_price": FUTURE_KINDS,
    "implied": [InstrumentKind.STRATEGY],
    "closing_call": [InstrumentKind.BLOCK],
    "crosses_yield": [InstrumentKind.BLOCK],
}


class UnitPart(Input):
    instrument = Reference(Instrument, among=assets)
    quantity = Quantity()


class ListingChange(Input):
    seldom_used = (
        *(KINDS_WITH.keys() - {"implied"}),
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
    today = clock.business_date(now)
    rulebook = RULEBOOKS[terms["venue"]]
    check_prices(instrument, terms, today)
    if instrument.has_signed_price and terms["venue"] != Venue.B3:
        raise Invalid(_("Rates and strategies trade only under B3's rules."), field="venue")
    if not instrument.is_strategy:
        rulebook.check_instrument(instrument, today)
    instrument_status.check_not_ended([instrument], today, ALC_1, "instrument")
    if Listing.objects.filter(instrument=instrument).exists():
        raise Conflict(
            _("%(symbol)s is already listed.") % {"symbol": instrument}, field="instrument"
        )
    if instrument.incomplete and instrument.market != Market.CASH:
        detail = _("%(symbol)s is not an authorised series until its terms are complete.")
        raise Refused(MKT_37, detail % {"symbol": instrument}, field="instrument")
    terms = _checked(instrument, terms["venue"], terms, today)
    if instrument.issued_quantity:
        terms.setdefault("shares_outstanding", instrument.issued_quantity)
    _share_issued_quantity(actor, now, instrument, terms.get("shares_outstanding"))
    if instrument.is_large_lot:
        large_lot_prices.prepare_listing(instrument, terms)
    rulebook.prepare_listing(actor, now, instrument, terms)
    if instrument.is_strategy:
        terms |= strategies.join_family(instrument, terms, today)
    elif instrument.kind in HIDDEN_KINDS:
        terms |= side_books.join_family(instrument, terms, today)
    else:
        terms |= {"group": Group.of(instrument), "partition": _partition(instrument, rulebook)}
    listing = Listing.objects.create(
        instrument=instrument,
        session_date=today,
        terms_at=now,
        engine_state={
            "terms": {"profile": terms["venue"]},
            "is_signed": instrument.has_signed_price,
        },
        **{"first_day": today, **terms},
    )
    if rulebook.is_daily:
        commands = sessions.open_day(actor, now, [listing], are_new=True)
        commands += interventions.join_market_halt(actor, now, listing)
    else:
        commands = rulebook.start(actor, now, listing)
    hooks.listing_created.send(Listing, listing=listing, actor=actor, now=now)
    feed.announce(now, "listing.created", {"instrument": instrument.symbol, "venue": listing.venue})
    return ticket_for(listing, commands + _configure_family(actor, now, listing, with_itself=False))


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
    for name, value in _checked(
        listing.instrument, listing.venue, changes, clock.business_date(now)
    ).items():
        setattr(listing, name, value)
    listing.save(update_fields=changes)
    _share_issued_quantity(actor, now, listing.instrument, changes.get("shares_outstanding"))
    if changes.get("rlp") == RlpMode.BARRED:
        # It goes through the journal even if none rests, so that the book's sequence tells nothing.
        where = {"rule": SPC_1.id, "type": OrderType.RLP}
        journal.append(actor, [journal.Line(listing, CommandKind.PURGE, where)])
    feed.announce(now, "listing.changed", {"instrument": str(listing), "fields": sorted(changes)})
    return ticket_for(listing, _configure_family(actor, now, listing, with_itself=True))


def _share_issued_quantity(
    actor: Actor, now: datetime, instrument: Instrument, shares: int | None
) -> None:
    """An asset's shares outstanding are its issued quantity too, unless custody holds more."""
    if not (shares and instrument.is_asset) or shares == instrument.issued_quantity:
        return
    ledger.hold()
    if (held := in_custody.quantity_of(instrument.pk)) > shares:
        detail = _("%(held)d %(symbol)s are in custody, so this is not the issued quantity.")
        warnings.warn(TRD_55, detail % {"held": held, "symbol": instrument})
    else:
        set_issued_quantity(actor, now, instrument, shares)


def _partition(instrument: Instrument, rulebook: Rulebook) -> int:
    """Books that share credit, or a market protection, go in one partition and so to one worker."""
    if not rulebook.is_daily:
        return 0
    is_option = instrument.is_option
    return ((is_option and instrument.underlying_id) or instrument.pk) % PARTITIONS


def _checked(
    instrument: Instrument, venue: str, terms: dict[str, Any], today: date
) -> dict[str, Any]:
    fx_spot.check_listing(instrument, venue, terms)
    organised_otc.check_listing(instrument, venue, terms)
    side_books.check_listing(instrument, terms)
    if "rlp" in terms and not takes_rlp(instrument, venue):
        raise Invalid(_("This kind of instrument has none."), field="rlp")
    others = (
        name for each, rulebook in RULEBOOKS.items() if each != venue for name in rulebook.own_terms
    )
    for name in terms.keys() & {*others, *RULEBOOKS[venue].lacks}:
        raise Invalid(_("This venue has none."), field=name)
    for name, kinds in KINDS_WITH.items():
        if name in terms and instrument.kind not in kinds:
            raise Invalid(_("This kind of instrument has none."), field=name)
    if terms.get("implied"):
        strategies.check_implied(instrument)
    if terms.get("auction_only") == AuctionOnly.DERIVATIVE and instrument.market == Market.CASH:
        raise Invalid(_("This is not a derivative."), field="auction_only")
    if terms.get("auction_only") == AuctionOnly.UNTRADED:
        since = today - timedelta(days=UNTRADED_DAYS)
        if (
            Price.objects.filter(instrument=instrument, date__gt=since, quantity__gt=0).exists()
            or Trade.objects.filter(instrument=instrument, trade_date__gt=since).exists()
        ):
            detail = _("%(symbol)s has traded in the last four months.") % {"symbol": instrument}
            raise Refused(auction_rules.TRD_34, detail, field="auction_only")
    if "composition" in terms:
        parts = {part["instrument"].symbol: part["quantity"] for part in terms["composition"]}
        return {**terms, "composition": parts}
    return terms


def _configure_family(
    actor: Actor, now: datetime, listing: Listing, *, with_itself: bool
) -> list[int]:
    family = Q(instrument__underlying=listing.instrument_id) | Q(composition__has_key=str(listing))
    rows = sessions.unexpired().filter(family | Q(pk=listing.pk) if with_itself else family)
    return sessions.configure(actor, now, rows) if rows.exists() else []
