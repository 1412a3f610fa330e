"""The terms that RLP, retail, Midpoint and block orders may have."""

from collections.abc import Mapping
from typing import Any

from clearing.registry.domain import tickers
from clearing.registry.models import Category, Instrument, InstrumentKind, Market, SettlementMode
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from matching.domain.refusals import SENTENCES
from matching.models import HIDDEN_KINDS, OrderType, RlpMode, TimeInForce, Venue
from matching.rules import large_lots, retail

FOR_AUCTIONS = (TimeInForce.MOA, TimeInForce.MOC, TimeInForce.LOC)


def takes_rlp(instrument: Instrument, venue: str) -> bool:
    """RLP is for the exchange's central books of assets and derivatives."""
    return venue == Venue.B3 and not (
        instrument.is_strategy
        or instrument.is_large_lot
        or instrument.market == Market.FX
        or instrument.settlement_mode == SettlementMode.GROSS
        or tickers.is_organised_otc(instrument.symbol)
    )


def check_takes_rlp(instrument: Instrument, field: str) -> None:
    listing = instrument.listing
    if listing.rlp == RlpMode.BARRED or not takes_rlp(instrument, listing.venue):
        detail = _("%(symbol)s takes no RLP orders.") % {"symbol": instrument}
        raise Refused(retail.SPC_1, detail, field=field)


def check_rlp(terms: Mapping[str, Any]) -> None:
    check_takes_rlp(terms["instrument"], "type")
    if terms["time_in_force"] != TimeInForce.DAY:
        raise Refused(retail.SPC_1, _("An RLP order is valid for the day."), field="time_in_force")
    for name in ("display_quantity", "min_quantity", "retail", "waive_priority"):
        if terms.get(name):
            raise Refused(retail.SPC_1, _("An RLP order takes none."), field=name)


def check_terms(instrument: Instrument, terms: Mapping[str, Any]) -> None:
    """`terms` are a new order's, or those that an amendment changes."""
    if terms.get("retail") and terms["time_in_force"] != TimeInForce.DAY:
        raise Refused(retail.SPC_2, SENTENCES["retail_for_the_day"], field="time_in_force")
    if terms.get("waive_priority"):
        account = terms.get("account")
        if terms.get("retail") or (account and account.category == Category.INDIVIDUAL):
            detail = _("Only an institutional client waives its priority over RLP.")
            raise Refused(retail.SPC_5, detail, field="waive_priority")
    if instrument.kind in HIDDEN_KINDS:
        _check_large_lot(terms, is_midpoint=instrument.kind == InstrumentKind.MIDPOINT)


def _check_large_lot(terms: Mapping[str, Any], *, is_midpoint: bool) -> None:
    """A market order is among those refused, since its answer would tell what the book holds."""
    rule = large_lots.SPC_17 if is_midpoint else large_lots.SPC_25
    if terms.get("type", OrderType.LIMIT) not in (OrderType.LIMIT, OrderType.CROSS):
        raise Refused(rule, _("This book takes only limit orders."), field="type")
    for name in ("stop_price", "display_quantity", *(["min_quantity"] if is_midpoint else [])):
        if name in terms:
            raise Refused(rule, _("An order in this book takes none."), field=name)
    validity = terms.get("time_in_force", TimeInForce.DAY)
    if is_midpoint and validity != TimeInForce.DAY:
        detail = _("A Midpoint order is valid for the day.")
        raise Refused(large_lots.SPC_16, detail, field="time_in_force")
    if validity in FOR_AUCTIONS:
        raise Refused(rule, _("This book holds no order back for a call."), field="time_in_force")
