"""What the venue knows that exercises, forwards, loans and outside trades need."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.allocation import capture, instrument_status
from clearing.derivatives import quotes
from clearing.derivatives.services.forwards import forward_declaring
from clearing.lending import eligibility
from clearing.registry.models import Instrument
from marketops import sql
from marketops.problems import Refused
from matching import settlement_index, units
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.models import Listing
from matching.rules.orders import TRD_4
from matching.rules.tunnels import TRD_55
from matching.services.halts import SUSPENSION

PRINTS, PRINT_INTERVAL = settlement_index.PRINTS, settlement_index.PRINT_INTERVAL


def _adjusted_close(instrument: Instrument) -> Decimal | None:
    return (
        Listing.objects.filter(instrument=instrument)
        .values_list("reference_price", flat=True)
        .first()
    )


quotes.ADJUSTED_CLOSES.append(_adjusted_close)


quotes.SETTLEMENT_INDICES.append(settlement_index.of)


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


def _halted(instruments: Collection[Instrument], now: datetime) -> list[int]:
    """An odd lot that has no book here goes by its asset's."""
    keys = {key for each in instruments for key in (each.pk, each.asset_id)}
    books = Listing.objects.filter(instrument__in=sql.among(keys))
    holds = dict(books.values_list("instrument", "engine_state__holds"))
    held_until = {key: max((its or {}).values(), default=0) for key, its in holds.items()}
    return [
        each.pk
        for each in instruments
        if held_until.get(each.pk, held_until.get(each.asset_id, 0)) > units.to_micros(now)
    ]


instrument_status.HALTS.append(_halted)
