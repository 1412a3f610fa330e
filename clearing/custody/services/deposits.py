from datetime import datetime
from typing import Any, TypeVar

from clearing.custody.domain import ledger
from clearing.custody.models import Deposit, MovementKind, Withdrawal
from clearing.custody.models.carteiras import carteira_field
from clearing.registry.models import Account, AccountStatus, Instrument
from clearing.registry.queries import assets
from clearing.registry.rules import ACC_17
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.operations import operation
from marketops.problems import Refused
from marketops.records import feed

Transfer = TypeVar("Transfer", Deposit, Withdrawal)
CUSTODIANS = supervisors_or(Role.AC)


class TransferInput(Input):
    account = Reference(Account)
    asset = Reference(Instrument, among=assets, label=_("asset"))
    quantity = Quantity()
    carteira = carteira_field()


@operation("asset.deposit", _("Deposit an asset"), allowed=CUSTODIANS, input=TransferInput)
def asset_deposit(*, actor: Actor, now: datetime, quantity: int, **holding: Any) -> Deposit:
    return _transfer(Deposit, MovementKind.DEPOSIT, actor, now, quantity, **holding)


@operation("asset.withdraw", _("Withdraw an asset"), allowed=CUSTODIANS, input=TransferInput)
def asset_withdraw(*, actor: Actor, now: datetime, quantity: int, **holding: Any) -> Withdrawal:
    return _transfer(Withdrawal, MovementKind.WITHDRAWAL, actor, now, -quantity, **holding)


def check_may_grow(account: Account, field: str) -> None:
    if account.status == AccountStatus.PARTLY_SUSPENDED:
        detail = _("%(account)s is partly suspended, so its holdings may only shrink.")
        raise Refused(ACC_17, detail % {"account": account}, field=field)


def _transfer(
    model: type[Transfer],
    kind: MovementKind,
    actor: Actor,
    now: datetime,
    change: int,
    *,
    account: Account,
    asset: Instrument,
    carteira: str,
) -> Transfer:
    actor.must_act_for(account.participant_id)
    ledger.check_deposit_account(account)
    if change > 0:
        check_may_grow(account, "account")
    with ledger.minding_collateral(now, ledger.Place(account, carteira)):
        movement = ledger.exchange_with_outside(
            kind, now, account=account, asset=asset, carteira=carteira, quantity=change
        )
    transfer = model.objects.create(
        account=account,
        asset=asset,
        carteira=carteira,
        quantity=abs(change),
        at=now,
        movement=movement,
    )
    data = {"id": transfer.pk, "account": account.code, "asset": asset.symbol, "carteira": carteira}
    feed.publish(now, f"holding.{kind}", account.participant_id, {**data, "quantity": change})
    return transfer
