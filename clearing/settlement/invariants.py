from clearing.registry.models import Account
from clearing.settlement.domain import forecast, netting
from marketops.db import sql
from marketops.invariants import invariant, sql_invariant
from marketops.timekeeping import clock

# Days that are waiting to be netted again are left out: their balances are allowed to lag.
NETTED = """
    settlement_date NOT IN (SELECT settlement_date FROM custody_obligationchange
                            WHERE reader = 'netting')
"""

sql_invariant(
    "net balances are the sum of their obligations",
    "the {} balance of {} for {} is {} {}, but its obligations give {}",
    f"""
    WITH owed AS (
        SELECT settlement_date, currency, account_id, account.participant_id, summed.amount,
               summed.amount - CASE currency WHEN 'BRL' THEN coalesce(direct_amount, 0)
                               ELSE direct END AS chained
        FROM (SELECT settlement_date, currency, account_id, sum(amount) AS amount,
                     {netting.DIRECT} AS direct
              FROM custody_obligation GROUP BY 1, 2, 3) summed
        JOIN registry_account account ON account.id = account_id
        LEFT JOIN settlement_netbalance USING (settlement_date, currency, account_id)
    ), participants AS (
        SELECT settlement_date, currency, participant_id, sum(chained) AS chained FROM owed
        WHERE currency = 'BRL' OR chained <> 0 GROUP BY 1, 2, 3
    ), expected (settlement_date, currency, level, owner, total) AS (
        SELECT settlement_date, currency, 'investor', account_id, amount FROM owed
        UNION ALL
        SELECT settlement_date, currency, 'participant', participant_id, chained FROM participants
        UNION ALL
        SELECT settlement_date, currency, 'member', member_id, sum(chained - direct_amount)
        FROM participants
        JOIN settlement_netbalance USING (settlement_date, currency, participant_id)
        WHERE level = 'participant' GROUP BY 1, 2, 4
    ), stored AS (
        SELECT settlement_date, currency, level::text,
               coalesce(account_id, participant_id) AS owner, amount
        FROM settlement_netbalance
    )
    SELECT level, coalesce(account.code, participant.code), settlement_date, amount, currency, total
    FROM stored FULL JOIN expected USING (settlement_date, currency, level, owner)
    LEFT JOIN registry_account account ON level = 'investor' AND account.id = owner
    LEFT JOIN access_participant participant ON participant.id = owner
    WHERE amount IS DISTINCT FROM total AND {NETTED}
    """,
)

sql_invariant(
    "instructions deliver what is owed",
    "instructions of {} in {} for {} are off by {}",
    f"""
    SELECT account.code, asset.symbol, settlement_date, sum(quantity)
    FROM (SELECT settlement_date, coalesce(deposit_account_id, account_id) AS account_id,
                 asset_id, quantity
          FROM custody_obligation
          UNION ALL
          SELECT settlement_date, account_id, asset_id,
                 CASE side WHEN 'debit' THEN quantity ELSE -quantity END
          FROM settlement_instruction) legs
    JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument asset ON asset.id = asset_id
    WHERE {NETTED} GROUP BY account.id, asset.id, settlement_date HAVING sum(quantity) <> 0
    """,
)

sql_invariant(
    "the ledger holds what was settled",
    "settlement entries of {} in {} are off by {} units and {} {}",
    """
    SELECT account.code, coalesce(asset.symbol, 'cash'), sum(quantity), sum(amount), currency
    FROM (SELECT account_id, asset_id, quantity, amount, currency FROM custody_entry
          JOIN custody_movement movement ON movement.id = movement_id
          WHERE movement.kind IN ('delivery', 'settlement')
          UNION ALL
          SELECT account_id, asset_id,
                 CASE side WHEN 'debit' THEN settled_quantity ELSE -settled_quantity END, 0, 'BRL'
          FROM settlement_instruction
          UNION ALL
          SELECT account_id, NULL, 0, -amount, currency FROM settlement_netbalance
          WHERE status = 'settled') legs
    JOIN registry_account account ON account.id = account_id
    LEFT JOIN registry_instrument asset ON asset.id = asset_id
    GROUP BY account.id, asset.id, currency HAVING sum(quantity) <> 0 OR sum(amount) <> 0
    """,
)

