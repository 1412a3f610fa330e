"""A large lot has no closing or reference price of its own: it takes its asset's."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from clearing.registry.domain.products import listed
from clearing.registry.models import Instrument
from clearing.registry.models.kinds import LARGE_LOT_KINDS
from clearing.registry.rules import SPC_11
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.warnings import warn
from matching.domain import units
from matching.engine.session import Session
from matching.models import Listing, Venue

# The other figures are those of its own trades. A price that was entered or imported stays.
STORE_CLOSES = f"""
    INSERT INTO registry_price AS price (instrument_id, date, venue, quotation_factor, open, high,
        low, close, average, trades, quantity, volume)
    SELECT lot.id, %(day)s, listing.venue, lot.quotation_factor, own.open, own.high, own.low,
        inherited, coalesce(own.average, inherited), own.trades, own.quantity, own.volume
    FROM matching_listing listing
    JOIN registry_instrument lot ON lot.id = listing.instrument_id
    LEFT JOIN registry_price asset
        ON asset.instrument_id = lot.underlying_id AND asset.date = %(day)s AND term_days IS NULL
    LEFT JOIN allocation_tradestatistic own
        ON own.instrument_id = lot.id AND own.date = %(day)s AND own.venue = listing.venue,
    LATERAL (SELECT coalesce(asset.close, listing.reference_price) AS inherited) taken
    WHERE lot.kind IN {listed(LARGE_LOT_KINDS)} AND (asset.id IS NOT NULL OR own.trades > 0)
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE
    SET (open, high, low, close, average, trades, quantity, volume)
      = (excluded.open, excluded.high, excluded.low, excluded.close, excluded.average,
         excluded.trades, excluded.quantity, excluded.volume)
    WHERE price.venue = excluded.venue
"""


def store_closes(night: Night) -> int:
    return sql.execute(STORE_CLOSES, night.keys)


def prepare_listing(instrument: Instrument, terms: dict[str, Any]) -> None:
    """Checks that the asset has a book to go by, and takes its reference price."""
    asset = Listing.objects.filter(instrument=instrument.asset_id, venue=Venue.B3).first()
    if terms["venue"] != Venue.B3 or asset is None:
        detail = _("A large lot is listed under B3's rules, after its asset %(symbol)s.")
        field = "venue" if asset else "instrument"
        raise Refused(SPC_11, detail % {"symbol": instrument.underlying}, field=field)
    if terms["reference_price"] != asset.reference_price:
        detail = _("It takes the reference price of %(symbol)s, which is %(price)s.")
        warn(SPC_11, detail % {"symbol": asset, "price": decimal_text(asset.reference_price)})
    terms["reference_price"] = asset.reference_price


def next_references(
    listings: Collection[Listing], entered_closes: Mapping[int, Decimal]
) -> dict[int, Decimal]:
    """By large lot, the reference price with which its asset opens the next session."""
    lots = [each.instrument for each in listings if each.instrument.is_large_lot]
    assets = Listing.objects.filter(instrument__in={each.asset_id for each in lots})
    prices = {}
    for key, state in assets.values_list("instrument", "engine_state"):
        old = Session.from_json(state)
        own = old.next_reference or (old.close if old.regular_over else old.last_price)
        prices[key] = (
            units.optional_price(own) or entered_closes.get(key) or units.to_price(old.reference)
        )
    return {each.pk: prices[each.asset_id] for each in lots}
