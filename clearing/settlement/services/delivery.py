"""The delivery run: sellers' assets go to the house, and what is missing moves to the next day."""

from collections import defaultdict
from datetime import date, datetime

from clearing.custody import ledger, obligations
from clearing.custody.models import Book, MovementKind
from clearing.custody.models.locks import AssetLock
from clearing.settlement import netting
from clearing.settlement.models import DayStatus, SettlementDay
from clearing.settlement.services import directions
from clearing.settlement.shortfalls import Claim, unserved
from marketops import locks, sql
from marketops.records import feed
from marketops.timekeeping import calendars

OF_THE_DAY = "settlement_date = %(day)s"

TAKE_DEBITS = f"""
    WITH free AS (
        SELECT debit.id, holding.id AS holding, holding.quantity - holding.blocked AS quantity
        FROM settlement_instruction debit
        JOIN custody_holding holding USING (account_id, asset_id, carteira)
        JOIN registry_account account ON account.id = account_id
            AND account.status IN ('active', 'partly_suspended')
        WHERE {OF_THE_DAY} AND side = 'debit'
        ORDER BY account_id, asset_id, carteira FOR NO KEY UPDATE OF holding
    ), taken AS (
        SELECT id, least(debit.quantity, greatest(0, debit.quantity + free.quantity
            - sum(debit.quantity) OVER (PARTITION BY holding ORDER BY id))) AS quantity
        FROM settlement_instruction debit LEFT JOIN free USING (id)
        WHERE {OF_THE_DAY} AND side = 'debit'
    )
    UPDATE settlement_instruction debit
    SET settled_quantity = taken.quantity, failed_quantity = debit.quantity - taken.quantity,
        status = CASE taken.quantity WHEN debit.quantity THEN 'settled' WHEN 0 THEN 'unsettled'
            ELSE 'partly_settled' END
    FROM taken WHERE debit.id = taken.id
"""

DELIVERED = f"""
    SELECT account_id, asset_id, carteira, -settled_quantity, 0 FROM settlement_instruction
    WHERE {OF_THE_DAY} AND side = 'debit'
"""

CLAIMS_IN_FAILING_ASSETS = f"""
    SELECT asset_id, side, instruction.id,
           CASE side WHEN 'debit' THEN failed_quantity ELSE quantity END,
           participant_id, clearing_member_id
    FROM settlement_instruction instruction
    JOIN registry_account account ON account.id = trading_account_id
    JOIN access_participant participant ON participant.id = participant_id
    WHERE {OF_THE_DAY} AND (side = 'credit' OR failed_quantity > 0)
      AND asset_id IN (SELECT asset_id FROM settlement_instruction
                       WHERE {OF_THE_DAY} AND failed_quantity > 0)
"""

MARK_CREDITS = f"""
    UPDATE settlement_instruction credit
    SET failed_quantity = marked.lost,
        status = CASE marked.lost WHEN quantity THEN 'unsettled' ELSE 'to_be_settled' END
    FROM (SELECT id, coalesce(lost, 0) AS lost FROM settlement_instruction
          LEFT JOIN unnest(%(ids)s::bigint[], %(lost)s::bigint[]) unserved (id, lost) USING (id)
          WHERE {OF_THE_DAY} AND side = 'credit') marked
    WHERE credit.id = marked.id
"""

# Each side's cash moves at its own average price. Those may differ, and the house bridges the gap.
CARRY_FORWARD = f"""
    WITH failed AS (
        SELECT id, trading_account_id AS account_id,
               nullif(account_id, trading_account_id) AS deposit, asset_id, carteira,
               CASE side WHEN 'debit' THEN -failed_quantity ELSE failed_quantity END AS quantity,
               round(amount::numeric(60, 20) * failed_quantity / quantity, 2) AS amount
        FROM settlement_instruction WHERE {OF_THE_DAY} AND failed_quantity > 0
    ), deferred AS (
        SELECT * FROM failed
        UNION ALL
        SELECT NULL, NULL, NULL, asset_id, '', 0, -sum(amount) FROM failed
        GROUP BY asset_id HAVING sum(amount) <> 0
    )
    INSERT INTO custody_obligation (kind, account_id, settlement_date, asset_id, carteira, quantity,
        amount, source, deposit_account_id)
    SELECT 'fail', account_id, %(day)s, asset_id, carteira, 0, -amount, id, deposit FROM deferred
    UNION ALL
    SELECT 'fail', account_id, %(next_day)s, asset_id, carteira, quantity, amount, id, deposit
    FROM deferred
"""

FAILURES = f"""
    SELECT participant_id, instruction.id, account.code, asset.symbol, side, failed_quantity
    FROM settlement_instruction instruction
    JOIN registry_account account ON account.id = trading_account_id
    JOIN registry_instrument asset ON asset.id = asset_id
    WHERE {OF_THE_DAY} AND failed_quantity > 0 ORDER BY instruction.id
"""
FAILURE_FIELDS = ("instruction", "account", "asset", "side", "quantity")


def deliver(day: date, now: datetime) -> None:
    ledger.hold()
    obligations.delivery_starting.send(SettlementDay, day=day, now=now)
    locks.hold(locks.Lock.NETTING)
    netting.bring_up_to_date()
    record, _created = SettlementDay.objects.get_or_create(date=day, name=day.isoformat())
    if record.status != DayStatus.PENDING:
        return
    directions.take_back_unauthorised_debits(day, now)
    next_day = calendars.exchange().shift(day, 1)
    parameters = {"day": day, "next_day": next_day}
    AssetLock.objects.filter(until__lte=day).delete()
    if sql.execute(TAKE_DEBITS, parameters):
        ledger.post(
            MovementKind.DELIVERY, now, against=Book.HOUSE, legs=DELIVERED, parameters=parameters
        )
        lost = _unserved_credits(day)
        sql.execute(MARK_CREDITS, {**parameters, "ids": list(lost), "lost": list(lost.values())})
        sql.execute(CARRY_FORWARD, parameters)
        feed.publish_all(
            now,
            (
                feed.Event(
                    "delivery.failed",
                    row[0],
                    {**dict(zip(FAILURE_FIELDS, row[1:], strict=True)), "retried_on": next_day},
                )
                for row in sql.rows(FAILURES, parameters)
            ),
        )
    record.status, record.delivered_at = DayStatus.DELIVERED, now
    record.save()
    feed.announce(now, "settlement.delivered", {"settlement_date": day})


def _unserved_credits(day: date) -> dict[int, int]:
    claims: dict[int, dict[str, list[Claim]]] = defaultdict(lambda: defaultdict(list))
    for asset, side, *claim in sql.rows(CLAIMS_IN_FAILING_ASSETS, {"day": day}):
        claims[asset][side].append(Claim(*claim))
    lost: dict[int, int] = {}
    for sides in claims.values():
        lost |= unserved(sides["debit"], sides["credit"])
    return lost
