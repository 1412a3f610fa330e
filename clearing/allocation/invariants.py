from marketops.invariants import sql_invariant

sql_invariant(
    "each side of a trade is allocated whole",
    "the {} side of trade {} has {} for {} reais allocated, but the trade is {} for {}",
    """
    SELECT leg.side, trade.id, coalesce(parts.quantity, 0), coalesce(parts.amount, 0),
        trade.quantity, trade.amount
    FROM allocation_trade trade
    JOIN registry_instrument instrument ON instrument.id = instrument_id AND NOT tokenised
    CROSS JOIN (VALUES ('buy'), ('sell')) leg (side)
    LEFT JOIN (SELECT trade_id, side, sum(part.quantity) AS quantity, abs(sum(amount)) AS amount
               FROM allocation_allocation part WHERE live GROUP BY 1, 2) parts
        ON trade_id = trade.id AND parts.side = leg.side
    WHERE CASE WHEN cancelled_at IS NOT NULL THEN parts.quantity IS NOT NULL
        ELSE (parts.quantity, parts.amount) IS DISTINCT FROM (trade.quantity, abs(trade.amount)) END
    """,
)

sql_invariant(
    "each allocation has its obligation",
    "allocation {} does not match its obligation",
    """
    SELECT part.id FROM allocation_allocation part
    LEFT JOIN custody_obligation obligation ON obligation.id = obligation_id
    WHERE live AND member_of_id IS NULL
      AND (obligation.account_id = part.account_id
           AND obligation.amount = CASE kind WHEN 'contract' THEN 0 ELSE part.amount END
           AND (kind IN ('premium', 'contract', 'fx_reais') OR (obligation.carteira,
                coalesce(cum_quantity, obligation.quantity))
            = (part.carteira, CASE side WHEN 'buy' THEN part.quantity ELSE -part.quantity END))
    ) IS NOT TRUE
    """,
)


sql_invariant(
    "each block's parts equal its members",
    "block {} is for {}, has members for {} and parts for {}",
    """
    SELECT block.id, block.quantity, members.quantity, parts.quantity FROM allocation_block block,
    LATERAL (SELECT coalesce(sum(quantity), 0) AS quantity, sum(amount) AS amount
             FROM allocation_allocation WHERE live AND member_of_id = block.id) members,
    LATERAL (SELECT coalesce(sum(quantity), 0) AS quantity, sum(amount) AS amount
             FROM allocation_allocation WHERE live AND block_id = block.id) parts
    WHERE (members.quantity, members.amount, block.quantity)
        IS DISTINCT FROM (parts.quantity, parts.amount, parts.quantity)
    """,
)
sql_invariant(
    "a part is held only by a block or by a give-up that awaits an answer",
    "allocation {} is held, or free, for no reason",
    """
    SELECT part.id FROM allocation_allocation part
    LEFT JOIN allocation_giveup give_up ON give_up.id = give_up_id
    LEFT JOIN allocation_block block ON block.id = part.block_id
    WHERE live AND held <> (member_of_id IS NOT NULL OR releases_at IS NOT NULL
        OR coalesce(give_up.status IN ('pending', 'return_requested'), false))
    """,
)


sql_invariant(
    "a covered sale has its assets locked until its delivery",
    "allocation {} is covered, but {} of its {} are locked",
    """
    SELECT part.id, coalesce(lock.quantity, 0), part.quantity FROM allocation_allocation part
    JOIN custody_obligation owed ON owed.id = obligation_id
    LEFT JOIN custody_assetlock lock ON purpose = 'delivery' AND owner = obligation_id
    WHERE live AND schedule = 'cash' AND side = 'sell' AND part.carteira IN ('2409-0', '2701-4')
      AND coalesce(lock.quantity, 0) <> -owed.quantity
      AND part.settlement_date > (SELECT coalesce(max(at AT TIME ZONE 'America/Sao_Paulo')::date,
                                             '-infinity')
                             FROM custody_movement WHERE kind = 'delivery')
    """,
)

sql_invariant(
    "statistics are the sum of their trades",
    "the statistics of instrument {} at {} on {} differ from its trades",
    """
    SELECT instrument_id, venue, date FROM allocation_tradestatistic kept
    FULL JOIN (SELECT instrument_id, venue, trade_date AS date, count(*) AS trades,
                      sum(quantity) AS quantity, sum(amount) AS volume,
                      min(price) AS low, max(price) AS high
               FROM allocation_trade WHERE cancelled_at IS NULL AND venue <> 'strategy'
               GROUP BY 1, 2, 3) summed
        USING (instrument_id, venue, date)
    WHERE (kept.trades, kept.quantity, kept.volume, kept.low, kept.high)
        IS DISTINCT FROM (summed.trades, summed.quantity, summed.volume, summed.low, summed.high)
    """,
)
