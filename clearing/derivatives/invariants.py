from clearing.registry.domain.products import CONTRACT_KINDS, listed
from marketops.invariants import sql_invariant

sql_invariant(
    "positions hold their live trades",
    "{} has {} of {} from trades, but its allocations give {}",
    f"""
    WITH both_ways AS (
        SELECT account_id, instrument_id, change.quantity AS entered, 0 AS allocated
        FROM positions_positionchange change
        JOIN positions_position position ON position.id = position_id
        WHERE cause = 'trade' AND kind IN ('option', 'future', 'forward')
        UNION ALL
        SELECT account_id, instrument_id, 0, CASE side WHEN 'buy' THEN quantity ELSE -quantity END
        FROM allocation_allocation WHERE live AND schedule <> 'cash' AND member_of_id IS NULL
          AND instrument_id NOT IN (
            SELECT instrument.id FROM registry_instrument instrument
            JOIN registry_contract contract ON contract.id = contract_id AND base_id IS NOT NULL)
        UNION ALL
        SELECT account_id, leg.instrument_id, 0,
               CASE leg.side WHEN 'buy' THEN 1 ELSE -1 END * leg.quantity
        FROM derivatives_baseleg leg JOIN allocation_allocation part ON part.id = allocation_id
        WHERE live
    )
    SELECT account.code, sum(entered), symbol, sum(allocated) FROM both_ways
    JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE instrument.kind IN {listed(CONTRACT_KINDS)} AND account_id NOT IN (
        SELECT unnest(accounts) FROM custody_obligationchange WHERE reader = 'contracts')
    GROUP BY account.id, instrument.id HAVING sum(entered) <> sum(allocated)
    """,
)
sql_invariant(
    "a structured trade is held in its base contract",
    "allocation {} has no leg for its quantity",
    """
    SELECT part.id FROM registry_instrument instrument
    JOIN registry_contract contract ON contract.id = contract_id AND base_id IS NOT NULL
    JOIN allocation_allocation part ON part.instrument_id = instrument.id AND part.live
    WHERE account_id NOT IN (
        SELECT unnest(accounts) FROM custody_obligationchange WHERE reader = 'contracts')
      AND NOT EXISTS (
        SELECT FROM derivatives_baseleg WHERE (allocation_id, instrument_id, side, quantity)
            = (part.id, underlying_id, part.side, part.quantity))
    """,
)
sql_invariant(
    "an exercise is assigned whole",
    "exercise {} is for {}, but {} were assigned",
    """
    SELECT exercise.id, exercise.quantity, coalesce(sum(assignment.quantity), 0)
    FROM derivatives_exercise exercise
    LEFT JOIN derivatives_assignment assignment ON exercise_id = exercise.id
    GROUP BY exercise.id HAVING exercise.quantity IS DISTINCT FROM sum(assignment.quantity)
    """,
)
