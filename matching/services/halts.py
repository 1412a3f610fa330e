"""A supervisor's actions on one book, and on the books of its odd lot and derivatives."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime, timedelta
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.domain import instrument_status
from clearing.allocation.rules.capture import ALC_1
from clearing.registry.domain.products import FUTURE_KINDS, OPTION_KINDS
from clearing.registry.models import InstrumentKind
from clearing.registry.models.kinds import LOT_KINDS
from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.inputs import Input, Text, Whole
from marketops.operations import Operation, P, Ticket, operation
from marketops.problems import Invalid
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import fx_spot, journal, side_books, units
from matching.domain.journal import SUSPENSION, WITH_ITS_ASSET, purge
from matching.domain.rulebooks import RULEBOOKS
from matching.engine.terms import MINUTE, NEVER
from matching.models import CommandKind, Listing, Venue
from matching.services.listings import listing_after, ticket_for

MINUTES_MAX = 60 * 24 * 366
PURGE_RULES: dict[str, str] = {Venue.B3: "TRD-66", Venue.BEE4: "BEE-38", Venue.BOVESPA: "BOV-4"}
AUCTION_MINUTES_MAX = 8 * 60


def act_on(
    code: str, label: StrOrPromise, form: type[Input], **options: Any
) -> Callable[[Callable[P, Ticket]], Operation[P, Ticket]]:
    return operation(
        code,
        label,
        allowed=supervisors,
        input=form,
        target="listing",
        finish=listing_after,
        **options,
    )


def command(
    actor: Actor,
    listing: Listing,
    kind: CommandKind,
    arguments: Mapping[str, Any],
    for_family: Mapping[str, Any] | None = None,
    kinds: Collection[str] = (*LOT_KINDS, *OPTION_KINDS, *FUTURE_KINDS),
) -> Ticket:
    """With `for_family`, the books of those kinds on this asset get the command too."""
    lines = [journal.Line(listing, kind, arguments)]
    if for_family is not None:
        family = Listing.objects.filter(
            instrument__underlying=listing.instrument_id,
            instrument__kind__in=kinds,
            instrument__live=True,
        )
        lines += [journal.Line(each, kind, for_family) for each in family.order_by("pk")]
    return ticket_for(listing, journal.append(actor, lines))


def _announce(now: datetime, kind: str, listing: Listing, reason: str, **more: Any) -> None:
    RULEBOOKS[listing.venue].announce(now, kind, listing, reason, more.get("until"))
    feed.announce(now, f"listing.{kind}", {"instrument": str(listing), "reason": reason, **more})


class ReasonInput(Input):
    reason = Text(label=_("reason"))


def _auction_minutes(label: StrOrPromise, **options: Any) -> Whole:
    return Whole(min_value=1, max_value=AUCTION_MINUTES_MAX, label=label, **options)


class HaltInput(ReasonInput):
    minutes = Whole(
        required=False,
        min_value=1,
        max_value=MINUTES_MAX,
        label=_("minutes"),
        help_text=_("Until resumed, if left out."),
    )
    auction_minutes = _auction_minutes(_("minutes of auction after it"), required=False)
    fault = serializers.BooleanField(
        default=False,
        label=_("a technical fault"),
        help_text=_("It halts the odd lot and the options too."),
    )


@act_on("listing.halt", pgettext_lazy("verb", "Halt"), HaltInput)
def listing_halt(
    *,
    actor: Actor,
    now: datetime,
    listing: Listing,
    reason: str,
    fault: bool,
    minutes: int = 0,
    auction_minutes: int = 0,
) -> Ticket:
    """Orders stay in the book, and cannot be cancelled until it resumes."""
    if auction_minutes:
        fx_spot.refuse_auction(listing.instrument, "auction_minutes")
    until = now + timedelta(minutes=minutes) if minutes else None
    terms = {
        "until": units.to_micros(until) if until else NEVER,
        "reopening": auction_minutes * MINUTE,
    }
    _announce(now, "halted", listing, reason, until=until)
    family = {**terms, "cause": WITH_ITS_ASSET} if fault else None
    return command(actor, listing, CommandKind.HALT, {**terms, "cause": SUSPENSION}, family)


class ResumeInput(ReasonInput):
    minutes = _auction_minutes(_("minutes of reopening auction"), required=False)
    cancel_orders = serializers.BooleanField(default=False, label=_("cancel every order first"))


@act_on(
    "listing.resume",
    _("Resume"),
    ResumeInput,
    offered=lambda listing, actor: bool(listing.engine_state.get("holds")),
)
def listing_resume(
    *,
    actor: Actor,
    now: datetime,
    listing: Listing,
    reason: str,
    cancel_orders: bool,
    minutes: int = 0,
) -> Ticket:
    """Books that were halted along with this one resume with it."""
    if minutes:
        fx_spot.refuse_auction(listing.instrument, "minutes")
    today = clock.business_date(now)
    instrument_status.check_not_ended([listing.instrument], today, ALC_1, "listing")
    if listing.engine_state.get("holds"):
        _announce(now, "resumed", listing, reason)
        if cancel_orders:
            purge(actor, [listing], PURGE_RULES[listing.venue])
    terms = {"reopening": minutes * MINUTE}
    return command(actor, listing, CommandKind.RESUME, terms, {**terms, "cause": WITH_ITS_ASSET})


class AuctionInput(ReasonInput):
    minutes = _auction_minutes(
        _("minutes"), default=5, help_text=_("If an auction is running, they are added to it.")
    )
    by_notice = serializers.BooleanField(default=False, label=_("held by published notice"))
    special = serializers.BooleanField(
        default=False, label=_("only buyers may compete"), help_text=_("At Bovespa.")
    )


@act_on(
    "listing.auction",
    _("Start or extend an auction"),
    AuctionInput,
    offered=lambda listing, actor: (
        fx_spot.has_auctions(listing, actor) and listing.instrument.kind != InstrumentKind.MIDPOINT
    ),
)
def listing_auction(
    *,
    actor: Actor,
    now: datetime,
    listing: Listing,
    reason: str,
    minutes: int,
    by_notice: bool,
    special: bool,
) -> Ticket:
    fx_spot.refuse_auction(listing.instrument)
    if special and listing.venue != Venue.BOVESPA:
        raise Invalid(_("Only Bovespa holds special auctions."), field="special")
    arguments = {"length": minutes * MINUTE, "cause": "supervisor", "by_notice": by_notice}
    return command(
        actor, listing, CommandKind.AUCTION, arguments | ({"special": True} if special else {})
    )


@act_on(
    "listing.material_fact",
    _("Material fact"),
    ReasonInput,
    offered=lambda listing, actor: fx_spot.has_auctions(listing, actor) and not listing.is_hidden,
)
def listing_material_fact(*, actor: Actor, now: datetime, listing: Listing, reason: str) -> Ticket:
    """The hour decides what follows, for the asset, its odd lot and its options."""
    fx_spot.refuse_auction(listing.instrument)
    side_books.refuse_own(listing)
    _announce(now, "material_fact", listing, reason)
    return command(actor, listing, CommandKind.MATERIAL_FACT, {}, {})
