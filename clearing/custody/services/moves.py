"""Free movements of assets, between carteiras and between deposit accounts."""

from datetime import datetime

from django.db import transaction

from clearing.custody import rules
from clearing.custody.domain import confirmations, ledger
from clearing.custody.models import AssetMove, Movement
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.custody.services.deposits import CUSTODIANS, TransferInput
from clearing.registry.domain.directory import check_may_grow
from clearing.registry.domain.other_firms import AnyAccount, may_have_one_holder
from clearing.registry.models import Account, Instrument
from clearing.registry.services.accounts import suspense_account
from marketops.access.actors import Actor
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Problem, Refused
from marketops.records import feed
from marketops.venue.models import ControlName
from marketops.venue.queries import is_on

BOND_CARTEIRAS = {Carteira.FREE, Carteira.LENDING_COVER}


class AssetMoveInput(TransferInput):
    to_account = AnyAccount(
        required=False, label=_("to account"), help_text=_("The same account, if left out.")
    )
    to_carteira = carteira_field(label=_("to carteira"))
    reason = Text(default="", label=_("reason"), help_text=_("Needed if the holder changes."))


@operation("asset.move", _("Move an asset"), allowed=CUSTODIANS, input=AssetMoveInput)
def asset_move(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    asset: Instrument,
    quantity: int,
    carteira: str,
    to_carteira: str,
    reason: str,
    to_account: Account | None = None,
) -> AssetMove:
    """Blocked assets cannot move, nor can collateral that the account's margin needs.

    What another custodian's account cannot take goes to that custodian's suspense account, and only
    that custodian is told. Under the control `incoming_movements`, that custodian accepts it first.
    """
    actor.must_act_for(account.participant_id)
    actor.must_be_active()
    move = AssetMove(
        account=account,
        to_account=to_account or account,
        asset=asset,
        carteira=carteira,
        to_carteira=to_carteira,
        quantity=quantity,
        reason=reason,
        at=now,
    )
    target = ledger.Place(move.to_account, to_carteira)
    if target == ledger.Place(account, carteira):
        raise Invalid(_("Name another account, or another carteira."), field="to_carteira")
    ledger.check_deposit_account(account)
    if asset.is_bond and (target.account != account or {carteira, to_carteira} != BOND_CARTEIRAS):
        detail = _(
            "Here a federal bond only moves between purposes 21 and 22 of one account. Anything "
            "else takes a SELIC order."
        )
        raise Refused(rules.ACC_38, detail, field="to_carteira")
    if target.account != account:
        if asset.tokenised:
            raise Conflict(_("Tokens change wallets by a wallet transfer."), field="to_account")
        _check_destination(account, target.account, reason)
    if _may_be_unwanted(account, target.account) and is_on(ControlName.INCOMING_MOVEMENTS):
        _ask_to_accept(move, actor, now)
        return move
    arrival, obstacle = _arrival(account, target, reason)
    move.movement = _post(move, arrival, now)
    move.save()
    _publish(move, now)
    if obstacle:
        held = {"id": move.pk, "account": arrival.account.code, "detail": obstacle}
        feed.publish(now, "holding.in_suspense", target.account.participant_id, held)
    return move


def _may_be_unwanted(source: Account, target: Account) -> bool:
    """A stand-in always counts, or the answer would tell the sender who holds that account."""
    is_elsewhere = target.participant_id != source.participant_id
    return is_elsewhere and (target.is_stand_in or target.holder != source.holder)


def _ask_to_accept(move: AssetMove, actor: Actor, now: datetime) -> None:
    receiver = move.to_account.participant
    # Tried and undone, so that nobody is asked to accept what cannot be sent.
    with transaction.atomic():
        _post(move, ledger.Place(suspense_account(receiver), Carteira.FREE), now)
        transaction.set_rollback(True)
    confirmations.ask(ACCEPTANCE, move, actor=actor, now=now, party=receiver, role="destination")


def _post(move: AssetMove, arrival: ledger.Place, now: datetime) -> Movement:
    source = ledger.Place(move.account, move.carteira)
    with ledger.minding_collateral(now, source, arrival):
        return ledger.move(now, move.asset, move.quantity, source, arrival)


def _publish(move: AssetMove, now: datetime) -> None:
    data = {
        "id": move.pk,
        "account": move.account.code,
        "to_account": move.to_account.code,
        "asset": move.asset.symbol,
        **{name: getattr(move, name) for name in ("carteira", "to_carteira", "quantity")},
    }
    readers = [move.account.participant_id, move.to_account.participant_id]
    feed.publish_to(now, "holding.moved", readers, data)


def _decided(move: AssetMove, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        _check_destination(move.account, move.to_account, move.reason)
        with confirmations.for_the_sender(move):
            ledger.check_deposit_account(move.account)
            move.movement = _post(move, ledger.Place(move.to_account, move.to_carteira), now)
        _publish(move, now)
    confirmations.close(move, status)


ACCEPTANCE = Procedure("movement", AssetMove, _decided)


def _check_destination(source: Account, target: Account, reason: str) -> None:
    ledger.check_deposit_account(target, "to_account")
    check_may_grow(target, "to_account")
    if not reason and not may_have_one_holder(source, target):
        raise Invalid(_("This changes the asset's holder, which needs a reason."), field="reason")


def _arrival(source: Account, named: ledger.Place, reason: str) -> tuple[ledger.Place, str]:
    """Where the assets go and, if that is not where they were sent, why."""
    if not named.account.is_stand_in:
        return named, ""
    stored = Account.with_unopened.get(pk=named.account.pk)
    try:
        _check_destination(source, stored, reason)
    except Problem as problem:
        return ledger.Place(suspense_account(stored.participant), Carteira.FREE), sentences.stored(
            problem.detail
        )
    return ledger.Place(stored, named.carteira), ""
