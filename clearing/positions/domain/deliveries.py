"""The obligations of contracts that are closing. What is covered is delivered from its cover."""

from collections.abc import Collection

from clearing.custody.domain import obligations
from clearing.custody.models.carteiras import COVER_CARTEIRAS
from clearing.registry.domain.products import CONTRACT_ASSET_ID
from clearing.registry.queries import custodian_link
from marketops.db import sql

DROP = obligations.withdrawing(
    """(owed.kind, source) = (closure.kind, closure.id)
    AND owed.kind NOT IN ('trade', 'premium', 'contract')
    AND pending AND position_id = ANY(%(positions)s::bigint[])""",
    using="positions_closure closure",
)
# Matches closures to sources of assets by running totals: a piece is where the two ranges overlap.
# Cover is used first, and then the position's own place, without limit.
WRITE = f"""
    WITH due AS (
        SELECT *, sum(quantity) OVER (PARTITION BY position_id ORDER BY settlement_date, id)
                  - quantity AS before
        FROM positions_closure WHERE pending AND position_id = ANY(%(positions)s::bigint[])
    ), source (position_id, deposit, carteira, before, upto) AS (
        SELECT owner, account_id, carteira, sum(quantity) OVER earlier - quantity,
               sum(quantity) OVER earlier
        FROM custody_assetlock WHERE purpose = 'position' AND owner = ANY(%(positions)s::bigint[])
        WINDOW earlier AS (PARTITION BY owner ORDER BY id)
        UNION ALL
        SELECT position.id, coalesce(deposit_account_id, link.to_account_id, account_id),
               CASE WHEN carteira = '' OR (leg < 0 AND carteira = ANY(%(covers)s)) THEN '2101-6'
                    ELSE carteira END, covered_quantity, NULL
        FROM positions_position position
        {custodian_link("account_id")}
        WHERE position.id = ANY(%(positions)s::bigint[])
    ), pieces AS (
        SELECT due.kind, due.id AS source, due.settlement_date, position.account_id,
            nullif(coalesce(due.deposit_account_id, deposit), position.account_id)
                AS deposit_account_id, {CONTRACT_ASSET_ID} AS asset_id,
            source.carteira, leg * (finish - start) AS quantity, 'first' AS batch,
            round(exact * finish / due.quantity, 2) - round(exact * start / due.quantity, 2)
                AS amount
        FROM due JOIN source USING (position_id)
        JOIN positions_position position ON position.id = position_id
        JOIN registry_instrument instrument ON instrument.id = instrument_id,
        LATERAL (SELECT greatest(source.before - due.before, 0) AS start,
                        least(upto - due.before, due.quantity) AS finish,
                        due.amount::numeric(60, 20) AS exact) piece
        WHERE finish > start)
    {obligations.entering("pieces", delivers=True)}
"""


def drop(positions: Collection[int]) -> None:
    sql.execute(DROP, {"positions": sql.array(positions)})


def write(positions: Collection[int]) -> None:
    covers = [each.value for each in COVER_CARTEIRAS]
    sql.execute(WRITE, {"positions": sql.array(positions), "covers": covers})


def rewrite(positions: Collection[int]) -> None:
    if positions:
        drop(positions)
        write(positions)
