"""Making instruments, with the usual terms of their kind."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from clearing.registry.domain import large_lots, option_classes, symbols, tickers
from clearing.registry.models import Instrument, InstrumentKind, SettlementMode
from clearing.registry.models.kinds import LOT_KINDS
from clearing.registry.models.products import PRODUCTS, SHARE
from marketops.access.actors import Actor
from marketops.parameters.catalogue import values_on
from marketops.records import feed, register_changes

TICK = SHARE.tick
ROUND_LOT = SHARE.round_lot


def draft(symbol: str, kind: InstrumentKind, today: date, **terms: Any) -> Instrument:
    """An instrument with the usual lot and tick, not yet saved. `register` makes it live."""
    product = PRODUCTS[kind]
    usual: dict[str, Any] = {
        "round_lot": product.round_lot,
        "tick": product.tick,
        "share_class": tickers.class_of(symbol, kind),
        "fixed_income": product.is_fixed_income,
    }
    if "settlement_mode" in product.optional_terms and usual["fixed_income"]:
        usual["settlement_mode"] = tickers.settlement_mode_of(symbol) or SettlementMode.NEXT_DAY
    if "minimum_lot" in product.optional_terms:
        usual["minimum_lot"] = values_on(today)[large_lots.MINIMUM_LOT]
    return Instrument(symbol=symbol, kind=kind, live=False, registered_on=today, **usual | terms)


def register(drafts: Collection[Instrument], today: date) -> None:
    Instrument.objects.bulk_create(drafts, batch_size=2000)
    symbols.elect_live({each.symbol for each in drafts}, today)


def set_issued_quantity(
    actor: Actor, now: datetime, asset: Instrument, quantity: int | None, reason: str = ""
) -> None:
    """For a figure that follows from something else. The caller has compared it with custody."""
    if quantity != asset.issued_quantity:
        change = {"issued_quantity": quantity}
        register_changes.note(actor, now, asset, change, reason)
        asset.issued_quantity = quantity
        asset.save(update_fields=change)
        feed.announce(now, "instrument.changed", {"instrument": asset.symbol, **change})


def create_from_tickers(names: Collection[str], today: date) -> list[Instrument]:
    """Instruments known only by their tickers, flagged incomplete until a COTAHIST has them."""
    kinds = {name: tickers.kind_of(name) for name in names}
    lots = {name: name[:-1] for name, kind in kinds.items() if kind in LOT_KINDS}
    assets = {
        each.symbol: each for each in Instrument.objects.filter(symbol__in=lots.values(), live=True)
    }
    others = (kinds.keys() - lots.keys()) | (set(lots.values()) - assets.keys())
    first = [draft(name, tickers.kind_of(name), today, incomplete=True) for name in sorted(others)]
    for instrument in first:
        if instrument.is_option:
            instrument.right = tickers.right_of(instrument.symbol)
    register(first, today)
    option_classes.read_tickers(first)
    assets |= {each.symbol: each for each in first}
    second = [
        draft(name, kinds[name], today, incomplete=True, underlying=assets[asset])
        for name, asset in sorted(lots.items())
    ]
    register(second, today)
    return [*first, *second]
