"""A position's covered quantity is the sum of the asset locks that it owns."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from django.db.models import QuerySet

from clearing.custody.models import AssetLock, LockPurpose
from clearing.positions.domain import deliveries
from clearing.positions.models import Position
from marketops.db import sql

UNLOCK = """
    WITH taken AS (
        SELECT id, lock.quantity AS held, least(lock.quantity, wanted.quantity + lock.quantity
                   - sum(lock.quantity) OVER (PARTITION BY owner, account ORDER BY id)) AS quantity
        FROM json_to_recordset(%s) AS wanted (owner bigint, account bigint, quantity bigint)
        JOIN custody_assetlock lock USING (owner)
        WHERE purpose = 'position' AND account_id = coalesce(account, account_id)
    ), reduced AS (
        UPDATE custody_assetlock lock SET quantity = held - taken.quantity
        FROM taken WHERE lock.id = taken.id AND taken.quantity BETWEEN 1 AND held - 1
    )
    DELETE FROM custody_assetlock WHERE id IN (SELECT id FROM taken WHERE quantity = held)
"""
RECOUNT = """
    UPDATE positions_position position SET covered_quantity = (
        SELECT coalesce(sum(quantity), 0) FROM custody_assetlock
        WHERE purpose = 'position' AND owner = position.id)
    WHERE id = ANY(%s::bigint[]) RETURNING id, committed_quantity
"""

# A position, and the deposit account that its cover is in; None for any.
Held = tuple[int, int | None]


class Cover(NamedTuple):
    owner: int
    account_id: int
    asset_id: int
    carteira: str
    quantity: int


def locks_of(positions: Iterable[int]) -> QuerySet[AssetLock]:
    return AssetLock.objects.filter(
        purpose=LockPurpose.POSITION, owner__in=sql.among(positions)
    ).order_by("pk")


def lock(covers: Collection[Cover]) -> None:
    """Locks the cover. The caller has checked that the assets are free."""
    if covers:
        AssetLock.objects.bulk_create(
            AssetLock(purpose=LockPurpose.POSITION, **each._asdict()) for each in covers
        )
        _recount(each.owner for each in covers)


def unlock(quantities: Mapping[int, int], deposit_account_id: int | None = None) -> None:
    """Free up to that much of each position's cover, oldest first."""
    unlock_at(
        {(position, deposit_account_id): quantity for position, quantity in quantities.items()}
    )


def unlock_at(quantities: Mapping[Held, int]) -> None:
    if quantities:
        wanted = (
            {"owner": owner, "account": account, "quantity": quantity}
            for (owner, account), quantity in quantities.items()
        )
        sql.execute(UNLOCK, [sql.records(wanted)])
        _recount(owner for owner, _account in quantities)


def hand_over(old: Position, new: Position) -> None:
    locks_of([old.pk]).update(owner=new.pk)
    _recount([old.pk, new.pk])


def _recount(positions: Iterable[int]) -> None:
    counted = sql.rows(RECOUNT, [sql.array(positions)])
    deliveries.rewrite([position for position, committed in counted if committed])
