"""Writing to the ledger. Every movement is one statement, which PostgreSQL checks and applies."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Sum

from clearing.custody import hooks, rules
from clearing.custody.domain import in_custody
from clearing.custody.models import AssetLock, Book, Holding, Movement, MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.registry.domain.directory import check_open
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Currency, Instrument
from marketops.access.models import Role
from marketops.db import locks, sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict, Refused
from marketops.venue.models import ControlName
from marketops.venue.queries import is_on


class Place(NamedTuple):
    account: Account
    carteira: str


def refresh() -> None:
    for bring_up_to_date in hooks.REFRESHERS:
        bring_up_to_date()


def hold() -> None:
    """Take it before deciding anything on holdings or positions.

    One lock for all cannot deadlock.
    """
    locks.hold(locks.Lock.POSITIONS)
    refresh()


@contextmanager
def minding_collateral(now: datetime, *places: Place) -> Iterator[None]:
    hold()
    accounts = [place.account for place in places if place.carteira == Carteira.COLLATERAL]
    with ExitStack() as guards:
        for guard in hooks.COLLATERAL_GUARDS if accounts else ():
            guards.enter_context(guard(now, accounts))
        yield


def post(
    kind: MovementKind,
    now: datetime,
    *,
    against: Book,
    legs: str,
    parameters: Mapping[str, Any],
    reverses: Movement | None = None,
    currency: str = Currency.BRL,
) -> Movement:
    """Post the accounts' legs, and to the other book whatever balances them.

    `legs` is SQL that selects account_id, asset_id, carteira, quantity and amount.
    """
    movement = Movement.objects.create(kind=kind, at=now, reverses=reverses)
    sql.execute(
        f"""
        WITH leg (account_id, asset_id, carteira, quantity, amount) AS ({legs})
        INSERT INTO custody_entry (movement_id, currency, book, carrier_id, account_id, asset_id,
            carteira, quantity, amount)
        SELECT %(movement)s, %(currency)s, 'account', participant_id, leg.*
        FROM leg LEFT JOIN registry_account account ON account.id = account_id
        WHERE quantity <> 0 OR amount <> 0
        UNION ALL
        SELECT %(movement)s, %(currency)s, %(against)s, NULL, NULL, asset_id, '', -sum(quantity),
            -sum(amount)
        FROM leg GROUP BY asset_id HAVING sum(quantity) <> 0 OR sum(amount) <> 0
        """,
        {
            **parameters,
            "movement": movement.pk,
            "against": against.value,
            "currency": str(currency),
        },
    )
    return movement


class Leg(NamedTuple):
    """What an account receives: an asset in a carteira, or else reais."""

    account_id: int
    asset_id: int | None = None
    carteira: str = ""
    quantity: int = 0
    amount: Decimal = ZERO


def exchange_with_house(kind: MovementKind, now: datetime, legs: Iterable[Leg]) -> Movement:
    """The caller has taken `hold`, and has seen that what leaves is free."""
    given = """
        SELECT * FROM json_to_recordset(%(legs)s) AS given (
            account_id bigint, asset_id bigint, carteira text, quantity bigint, amount numeric)
    """
    return post(
        kind,
        now,
        against=Book.HOUSE,
        legs=given,
        parameters={"legs": sql.records(leg._asdict() for leg in legs)},
    )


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
    if is_on(ControlName.DEPOSITS):
        check_within_issued(asset, quantity)
    Headroom(account.participant_id).take(asset, quantity)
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


def check_within_issued(asset: Instrument, more: int) -> None:
    """The caller has taken `hold`. A refusal does not say how much the others hold."""
    issued = Instrument.objects.values_list("issued_quantity", flat=True).get(pk=asset.pk)
    if more > 0 and issued and in_custody.quantity_of(asset.pk) + more > issued:
        detail = _("Custody would then hold more %(asset)s than the %(issued)d that were issued.")
        raise Conflict(detail % {"asset": asset, "issued": issued}, field="quantity")


def move(now: datetime, asset: Instrument, quantity: int, source: Place, target: Place) -> Movement:
    """Moves free assets. The caller has taken `hold`."""
    require_free(source.account, asset, source.carteira, quantity)
    legs = """
        VALUES (%(source)s::bigint, %(asset)s::bigint, %(out_of)s, -%(quantity)s::bigint, 0),
               (%(target)s, %(asset)s, %(into)s, %(quantity)s, 0)
    """
    keys = {
        "source": source.account.pk,
        "out_of": str(source.carteira),
        "target": target.account.pk,
        "into": str(target.carteira),
    }
    return post(
        MovementKind.TRANSFER,
        now,
        against=Book.HOUSE,
        legs=legs,
        parameters={**keys, "asset": asset.pk, "quantity": quantity},
    )


def free_in(account_id: int, asset_id: int, carteira: str) -> int:
    holding = Holding.objects.filter(account=account_id, asset=asset_id, carteira=carteira).first()
    return holding.quantity - holding.blocked if holding else 0


def check_deposit_account(account: Account, field: str = "account") -> None:
    if not account.participant.has_role(Role.AC):
        detail = _("%(account)s is not a deposit account: its participant is not a custodian.")
        raise Refused(rules.ACC_5, detail % {"account": account}, field=field)
    check_open(account, field)


def require_free(account: Account, asset: Instrument, carteira: str, quantity: int) -> None:
    """Refuses with a clear message, before the database's constraint would."""
    hold()
    free = free_in(account.pk, asset.pk, carteira)
    if quantity > free:
        locked = AssetLock.objects.filter(account=account, asset=asset, carteira=carteira)
        detail = _("%(account)s has %(free)d %(asset)s free in %(carteira)s, not %(quantity)d.")
        names = {"account": account, "asset": asset, "carteira": carteira}
        text = detail % {**names, "free": free, "quantity": quantity}
        if quantity > free + locked.aggregate(total=Sum("quantity", default=0))["total"]:
            raise Conflict(text, field="quantity")
        rule = rules.POS_50 if carteira == Carteira.CASH_SALE_COVER else rules.POS_70
        raise Refused(rule, f"{text} {_('The rest is locked.')}", field="quantity")
