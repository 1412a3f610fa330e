"""Which terms a listing may have, whether it is new or being changed."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from clearing.allocation.models import Trade
from clearing.custody.domain import in_custody, ledger
from clearing.registry.domain.instruments import set_issued_quantity
from clearing.registry.domain.products import FUTURE_KINDS, OPTION_KINDS
from clearing.registry.models import Instrument, InstrumentKind, Market, Price
from marketops import warnings
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Invalid, Refused
from matching.domain import (
    fx_spot,
    organised_otc,
    side_books,
    strategies,
)
from matching.domain.rulebooks import RULEBOOKS
from matching.entry.hidden_checks import takes_rlp
from matching.models import (
    AuctionOnly,
)
from matching.rules import auctions as auction_rules
from matching.rules.tunnels import TRD_55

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


def checked(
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


def share_issued_quantity(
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
