from marketops.invariants import sql_invariant

sql_invariant(
    "each side of a trade is allocated whole",
    "the {} side of trade {} has {} for {} reais allocated, but the trade is {} for {}",
    """
    SELECT leg.side, trade.id, coalesce(parts.quantity, 0), coalesce(parts.amount, 0),
        trade.quantity, trade.amount
    FROM allocation_trade trade CROSS JOIN (VALUES ('buy'), ('sell')) leg (side)
    LEFT JOIN (SELECT trade_id, side, sum(part.quantity) AS quantity,
        abs(sum(obligation.amount)) AS amount
               FROM allocation_allocation part
               LEFT JOIN custody_obligation obligation ON obligation.id = obligation_id
               WHERE live GROUP BY 1, 2) parts ON trade_id = trade.id AND parts.side = leg.side
    WHERE (parts.quantity, parts.amount) IS DISTINCT FROM (trade.quantity, trade.amount)
    """,
)

sql_invariant(
    "each allocation has its obligation",
    "allocation {} does not match its obligation",
    """
    SELECT part.id FROM allocation_allocation part
    LEFT JOIN custody_obligation obligation ON obligation.id = obligation_id
    WHERE live AND (obligation.account_id = part.account_id AND obligation.source = trade_id
        AND (obligation.kind = 'premium' OR (obligation.carteira, obligation.quantity)
            = (part.carteira, CASE side WHEN 'buy' THEN part.quantity ELSE -part.quantity END))
    ) IS NOT TRUE
    """,
)
