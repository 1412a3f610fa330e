"""Positions follow trades lazily, as netting does, so that capture never waits for them."""

from datetime import date
from typing import Any

from django.db import transaction

from clearing.custody.domain import obligations
from clearing.custody.models.carteiras import COVER_CARTEIRAS
from clearing.custody.models.obligations import ObligationChange, Reader
from clearing.positions import hooks
from clearing.positions.models.positions import DIRECTED, Position
from marketops.dayend.models import DayEnd
from marketops.db import locks, sql
from marketops.timekeeping import calendars, clock

SETTLING = """
    WITH fresh AS (
        SELECT account_id, asset_id AS instrument_id,
               CASE kind WHEN 'fail' THEN 'fail' ELSE 'cash' END AS kind,
               CASE WHEN is_apart THEN deposit_account_id END AS deposit_account_id,
               CASE WHEN is_apart THEN carteira ELSE '' END AS carteira,
               sum(quantity) AS quantity, sum(amount) AS amount,
               coalesce(sum(-quantity) FILTER (WHERE is_covered), 0) AS covered,
               min(carrier_id) AS carrier_id
        FROM custody_obligation,
             LATERAL (SELECT quantity < 0 AND carteira = ANY(%(covers)s) AS is_covered) sale,
             LATERAL (SELECT is_covered OR (deposit_account_id IS NOT NULL
                             AND (%(allocating)s OR kind = 'fail')) AS is_apart) direction
        WHERE settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
          AND quantity <> 0 AND kind IN ('trade', 'exercise', 'fail', 'corporate_delivery')
        GROUP BY 1, 2, 3, 4, 5 HAVING sum(quantity) <> 0
    ), outdated AS (
        DELETE FROM positions_position old
        WHERE settlement_date = %(day)s AND account_id = ANY(%(accounts)s::bigint[])
          AND NOT EXISTS (
            SELECT FROM fresh
            WHERE (account_id, instrument_id, kind, coalesce(deposit_account_id, 0), carteira)
                = (old.account_id, old.instrument_id, old.kind,
                   coalesce(old.deposit_account_id, 0), old.carteira))
    )
    INSERT INTO positions_position AS old (settlement_date, account_id, instrument_id, kind,
        deposit_account_id, carteira, quantity, amount, covered_quantity, carrier_id)
    SELECT %(day)s, account_id, instrument_id, kind, deposit_account_id, carteira, quantity,
           amount, least(covered, greatest(-quantity, 0)), carrier_id
    FROM fresh ORDER BY account_id, instrument_id
    ON CONFLICT (settlement_date, account_id, instrument_id, kind, deposit_account_id, carteira)
        WHERE settlement_date IS NOT NULL DO UPDATE
    SET (quantity, amount, covered_quantity)
      = (excluded.quantity, excluded.amount, excluded.covered_quantity)
    WHERE (old.quantity, old.amount) <> (excluded.quantity, excluded.amount)
"""


def project_contracts() -> None:
    if obligations.has_changes(Reader.CONTRACTS):
        with transaction.atomic():
            locks.hold(locks.Lock.POSITIONS)
            for day, accounts in obligations.take_changes(Reader.CONTRACTS):
                for fold in hooks.CONTRACT_PROJECTIONS:
                    fold(day, accounts, clock.now())


def bring_up_to_date() -> None:
    project_contracts()
    if obligations.has_changes(Reader.CASH):
        with transaction.atomic():
            locks.hold(locks.Lock.POSITIONS)
            for day, accounts in obligations.take_changes(Reader.CASH):
                _project_settling(day, accounts)


def _project_settling(day: date, accounts: list[int]) -> None:
    eve = calendars.exchange().shift(day, -1)
    keys = {
        "day": day,
        "allocating": not DayEnd.objects.filter(date__gte=eve).exists(),
        "covers": [each.value for each in COVER_CARTEIRAS],
    }
    for chunk in obligations.in_chunks(accounts):
        sql.execute(SETTLING, {**keys, "accounts": chunk})


def consolidate(day: date) -> int:
    """Once allocation has closed, a day's directed positions merge with the others."""
    bring_up_to_date()
    directed = Position.objects.filter(DIRECTED, settlement_date=day)
    accounts = list(directed.values_list("account", flat=True).distinct())
    if accounts:
        _project_settling(day, accounts)
    return len(accounts)


def close_settled(day: date, **signal: Any) -> None:
    ObligationChange.objects.filter(reader=Reader.CASH, settlement_date__lte=day).delete()
    sql.execute("DELETE FROM positions_position WHERE settlement_date <= %s", [day])
