"""Writing to the ledger. Every movement is one statement, which PostgreSQL checks and applies."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from clearing.custody.models import Book, Holding, Movement, MovementKind
from clearing.registry.models import Account, Instrument
from marketops import sql
from marketops.problems import Conflict


def post(
    kind: MovementKind,
    now: datetime,
    *,
    against: Book,
    legs: str,
    parameters: Mapping[str, Any],
    reverses: Movement | None = None,
) -> Movement:
    """Post the accounts' legs, and to the other book whatever balances them.

    `legs` is SQL that selects account_id, asset_id, carteira, quantity and amount.
    """
    movement = Movement.objects.create(kind=kind, at=now, reverses=reverses)
    sql.execute(
        f"""
        WITH leg (account_id, asset_id, carteira, quantity, amount) AS ({legs})
        INSERT INTO custody_entry
            (movement_id, book, account_id, asset_id, carteira, quantity, amount)
        SELECT %(movement)s, 'account', account_id, asset_id, carteira, quantity, amount
        FROM leg WHERE quantity <> 0 OR amount <> 0
        UNION ALL
        SELECT %(movement)s, %(against)s, NULL, asset_id, '', -sum(quantity), -sum(amount)
        FROM leg GROUP BY asset_id HAVING sum(quantity) <> 0 OR sum(amount) <> 0
        """,
        {**parameters, "movement": movement.pk, "against": against.value},
    )
    return movement


def exchange_with_outside(
    kind: MovementKind,
    now: datetime,
    *,
    account: Account,
    asset: Instrument,
    carteira: str,
    quantity: int,
    reverses: Movement | None = None,
) -> Movement:
    """Bring an asset into a carteira or, if the quantity is negative, take it out."""
    require_free(account, asset, carteira, -quantity)
    return post(
        kind,
        now,
        against=Book.OUTSIDE,
        legs="SELECT %(account)s::bigint, %(asset)s::bigint, %(carteira)s, %(quantity)s::bigint, 0",
        parameters={
            "account": account.pk,
            "asset": asset.pk,
            "carteira": str(carteira),
            "quantity": quantity,
        },
        reverses=reverses,
    )


def require_free(account: Account, asset: Instrument, carteira: str, quantity: int) -> None:
    """Lock the holding, and refuse in words what the database would refuse with a constraint."""
    holdings = Holding.objects.select_for_update(no_key=True)
    holding = holdings.filter(account=account, asset=asset, carteira=carteira).first()
    free = holding.quantity - holding.blocked if holding else 0
    if quantity > free:
        detail = _("%(account)s has %(free)d %(asset)s free in %(carteira)s, not %(quantity)d.")
        names = {"account": account, "asset": asset, "carteira": carteira}
        raise Conflict(detail % {**names, "free": free, "quantity": quantity}, field="quantity")
