"""Transfers between wallets, adjustments after settlement among them."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.models import LockPurpose
from clearing.custody.models.carteiras import Carteira
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, AccountStatus, AccountType, Instrument, documents
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER
from matching.bee4 import queries, rules
from matching.bee4.domain import cycles, parameters, wallets
from matching.bee4.models import Cycle, TransferReason, WalletTransfer, WalletTransferStatus
from matching.services.controls import BROKERS


class WalletTransferInput(Input):
    example = {"asset": "CAFE3"}

    account = Reference(Account, label=_("source wallet"))
    document = Text(max_length=24, label=_("its holder's document"))
    to_document = Text(max_length=24, label=_("the destination holder's document"))
    to_account = AnyAccount(required=False, label=_("destination wallet"))
    to_participant = Reference(
        Participant,
        required=False,
        label=_("destination broker"),
        help_text=_("Instead of the wallet, if it is another broker."),
    )
    asset = Reference(Instrument, among=queries.tokens, label=_("token"))
    quantity = Quantity()
    reason = serializers.ChoiceField(TransferReason.choices, label=_("reason"))
    justification = Text(default="", label=_("justification"))
    adjustment = serializers.BooleanField(default=False, label=_("adjusts today's settlement"))

    def validate_to_document(self, text: str) -> str:
        document = documents.compact(text)
        try:
            documents.kind_of(document)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error
        return document


@operation("wallet_transfer.ask", _("Transfer tokens"), allowed=BROKERS, input=WalletTransferInput)
def wallet_transfer_ask(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    document: str,
    to_account: Account | None = None,
    to_participant: Participant | None = None,
    **terms: Any,
) -> WalletTransfer:
    """It is done at once, unless the venue or another broker has to answer."""
    broker = account.participant
    actor.must_be_active()
    wallets.check_access(broker.pk)
    destination = to_account.participant if to_account else to_participant
    if (
        destination is None
        or to_participant not in (None, destination)
        or (destination == broker and not to_account)
    ):
        raise Refused(
            rules.BEE_47,
            _("Name the destination wallet, or else another broker."),
            field="to_account",
        )
    if account.holder != documents.compact(document):
        raise Refused(rules.BEE_47, _("That is not the source wallet's holder."), field="document")
    transfer = WalletTransfer(
        account=account, to_account=to_account, to_participant=destination, at=now, **terms
    )
    _check_wallets(transfer)
    _check_reason(transfer)
    due_at = _due_at(transfer, now)
    transfer.save()
    wallets.block(
        LockPurpose.TRANSFER,
        transfer.pk,
        account.pk,
        transfer.asset,
        transfer.quantity,
        rules.BEE_48,
    )
    needs_venue = transfer.adjustment or transfer.reason == TransferReason.OTHER
    stages = [
        [Party(None, "supervisor", due_at, Silence.REJECT)] if needs_venue else [],
        [Party(destination, "destination", due_at, Silence.REJECT)]
        if destination != broker
        else [],
    ]
    _publish(transfer, now)
    summary = _("Transfer %(tokens)s to %(code)s: %(cause)s") % {
        "tokens": transfer,
        "code": destination.code,
        "cause": transfer.get_reason_display(),
    }
    APPROVAL.start(
        transfer, actor=procedures.on_behalf(actor, broker), now=now, summary=summary, stages=stages
    )
    return transfer


def _check_wallets(transfer: WalletTransfer) -> None:
    wallets.check_wallet(transfer.account, rules.BEE_48)
    if target := transfer.to_account:
        is_holders = target.is_stand_in or target.holder == transfer.to_document
        if not is_holders or target == transfer.account:
            raise Refused(
                rules.BEE_47,
                _("The destination must be another wallet, of the holder that you named."),
                field="to_account",
            )
        wallets.check_wallet(target, rules.BEE_48, "to_account")


def _check_reason(transfer: WalletTransfer) -> None:
    source, target = transfer.account, transfer.to_account
    at_home = target if target and target.participant_id == source.participant_id else None
    if transfer.reason == TransferReason.ALLOCATION:
        if not (at_home and (_manages(source, at_home) or _manages(at_home, source))):
            raise Refused(
                rules.BEE_46,
                _("An allocation is between a manager and one of its funds, at one broker."),
                field="reason",
            )
    elif transfer.reason == TransferReason.OPERATIONAL_FAILURE and not (
        at_home and at_home.holder == source.participant.document
    ):
        raise Refused(
            rules.BEE_46,
            _("An operational failure goes to the broker's own wallet."),
            field="to_account",
        )
    if not transfer.justification and (
        transfer.adjustment or transfer.reason != TransferReason.ALLOCATION
    ):
        raise Refused(
            rules.BEE_44 if transfer.adjustment else rules.BEE_46,
            _("This needs a justification."),
            field="justification",
        )


def _manages(manager: Account, fund: Account) -> bool:
    named = fund.investor and fund.particulars and fund.particulars.manager_id
    return bool(named and named == manager.investor_id != fund.investor_id)


def _due_at(transfer: WalletTransfer, now: datetime) -> datetime:
    today = clock.business_date(now)
    if not cycles.calendar().is_business_day(today):
        raise Refused(rules.BEE_50, _("%(day)s is not a business day.") % {"day": today})
    due_at = cut_offs.on(today, parameters.TRANSFERS_CLOSE)
    if not transfer.adjustment:
        return cut_offs.check_limit(now, due_at, rules.BEE_50)
    cycle = Cycle.objects.filter(settlement_date=today, settled_at__isnull=False).first()
    if cycle is None:
        raise Refused(
            rules.BEE_44,
            _("An adjustment is asked on a settlement day, once its settlement has ended."),
            field="adjustment",
        )
    return cut_offs.check_limit(
        now, min(due_at, cycles.next_entry(cycle) - JUST_AFTER), rules.BEE_44
    )


def _wallet_of_holder(transfer: WalletTransfer) -> Account:
    found = Account.objects.filter(
        participant=transfer.to_participant_id,
        investor__document=transfer.to_document,
        type=AccountType.NORMAL,
        status=AccountStatus.ACTIVE,
    )
    if len(found) != 1:
        detail = _("The holder has %(count)d active wallets at this broker. Name one first.")
        raise Refused(rules.BEE_48, detail % {"count": len(found)})
    return found[0]


def _decided(transfer: WalletTransfer, status: Status, now: datetime) -> None:
    wallets.unblock(LockPurpose.TRANSFER, transfer.pk)
    if status == Status.APPROVED:
        target = transfer.to_account = transfer.to_account or _wallet_of_holder(transfer)
        wallets.check_access(transfer.to_participant_id)
        _check_wallets(transfer)
        ledger.move(
            now,
            transfer.asset,
            transfer.quantity,
            ledger.Place(transfer.account, Carteira.FREE),
            ledger.Place(target, Carteira.FREE),
        )
        transfer.status = WalletTransferStatus.DONE
    else:
        transfer.status = (
            WalletTransferStatus.EXPIRED if transfer.fell_silent else WalletTransferStatus.REJECTED
        )
    transfer.save(update_fields=["status", "to_account"])
    _publish(transfer, now)


APPROVAL = Procedure(
    "wallet_transfer", WalletTransfer, _decided, rules.BEE_49, late_rule=rules.BEE_50
)


def _publish(transfer: WalletTransfer, now: datetime) -> None:
    data = {"id": transfer.pk, "asset": transfer.asset.symbol, "quantity": transfer.quantity}
    feed.publish_to(
        now,
        f"wallet_transfer.{transfer.status}",
        [transfer.account.participant_id, transfer.to_participant_id],
        data,
    )


class DestinationWalletInput(Input):
    account = Reference(Account, label=_("destination wallet"))


def _lacks_wallet(transfer: WalletTransfer, actor: Actor) -> bool:
    is_open = transfer.status == WalletTransferStatus.UNDER_REVIEW and not transfer.to_account_id
    return is_open and actor.acts_for(transfer.to_participant_id)


@operation(
    "wallet_transfer.name_wallet",
    _("Name the wallet"),
    allowed=BROKERS,
    input=DestinationWalletInput,
    target="transfer",
    offered=_lacks_wallet,
)
def wallet_transfer_name(
    *, actor: Actor, now: datetime, transfer: WalletTransfer, account: Account
) -> WalletTransfer:
    """Needed only if the holder has several at the destination."""
    if not _lacks_wallet(transfer, actor) or account.participant_id != transfer.to_participant_id:
        raise Refused(
            rules.BEE_45,
            _(
                "The destination broker names a wallet of its own, once, while the transfer is "
                "under review."
            ),
        )
    transfer.to_account = account
    _check_wallets(transfer)
    transfer.save(update_fields=["to_account"])
    _publish(transfer, now)
    return transfer
