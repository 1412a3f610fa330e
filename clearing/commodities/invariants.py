from marketops.invariants import sql_invariant

sql_invariant(
    "no commodity lot is tendered or delivered twice",
    "commodity lot {} has {}, but {} are tendered or delivered",
    """
    SELECT lot.id, lot.quantity, sum(taken.quantity) FROM commodities_commoditylot lot
    JOIN (SELECT lot_id, quantity FROM commodities_delivery WHERE status <> 'cash_settled'
          UNION ALL
          SELECT lot_id, quantity FROM commodities_deliverynotice
          WHERE status IN ('pending', 'approved', 'offered')) taken ON lot_id = lot.id
    GROUP BY lot.id HAVING sum(taken.quantity) > lot.quantity
    """,
)
sql_invariant(
    "a commodity delivery closed both its positions",
    "commodity delivery {} is for {}, but closed {} short and {} long",
    """
    SELECT delivery.id, quantity, coalesce(short, 0), coalesce(long, 0)
    FROM commodities_delivery delivery LEFT JOIN (
        SELECT source, instrument_id, sum(greatest(change.quantity, 0)) AS short,
               sum(greatest(-change.quantity, 0)) AS long
        FROM positions_positionchange change
        JOIN positions_position position ON position.id = position_id
        WHERE cause IN ('delivery', 'expiry') AND source IS NOT NULL GROUP BY 1, 2
    ) closed ON (source, closed.instrument_id) = (delivery.id, delivery.instrument_id)
    WHERE (short, long) IS DISTINCT FROM (quantity, quantity)
    """,
)
sql_invariant(
    "the house keeps a commodity's price only from the buyer's debit to the delivery",
    "commodity delivery {} should leave the house {}, but leaves it {}",
    """
    SELECT * FROM (
        SELECT delivery.id,
               CASE WHEN status = 'awaiting_payment' OR paid_on IS NOT NULL AND delivered_at IS NULL
                    THEN delivery.amount ELSE 0 END AS due,
               coalesce(-sum(owed.amount), 0) AS kept
        FROM commodities_delivery delivery LEFT JOIN custody_obligation owed
            ON (kind, source) = ('commodity', delivery.id)
        GROUP BY delivery.id) figures
    WHERE due <> kept
    """,
)
