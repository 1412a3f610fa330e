from marketops.invariants import sql_invariant

sql_invariant(
    "what a notice allots to its buyers, it takes from its sellers",
    "notice {} shows {} allotted, but its buyers have {} and its sellers {}",
    """
    SELECT notice.id, placed, bought, sold FROM notices_publicnotice notice, LATERAL (
        SELECT coalesce(sum(allotted) FILTER (
                   WHERE side = 'buy' AND tranche IS DISTINCT FROM 'underwriting'), 0) AS bought,
               coalesce(sum(allotted) FILTER (WHERE side = 'sell'), 0) AS sold
        FROM notices_noticebid WHERE notice_id = notice.id) totals
    WHERE bought <> coalesce(placed, 0) OR sold <> bought
    """,
)
sql_invariant(
    "a settled notice has delivered all that was paid for, and paid out all that it received",
    "notice {} delivered {} and took {}; its buyers owe {}, it kept {}, and it paid out {}",
    """
    SELECT notice.id, bought, sold, owed, kept, paid_out + fees
    FROM notices_publicnotice notice, LATERAL (
        SELECT sum(allotted - withheld) FILTER (WHERE side = 'buy') AS bought,
               sum(allotted - withheld) FILTER (WHERE side = 'sell') AS sold,
               sum(value - paid_in_units) FILTER (WHERE side = 'buy') AS owed
        FROM notices_noticebid WHERE notice_id = notice.id) bids, LATERAL (
        SELECT coalesce(sum(received + from_collateral - returned), 0) AS kept,
               coalesce(sum(amount) FILTER (WHERE amount > 0), 0) AS paid_out
        FROM notices_noticepayment WHERE notice_id = notice.id) payments
    WHERE status = 'settled' AND (bought <> settled_quantity OR sold <> bought OR kept <> owed
                                  OR paid_out + fees <> owed)
    """,
)
sql_invariant(
    "a notice that came to nothing keeps no money",
    "notice {} is {}, but keeps {} of payment {}",
    """
    SELECT notice.id, notice.status, received + from_collateral - returned, payment.id
    FROM notices_noticepayment payment JOIN notices_publicnotice notice ON notice.id = notice_id
    WHERE notice.status IN ('failed', 'cancelled') AND received + from_collateral <> returned
    """,
)
sql_invariant(
    "only a notice under way blocks assets or holds collateral",
    "notice {} is over, but still has {} {}",
    """
    SELECT notice.id, what, held.id FROM (
        SELECT notice_id, 'asset lock', lock.id FROM custody_assetlock lock
        JOIN notices_noticebid bid ON bid.id = owner WHERE purpose = 'notice'
        UNION ALL
        SELECT offering_id, 'collateral', id FROM notices_offeringcollateral
        WHERE released_at IS NULL) held (notice_id, what, id)
    JOIN notices_publicnotice notice ON notice.id = notice_id
    WHERE due_at IS NULL AND status NOT IN ('under_review', 'changes_required')
    """,
)
