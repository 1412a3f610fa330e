"""Every write to obligations, and the list of accounts whose obligations have changed.

Where a write must be one statement with the caller's own, a function here gives its SQL.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from clearing.custody.models import Obligation, ObligationKind, Reader
from clearing.registry.models.kinds import SQL_DELIVERING, Currency
from marketops.db import sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.timekeeping import calendars, clock

DELIVERY = time_of_day("settlement.delivery", _("Sellers' assets are taken"), "11:00")
DEBT_DELIVERY = time_of_day(
    "settlement.debt_delivery", _("Sellers' fixed income is taken"), "13:00"
)
SELIC_DELIVERY = time_of_day("settlement.selic_delivery", _("Federal bonds are taken"), "12:00")


COLUMNS = """kind, settlement_date, asset_id, batch, account_id, amount, source,
    deposit_account_id, carteira, quantity"""
# The last three columns, for an entry that is only cash.
NOWHERE = "NULL::bigint, '', 0"
HAS_CHANGES = Prepared("SELECT EXISTS (SELECT FROM custody_obligationchange WHERE reader = %s)")
TAKE_CHANGES = """
    WITH taken AS (
        DELETE FROM custody_obligationchange WHERE reader = %s RETURNING settlement_date, accounts
    )
    SELECT settlement_date, array_agg(account ORDER BY account)
    FROM (SELECT DISTINCT settlement_date, unnest(accounts) AS account FROM taken) changed
    GROUP BY 1 ORDER BY 1
"""
# Many more, and adding up their obligations would spill from `work_mem` to disk.
ACCOUNTS_AT_A_TIME = 5000


def first_open_day(now: datetime) -> date:
    """The first settlement day that can take a bond's cash in good time for its final balances."""
    today, exchange = clock.business_date(now), calendars.exchange()
    # The SELIC run never comes after that of private fixed income.
    limit = min(cut_offs.on(today, run) for run in (SELIC_DELIVERY, DEBT_DELIVERY))
    is_open = exchange.is_business_day(today) and now < limit
    return today if is_open else exchange.shift(today, 1)


def has_changes(reader: Reader) -> bool:
    return bool(sql.value(HAS_CHANGES, [reader.value]))


def take_changes(reader: Reader) -> list[tuple[date, list[int]]]:
    return sql.rows(TAKE_CHANGES, [reader.value])


def in_chunks(accounts: Sequence[int]) -> Iterator[str]:
    """The accounts as SQL arrays, each for one statement that adds up their obligations."""
    for first in range(0, len(accounts), ACCOUNTS_AT_A_TIME):
        yield sql.array(accounts[first : first + ACCOUNTS_AT_A_TIME])


def entering(
    rows: str, *, delivers: bool = False, balanced: bool = False, currency: Currency = Currency.BRL
) -> str:
    """SQL that enters a table's rows: kind, settlement_date, account_id, asset_id, amount, source.

    A table that `delivers` also has deposit_account_id, carteira, quantity and batch. With
    `balanced`, the house takes the other side of whatever cash does not sum to zero.
    """
    place, batch = (
        ("deposit_account_id, carteira, quantity", "batch") if delivers else (NOWHERE, "'first'")
    )
    house = f"""
        UNION ALL
        SELECT kind, settlement_date, asset_id, {batch}, NULL, -sum(amount), NULL, {NOWHERE}
        FROM {rows} GROUP BY 1, 2, 3, 4
    """
    return f"""
        INSERT INTO custody_obligation ({COLUMNS}, currency)
        SELECT *, '{currency}' FROM (
            SELECT kind, settlement_date, asset_id, {batch}, account_id, amount, source, {place}
            FROM {rows} {house if balanced else ""}) entries ({COLUMNS})
        WHERE amount <> 0 OR quantity <> 0
    """


def entering_parts(parts: str, *, or_resizing: bool = False) -> str:
    """SQL that gives parts of trades their obligations, under the ids that the parts name.

    `parts` has an allocation's columns, and the `owed`, `currency` and `asset_id` of its product.
    """
    resize = "ON CONFLICT (id) DO UPDATE SET quantity = excluded.quantity, amount = excluded.amount"
    return f"""
        INSERT INTO custody_obligation (id, carrier_id, currency, {COLUMNS})
        SELECT obligation_id, participant_id, currency, owed, settlement_date, asset_id,
            CASE settlement_date WHEN trade_date THEN 'same_day' ELSE 'first' END, account_id,
            CASE owed WHEN 'contract' THEN 0 ELSE amount END, trade_id, deposit_account_id,
            CASE WHEN schedule IN {SQL_DELIVERING} THEN carteira ELSE '' END,
            CASE WHEN schedule NOT IN {SQL_DELIVERING} THEN 0
                 WHEN side = 'buy' THEN quantity ELSE -quantity END
        FROM {parts} {resize if or_resizing else ""}
    """


def changing(joined: str, **columns: str) -> str:
    """SQL that sets columns of the obligations, `owed`, which `joined` picks with its WHERE."""
    values = ", ".join(f"{name} = {value}" for name, value in columns.items())
    return f"UPDATE custody_obligation owed SET {values} FROM {joined}"


def withdrawing(condition: str, using: str = "") -> str:
    """SQL that deletes the obligations, `owed`, which meet the condition."""
    return f"DELETE FROM custody_obligation owed {using and f'USING {using}'} WHERE {condition}"


def enter(rows: Iterable[Obligation]) -> None:
    Obligation.objects.bulk_create(rows)


def store(rows: Iterable[Obligation], *fields: str) -> None:
    Obligation.objects.bulk_update(rows, fields)


def change(rows: QuerySet[Obligation], **values: Any) -> int:
    return rows.update(**values)


def withdraw(rows: QuerySet[Obligation]) -> None:
    rows.delete()


def owe_cash(
    kind: ObligationKind,
    day: date,
    amounts: str,
    parameters: Mapping[str, Any],
    currency: Currency = Currency.BRL,
) -> None:
    """Enter amounts for a day, and for the house whatever balances them.

    `amounts` is SQL that ends in a table `owed`, with account_id, asset_id, amount and source.
    """
    dated = f"dated AS (SELECT '{kind}' AS kind, %(owed_on)s AS settlement_date, * FROM owed)"
    statement = f"WITH {amounts}, {dated} {entering('dated', balanced=True, currency=currency)}"
    sql.execute(statement, {**parameters, "owed_on": day})


class Due(NamedTuple):
    account_id: int
    amount: Decimal
    source: int
    asset_id: int | None = None


def owe(
    kind: ObligationKind, day: date, dues: Iterable[Due], currency: Currency = Currency.BRL
) -> None:
    given = """
        owed AS (SELECT * FROM json_to_recordset(%(dues)s)
                 AS due (account_id bigint, asset_id bigint, amount numeric, source bigint))
    """
    owe_cash(kind, day, given, {"dues": sql.records(due._asdict() for due in dues)}, currency)
