from datetime import datetime
from decimal import Decimal

from clearing.registry.domain import strategies
from clearing.registry.domain.strategy_types import RATIO_MAX, near_and_far
from clearing.registry.rules import MKT_34
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Input
from marketops.money import PRICE_PLACES
from marketops.operations import Ticket
from marketops.problems import Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock
from matching.domain import journal, sessions
from matching.models import Listing
from matching.services.halts import act_on
from matching.services.listings import ticket_for


class RatioInput(Input):
    ratio = Exact(
        max_digits=PRICE_PLACES + 3,
        decimal_places=PRICE_PLACES,
        min_value=strategies.RATIO_STEP,
        max_value=Decimal(RATIO_MAX),
        required=False,
        label=_("near contracts for each far one"),
        help_text=_("If left out, the ratio that is neutral at the legs' reference rates."),
    )


def _has_ratio(listing: Listing, actor: Actor | None = None) -> bool:
    instrument = listing.instrument
    return instrument.is_strategy and strategies.kind_of(instrument).ratio_is_reset


@act_on("listing.reset_ratio", _("Reset the ratio"), RatioInput, offered=_has_ratio)
def listing_reset_ratio(
    *, actor: Actor, now: datetime, listing: Listing, ratio: Decimal | None = None
) -> Ticket:
    """A new ratio cancels the strategy's resting orders, which were priced for the old one."""
    if not _has_ratio(listing):
        raise Refused(MKT_34, _("Only a DV01-neutral or PU-neutral spread has a ratio to reset."))
    near, far = near_and_far(strategies.legs_of(listing.instrument))
    if ratio is None:
        rates = [leg.instrument.listing.reference_price for leg in (near, far)]
        ratio = strategies.neutral_ratio(listing.instrument, rates, clock.business_date(now))
        if not ratio or ratio > RATIO_MAX:
            raise Invalid(_("The legs' rates give no usable ratio. Enter one."), field="ratio")
    if ratio == near.ratio:
        return ticket_for(listing, [])
    near.ratio = ratio
    near.save(update_fields=["ratio"])
    feed.announce(now, "listing.ratio", {"instrument": str(listing), "ratio": ratio})
    commands = journal.purge(actor, [listing], MKT_34.id)
    commands += sessions.configure(actor, now, Listing.objects.filter(pk=listing.pk))
    return ticket_for(listing, commands)
