"""The dollars of an FX spot trade. A part's own obligation has its reais, and these follow it."""

from collections.abc import Collection

from clearing.custody.domain import obligations
from clearing.registry.models import Currency
from marketops.db import sql

WITHDRAW = obligations.withdrawing("kind = 'fx_dollars' AND source = ANY(%(parts)s::bigint[])")
ENTER = f"""
    WITH legs AS (
        SELECT 'fx_dollars' AS kind, settlement_date, account_id, instrument_id AS asset_id,
               CASE side WHEN 'buy' THEN quantity ELSE -quantity END AS amount, id AS source
        FROM allocation_allocation WHERE id = ANY(%(parts)s::bigint[]) AND live ORDER BY id
    )
    {obligations.entering("legs", currency=Currency.USD)}
"""


def follow(parts: Collection[int]) -> None:
    """For FX spot parts that were just made, changed or ended, and that the caller has locked."""
    if parts:
        for statement in (WITHDRAW, ENTER):
            sql.execute(statement, {"parts": sql.array(parts)})
