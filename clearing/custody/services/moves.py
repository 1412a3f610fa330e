"""Free movements of assets, between carteiras and between deposit accounts."""

from datetime import datetime

from clearing.custody.domain import ledger
from clearing.custody.models import AssetMove
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.custody.services.deposits import CUSTODIANS, TransferInput, check_may_grow
from clearing.registry.domain.other_firms import AnyAccount, may_have_one_holder
from clearing.registry.models import Account, Instrument
from clearing.registry.services.accounts import suspense_account
from marketops.access.actors import Actor
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Problem
from marketops.records import feed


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
    that custodian is told.
    """
    actor.must_act_for(account.participant_id)
    source, target = (
        ledger.Place(account, carteira),
        ledger.Place(to_account or account, to_carteira),
    )
    if source == target:
        raise Invalid(_("Name another account, or another carteira."), field="to_carteira")
    ledger.check_deposit_account(account)
    if target.account != account:
        if asset.tokenised:
            raise Conflict(_("Tokens change wallets by a wallet transfer."), field="to_account")
        _check_destination(account, target.account, reason)
    arrival, obstacle = _arrival(account, target, reason)
    with ledger.minding_collateral(now, source, arrival):
        movement = ledger.move(now, asset, quantity, source, arrival)
    terms = {"carteira": carteira, "to_carteira": to_carteira, "quantity": quantity}
    move = AssetMove.objects.create(
        account=account,
        to_account=target.account,
        asset=asset,
        reason=reason,
        at=now,
        movement=movement,
        **terms,
    )
    names = {"account": account.code, "to_account": target.account.code, "asset": asset.symbol}
    feed.publish_to(
        now,
        "holding.moved",
        [account.participant_id, target.account.participant_id],
        {"id": move.pk, **names, **terms},
    )
    if obstacle:
        held = {"id": move.pk, "account": arrival.account.code, "detail": obstacle}
        feed.publish(now, "holding.in_suspense", target.account.participant_id, held)
    return move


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
