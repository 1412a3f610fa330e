"""The only ways in which an open position's quantity changes. Callers have taken `ledger.hold`."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from clearing.positions.domain import cover
from clearing.positions.models import ChangeCause
from marketops.db import sql

TERMS = "price, contract_number, maturity, deposit_account_id, carteira"
KEY = "account_id, instrument_id, kind, contract, leg"

ENTER = f"""
    WITH given AS ({{given}}), moved AS (
        INSERT INTO positions_position AS old ({KEY}, quantity, {TERMS})
        SELECT {KEY}, sum(quantity), max(price), max(contract_number), max(maturity),
               max(deposit_account_id), coalesce(max(carteira), '')
        FROM given GROUP BY {KEY} ORDER BY {KEY}
        ON CONFLICT ({KEY}) WHERE settlement_date IS NULL DO UPDATE
        SET quantity = old.quantity + excluded.quantity,
            covered_quantity
                = least(old.covered_quantity, greatest(-old.quantity - excluded.quantity, 0)),
            price = coalesce(excluded.price, old.price),
            deposit_account_id = excluded.deposit_account_id, carteira = excluded.carteira
        RETURNING id, {KEY}, covered_quantity
    ), noted AS (
        INSERT INTO positions_positionchange
            (position_id, cause, date, at, quantity, source, value, settlement_date)
        SELECT id, %(cause)s, date, %(now)s, quantity, source, value, settlement_date
        FROM given JOIN moved USING ({KEY}) WHERE quantity <> 0 OR value <> 0
    )
    SELECT moved.id, sum(quantity) - covered_quantity FROM moved
    JOIN custody_assetlock ON purpose = 'position' AND owner = moved.id
    GROUP BY moved.id, covered_quantity HAVING sum(quantity) > covered_quantity
"""
CHANGE = """
    SELECT coalesce(change.account, account_id) AS account_id, instrument_id, kind, contract, leg,
           price, contract_number, maturity, change.quantity, change.source, %(day)s AS date,
           CASE WHEN change.account IS NULL THEN deposit_account_id END AS deposit_account_id,
           CASE WHEN change.account IS NULL THEN carteira END AS carteira,
           NULL::numeric AS value, NULL::date AS settlement_date
    FROM ({changes}) change (position, quantity, source, account)
    JOIN positions_position position ON position.id = change.position
"""
GIVEN = """
    SELECT * FROM json_to_recordset(%(changes)s)
    AS given (position bigint, quantity bigint, source bigint, account bigint)
"""


class Change(NamedTuple):
    position: int
    quantity: int
    source: int | None = None
    # If given, the change is to this account's position in the same series or contract.
    account: int | None = None


def enter(now: datetime, cause: ChangeCause, given: str, parameters: Mapping[str, Any]) -> None:
    """`given` is SQL for a position's key, its terms and the change. Excess cover is freed."""
    surplus = sql.rows(ENTER.format(given=given), {**parameters, "now": now, "cause": cause.value})
    cover.unlock({position: int(quantity) for position, quantity in surplus})


def change_selected(
    now: datetime, day: date, cause: ChangeCause, changes: str, parameters: Mapping[str, Any]
) -> None:
    """`changes` is SQL for the columns of a `Change`."""
    enter(now, cause, CHANGE.format(changes=changes), {**parameters, "day": day})


def change(now: datetime, day: date, cause: ChangeCause, changes: Iterable[Change]) -> None:
    change_selected(
        now, day, cause, GIVEN, {"changes": sql.records(each._asdict() for each in changes)}
    )