sql_invariant(
    "the house keeps no asset but what it still has to hand over",
    "the house holds {1} {0} more than it owes",
    """
    SELECT asset.symbol, sum(quantity)
    FROM (SELECT asset_id, quantity FROM custody_entry WHERE book = 'house'
          UNION ALL
          SELECT asset_id, CASE side WHEN 'debit' THEN -settled_quantity ELSE settled_quantity END
          FROM settlement_instruction JOIN settlement_settlementday day ON date = settlement_date
          WHERE day.status <> 'settled'
          UNION ALL
          SELECT asset_id, -held.quantity FROM settlement_withholding held
          JOIN settlement_instruction credit ON credit.id = instruction_id
          WHERE held.status IN ('withheld', 'kept')
          UNION ALL
          SELECT asset_id, -request.quantity FROM settlement_buyincancellation request
          JOIN settlement_buyin buy_in ON buy_in.id = buy_in_id
          JOIN registry_instrument asset ON asset.id = asset_id
          WHERE request.status = 'effective'
             OR request.status = 'delivered' AND asset.kind <> 'government_bond'
          UNION ALL
          SELECT asset_id, -quantity FROM settlement_grosstrade
          WHERE deposit_account_id IS NOT NULL AND status NOT IN ('settled', 'unsettled')) legs
    JOIN registry_instrument asset ON asset.id = asset_id
    GROUP BY asset.id HAVING sum(quantity) <> 0
    """,
)


sql_invariant(
    "every instruction of a settled day was settled or failed",
    "instruction {} is for {}, but {} settled and {} failed",
    """
    SELECT instruction.id, quantity, settled_quantity, failed_quantity
    FROM settlement_instruction instruction
    JOIN settlement_settlementday day ON date = settlement_date
    WHERE day.status = 'settled' AND settled_quantity + failed_quantity <> quantity
    """,
)

sql_invariant(
    "what failed is tried again, or is in a buy-in",
    "instruction {} failed by {}, but {} were carried on",
    """
    WITH carried (id, quantity) AS (
        SELECT source, abs(coalesce(cum_quantity, quantity)) FROM custody_obligation
        WHERE kind = 'fail' AND coalesce(cum_quantity, quantity) <> 0
        UNION ALL SELECT unnest(ARRAY[debit_id, credit_id]), quantity FROM settlement_buyin
        WHERE follows_id IS NULL AND credit_id IS NOT NULL
        UNION ALL SELECT id, failed_quantity FROM settlement_instruction instruction
        WHERE failed_quantity > 0 AND EXISTS (
            SELECT FROM settlement_deliveryfail fail
            WHERE fail.status = 'sought' AND date <= settlement_date
              AND (fail.account_id, fail.asset_id, fail.side)
                = (trading_account_id, instruction.asset_id, instruction.side))
    )
    SELECT id, coalesce(failed_quantity, 0), coalesce(total, 0)
    FROM (SELECT id, failed_quantity FROM settlement_instruction WHERE failed_quantity > 0) failed
    FULL JOIN (SELECT id, sum(quantity) AS total FROM carried GROUP BY 1) totals USING (id)
    WHERE failed_quantity IS DISTINCT FROM total
    """,
)

sql_invariant(
    "a buy-in is open, or has its outcomes",
    "buy-in {} has {} open, but its outcomes leave {} and its position is {}",
    """
    SELECT id, open_quantity, quantity - coalesce(ended, 0), coalesce(held, 0)
    FROM settlement_buyin
    LEFT JOIN (SELECT buy_in_id AS id, sum(quantity) AS ended FROM settlement_buyinoutcome
               GROUP BY 1) outcomes USING (id)
    LEFT JOIN (SELECT contract, leg, leg * quantity AS held FROM positions_position
               WHERE kind = 'buy_in') legs
        ON contract = id AND leg = CASE WHEN credit_id IS NULL THEN -1 ELSE 1 END
    WHERE open_quantity <> quantity - coalesce(ended, 0) OR open_quantity <> coalesce(held, 0)
    """,
)

