"""Trades in derivatives become positions, and follow their allocations."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from clearing.allocation.models import Trade
from clearing.derivatives.domain import structured_trades
from clearing.derivatives.models import Forward, ForwardStatus
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause
from clearing.registry.domain import contracts, products
from clearing.registry.domain.instruments import draft, register
from clearing.registry.models import Instrument, InstrumentKind
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict
from marketops.timekeeping import calendars

PARTS = """part.live AND schedule <> 'cash' AND part.settlement_date = %(day)s
    AND account_id = ANY(%(accounts)s::bigint[])"""
# Each rate at which those accounts hold a trade, alone or in a block.
RATES = f"""
    WITH future AS MATERIALIZED (
        SELECT instrument.id FROM registry_instrument instrument
        JOIN registry_contract contract ON contract.id = contract_id WHERE quotation <> 'price'
    ), held AS (
        SELECT DISTINCT instrument_id, trade_date, price, block_id FROM allocation_allocation part
        WHERE EXISTS (SELECT FROM future) AND {PARTS} AND instrument_id IN (SELECT id FROM future)
    )
    SELECT instrument_id, trade_date, price FROM held WHERE block_id IS NULL
    UNION
    SELECT instrument_id, trade_date, price FROM allocation_allocation
    WHERE live AND member_of_id IN (SELECT block_id FROM held)
"""
UNIT_PRICES = """json_to_recordset(%(unit_prices)s)
    AS unit (instrument_id bigint, trade_date date, price numeric, unit_price numeric)"""
# The positions that the live parts add up to, less what has been entered already.
# A block's unit price is the mean of its members', since that of the mean rate would differ.
DIFFERENCES = f"""
    WITH unit AS MATERIALIZED (SELECT * FROM {UNIT_PRICES}), block AS MATERIALIZED (
        SELECT member_of_id AS block_id, sum(quantity * unit_price) / sum(quantity) AS unit_price
        FROM allocation_allocation JOIN unit USING (instrument_id, trade_date, price)
        WHERE live AND member_of_id IS NOT NULL GROUP BY 1
    )
    SELECT difference.*, NULL::bigint AS contract_number, NULL::bigint AS source,
           %(day)s AS settlement_date,
           (SELECT maturity FROM derivatives_forward WHERE id = contract) AS maturity
    FROM (
        SELECT account_id, instrument_id, kind, contract, leg, date, sum(quantity) AS quantity,
               sum(value) AS value, max(price) AS price,
               max(deposit_account_id) AS deposit_account_id, max(carteira) AS carteira
        FROM (
            SELECT account_id, part.instrument_id, product.kind,
                   coalesce(forward.id, 0) AS contract,
                   CASE WHEN forward.id IS NULL THEN 0 ELSE sign END AS leg,
                   part.trade_date AS date, sign * part.quantity AS quantity,
                   round(sign * part.quantity * held.price, 6) AS value,
                   CASE WHEN product.kind <> 'option' THEN held.price END AS price,
                   CASE WHEN forward.id IS NOT NULL THEN deposit_account_id END
                       AS deposit_account_id,
                   CASE WHEN forward.id IS NOT NULL THEN carteira END AS carteira
            FROM allocation_allocation part
            JOIN registry_instrument instrument ON instrument.id = part.instrument_id
            LEFT JOIN derivatives_forward forward USING (trade_id)
            LEFT JOIN unit ON (unit.instrument_id, unit.trade_date, unit.price)
                = (part.instrument_id, part.trade_date, part.price)
            LEFT JOIN block USING (block_id),
            LATERAL (SELECT coalesce(block.unit_price, unit.unit_price, part.price) AS price) held,
            LATERAL (SELECT CASE part.side WHEN 'buy' THEN 1 ELSE -1 END AS sign) direction,
            LATERAL (SELECT {products.by_product(lambda each: each.position)} AS kind) product
            WHERE {PARTS} AND member_of_id IS NULL
              AND instrument.kind IN {products.listed(products.CONTRACT_KINDS)}
              AND instrument.id <> ALL(%(structured)s::bigint[])
            UNION ALL
            SELECT account_id, leg.instrument_id, 'future', 0, 0, trade_date, signed,
                   signed * unit_price, unit_price, NULL, NULL
            FROM derivatives_baseleg leg JOIN allocation_allocation part ON part.id = allocation_id,
            LATERAL (SELECT CASE leg.side WHEN 'buy' THEN 1 ELSE -1 END * leg.quantity) it (signed)
            WHERE {PARTS} AND part.instrument_id = ANY(%(structured)s::bigint[])
            UNION ALL
            SELECT account_id, instrument_id, kind, contract, leg, date, -change.quantity, -value,
                   NULL, NULL, NULL
            FROM positions_positionchange change
            JOIN positions_position position ON position.id = position_id
            WHERE change.settlement_date = %(day)s AND date >= %(day)s - 15
              AND account_id = ANY(%(accounts)s::bigint[])
        ) both_ways GROUP BY 1, 2, 3, 4, 5, 6
    ) difference
    WHERE quantity <> 0 OR value <> 0 OR kind = 'forward'
