from marketops.invariants import sql_invariant

sql_invariant(
    "an open loan has its two positions, and an ended one has none",
    "loan {} is open for {}, but has a position of {} in account {}",
    """
    SELECT coalesce(leg.id, contract), coalesce(leg.quantity, 0), coalesce(held.quantity, 0),
           coalesce(leg.account, account_id)
    FROM (SELECT id, sign, account, sign * quantity AS quantity
          FROM lending_loan, LATERAL (VALUES (1, lender_account_id), (-1, borrower_account_id))
              ends (sign, account)
          WHERE status = 'open') leg
    FULL JOIN (SELECT * FROM positions_position WHERE kind = 'loan' AND quantity <> 0) held
        ON (contract, held.leg, account_id) = (leg.id, sign, account)
    WHERE leg.quantity IS DISTINCT FROM held.quantity
    """,
)

sql_invariant(
    "what was lent is open, renewed or returned",
    "loan {} began with {}, but {} are accounted for",
    """
    WITH accounted (id, quantity) AS (
        SELECT id, quantity FROM lending_loan WHERE status IN ('open', 'cancelled', 'replaced')
        UNION ALL
        -- As it was renewed: a corporate action may since have changed the new loan's units.
        SELECT renewed_from_id, change.quantity FROM lending_loan loan
        JOIN positions_position position ON (kind, contract, leg) = ('loan', loan.id, 1)
        JOIN positions_positionchange change ON position_id = position.id
        WHERE cause = 'renewal' AND change.quantity > 0
        UNION ALL
        SELECT contract, closure.quantity FROM positions_closure closure
        JOIN positions_position position ON position.id = position_id
        WHERE position.kind = 'loan' AND leg = 1 AND NOT pending
    )
    SELECT id, original_quantity, sum(accounted.quantity)
    FROM lending_loan LEFT JOIN accounted USING (id)
    GROUP BY id HAVING original_quantity IS DISTINCT FROM sum(accounted.quantity)
    """,
)

sql_invariant(
    "a loan's requests never hold more than it has",
    "loan {} has {}, but {} are being settled or requested",
    """
    WITH held (id, quantity) AS (
        SELECT loan_id, quantity FROM lending_loanrenewal WHERE status = 'pending'
        UNION ALL SELECT loan_id, quantity FROM lending_loanreturn WHERE status = 'pending'
        UNION ALL
        SELECT contract, committed_quantity FROM positions_position WHERE kind = 'loan' AND leg = 1
        UNION ALL
        SELECT contract, max(item.quantity) FROM positions_transferitem item
        JOIN positions_transfer transfer ON transfer.id = transfer_id
        JOIN positions_position position ON position.id = position_id
        WHERE kind = 'loan' AND status IN ('requested', 'awaiting_approval') GROUP BY 1
    )
    SELECT id, loan.quantity, sum(held.quantity) FROM lending_loan loan JOIN held USING (id)
    GROUP BY id HAVING sum(held.quantity) > CASE status WHEN 'open' THEN loan.quantity ELSE 0 END
    """,
)

sql_invariant(
    "a certified lender has frozen what it still offers",
    "the lender of party {} offers {}, but has {} frozen",
    """
    WITH offered (id, quantity) AS (
        SELECT party_id, open_quantity FROM lending_loanoffer WHERE status = 'open'
        UNION ALL SELECT lender_id, quantity FROM lending_loandeal WHERE status = 'pending'
    )
    SELECT id, coalesce(total, 0), coalesce(frozen, 0)
    FROM (SELECT id, sum(quantity) AS total FROM offered JOIN lending_loanparty USING (id)
          WHERE certified AND accepted AND carteira <> '2201-2' GROUP BY id) offers
    FULL JOIN (SELECT owner AS id, quantity AS frozen FROM custody_assetlock
               WHERE purpose = 'loan_offer') locks USING (id)
    WHERE total IS DISTINCT FROM frozen
    """,
)

sql_invariant(
    "a loan's payment has its cash entries",
    "loan payment {} is for {}, but its entries take {} from accounts",
    """
    SELECT id, owed, coalesce(taken, 0)
    FROM (SELECT id, abs(remuneration) + abs(tax) + abs(trading_fee + post_trading_fee)
                     + abs(repurchase_value - renewed_volume) AS owed
          FROM lending_loanpayment) payments
    FULL JOIN (SELECT source AS id, -sum(amount) AS taken FROM custody_obligation
               WHERE kind IN ('lending_remuneration', 'lending_fee', 'income_tax', 'repurchase')
                 AND amount < 0 GROUP BY 1) entries USING (id)
    WHERE owed IS DISTINCT FROM coalesce(taken, 0)
    """,
)

sql_invariant(
    "a loan payment's commissions have their cash entries",
    "loan payment {} has commissions of {}, but its entries move {}",
    """
    SELECT id, abs(lender_commission) + abs(borrower_commission), coalesce(moved, 0)
    FROM lending_loanpayment
    FULL JOIN (SELECT source AS id, sum(abs(amount)) / 2 AS moved, sum(amount) AS net
               FROM custody_obligation WHERE kind = 'lending_commission' GROUP BY 1) entries
        USING (id)
    WHERE abs(lender_commission) + abs(borrower_commission) IS DISTINCT FROM coalesce(moved, 0)
       OR net <> 0
    """,
)

sql_invariant(
    "a loan's commission goes to the broker that carries that side",
    "loan {} pays the commission of account {} to account {}",
    """
    SELECT loan.id, client.code, broker.code
    FROM lending_loan loan, LATERAL (VALUES (lender_account_id, lender_commission_id),
        (borrower_account_id, borrower_commission_id)) ends (account, commission)
    JOIN lending_loancommission terms ON terms.id = commission
    JOIN registry_account client ON client.id = account
    JOIN registry_account broker ON broker.id = paid_to_id
    WHERE client.participant_id <> broker.participant_id
    """,
)

sql_invariant(
    "a repo's buyer has paid its seller the opening volume",
    "repo {} opened for {}, but its entries move {}",
    """
    SELECT id, coalesce(volume, 0), coalesce(moved, 0)
    FROM (SELECT id, trunc(original_quantity * reference_price, 2) AS volume FROM lending_loan
          WHERE modality = 'repo' AND origin = 'deal') repos
    FULL JOIN (SELECT source AS id, sum(abs(amount)) / 2 AS moved, sum(amount) AS net
               FROM custody_depositedcashentry WHERE cause = 'repo' GROUP BY 1) entries USING (id)
    WHERE volume IS DISTINCT FROM moved OR net <> 0
    """,
)