sql_invariant(
    "purpose 25 holds the bonds that were delivered to cancel buy-ins",
    "purpose 25 of {} is off by {} {}",
    """
    SELECT account.code, sum(quantity), asset.symbol
    FROM (SELECT account_id, asset_id, quantity FROM custody_holding WHERE carteira = '25'
          UNION ALL
          SELECT account_id, debit.asset_id, -request.quantity
          FROM settlement_buyincancellation request
          JOIN settlement_buyin buy_in ON buy_in.id = buy_in_id
          JOIN settlement_instruction debit ON debit.id = debit_id
          WHERE request.status = 'delivered') legs
    JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument asset ON asset.id = asset_id AND kind = 'government_bond'
    GROUP BY account.id, asset.id HAVING sum(quantity) <> 0
    """,
)

sql_invariant(
    "an approved cash adjustment is owed once, and no other is",
    "cash adjustment {} is for {}, but its entries give {}",
    """
    SELECT id, coalesce(approved.amount, 0), coalesce(owed.amount, 0)
    FROM (SELECT id, kind, account_id, settlement_date,
                 CASE kind WHEN 'manual_debit' THEN -amount ELSE amount END AS amount
          FROM settlement_cashadjustment WHERE status = 'effective') approved
    FULL JOIN (SELECT source AS id, kind, account_id, settlement_date, sum(amount) AS amount
               FROM custody_obligation WHERE account_id IS NOT NULL
                 AND kind IN ('manual_debit', 'manual_credit', 'fee_refund')
               GROUP BY 1, 2, 3, 4) owed USING (id, kind, account_id, settlement_date)
    WHERE approved.amount IS DISTINCT FROM owed.amount
    """,
)

sql_invariant(
    "no fee is refunded beyond what was charged",
    "the fee in cash entry {} was {}, but its refunds are {}",
    """
    SELECT fee.id, -fee.amount, sum(refund.amount)
    FROM settlement_cashadjustment refund JOIN custody_obligation fee ON fee.id = fee_id
    WHERE status = 'effective' GROUP BY fee.id HAVING sum(refund.amount) > -fee.amount
    """,
)


sql_invariant(
    "each part of an FX spot trade has its dollars",
    "allocation {} should have {} dollars, but its entries give {}",
    """
    SELECT id, coalesce(part.dollars, 0), coalesce(leg.dollars, 0)
    FROM (SELECT id, account_id, settlement_date,
                 CASE side WHEN 'buy' THEN quantity ELSE -quantity END AS dollars
          FROM allocation_allocation WHERE live AND starts_with(schedule, 'fx_')) part
    FULL JOIN (SELECT source AS id, account_id, settlement_date, sum(amount) AS dollars
               FROM custody_obligation WHERE kind = 'fx_dollars' AND currency = 'USD'
               GROUP BY 1, 2, 3) leg USING (id, account_id, settlement_date)
    WHERE part.dollars IS DISTINCT FROM leg.dollars
    """,
)

sql_invariant(
    "a non-resident's payment is the sum of its dollars",
    "{} has {} dollars to settle on {}, but its entries give {}",
    f"""
    SELECT account.code, coalesce(ordered, 0), settlement_date, coalesce(direct, 0)
    FROM (SELECT account_id, settlement_date,
                 CASE status WHEN 'in_reais' THEN -paid ELSE amount END AS ordered
          FROM settlement_dollarpayment) payment
    FULL JOIN (SELECT account_id, settlement_date, {netting.DIRECT} AS direct
               FROM custody_obligation WHERE kind IN ('conversion', 'unpaid_dollars')
               GROUP BY 1, 2) entries USING (account_id, settlement_date)
    JOIN registry_account account ON account.id = account_id
    WHERE coalesce(ordered, 0) <> coalesce(direct, 0)
    """,
)


@invariant("whoever may fail to deliver is watched")
def _unwatched() -> list[str]:
    others = sql.column(f"SELECT id FROM registry_account EXCEPT {forecast.WATCHED}")
    missed = Account.objects.filter(pk__in=sql.among(forecast.may_be_short(clock.now(), others)))
    return [f"{account} may fail to deliver, but no list would show it" for account in missed]
