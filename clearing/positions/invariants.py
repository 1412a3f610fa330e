from marketops.invariants import sql_invariant

sql_invariant(
    "longs equal shorts in every series and contract",
    "{} positions in {} sum to {}",
    """
    SELECT position.kind, symbol, sum(quantity) FROM positions_position position
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE (settlement_date IS NOT NULL OR quantity <> 0)
      -- The house has no position in a buy-in of its own.
      AND NOT (position.kind = 'buy_in'
               AND contract IN (SELECT id FROM settlement_buyin WHERE credit_id IS NULL))
    GROUP BY instrument.id, position.kind, contract, settlement_date
    HAVING sum(quantity) <> 0 AND (settlement_date IS NULL OR position.kind = 'cash'
        AND NOT EXISTS (
        SELECT FROM custody_obligationchange WHERE reader = 'cash'))
    """,
)
sql_invariant(
    "positions are the sum of their trades, transfers and other changes",
    "position {} is {}, but its changes give {}",
    """
    SELECT id, quantity, coalesce(total, 0) FROM positions_position
    LEFT JOIN (SELECT position_id AS id, sum(quantity) AS total FROM positions_positionchange
               GROUP BY 1) changes USING (id)
    WHERE settlement_date IS NULL AND quantity <> coalesce(total, 0)
    """,
)
sql_invariant(
    "a transfer moves what it names, or nothing",
    "transfer {} moved {} in all, and {} out of position {}",
    """
    SELECT transfer.id, coalesce(total, 0), coalesce(moved, 0), item.position_id
    FROM positions_transfer transfer JOIN positions_transferitem item ON transfer_id = transfer.id
    LEFT JOIN (SELECT source, position_id, -sum(quantity) AS moved,
                      sum(sum(quantity)) OVER (PARTITION BY source) AS total
               FROM positions_positionchange WHERE cause = 'transfer' GROUP BY 1, 2) changes
        ON (source, changes.position_id) = (transfer.id, item.position_id)
    WHERE coalesce(total, 0) <> 0 OR coalesce(moved, 0) <> CASE
        WHEN status <> 'effective' THEN 0 WHEN is_short THEN -quantity ELSE quantity END
    """,
)
sql_invariant(
    "what is covered has its assets locked, and is within the position",
    "position {} of {} shows {} covered, with {} locked",
    """
    SELECT id, quantity, covered_quantity, coalesce(locked, 0)
    FROM (SELECT * FROM positions_position WHERE settlement_date IS NULL) position
    FULL JOIN (SELECT owner AS id, sum(quantity) AS locked FROM custody_assetlock
               WHERE purpose = 'position' GROUP BY 1) locks USING (id)
    WHERE covered_quantity IS DISTINCT FROM coalesce(locked, 0)
       OR covered_quantity > greatest(-quantity, 0)
    """,
)
sql_invariant(
    "a contract's delivery has its obligations",
    "contract delivery {} is for {}, but its obligations give {}",
    """
    SELECT closure.id, closure.quantity, coalesce(abs(sum(obligation.quantity)), 0)
    FROM positions_closure closure
    LEFT JOIN custody_obligation obligation ON (obligation.kind, source) = (closure.kind,
        closure.id)
    -- A bond that has been redeemed is not delivered.
    WHERE closure.pending OR NOT EXISTS (
        SELECT FROM positions_position position
        JOIN registry_instrument bond ON bond.id = instrument_id
        WHERE position.id = position_id AND bond_maturity <= closure.settlement_date)
    GROUP BY closure.id
    HAVING (closure.quantity, closure.amount)
        IS DISTINCT FROM (abs(sum(obligation.quantity)), sum(obligation.amount))
    """,
)


sql_invariant(
    "a contract's leg keeps its side, and commits what its deliveries add up to",
    "position {} of {} has {} committed, but its pending deliveries give {}",
    """
    SELECT id, quantity, committed_quantity, coalesce(due, 0) FROM positions_position
    LEFT JOIN (SELECT position_id AS id, sum(quantity) AS due FROM positions_closure
               WHERE pending GROUP BY 1) closures USING (id)
    WHERE quantity * leg < 0 OR committed_quantity <> coalesce(due, 0)
    """,
)
