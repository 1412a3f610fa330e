"""Netting: obligations become instructions and net balances.

Only the accounts whose obligations changed are netted again, whenever someone is about to look.
"""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import Reader
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.settlement.models import SettlementDay
from marketops.db import locks, sql

CREDITS_OFFSET_IN = [
    Carteira.FREE,
    Carteira.MARGIN_FINANCING,
    Carteira.COURT_LIEN,
    Carteira.PARTICIPANT_CONTROL,
]
DEBITS_OFFSET_IN = [*CREDITS_OFFSET_IN, Carteira.COLLATERAL]


# Drops a change of carteira whose delivery a later allocation has removed.
DROP_STALE_CHANGES = obligations.withdrawing("""
    kind IN ('withdrawn', 'redirected') AND settlement_date = %(day)s
      AND (account_id, asset_id) IN (
        SELECT account_id, asset_id FROM custody_obligation changed
        WHERE kind = 'withdrawn' AND settlement_date = %(day)s AND sign(quantity) * (
            SELECT sum(quantity) FROM custody_obligation owed
            WHERE (settlement_date, account_id, asset_id, carteira, batch)
                = (%(day)s, changed.account_id, changed.asset_id, changed.carteira, changed.batch)
              AND deposit_account_id IS NOT DISTINCT FROM changed.deposit_account_id
              AND ((quantity > 0) <> (kind = 'withdrawn')) = (changed.quantity < 0)) > 0)
""")

# 2101-6 has the lowest code, so ordering by code serves it first.
INSTRUCTIONS = """
    WITH leg AS (
        SELECT grouped.*, trading.type <> 'error' AND carteira = ANY(
            CASE WHEN is_credit THEN %(credits_offset)s::text[]
                ELSE %(debits_offset)s::text[] END) AS offsets
        FROM (SELECT account_id AS trading_account_id,
                     coalesce(deposit_account_id, account_id) AS account_id, asset_id, batch,
                     carteira, (quantity > 0) <> (kind = 'withdrawn') AS is_credit,
                     sum(quantity) AS quantity, sum(amount) AS amount,
                     -- A loan's custodian agreed to the contract, and a fail's the first time.
                     bool_or(kind IN ('trade', 'exercise', 'forward')) AS is_asked
              FROM custody_obligation
              WHERE settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
                  AND quantity <> 0
              GROUP BY 1, 2, 3, 4, 5, 6 HAVING sum(quantity) <> 0) grouped
        JOIN registry_account trading ON trading.id = trading_account_id
    ), pooled AS (
        SELECT *,
            sum(quantity) OVER (PARTITION BY trading_account_id, account_id, asset_id, batch)
                AS total,
            sum(quantity) OVER (
                PARTITION BY trading_account_id, account_id, asset_id, batch, carteira) AS own_net
        FROM leg WHERE offsets
    ), netted AS (
        SELECT trading_account_id, account_id, asset_id, batch, carteira, is_credit, is_asked,
            quantity AS gross, amount,
            least(abs(own_net), abs(total) + abs(own_net) - sum(abs(own_net)) OVER (
                PARTITION BY trading_account_id, account_id, asset_id, batch ORDER BY carteira
            )) AS quantity
        FROM pooled WHERE sign(own_net) = sign(total) AND sign(quantity) = sign(total)
        UNION ALL
        SELECT trading_account_id, account_id, asset_id, batch, carteira, is_credit, is_asked,
            quantity, amount, abs(quantity)
        FROM leg WHERE NOT offsets
    ), fresh AS (
        SELECT trading_account_id, account_id, asset_id, carteira,
               CASE WHEN is_credit THEN 'credit' ELSE 'debit' END AS side, batch, quantity,
               round(amount::numeric(60, 20) * quantity / abs(gross), 2) AS amount,
               CASE WHEN account_id = trading_account_id OR NOT is_asked
                      OR NOT is_credit AND carteira = ANY(%(covers)s::text[]) THEN NULL
                    WHEN EXISTS (
                        SELECT FROM registry_account trading, registry_account deposit
                        WHERE (trading.id, deposit.id) = (trading_account_id, account_id)
                          AND (trading.participant_id = deposit.participant_id OR EXISTS (
                              SELECT FROM registry_link
                              JOIN registry_account own ON own.id = from_account_id
                              WHERE registry_link.type = 'mandatory_custodian'
                                AND to_account_id = deposit.id AND registry_link.status = 'active'
                                AND own.participant_id = trading.participant_id))) THEN NULL
                    -- An authorisation outlives a change that leaves a credit.
                    WHEN is_credit AND EXISTS (
                        SELECT FROM settlement_instruction old
                        WHERE (settlement_date, trading_account_id, account_id, asset_id)
                            = (%(day)s, netted.trading_account_id, netted.account_id,
                               netted.asset_id)
                          AND (carteira, batch) = (netted.carteira, netted.batch)
                          AND authorised_quantity > 0) THEN quantity
                    ELSE 0 END AS authorised_quantity
        FROM netted WHERE quantity > 0
    ), outdated AS (
        DELETE FROM settlement_instruction WHERE id IN (
            SELECT old.id FROM settlement_instruction old
            LEFT JOIN fresh USING (trading_account_id, account_id, asset_id, carteira, side, batch)
            WHERE old.settlement_date = %(day)s AND fresh.quantity IS NULL
              AND old.trading_account_id = ANY(%(accounts)s::bigint[]))
    )
    INSERT INTO settlement_instruction AS old (settlement_date, trading_account_id, account_id,
        asset_id, carteira, side, batch, quantity, amount, authorised_quantity, carrier_id)
    SELECT %(day)s, fresh.*, participant_id
    FROM fresh JOIN registry_account trading ON trading.id = trading_account_id
    ORDER BY trading_account_id, account_id, asset_id, carteira, side, batch
    ON CONFLICT ON CONSTRAINT one_instruction DO UPDATE
    SET (quantity, amount, authorised_quantity)
        = (excluded.quantity, excluded.amount, excluded.authorised_quantity)
    WHERE (old.quantity, old.amount, old.authorised_quantity IS NULL)
       <> (excluded.quantity, excluded.amount, excluded.authorised_quantity IS NULL)
"""

