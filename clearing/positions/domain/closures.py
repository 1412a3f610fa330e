"""Closing a contract by delivery: early or at maturity, whole or in part."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from clearing.custody.models import ObligationKind
from clearing.custody.models.carteiras import COVER_CARTEIRAS
from clearing.positions import hooks
from clearing.positions.domain import cover, deliveries, position_changes
from clearing.positions.models import ChangeCause, Closure
from marketops.db import sql

SCHEDULE = """
    WITH made AS (
        INSERT INTO positions_closure
            (kind, position_id, settlement_date, quantity, amount, request, deposit_account_id)
        SELECT %(kind)s, * FROM ({given}) given RETURNING position_id, quantity
    )
    UPDATE positions_position SET committed_quantity = committed_quantity + added
    FROM (SELECT position_id, sum(quantity) AS added FROM made GROUP BY 1) totals
    WHERE id = position_id RETURNING id
"""
GIVEN = """
    SELECT * FROM json_to_recordset(%(parts)s) AS given (position bigint, settlement_date date,
        quantity bigint, amount numeric, request bigint, deposit_account bigint)
"""
UNCOMMIT = """
    UPDATE positions_position position SET committed_quantity = committed_quantity - ended.quantity
    FROM (SELECT position_id, sum(quantity) AS quantity FROM ended GROUP BY 1) ended
    WHERE position.id = position_id RETURNING position.id, ended.quantity::bigint
"""
CANCEL = f"""
    WITH ended AS (DELETE FROM positions_closure WHERE id = ANY(%s::bigint[]) RETURNING *)
    {UNCOMMIT}
"""
CARRY_OUT = f"""
    WITH ended AS (
        UPDATE positions_closure SET pending = false WHERE id = ANY(%s::bigint[]) RETURNING *)
    {UNCOMMIT}
"""
DELIVERED = """
    SELECT position_id, -leg * closure.quantity, closure.id, NULL::bigint
    FROM positions_closure closure JOIN positions_position position ON position.id = position_id
    WHERE closure.id = ANY(%(closures)s::bigint[])
"""


KEEP_LOCKED = """
    INSERT INTO custody_assetlock (purpose, owner, until, account_id, asset_id, carteira, quantity)
    SELECT 'delivery', owed.id, owed.settlement_date,
           coalesce(owed.deposit_account_id, account_id), asset_id, carteira, -owed.quantity
    FROM positions_closure closure
    JOIN custody_obligation owed ON (owed.kind, source) = (closure.kind, closure.id)
    WHERE closure.id = ANY(%(closures)s::bigint[]) AND owed.quantity < 0
      AND owed.kind NOT IN ('trade', 'premium', 'contract') AND carteira = ANY(%(covers)s)
"""


class Part(NamedTuple):
    position: int
    settlement_date: date
    quantity: int
    amount: Decimal
    request: int | None = None
    deposit_account: int | None = None


def schedule_selected(kind: ObligationKind, given: str, parameters: Mapping[str, Any]) -> int:
    """`given` is SQL for the columns of a `Part`. Returns the number of positions."""
    positions = sql.column(SCHEDULE.format(given=given), {**parameters, "kind": kind.value})
    deliveries.rewrite(positions)
    return len(positions)


def schedule(kind: ObligationKind, parts: Iterable[Part]) -> None:
    schedule_selected(kind, GIVEN, {"parts": sql.records(part._asdict() for part in parts)})


def of_request(kind: ObligationKind, request: int) -> QuerySet[Closure]:
    return Closure.objects.filter(kind=kind, request=request, pending=True)


def cancel(closures: QuerySet[Closure]) -> None:
    found = dict(closures.values_list("pk", "position"))
    deliveries.drop(found.values())
    sql.execute(CANCEL, [sql.array(found)])
    deliveries.write(found.values())


def carry_out(day: date, now: datetime, **signal: Any) -> None:
    """From now on the obligations no longer follow the contract. A missed delivery is a fail."""
    carry_out_among(Closure.objects.filter(settlement_date__lte=day), day, now)


def carry_out_among(closures: QuerySet[Closure], day: date, now: datetime) -> None:
    if due := list(closures.filter(pending=True).values_list("pk", flat=True)):
        cover.unlock(dict(sql.rows(CARRY_OUT, [sql.array(due)])))
        sql.execute(
            KEEP_LOCKED,
            {"closures": sql.array(due), "covers": [each.value for each in COVER_CARTEIRAS]},
        )
        position_changes.change_selected(
            now, day, ChangeCause.SETTLEMENT, DELIVERED, {"closures": sql.array(due)}
        )
        hooks.carried_out.send(Closure, closures=due, now=now)
