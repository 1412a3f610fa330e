"""Writing obligations, and hearing what becomes of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from clearing.custody.models.obligations import ObligationKind, Reader
from marketops import sql
from marketops.parameters.catalogue import time_of_day
from marketops.prepared import Prepared
from marketops.signals import Signal

DELIVERY = time_of_day("settlement.delivery", _("Sellers' assets are taken"), "11:00")
DEBT_DELIVERY = time_of_day(
    "settlement.debt_delivery", _("Sellers' fixed income is taken"), "13:00"
)

# Settlement sends each with `day` and `now`, and holds the positions lock.
delivery_starting = Signal()
balances_closing = Signal()
day_settled = Signal()
# Sent with the creditor's `account`, the `asset` and `carteira` that it goes without, and `now`.
buy_in_reversed = Signal()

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


def has_changes(reader: Reader) -> bool:
    return bool(sql.value(HAS_CHANGES, [reader.value]))


def take_changes(reader: Reader) -> list[tuple[date, list[int]]]:
    return sql.rows(TAKE_CHANGES, [reader.value])


def in_portions(accounts: Sequence[int]) -> Iterator[str]:
    """The accounts as SQL arrays, each for one statement that adds up their obligations."""
    for first in range(0, len(accounts), ACCOUNTS_AT_A_TIME):
        yield sql.array(accounts[first : first + ACCOUNTS_AT_A_TIME])


def owe_cash(kind: ObligationKind, day: date, amounts: str, parameters: Mapping[str, Any]) -> None:
    """Enter amounts for a day, and for the house whatever balances them.

    `amounts` is SQL that ends in a table `owed`, with account_id, asset_id, amount and source.
    """
    sql.execute(
        f"""
        WITH {amounts}
        INSERT INTO custody_obligation
            (kind, settlement_date, carteira, quantity, account_id, asset_id, amount, source)
        SELECT %(kind)s, %(owed_on)s, '', 0, * FROM (
            SELECT account_id, asset_id, amount, source FROM owed
            UNION ALL
            SELECT NULL, asset_id, -sum(amount), NULL FROM owed GROUP BY asset_id) entries
        WHERE amount <> 0
        """,
        {**parameters, "kind": kind.value, "owed_on": day},
    )


class Due(NamedTuple):
    account_id: int
    amount: Decimal
    source: int
    asset_id: int | None = None


def owe(kind: ObligationKind, day: date, dues: Iterable[Due]) -> None:
    given = """
        owed AS (SELECT * FROM json_to_recordset(%(dues)s)
                 AS due (account_id bigint, asset_id bigint, amount numeric, source bigint))
    """
    owe_cash(kind, day, given, {"dues": sql.records(due._asdict() for due in dues)})