BALANCES = """
    WITH fresh (participant_id, account_id, currency, amount, direct) AS ({fresh}), outdated AS (
        DELETE FROM settlement_netbalance WHERE id IN (
            SELECT id FROM settlement_netbalance old
            WHERE settlement_date = %(day)s AND level = %(level)s AND {among} AND NOT EXISTS (
                SELECT FROM fresh
                WHERE coalesce(fresh.account_id, fresh.participant_id)
                    = coalesce(old.account_id, old.participant_id)
                  AND fresh.currency = old.currency))
    )
    INSERT INTO settlement_netbalance
        AS old (settlement_date, level, participant_id, account_id, currency, amount, direct_amount)
    SELECT %(day)s, %(level)s, * FROM fresh ORDER BY participant_id, account_id, currency
    ON CONFLICT ON CONSTRAINT one_net_balance DO UPDATE SET amount = excluded.amount,
        direct_amount = CASE old.currency WHEN 'BRL' THEN old.direct_amount
                        ELSE excluded.direct_amount END
    WHERE old.amount <> excluded.amount
       OR old.currency <> 'BRL' AND old.direct_amount <> excluded.direct_amount
"""
# A non-resident settles its own dollars. In reais, it is special accounts that settle directly.
DIRECT = """coalesce(sum(amount) FILTER (
    WHERE currency <> 'BRL' AND kind IN ('conversion', 'unpaid_dollars')), 0)"""

# A custodian needs no member, and is then paid its clients' dividends itself.
MEMBER = "coalesce(clearing_member_id, participant.id)"
# Each level is summed from the one before it.
LEVELS = {
    "investor": BALANCES.format(
        among="account_id = ANY(%(accounts)s::bigint[])",
        fresh=f"""
            SELECT min(carrier_id), account_id, currency, sum(amount), {DIRECT}
            FROM custody_obligation
            WHERE settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
            GROUP BY account_id, currency
        """,
    ),
    "participant": BALANCES.format(
        among="true",
        fresh="""
            SELECT participant_id, NULL::bigint, currency, sum(amount - direct_amount), 0
            FROM settlement_netbalance
            WHERE settlement_date = %(day)s AND level = 'investor'
              AND (currency = 'BRL' OR amount <> direct_amount) GROUP BY 1, 3
        """,
    ),
    "member": BALANCES.format(
        among="true",
        fresh=f"""
            SELECT {MEMBER}, NULL::bigint, currency, sum(amount - direct_amount), 0
            FROM settlement_netbalance
            JOIN access_participant participant ON participant.id = participant_id
            WHERE settlement_date = %(day)s AND level = 'participant' GROUP BY 1, 3
        """,
    ),
}


# A participant may change its member, and a past day must keep the one that it had.
NOTE_MEMBERS = f"""
    UPDATE settlement_netbalance SET member_id = {MEMBER}
    FROM access_participant participant
    WHERE settlement_date = %(day)s AND level = 'participant' AND participant.id = participant_id
      AND member_id IS DISTINCT FROM {MEMBER}
"""


def bring_up_to_date() -> None:
    if not obligations.has_changes(Reader.NETTING):
        return
    with transaction.atomic():
        locks.hold(locks.Lock.NETTING)
        for day, accounts in obligations.take_changes(Reader.NETTING):
            _net(day, accounts)


def hold() -> None:
    """Before any decision on instructions or balances."""
    ledger.hold()
    locks.hold(locks.Lock.NETTING)
    bring_up_to_date()


def _net(day: date, accounts: list[int]) -> None:
    SettlementDay.objects.get_or_create(date=day, name=day.isoformat())
    parameters = {
        "day": day,
        "covers": [each.value for each in COVER_CARTEIRAS],
        "credits_offset": [each.value for each in CREDITS_OFFSET_IN],
        "debits_offset": [each.value for each in DEBITS_OFFSET_IN],
    }
    sql.execute(DROP_STALE_CHANGES, {"day": day})
    for chunk in obligations.in_chunks(accounts):
        sql.execute(INSTRUCTIONS, {**parameters, "accounts": chunk})
    add_up(day, accounts)


def add_up(day: date, accounts: Sequence[int] = ()) -> None:
    """The accounts' balances, and every balance above them. The caller holds the netting lock."""
    parameters = {"day": day, "accounts": sql.array(accounts)}
    for level, statement in LEVELS.items():
        sql.execute(statement, {**parameters, "level": level})
    sql.execute(NOTE_MEMBERS, parameters)
