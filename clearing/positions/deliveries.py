"""The obligations of contracts that are closing. What is covered is delivered from its cover."""

from collections.abc import Collection

from clearing.custody.carteiras import COVER_CARTEIRAS
from clearing.positions.kinds import ASSET_ID
from marketops import sql

DROP = """
    DELETE FROM custody_obligation obligation USING positions_closure closure
    WHERE (obligation.kind, source) = (closure.kind, closure.id)
      AND obligation.kind NOT IN ('trade', 'premium', 'contract')
      AND pending AND position_id = ANY(%(positions)s::bigint[])
"""
# Closures and sources are each laid end to end, and a piece is where two overlap. The position's
# own place is the last source, and has no end.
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
        LEFT JOIN registry_link link ON from_account_id = account_id AND link.status = 'active'
            AND link.type IN ('optional_custodian', 'mandatory_custodian')
        WHERE position.id = ANY(%(positions)s::bigint[])
    )
    INSERT INTO custody_obligation (kind, source, settlement_date, account_id, deposit_account_id,
        asset_id, carteira, quantity, amount)
    SELECT due.kind, due.id, due.settlement_date, position.account_id,
           nullif(coalesce(due.deposit_account_id, deposit), position.account_id), {ASSET_ID},
           source.carteira, leg * (finish - start),
           round(exact * finish / due.quantity, 2) - round(exact * start / due.quantity, 2)
    FROM due JOIN source USING (position_id)
    JOIN positions_position position ON position.id = position_id
    JOIN registry_instrument instrument ON instrument.id = instrument_id,
    LATERAL (SELECT greatest(source.before - due.before, 0) AS start,
                    least(upto - due.before, due.quantity) AS finish,
                    due.amount::numeric(60, 20) AS exact) piece
    WHERE finish > start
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
