"""Who will fail, if nothing changes between now and a day's delivery.

It looks only at the watch list, and at accounts whose contracts will fall due by then. Accounts
that hold all they are to deliver are dropped from the watch list.
"""

from datetime import date, datetime
from typing import Any

from django.db import transaction

from clearing.custody.models import Watch
from clearing.custody.models.carteiras import COVER_CARTEIRAS, Carteira
from clearing.registry.models import Account
from clearing.settlement.domain import day_steps, netting, timetable, upcoming_deliveries
from clearing.settlement.models import SettlementDay
from marketops.access.actors import Actor
from marketops.db import locks, sql
from marketops.timekeeping import calendars, clock

ROWS_MAX = 1000

WATCHED = "SELECT DISTINCT unnest(accounts) FROM custody_watch"
WATCHED_BY = f"""
    SELECT id FROM registry_account WHERE id = ANY(ARRAY({WATCHED}))
      AND (%(custodian)s::bigint IS NULL OR participant_id = %(custodian)s)
"""
FALLING_DUE = f"""
    SELECT DISTINCT account_id FROM ({upcoming_deliveries.DELIVERIES}) upcoming
    JOIN registry_account account ON account.id = account_id
    WHERE side = 'debit' AND (%(custodian)s::bigint IS NULL OR participant_id = %(custodian)s)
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

# Over-selects on purpose: credits are ignored, so no account that may be short is missed.
MAY_BE_SHORT = f"""
    SELECT DISTINCT account_id
    FROM (SELECT account_id, asset_id, carteira, sum(rest) AS owed
          FROM {OPEN_INSTRUCTIONS} AND side = 'debit' GROUP BY 1, 2, 3) debits
    {WITH_WHAT_IS_HELD} WHERE owed > held
"""

# A debit can use free assets, its own cover, and the net deliveries of earlier days.
SHORT = f"""
    WITH open AS (
        SELECT account_id, asset_id, carteira,
               sum(rest) FILTER (WHERE side = 'debit' AND settlement_date = %(day)s) AS due,
               coalesce(sum(CASE side WHEN 'credit' THEN rest ELSE -rest END)
                        FILTER (WHERE settlement_date < %(day)s), 0) AS arriving,
               coalesce(sum(rest) FILTER (WHERE side = 'credit' AND settlement_date = %(day)s
                                            AND carteira = ANY(%(offsetting)s)), 0) AS offsets
        FROM (SELECT account_id, asset_id, carteira, settlement_date, side, rest
              FROM {OPEN_INSTRUCTIONS} AND settlement_date <= %(day)s
              UNION ALL
              SELECT * FROM ({upcoming_deliveries.DELIVERIES}) upcoming
              WHERE account_id = ANY(%(accounts)s::bigint[])) deliveries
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


def has_run(day: date, now: datetime) -> bool:
    """Whether the day's equities have been taken. Its fixed income goes later."""
    return day < clock.business_date(now) or day_steps.is_done(day, timetable.DELIVERY)


def coming(actor: Actor, now: datetime) -> list[tuple[date, list[dict[str, Any]]]]:
    """The shortfalls of today, until its last run is over, and of the next business day."""
    today, following = clock.business_date(now), next_day(now)
    days = [(following, shortfalls(actor, now, following))]
    is_settling = SettlementDay.objects.filter(date=today).exists()
    if is_settling and not day_steps.is_done(today, timetable.DEBT_DELIVERY):
        rows = shortfalls(actor, now, today)
        if rows or not has_run(today, now):
            days.insert(0, (today, rows))
    return days


def shortfalls(actor: Actor, now: datetime, day: date) -> list[dict[str, Any]]:
    """Only a custodian knows a holding, so each sees its own deposit accounts."""
    if actor.confined_to:
        return []
    netting.bring_up_to_date()
    if Watch.objects.filter(sifted=False).exists():
        narrow_watch_list(now)
    keys = upcoming_deliveries.keys(now, day) | {"custodian": actor.participant_id}
    accounts = sql.column(WATCHED_BY, keys) + sql.column(FALLING_DUE, keys)
    keys |= {**_keys(now, accounts), "offsetting": netting.CREDITS_OFFSET_IN}
    return sql.named_rows(SHORT, keys) if accounts else []


@transaction.atomic
def narrow_watch_list(now: datetime) -> int:
    """Drops the accounts that hold enough, and returns how many stay.

    Later changes add their own.
    """
    locks.hold(locks.Lock.WATCH)
    found = may_be_short(now, sql.column(TAKE_WATCHED))
    if found:
        Watch.objects.create(accounts=found, sifted=True)
    return len(found)


def may_be_short(now: datetime, accounts: list[int]) -> list[int]:
    return sql.column(MAY_BE_SHORT, _keys(now, accounts))


def _keys(now: datetime, accounts: list[int]) -> dict[str, Any]:
    return {
        "today": clock.business_date(now),
        "accounts": sql.array(accounts),
        "reserved": [*COVER_CARTEIRAS, Carteira.LENDING_OFFER],
    }


def watch_account(account: Account, **signal: Any) -> None:
    Watch.objects.create(accounts=[account.pk])
