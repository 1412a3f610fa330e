"""What the venue knows that exercises, forwards and loans need."""

from bisect import bisect_right
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.allocation import capture
from clearing.derivatives import quotes
from clearing.derivatives.services.forwards import forward_declaring
from clearing.lending import eligibility
from clearing.registry.models import Instrument
from marketops import money
from marketops.parameters.catalogue import values_on
from marketops.problems import Refused
from marketops.timekeeping import clock
from matching import timetable
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.models import Group, IndexValue, Listing, Phase
from matching.rules.orders import TRD_4
from matching.rules.tunnels import TRD_55
from matching.services.halts import SUSPENSION

PRINTS = 360
PRINT_INTERVAL = timedelta(seconds=30)


def _adjusted_close(instrument: Instrument) -> Decimal | None:
    return (
        Listing.objects.filter(instrument=instrument)
        .values_list("reference_price", flat=True)
        .first()
    )


quotes.ADJUSTED_CLOSES.append(_adjusted_close)


def _settlement_index(index: Instrument, day: date) -> Decimal | None:
    """The mean of the value in force every 30 seconds, in the 3 hours before the closing call."""
    end = clock.instant(day, values_on(day)[timetable.PHASES[Group.CASH][Phase.CLOSING_CALL]])
    fed = IndexValue.objects.filter(instrument=index, at__range=(clock.instant(day), end))
    values = list(fed.order_by("at", "pk").values_list("at", "value"))
    instants = [end - number * PRINT_INTERVAL for number in range(PRINTS)]
    if not values or values[0][0] > instants[-1]:
        return None
    total = sum(
        values[bisect_right(values, at, key=lambda value: value[0]) - 1][1] for at in instants
    )
    return money.to_cents(Fraction(total) / PRINTS)


quotes.SETTLEMENT_INDICES.append(_settlement_index)


@receiver(forward_declaring)
def check_forward(asset: Instrument, quantity: int, **signal: Any) -> None:
    listing = Listing.objects.filter(instrument=asset).first()
    if listing is None:
        return
    capture.check_not_tokenised(asset)
    session = Session.from_json(listing.engine_state)
    if session.holds:
        raise Refused(
            TRD_4, _("Trading in %(symbol)s is halted.") % {"symbol": asset}, field="asset"
        )
    limit = PROFILES[session.terms.profile].limits(session).auction_quantity
    if quantity >= limit:
        detail = _("A forward in %(symbol)s must be for less than %(limit)d.")
        raise Refused(TRD_55, detail % {"symbol": asset, "limit": limit}, field="quantity")


def _is_suspended(asset: Instrument) -> bool:
    listing = Listing.objects.filter(instrument=asset).first()
    return bool(listing and SUSPENSION in listing.engine_state.get("holds", ()))


eligibility.SUSPENSIONS.append(_is_suspended)
