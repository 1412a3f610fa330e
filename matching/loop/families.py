"""The loop's part in strategies: which books a batch needs, and storing the strategies' trades."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime

from clearing.allocation.domain import strategy_trades
from clearing.allocation.domain.capture import Execution
from clearing.allocation.models import StrategyTrade
from clearing.allocation.models.statistics import STRATEGY_VENUE
from clearing.registry.domain.products import listed
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.timekeeping import clock
from matching.domain import units
from matching.domain.rulebooks import OpenBook
from matching.engine.orders import SYNTHETIC, Fill
from matching.models import HIDDEN_KINDS, Command

# Books without a session today are left out, or a family would grow with every expiry.
RELATIVES = Prepared(f"""
    WITH member AS (
        SELECT id, instrument_id FROM matching_listing
        WHERE family IN (SELECT family FROM matching_listing WHERE id = ANY(%(ids)s::bigint[]))
          AND (id = ANY(%(ids)s::bigint[]) OR engine_state -> 'schedule' <> '[]'))
    SELECT id FROM member
    UNION
    SELECT listing.id FROM member
    JOIN registry_strategyleg leg ON strategy_id = member.instrument_id
    JOIN matching_listing listing ON listing.instrument_id = leg.instrument_id
    UNION
    SELECT listing.id FROM member
    JOIN registry_instrument lot ON lot.id = member.instrument_id AND kind IN {listed(HIDDEN_KINDS)}
    JOIN matching_listing listing ON listing.instrument_id = lot.underlying_id
""")
# More than the commands of any batch, with those that the loop adds.
TURNS_A_BATCH = 2**20


def with_relatives(listing_ids: Collection[int]) -> set[int]:
    return {*listing_ids, *sql.column(RELATIVES, {"ids": sql.array(listing_ids)})}


def turns() -> Iterator[int]:
    """Numbers that put a batch's commands after all earlier ones. Call it with the books locked."""
    (ticket,) = sql.next_ids(Command, 1)
    yield from range(ticket * TURNS_A_BATCH, (ticket + 1) * TURNS_A_BATCH)


def protected_fills(source: OpenBook, fills: Sequence[Fill]) -> dict[int, list[Fill]]:
    """By instrument, the legs of these trades that count towards a market protection."""
    found: dict[int, list[Fill]] = {}
    if not source.book.session.terms.legs_skip_protection:
        for fill in fills:
            for key, buy, sell, price, quantity in fill.legs:
                leg = Fill(fill.number, fill.time, buy, sell, price, quantity)
                found.setdefault(key, []).append(leg)
    return found


def store_trades(
    now: datetime, books: Collection[OpenBook], access: Mapping[int | None, str]
) -> None:
    made = [_made(each, fill, access) for each in books for fill in each.book.fills]
    strategy_trades.book(now, made)


def _made(source: OpenBook, fill: Fill, access: Mapping[int | None, str]) -> strategy_trades.Made:
    if not fill.legs:
        raise RuntimeError(f"{source.symbol} traded without its legs")
    at = units.to_instant(fill.time)
    quantities: Counter[int] = Counter()
    for leg in fill.legs:
        quantities[leg.book] += leg.quantity
    trade = StrategyTrade(
        instrument_id=source.instrument_id,
        number=fill.number,
        traded_at=at,
        trade_date=clock.business_date(at),
        price=units.to_price(fill.price),
        quantity=fill.quantity,
        buy_order=fill.buy.id or None,
        sell_order=fill.sell.id or None,
        implied=SYNTHETIC in (fill.buy.id, fill.sell.id),
        leg_quantities=quantities,
    )
    legs = [
        Execution(
            instrument_id=leg.book,
            venue=STRATEGY_VENUE,
            number=0,
            traded_at=at,
            price=units.to_price(leg.price),
            quantity=leg.quantity,
            buyer_id=leg.buy.participant,
            seller_id=leg.sell.participant,
            buy_account_id=leg.buy.account,
            sell_account_id=leg.sell.account,
            buy_order=leg.buy.id,
            sell_order=leg.sell.id,
            buy_access=access.get(leg.buy.connection),
            sell_access=access.get(leg.sell.connection),
        )
        for leg in fill.legs
    ]
    return strategy_trades.Made(trade, source.symbol, legs)
