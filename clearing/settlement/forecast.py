"""Who will fail, if nothing changes between now and a day's delivery.

Only the watched accounts are looked at. Sifting drops those that hold all they are to deliver.
"""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.dispatch import receiver

from clearing.custody.carteiras import COVER_CARTEIRAS, Carteira
from clearing.custody.models import Watch
from clearing.registry.models import Account
from clearing.registry.services.statuses import status_changed
from clearing.settlement import netting
from marketops import locks, sql
from marketops.access.actors import Actor
from marketops.timekeeping import calendars, clock

ROWS_MAX = 1000

WATCHED = "SELECT DISTINCT unnest(accounts) FROM custody_watch"
WATCHED_BY = f"""
    SELECT id FROM registry_account WHERE id = ANY(ARRAY({WATCHED}))
      AND (%(custodian)s::bigint IS NULL OR participant_id = %(custodian)s)
"""
TAKE_WATCHED = """
    WITH taken AS (DELETE FROM custody_watch RETURNING accounts)
    SELECT DISTINCT unnest(accounts) FROM taken
"""

OPEN_INSTRUCTIONS = """
    settlement_instruction,
    LATERAL (SELECT quantity - settled_quantity - failed_quantity) remaining (rest)
    WHERE settlement_date >= %(today)s AND rest > 0 AND account_id = ANY(%(accounts)s::bigint[])
"""
WITH_WHAT_IS_HELD = """
    JOIN registry_account account ON account.id = account_id
    LEFT JOIN custody_holding USING (account_id, asset_id, carteira),
    LATERAL (SELECT CASE WHEN account.status NOT IN ('active', 'partly_suspended') THEN 0
                         WHEN carteira = ANY(%(reserved)s) THEN coalesce(quantity, 0)
                         ELSE coalesce(quantity - blocked, 0) END) holding (held)
"""

# It counts on no credit and adds up every day's debits, so it takes in whoever is short on any day.
WANTING = f"""
    SELECT DISTINCT account_id
    FROM (SELECT account_id, asset_id, carteira, sum(rest) AS owed
          FROM {OPEN_INSTRUCTIONS} AND side = 'debit' GROUP BY 1, 2, 3) debits
    {WITH_WHAT_IS_HELD} WHERE owed > held
"""

# A debit counts on what is free, on its own cover, and on what earlier days still bring or take.
SHORT = f"""
    WITH open AS (
        SELECT account_id, asset_id, carteira,
               sum(rest) FILTER (WHERE side = 'debit' AND settlement_date = %(day)s) AS due,
               coalesce(sum(CASE side WHEN 'credit' THEN rest ELSE -rest END)
                        FILTER (WHERE settlement_date < %(day)s), 0) AS arriving,
               coalesce(sum(rest) FILTER (WHERE side = 'credit' AND settlement_date = %(day)s
                                            AND carteira = ANY(%(offsetting)s)), 0) AS offsets
        FROM {OPEN_INSTRUCTIONS} AND settlement_date <= %(day)s
        GROUP BY 1, 2, 3 HAVING bool_or(side = 'debit' AND settlement_date = %(day)s)
    )
    SELECT * FROM (
        SELECT account.code AS account, symbol AS asset, carteira, due::bigint, held,
               (arriving + offsets)::bigint AS arriving,
               (due - greatest(held + arriving, 0) - offsets)::bigint AS short
        FROM open JOIN registry_instrument asset ON asset.id = asset_id {WITH_WHAT_IS_HELD}
    ) debits WHERE short > 0 ORDER BY short DESC, account, asset LIMIT {ROWS_MAX}
"""


def next_day(now: datetime) -> date:
    return calendars.exchange().shift(clock.business_date(now), 1)


def shortfalls(actor: Actor, now: datetime, day: date) -> list[dict[str, Any]]:
    """Only a custodian knows a holding, so each sees its own deposit accounts."""
    if actor.confined_to:
        return []
    netting.bring_up_to_date()
    if Watch.objects.filter(sifted=False).exists():
        sift(now)
    accounts = sql.column(WATCHED_BY, {"custodian": actor.participant_id})
    keys = {**_keys(now, accounts), "day": day, "offsetting": netting.CREDITS_OFFSET_IN}
    return sql.named_rows(SHORT, keys) if accounts else []


@transaction.atomic
def sift(now: datetime) -> int:
    """Give how many accounts stay watched. A change that commits meanwhile brings its own note."""
    locks.hold(locks.Lock.WATCH)
    found = wanting(now, sql.column(TAKE_WATCHED))
    if found:
        Watch.objects.create(accounts=found, sifted=True)
    return len(found)


def wanting(now: datetime, accounts: list[int]) -> list[int]:
    return sql.column(WANTING, _keys(now, accounts))


def _keys(now: datetime, accounts: list[int]) -> dict[str, Any]:
    return {
        "today": clock.business_date(now),
        "accounts": sql.array(accounts),
        "reserved": [*COVER_CARTEIRAS, Carteira.LENDING_OFFER],
    }


@receiver(status_changed)
def watch_account(account: Account, **signal: Any) -> None:
    Watch.objects.create(accounts=[account.pk])
