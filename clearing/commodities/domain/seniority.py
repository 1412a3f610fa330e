"""A future's open contracts, oldest first."""

from dataclasses import dataclass
from datetime import date

from clearing.positions.domain import projection
from clearing.registry.models import Account, Instrument
from marketops.db import sql

LONG, SHORT = 1, -1

# Contracts are closed first in, first out, so those still open are the latest days' net additions.
# After-hours trades bear a later date: what they open does not count yet, nor what they close.
OPEN = """
    WITH daily AS (
        SELECT position.id, account_id, date, %(sign)s * position.quantity AS now_held,
               %(sign)s * sum(change.quantity) AS added
        FROM positions_position position
        JOIN positions_positionchange change ON position_id = position.id
        WHERE instrument_id = %(future)s AND position.settlement_date IS NULL
          AND %(sign)s * position.quantity > 0 AND date <= %(day)s
          AND account_id = coalesce(%(account)s, account_id)
        GROUP BY position.id, date
    ), aged AS (
        SELECT id, account_id, date, least(added,
            least(now_held, sum(added) OVER (PARTITION BY id)) + added
            - sum(greatest(added, 0)) OVER (PARTITION BY id ORDER BY date DESC)) AS quantity
        FROM daily
    )
    SELECT id, account_id, quantity::bigint FROM aged WHERE quantity > 0
    ORDER BY date, (
        SELECT min(trade_id) FROM allocation_allocation part
        WHERE (part.account_id, instrument_id, trade_date) = (aged.account_id, %(future)s, date)
          AND live AND (side = 'buy') = (%(sign)s > 0)), id
"""


@dataclass
class Tranche:
    """The contracts that a position opened on one day, and still has."""

    position_id: int
    account: Account
    quantity: int


def tranches(
    future: Instrument, day: date, sign: int, account: Account | None = None
) -> list[Tranche]:
    """Within a day, the position whose first trade came first is the older."""
    projection.bring_up_to_date()
    keys = {"future": future.pk, "day": day, "sign": sign, "account": account and account.pk}
    rows = sql.rows(OPEN, keys)
    accounts = Account.objects.in_bulk({holder for _position, holder, _quantity in rows})
    return [Tranche(position, accounts[holder], quantity) for position, holder, quantity in rows]


def held(future: Instrument, day: date, sign: int, account: Account) -> int:
    return sum(each.quantity for each in tranches(future, day, sign, account))
