from marketops.invariants import sql_invariant
from matching.bee4.domain.order_checks import NEEDED

sql_invariant(
    "blocked tokens are those on sale, sold, on offer or in transfer",
    "{} {} has {} tokens blocked, but needs {}",
    f"""
    SELECT purpose, owner, coalesce(held.quantity, 0), coalesce(needed.quantity, 0)
    FROM (SELECT purpose, owner, sum(quantity) AS quantity FROM custody_assetlock
          WHERE purpose IN ('order', 'token_sale', 'transfer', 'offering') GROUP BY 1, 2) held
    FULL JOIN (
        SELECT 'order' AS purpose, id AS owner, quantity FROM ({NEEDED}
            WHERE side = 'sell' AND instrument_id IN (SELECT instrument_id FROM bee4_token)) sales
        UNION ALL
        SELECT 'token_sale', id, quantity FROM bee4_tokensettlement
        WHERE status IN ('scheduled', 'awaiting_payment')
        UNION ALL
        SELECT 'transfer', id, quantity FROM bee4_wallettransfer WHERE status = 'under_review'
        UNION ALL
        SELECT 'offering', id, base_quantity FROM bee4_offering WHERE status = 'open'
    ) needed USING (purpose, owner)
    WHERE coalesce(held.quantity, 0) <> coalesce(needed.quantity, 0)
    """,
)
sql_invariant(
    "each trade in a token settles by itself",
    "trade {} does not match its settlement",
    """
    SELECT trade.id FROM allocation_trade trade
    JOIN bee4_token USING (instrument_id)
    LEFT JOIN bee4_tokensettlement item ON trade_id = trade.id
    WHERE (trade.quantity, trade.amount, buyer_id, seller_id, cancelled_at IS NOT NULL)
        IS DISTINCT FROM (item.quantity, item.amount, payer_id, payee_id, status = 'cancelled')
    """,
)
sql_invariant(
    "an offering places what its bids were given",
    "offering {} shows {} placed, but its bids settle {}",
    """
    SELECT offering.id, placed, sum(item.quantity) FROM bee4_offering offering
    JOIN bee4_bid bid ON offering_id = offering.id
    LEFT JOIN bee4_tokensettlement item ON bid_id = bid.id
    WHERE offering.status IN ('priced', 'settled')
    GROUP BY offering.id HAVING placed IS DISTINCT FROM sum(item.quantity)
    """,
)
