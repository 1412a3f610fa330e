from marketops.invariants import sql_invariant

sql_invariant(
    "an open SELIC order blocks what it takes, and no other does",
    "SELIC order {} should block {} bonds, but blocks {}",
    """
    SELECT id, coalesce(taken.quantity, 0), coalesce(lock.quantity, 0)
    FROM (SELECT id, quantity FROM selic_selicorder
          WHERE status = 'pending' AND kind IN ('bond_withdrawal', 'pledge', 'release')
             OR status = 'awaiting_approval' AND kind = 'pledge') taken
    FULL JOIN (SELECT owner AS id, quantity FROM custody_assetlock WHERE purpose = 'selic') lock
        USING (id)
    WHERE taken.quantity IS DISTINCT FROM lock.quantity
    """,
)

sql_invariant(
    "blocked cash is what pending withdrawals take",
    "{} has {} of deposited cash blocked, but its withdrawals take {}",
    """
    SELECT account.code, coalesce(blocked, 0), coalesce(taken, 0) FROM custody_depositedcash
    FULL JOIN (SELECT account_id, sum(amount) AS taken FROM selic_selicorder
               WHERE kind = 'cash_withdrawal' AND status = 'pending' GROUP BY 1) orders
        USING (account_id)
    JOIN registry_account account ON account.id = account_id
    WHERE coalesce(blocked, 0) <> coalesce(taken, 0)
    """,
)

sql_invariant(
    "deposited cash is what the central bank has confirmed",
    "the accounts have {} in deposited cash from orders, but confirmed orders give {}",
    """
    SELECT * FROM (
        SELECT coalesce(sum(amount), 0) FROM custody_depositedcashentry
        WHERE cause IN ('deposit', 'withdrawal', 'repo', 'repo_cancelled')) entries (held), (
        SELECT coalesce(sum(CASE kind WHEN 'cash_deposit' THEN amount ELSE -amount END), 0)
        FROM selic_selicorder
        WHERE status = 'confirmed' AND kind IN ('cash_deposit', 'cash_withdrawal')) orders (moved)
    WHERE held <> moved
    """,
)

sql_invariant(
    "each share of a bond payment is paid once",
    "share {} of a bond payment is for {}, but its cash entries give {}",
    """
    SELECT id, coalesce(share.amount, 0), coalesce(entered, 0)
    FROM (SELECT id, amount FROM selic_bondentitlement WHERE basis <> 'deposit') share
    FULL JOIN (SELECT source AS id, sum(amount) AS entered FROM custody_obligation
               WHERE kind = 'bond_payment' AND account_id IS NOT NULL GROUP BY 1) entries USING (id)
    WHERE coalesce(share.amount, 0) <> coalesce(entered, 0)
    """,
)

sql_invariant(
    "a custodian is passed its accounts' coupons and redemptions",
    "SELIC order {} passes on {}, but its shares come to {}",
    """
    SELECT id, amount, total FROM selic_selicorder
    LEFT JOIN (SELECT order_id AS id, sum(amount) AS total FROM selic_bondentitlement GROUP BY 1)
        shares USING (id)
    WHERE kind = 'pass_through' AND amount IS DISTINCT FROM total
    """,
)

sql_invariant(
    "nobody holds a bond that has been redeemed",
    "{} holds {} {}",
    """
    SELECT account.code, quantity, symbol FROM selic_bondpayment payment
    JOIN custody_holding USING (asset_id) JOIN registry_instrument bond ON bond.id = asset_id
    JOIN registry_account account ON account.id = account_id
    WHERE payment.kind = 'redemption' AND payment.status <> 'scheduled' AND quantity <> 0
    """,
)
