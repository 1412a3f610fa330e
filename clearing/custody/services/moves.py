"""Free movements of assets, between carteiras and between deposit accounts."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from clearing.custody import ledger
from clearing.custody.carteiras import carteira_field
from clearing.custody.models import AssetMove
from clearing.custody.services.deposits import CUSTODIANS, TransferInput, check_may_grow
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import any_account
from marketops.access.actors import Actor
from marketops.inputs import Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed


class AssetMoveInput(TransferInput):
    to_account = Reference(
        Account,
        among=any_account,
        required=False,
        label=_("to account"),
        help_text=_("The same account, if left out."),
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
    """What is blocked stays, and so does collateral that the account's margin needs."""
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
        ledger.check_deposit_account(target.account, "to_account")
        check_may_grow(target.account, "to_account")
        if target.account.holder != account.holder and not reason:
            raise Invalid(
                _("This changes the asset's holder, which needs a reason."), field="reason"
            )
    with ledger.minding_collateral(now, source, target):
        movement = ledger.move(now, asset, quantity, source, target)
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
    return move
