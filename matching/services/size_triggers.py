"""Auctions that a lot calls for although it is below the usual triggers."""

from datetime import datetime, timedelta
from typing import Any

from rest_framework import serializers

from clearing.allocation.domain import capture
from clearing.registry.models import Instrument, Investor
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Instant, Quantity, Reference
from marketops.operations import operation
from marketops.problems import Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.domain import fx_spot, side_books, timetable
from matching.entry.order_checks import check_terms
from matching.entry.order_inputs import listed
from matching.models import AuctionRequest, ControllingHolder, Group
from matching.rules import auctions as rules

NOTICE = timedelta(hours=24)


class AuctionRequestInput(Input):
    participant = Reference(Participant, required=False)
    instrument = Reference(Instrument, among=listed)
    quantity = Quantity()
    starts_at = Instant(label=_("starts at"), help_text=_("24 hours or more from now."))


@operation(
    "auction.request",
    _("Ask for an auction"),
    allowed=supervisors_or(Role.PNP),
    input=AuctionRequestInput,
)
def auction_request(
    *,
    actor: Actor,
    now: datetime,
    instrument: Instrument,
    quantity: int,
    starts_at: datetime,
    participant: Participant | None = None,
) -> AuctionRequest:
    """The market is told at once. The broker enters its orders when the auction has begun."""
    fx_spot.refuse_auction(instrument, "instrument")
    side_books.refuse_auction(instrument, "instrument")
    day = clock.business_date(starts_at)
    check_terms(instrument, {"quantity": quantity}, day, 0)
    capture.check_instrument(instrument, day)
    if starts_at < now + NOTICE:
        detail = _("With 24 hours' notice, it can start from %(first)s.")
        raise Refused(
            rules.TRD_35, detail % {"first": clock.as_text(now + NOTICE)}, field="starts_at"
        )
    opens, closes = timetable.regular_hours(Group(instrument.listing.group), day)
    if not (calendars.exchange().is_business_day(day) and opens <= starts_at < closes):
        raise Invalid(_("That is outside the regular trading hours."), field="starts_at")
    request = AuctionRequest.objects.create(
        participant=actor.party(participant),
        instrument=instrument,
        quantity=quantity,
        requested_at=now,
        starts_at=starts_at,
    )
    data = {"instrument": instrument.symbol, "quantity": quantity, "starts_at": starts_at}
    feed.announce(now, "auction.scheduled", data)
    return request


class HolderInput(Input):
    instrument = Reference(Instrument, among=listed)
    investor = Reference(Investor)
    in_control = serializers.BooleanField(default=True, label=_("in control"))


@operation(
    "holder.declare", _("Declare a controlling holder"), allowed=supervisors, input=HolderInput
)
def holder_declare(
    *, actor: Actor, now: datetime, in_control: bool, **names: Any
) -> ControllingHolder:
    """It counts for the sales entered from now on, at any broker."""
    holder, _created = ControllingHolder.objects.update_or_create(
        **names, defaults={"in_control": in_control}
    )
    feed.publish(now, "holder.declared", None, {"id": holder.pk, "in_control": in_control})
    return holder
