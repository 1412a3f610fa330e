"""A day's retail trades, summed by account and instrument."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from clearing.allocation.models import Trade
from marketops.db import sql
from marketops.timekeeping import clock
from matching.models import Venue
from matching.retail_caps.models import RetailFlow

AMONG = "(%(every)s OR {}instrument_id = ANY(%(instruments)s::bigint[]))"
FORGET = f"DELETE FROM retail_caps_retailflow WHERE date = %(day)s AND {AMONG.format('')}"
# A side is retail if its order opted in, or if its account is an individual's.
ADD_UP = f"""
    WITH provider AS MATERIALIZED (
        SELECT DISTINCT instrument_id, participant_id FROM matching_order
        WHERE type = 'rlp' AND status <> 'rejected' AND created_at >= %(midnight)s
          AND created_at < %(midnight)s + interval '1 day'
    ), provided AS MATERIALIZED (
        TABLE provider
        UNION
        SELECT named.instrument_id, named.participant_id FROM retail_rlpappointment named
        JOIN provider ON (provider.instrument_id, provider.participant_id)
                       = (named.instrument_id, counterparty_id)
        WHERE started_at < %(midnight)s + interval '1 day'
          AND coalesce(ended_at, 'infinity') >= %(midnight)s
    ), by_order AS (
        SELECT placed.instrument_id, placed.participant_id, placed.account_id,
            count(*) AS trades, sum(trade.quantity) AS quantity,
            sum(trade.quantity) FILTER (WHERE rlp_side IS NOT NULL) AS rlp_quantity,
            sum(abs(amount)) FILTER (WHERE rlp_side IS NOT NULL) AS rlp_amount,
            sum(trade.quantity) FILTER (WHERE rlp_improvement IS NOT NULL) AS improved_quantity
        FROM allocation_trade trade
        CROSS JOIN LATERAL (VALUES (buy_order), (sell_order)) side (order_id)
        JOIN matching_order placed ON placed.id = order_id
        LEFT JOIN registry_account account ON account.id = placed.account_id
        LEFT JOIN registry_registration own ON own.id = account.registration_id
        LEFT JOIN registry_investor investor
            ON investor.id = coalesce(account.investor_id, undisclosed_investor_id)
        WHERE trade_date = %(day)s AND venue = '{Venue.B3}' AND cancelled_at IS NULL
          AND {AMONG.format("trade.")} AND placed.type <> 'rlp'
          AND (placed.retail OR coalesce(own.category, investor.category) = 'individual')
        GROUP BY placed.id
    )
    INSERT INTO retail_caps_retailflow (date, instrument_id, participant_id, account_id, trades,
        quantity, rlp_orders, rlp_quantity, rlp_amount, improved_orders, improved_quantity,
        had_rlp_order)
    SELECT %(day)s, instrument_id, participant_id, account_id, sum(trades), sum(quantity),
        count(rlp_quantity), coalesce(sum(rlp_quantity), 0), coalesce(sum(rlp_amount), 0),
        count(improved_quantity), coalesce(sum(improved_quantity), 0),
        (instrument_id, participant_id) IN (TABLE provided)
    FROM by_order GROUP BY instrument_id, participant_id, account_id
"""


def add_up(day: date, instrument_ids: Collection[int] = ()) -> int:
    """For every instrument, unless some are named."""
    keys = {
        "day": day,
        "midnight": clock.instant(day),
        "every": not instrument_ids,
        "instruments": sql.array(instrument_ids),
    }
    sql.execute(FORGET, keys)
    return sql.execute(ADD_UP, keys)


def restate_flows(trades: Sequence[Trade], **signal: Any) -> None:
    """A day that has been added up is added up again, without the cancelled trades."""
    by_day = defaultdict(set)
    for trade in trades:
        by_day[trade.trade_date].add(trade.instrument_id)
    for day, instrument_ids in by_day.items():
        if RetailFlow.objects.filter(date=day, instrument__in=instrument_ids).exists():
            add_up(day, instrument_ids)
