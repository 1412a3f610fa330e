from datetime import datetime
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.allocation import capture
from clearing.registry.models import Instrument
from marketops.access.actors import Actor, supervisors
from marketops.inputs import Input, Price, Reference
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict
from marketops.records import feed
from marketops.timekeeping import clock
from matching import journal, timetable
from matching.models import PARTITIONS, Command, CommandKind, Listing, Venue
from matching.refusals import as_problem


class ListingInput(Input):
    instrument = Reference(Instrument)
    venue = serializers.ChoiceField(Venue.choices, default=Venue.B3, label=_("venue"))
    reference_price = Price(label=_("reference price"))
    tunnels_enabled = serializers.BooleanField(default=True, label=_("tunnels enabled"))
    debut = serializers.BooleanField(
        default=False, label=_("debut"), help_text=_("It has never traded before.")
    )


def listing_after(command_id: int) -> Outcome:
    """The listing, once its book has taken the command."""
    journal.wait_for([command_id])
    command = Command.objects.select_related("listing__instrument").get(pk=command_id)
    if command.refusal:
        raise as_problem(command.refusal)
    return Outcome(command.listing, pending=command.sequence is None)


@operation(
    "listing.create",
    _("List an instrument"),
    allowed=supervisors,
    input=ListingInput,
    finish=listing_after,
)
def listing_create(*, actor: Actor, now: datetime, instrument: Instrument, **terms: Any) -> Ticket:
    """The book joins the venue's current phase."""
    today = clock.business_date(now)
    capture.check_instrument(instrument, today)
    if Listing.objects.filter(instrument=instrument).exists():
        raise Conflict(
            _("%(symbol)s is already listed.") % {"symbol": instrument}, field="instrument"
        )
    listing = Listing.objects.create(
        instrument=instrument, partition=instrument.pk % PARTITIONS, session_date=today, **terms
    )
    (command,) = journal.append(
        actor, [journal.Line(listing, CommandKind.OPEN_SESSION, timetable.session(today))]
    )
    feed.announce(now, "listing.created", {"instrument": instrument.symbol, "venue": listing.venue})
    return Ticket(command, listing)
