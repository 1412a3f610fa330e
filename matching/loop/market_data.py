"""What a batch did that the whole market may know: states, auctions and closing prices."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from clearing.registry.domain.products import listed
from clearing.registry.models.kinds import LARGE_LOT_KINDS
from marketops.access.models import Participant
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.records import feed
from matching.domain import units
from matching.domain.rulebooks import OpenBook
from matching.engine import session as engine
from matching.engine.orders import Fill

AUCTION_FIGURES = [
    "causes",
    "ends_at",
    "extensions",
    "ended_at",
    "theoretical_price",
    "theoretical_quantity",
    "surplus",
]

# The close is the regular period's last price; the other figures take in the after-market.
# A large lot gets its asset's close, at day end.
STORE_CLOSE = f"""
    INSERT INTO registry_price AS price (instrument_id, date, venue, quotation_factor, open, high,
        low, close, average, trades, quantity, volume)
    SELECT instrument_id, date, venue, quotation_factor, open, high, low,
        coalesce(%(close)s, close), average, trades, quantity, volume
    FROM allocation_tradestatistic
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE instrument_id = %(instrument)s AND date = %(date)s AND venue = %(venue)s
      AND kind NOT IN {listed(LARGE_LOT_KINDS)}
    ON CONFLICT ON CONSTRAINT one_price_per_day DO UPDATE
    SET (open, high, low, close, average, trades, quantity, volume)
      = (excluded.open, excluded.high, excluded.low, excluded.close, excluded.average,
         excluded.trades, excluded.quantity, excluded.volume)
    WHERE price.venue = excluded.venue
"""
TRADED = Prepared("""
    SELECT instrument_id FROM allocation_tradestatistic
    WHERE instrument_id = ANY(%s::bigint[]) AND date = ANY(%s::date[])
""")
STORE_AUCTIONS = Prepared(f"""
    INSERT INTO matching_auction (instrument_id, number, started_at, trades_between,
        {", ".join(AUCTION_FIGURES)})
    SELECT * FROM json_to_recordset(%s) AS auction (instrument bigint, number bigint,
        started_at timestamptz, trades_between bigint[], causes text[], ends_at timestamptz,
        extensions text[], ended_at timestamptz, theoretical_price numeric,
        theoretical_quantity bigint, surplus bigint)
    ON CONFLICT (instrument_id, number) DO UPDATE SET trades_between = excluded.trades_between,
        {", ".join(f"{name} = excluded.{name}" for name in AUCTION_FIGURES)}
""")


def store(now: datetime, books: Collection[OpenBook]) -> None:
    """After the batch's trades have been captured."""
    auctions, news = [], []
    traded = _closed_with_trades(books)
    for target in books:
        about = {"instrument": target.symbol}
        for auction in target.book.auctions.values():
            auctions.append(row := _row(target, auction))
            data = {name: row[name] for name in ("number", *AUCTION_FIGURES)}
            news.append(("auction.ended" if row["ended_at"] else "auction.updated", about | data))
        if target.book.profile.is_hidden:
            news += [("large_lot.traded", about | trade) for trade in _named(target.book.fills)]
        if target.book.state != target.stored_state:
            target.stored_state = target.book.state
            news.append(("book.state", {**about, "state": target.book.state}))
        if (implied := target.book.session.implied_orders) != target.stored_implied:
            target.stored_implied = implied
            news.append(("book.implied", about | implied_levels(implied)))
        if target.instrument_id not in traded:
            continue
        for day, price in dict(target.book.closings).items():
            close = units.optional_price(price)
            keys = {"instrument": target.instrument_id, "venue": target.venue, "date": day}
            if sql.execute(STORE_CLOSE, {**keys, "close": close}) and close is not None:
                news.append(("price.closed", {**about, "date": day, "close": close}))
    if auctions:
        sql.execute(STORE_AUCTIONS, [sql.records(auctions)])
    feed.publish_all(now, (feed.Event(kind, None, data) for kind, data in news), public=True)


def _closed_with_trades(books: Collection[OpenBook]) -> set[int]:
    """Thousands of books close together, and only those that traded have a price to store."""
    days = {closing.date for each in books for closing in each.book.closings}
    keys = sql.array(each.instrument_id for each in books if each.book.closings)
    return set(sql.column(TRADED, [keys, "{" + ",".join(days) + "}"])) if days else set()


def implied_levels(orders: Iterable[Sequence[int]]) -> dict[str, Any]:
    """The synthetic `bid` and `ask`, each with its price and quantity, or None."""
    return {"bid": None, "ask": None} | {
        "bid" if is_buy else "ask": {"price": units.to_price(price), "quantity": quantity}
        for is_buy, price, quantity in orders
    }


def _named(fills: Sequence[Fill]) -> Iterator[dict[str, Any]]:
    """Large lots' trades are published with their brokers."""
    keys = {order.participant for fill in fills for order in (fill.buy, fill.sell)}
    codes = dict(Participant.objects.filter(pk__in=keys).values_list("pk", "code"))
    for fill in fills:
        yield {
            "price": units.to_price(fill.price),
            "quantity": fill.quantity,
            "buyer": codes[fill.buy.participant],
            "seller": codes[fill.sell.participant],
        }


def _row(target: OpenBook, auction: engine.Auction) -> dict[str, Any]:
    if target.book.profile.is_hidden:
        # Only what has traded is told.
        price, quantity = (auction.price, auction.quantity) if auction.ended_at else (0, 0)
        auction = replace(auction, price=price, quantity=quantity, surplus=0)
    return {
        "instrument": target.instrument_id,
        "number": auction.number,
        "causes": auction.causes,
        "started_at": units.to_instant(auction.started_at),
        "ends_at": units.to_instant(auction.ends_at),
        "extensions": auction.extensions,
        "ended_at": units.optional_instant(auction.ended_at),
        "theoretical_price": units.optional_price(auction.price),
        "theoretical_quantity": auction.quantity,
        "surplus": auction.surplus,
        "trades_between": auction.trades_between,
    }
