"""What the venue knows that exercises, forwards, loans and outside trades need."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import Any

from clearing.allocation.domain import capture
from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from matching.domain import settlement_index, units
from matching.domain.journal import SUSPENSION
from matching.engine.profiles import PROFILES
from matching.engine.session import Session
from matching.models import Listing
from matching.rules.orders import TRD_4
from matching.rules.tunnels import TRD_55

PRINTS, PRINT_INTERVAL = settlement_index.PRINTS, settlement_index.PRINT_INTERVAL


def adjusted_close(instrument: Instrument) -> Decimal | None:
    return (
        Listing.objects.filter(instrument=instrument)
        .values_list("reference_price", flat=True)
        .first()
    )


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


def is_suspended(asset: Instrument) -> bool:
    listing = Listing.objects.filter(instrument=asset).first()
    return bool(listing and SUSPENSION in listing.engine_state.get("holds", ()))


def halted(instruments: Collection[Instrument], now: datetime) -> list[int]:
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
