from marketops.invariants import sql_invariant

sql_invariant(
    "an OTC flow is in the net balance once if it is guaranteed, and otherwise not at all",
    "OTC flow {} should give {} {}, but its entries give {}",
    """
    SELECT id, account.code, coalesce(due.amount, 0), coalesce(owed.amount, 0)
    FROM (SELECT flow.id, account_id, settlement_date,
                 CASE side WHEN payer THEN -amount ELSE amount END AS amount
          FROM otc_contracts_otcflow flow
          JOIN otc_contracts_otccontract contract ON contract.id = contract_id,
          LATERAL (VALUES ('buy', buy_account_id), ('sell', sell_account_id))
              sides (side, account_id)
          WHERE settlement_date IS NOT NULL AND payer IS DISTINCT FROM guaranteed_side) due
    FULL JOIN (SELECT source AS id, account_id, settlement_date, sum(amount) AS amount
               FROM custody_obligation WHERE kind = 'otc_flow' GROUP BY 1, 2, 3) owed
        USING (id, account_id, settlement_date)
    LEFT JOIN (SELECT id AS account_id, code FROM registry_account) account USING (account_id)
    WHERE due.amount IS DISTINCT FROM owed.amount
    """,
)
sql_invariant(
    "an OTC derivative ends once, by a last flow",
    "OTC contract {} is {}, but has {} last flows",
    """
    SELECT contract.id, contract.status, count(flow.id) FROM otc_contracts_otccontract contract
    LEFT JOIN otc_contracts_otcflow flow ON contract_id = contract.id
        AND flow.kind IN ('termination', 'maturity')
        AND flow.status NOT IN ('pending', 'rejected', 'cancelled')
    GROUP BY contract.id
    HAVING count(flow.id) <> (contract.status IN ('terminated', 'matured'))::int
    """,
)