"""


def project(day: date, accounts: list[int], now: datetime) -> None:
    keys = {"day": day, "accounts": sql.array(accounts)}
    rates = sql.rows(RATES, keys)
    futures = Instrument.objects.select_related("contract").in_bulk({row[0] for row in rates})
    structured = {row[:2] for row in rates if not futures[row[0]].is_in_unit_price}
    # Rounding a leg may move one contract to a part of the trade that is in another account.
    others = {
        account
        for traded_on in sorted({traded_on for _key, traded_on in structured})
        for account in structured_trades.split(traded_on, now).get(day, ())
    }
    if not others.issubset(accounts):
        return project(day, sorted(others.union(accounts)), now)
    banking = calendars.banking() if rates else None
    unit_prices = (
        {
            "instrument_id": key,
            "trade_date": traded_on,
            "price": rate,
            "unit_price": contracts.unit_price(futures[key], rate, traded_on, banking),
        }
        for key, traded_on, rate in rates
        if futures[key].is_in_unit_price
    )
    keys["unit_prices"] = sql.records(unit_prices)
    keys["structured"] = sql.array({key for key, _traded_on in structured})
    return position_changes.enter(now, ChangeCause.TRADE, DIFFERENCES, keys)


def companion(
    source: Instrument, suffix: str, kind: InstrumentKind, today: date, **terms: Any
) -> Instrument:
    """The instrument in which a forward on an asset, or an option's exercise, is traded."""

    usual = {
        "name": source.name,
        "quotation_factor": source.quotation_factor,
        "round_lot": source.round_lot,
    }
    return draft(f"{source.symbol[:19]}{suffix}", kind, today, **usual | terms)


def registered(drafts: Sequence[Instrument], today: date) -> list[Instrument]:
    """Stores the drafts, but reuses any instrument that already has the ticker."""
    found = Instrument.objects.filter(symbol__in=[each.symbol for each in drafts])
    known = {(each.symbol, each.expiry): each for each in found}
    chosen = [known.get((each.symbol, each.expiry), each) for each in drafts]
    for wanted, instrument in zip(drafts, chosen, strict=True):
        if instrument.kind not in (wanted.kind, InstrumentKind.OTHER):
            raise Conflict(
                _("%(symbol)s is needed, but names another instrument.") % {"symbol": wanted}
            )
        instrument.kind, instrument.underlying, instrument.multiplier = (
            wanted.kind,
            wanted.underlying,
            wanted.multiplier,
        )
        instrument.incomplete = False
    Instrument.objects.bulk_update(
        [each for each in chosen if each.pk], ["kind", "underlying", "multiplier", "incomplete"]
    )
    if new := [each for each in chosen if not each.pk]:
        register(new, today)
    return chosen


def cancel_with_its_trade(trades: Sequence[Trade], **signal: Any) -> None:
    Forward.objects.filter(trade__in=trades).update(status=ForwardStatus.CANCELLED)
