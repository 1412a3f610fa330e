from marketops.invariants import sql_invariant

sql_invariant(
    "a Balcão side is allocated whole, or not at all",
    "Balcão side {} is {}, with {} of {} allocated",
    """
    SELECT side.id, side.status, coalesce(sum(part.quantity), 0), trade.quantity
    FROM otc_otcside side JOIN otc_otctrade trade ON trade.id = trade_id
    LEFT JOIN otc_otcpart part ON side_id = side.id AND live
    GROUP BY side.id, trade.id
    HAVING coalesce(sum(part.quantity), 0)
        <> CASE side.status WHEN 'unallocated' THEN 0 ELSE trade.quantity END
    """,
)
sql_invariant(
    "Balcão's pairs add up to the final parties' allocations",
    "Balcão allocation {} has {} paired, but should have {}",
    """
    SELECT * FROM (
        SELECT part.id, coalesce(paired, 0) AS paired,
            CASE WHEN live AND coalesce(cardinality(middle.trades), 0) < 2
                      AND (trade.status IN ('awaiting', 'done') OR paired > 0)
                 THEN part.quantity ELSE 0 END AS expected
        FROM otc_otcpart part
        JOIN otc_otcside side ON side.id = side_id
        JOIN otc_otctrade trade ON trade.id = trade_id
        LEFT JOIN otc_otcintermediation middle ON middle.id = intermediation_id
        LEFT JOIN (SELECT leg.id, sum(quantity) AS paired
                   FROM otc_pair, LATERAL (VALUES (buy_id), (sell_id)) leg (id)
                   WHERE status <> 'cancelled' GROUP BY 1) pairs ON pairs.id = part.id) parts
    WHERE paired <> expected
    """,
)
