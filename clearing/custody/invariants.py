from marketops.invariants import sql_invariant

sql_invariant(
    "every movement balances",
    "movement {} is off by {} units and {} {}",
    """
    SELECT movement_id, sum(quantity), sum(amount), currency FROM custody_entry
    GROUP BY movement_id, asset_id, currency HAVING sum(quantity) <> 0 OR sum(amount) <> 0
    """,
)

sql_invariant(
    "holdings are the sum of their entries",
    "{} holds {} {} in {}, but its entries give {}",
    """
    SELECT account.code, coalesce(holding.quantity, 0), asset.symbol, carteira, coalesce(total, 0)
    FROM custody_holding holding
    FULL JOIN (SELECT account_id, asset_id, carteira, sum(quantity) AS total FROM custody_entry
               WHERE account_id IS NOT NULL AND asset_id IS NOT NULL GROUP BY 1, 2, 3) entries
        USING (account_id, asset_id, carteira)
    JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument asset ON asset.id = asset_id
    WHERE coalesce(holding.quantity, 0) <> coalesce(total, 0)
    """,
)

sql_invariant(
    "no asset has reached an account that was never opened",
    "{} was never opened, but has a holding",
    """
    SELECT DISTINCT code FROM registry_account account
    JOIN custody_holding ON account_id = account.id WHERE NOT opened
    """,
)

sql_invariant(
    "cash balances are the sum of their entries",
    "{} has a cash balance of {} {}, but its entries give {}",
    """
    SELECT account.code, coalesce(amount, 0), currency, coalesce(total, 0)
    FROM custody_cashbalance
    FULL JOIN (SELECT account_id, currency, sum(amount) AS total FROM custody_entry
               WHERE account_id IS NOT NULL AND asset_id IS NULL GROUP BY 1, 2) entries
        USING (account_id, currency)
    JOIN registry_account account ON account.id = account_id
    WHERE coalesce(amount, 0) <> coalesce(total, 0)
    """,
)

sql_invariant(
    "each day's obligations sum to zero",
    "obligations for {} in {} are off by {} units and {} {}",
    """
    SELECT settlement_date, coalesce(asset.symbol, 'cash'), sum(quantity), sum(amount), currency
    FROM custody_obligation LEFT JOIN registry_instrument asset ON asset.id = asset_id
    GROUP BY settlement_date, asset.id, currency HAVING sum(quantity) <> 0 OR sum(amount) <> 0
    """,
)


sql_invariant(
    "what is blocked is the sum of its locks",
    "{} has {} {} blocked in {}, but its locks give {}",
    """
    SELECT account.code, coalesce(blocked, 0), asset.symbol, carteira, coalesce(total, 0)
    FROM custody_holding
    FULL JOIN (SELECT account_id, asset_id, carteira, sum(quantity) AS total
               FROM custody_assetlock GROUP BY 1, 2, 3) locks USING (account_id, asset_id, carteira)
    JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument asset ON asset.id = asset_id
    WHERE coalesce(blocked, 0) <> coalesce(total, 0)
    """,
)

sql_invariant(
    "deposited cash is the sum of its entries",
    "{} has {} in deposited cash, but its entries give {}",
    """
    SELECT account.code, coalesce(amount, 0), coalesce(total, 0) FROM custody_depositedcash
    FULL JOIN (SELECT account_id, sum(amount) AS total FROM custody_depositedcashentry GROUP BY 1)
        entries USING (account_id)
    JOIN registry_account account ON account.id = account_id
    WHERE coalesce(amount, 0) <> coalesce(total, 0)
    """,
)
