from datetime import datetime
from typing import Any, TypeVar

from django.db import transaction

from clearing.custody import hooks
from clearing.custody.domain import confirmations, ledger
from clearing.custody.models import (
    CorrectionStatus,
    Deposit,
    Movement,
    Registrar,
    Withdrawal,
)
from clearing.custody.models.carteiras import carteira_field
from clearing.registry.domain.directory import check_may_grow
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets, assets_and_bonds
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.operations import operation
from marketops.records import feed
from marketops.venue.models import ControlName
from marketops.venue.queries import is_on

Transfer = TypeVar("Transfer", Deposit, Withdrawal)
CUSTODIANS = supervisors_or(Role.AC)


class TransferInput(Input):
    account = Reference(Account)
    asset = Reference(Instrument, among=assets_and_bonds, label=_("asset"))
    quantity = Quantity()
    carteira = carteira_field()


@operation("asset.deposit", _("Deposit an asset"), allowed=CUSTODIANS, input=TransferInput)
def asset_deposit(*, actor: Actor, now: datetime, quantity: int, **holding: Any) -> Deposit:
    """Under the control `deposits`, it waits for the asset's registrar, or else for the house.

    A federal bond's is pending until SELIC confirms it.
    """
    return _request(Deposit(quantity=quantity, at=now, **holding), actor, now)


@operation("asset.withdraw", _("Withdraw an asset"), allowed=CUSTODIANS, input=TransferInput)
def asset_withdraw(*, actor: Actor, now: datetime, quantity: int, **holding: Any) -> Withdrawal:
    """Under the control `deposits`, it waits for the asset's registrar, or else for the house.

    A federal bond's is pending until SELIC confirms it.
    """
    return _request(Withdrawal(quantity=quantity, at=now, **holding), actor, now)


def _request(transfer: Transfer, actor: Actor, now: datetime) -> Transfer:
    actor.must_act_for(transfer.account.participant_id)
    actor.must_be_active()
    if transfer.asset.is_bond:
        transfer.status = CorrectionStatus.PENDING
        transfer.save()
        hooks.bond_transfer_asked.send(type(transfer), transfer=transfer, now=now)
        transfer.refresh_from_db()
        return transfer
    if not is_on(ControlName.DEPOSITS):
        transfer.movement = _post(transfer, now)
        transfer.save()
        confirmations.publish(transfer, now)
        return transfer
    # Tried and undone, so that nobody is asked to confirm what cannot be done.
    with transaction.atomic():
        _post(transfer, now)
        transaction.set_rollback(True)
    named = Registrar.objects.filter(asset=transfer.asset, participant__active=True)
    # A registrar does not confirm for its own accounts.
    registrar = named.exclude(participant=transfer.account.participant).first()
    confirmations.ask(
        DEPOSIT if isinstance(transfer, Deposit) else WITHDRAWAL,
        transfer,
        actor=actor,
        now=now,
        party=registrar.participant if registrar else None,
        role="registrar" if registrar else "house",
    )
    return transfer


def _post(transfer: Deposit | Withdrawal, now: datetime) -> Movement:
    kind, change = confirmations.change_of(transfer)
    account, carteira = transfer.account, transfer.carteira
    ledger.check_deposit_account(account)
    if change > 0:
        check_may_grow(account, "account")
    with ledger.minding_collateral(now, ledger.Place(account, carteira)):
        return ledger.exchange_with_outside(
            kind, now, account=account, asset=transfer.asset, carteira=carteira, quantity=change
        )


def _decided(transfer: Deposit | Withdrawal, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        ledger.hold()
        # Ahead of the posting's own check, whose cause would be hidden from the one who answers.
        ledger.check_within_issued(transfer.asset, confirmations.change_of(transfer)[1])
        with confirmations.for_the_sender(transfer):
            transfer.movement = _post(transfer, now)
        confirmations.publish(transfer, now)
    confirmations.close(transfer, status)


DEPOSIT = Procedure("deposit", Deposit, _decided)
WITHDRAWAL = Procedure("withdrawal", Withdrawal, _decided)


class RegistrarInput(Input):
    asset = Reference(Instrument, among=assets, label=_("asset"))
    participant = Reference(
        Participant,
        required=False,
        label=_("registrar"),
        help_text=_("If left out, the house confirms."),
    )


@operation("registrar.name", _("Name a registrar"), allowed=supervisors, input=RegistrarInput)
def registrar_name(
    *, actor: Actor, now: datetime, asset: Instrument, participant: Participant | None = None
) -> Registrar:
    """It replaces the asset's earlier one, who still answers what it has been asked."""
    row, _created = Registrar.objects.update_or_create(
        asset=asset, defaults={"participant": participant}
    )
    data = {"asset": asset.symbol, "participant": participant and participant.code}
    feed.announce(now, "registrar.named", data)
    return row
