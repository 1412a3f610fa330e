from marketops.invariants import sql_invariant

sql_invariant(
    "each adjustment's amount is a cash entry",
    "adjustment {} is for {}, but its entries give {}",
    """
    SELECT id, adjustment.amount, coalesce(total, 0) FROM corporate_adjustment adjustment
    FULL JOIN (SELECT source AS id, sum(amount) AS total FROM custody_obligation
               WHERE kind = 'corporate_action' AND source IS NOT NULL GROUP BY 1) owed USING (id)
    WHERE adjustment.amount IS DISTINCT FROM coalesce(total, 0)
    """,
)
sql_invariant(
    "a corporate action is applied once, or not at all",
    "corporate action {} is {}, and its first step was done {} times",
    """
    SELECT event.id, status, count(done_at) FROM corporate_corporateaction event
    LEFT JOIN corporate_stage stage ON event_id = event.id AND name = 'main'
    GROUP BY event.id HAVING count(done_at) <> (status = 'applied')::int
    """,
)
