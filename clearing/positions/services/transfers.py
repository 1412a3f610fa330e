"""Transfers: request, reception, approvals and effect."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.services.moves import asset_move
from clearing.positions.domain import kinds, transfers, whole_accounts
from clearing.positions.domain.request_items import (
    CARRIERS,
    ItemInput,
    check_holders_deposit_account,
    read_items,
)
from clearing.positions.models.coverage import CoverStatus
from clearing.positions.models.positions import PositionKind
from clearing.positions.models.risk import CollateralAction, CollateralMove
from clearing.positions.models.transfers import (
    UNFINISHED,
    Grounds,
    Transfer,
    TransferItem,
    TransferStatus,
)
from clearing.positions.rules import transfers as rules
from clearing.positions.services.collateral import PledgeInput
from clearing.registry.domain import other_firms
from clearing.registry.domain.directory import check_open
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models.accounts import TRANSITORY_TYPES, Account
from marketops.access.actors import Actor
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals.for_parties import HouseReasonInput
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.dayend.steps import starts_at
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import join
from marketops.inputs import Input, Reference, rows_of
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Forbidden, Refused
from marketops.records import feed
from marketops.timekeeping import clock

REQUESTS_CLOSE = time_of_day(
    "transfers.requests_close", _("Transfers are requested until"), "19:30"
)
DOCUMENTS_DUE = time_of_day(
    "transfers.documents_due", _("Documents for a change of holder are due by"), "12:00"
)
CMN_2687_ENDS = time_of_day(
    "transfers.cmn_2687_ends", _("A CMN 2.687 investor's transfer is finished by"), "17:30"
)
DESTINATION, HOUSE, CUSTODIAN = "destination", "house", "custodian"
CAUSES_MAX = 5


class GroundsInput(Input):
    grounds = serializers.ChoiceField(
        Grounds.choices,
        required=False,
        label=_("grounds"),
        help_text=_("Needed if the holder changes."),
    )


class TransferRequestInput(GroundsInput):
    example = {"items": [{"position": 1, "quantity": 100}]}
    seldom_used = ("collateral", "keeps_collateral", "deposit_account", "passes_execution")

    account = Reference(Account, label=_("from account"))
    to_participant = Reference(Participant, label=_("to participant"))
    whole_account = serializers.BooleanField(
        default=False,
        label=_("the whole account"),
        help_text=_("Every position, holding and pledge that can move. Then name no position."),
    )
    items = rows_of(ItemInput, _("positions"), required=False)
    keeps_collateral = serializers.BooleanField(
        default=False,
        label=_("the collateral stays"),
        help_text=_("For a whole account, if what cannot move still needs margin."),
    )
    deposit_account = AnyAccount(required=False, label=_("loans' new deposit account"))
    passes_execution = serializers.BooleanField(
        default=False, label=_("the destination becomes the loans' executor")
    )
    collateral = rows_of(PledgeInput, _("collateral that goes with them"), required=False, most=100)

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        first = ("account", "to_participant", "whole_account", "items")
        return {name: own[name] for name in first} | own

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["whole_account"]:
            if named := [name for name in ("items", "collateral") if attrs.get(name)]:
                cause = _("Leave this out, or do not ask for the whole account.")
                raise serializers.ValidationError(dict.fromkeys(named, cause))
        elif not attrs.get("items"):
            cause = _("Name at least one position, or ask for the whole account.")
            raise serializers.ValidationError({"items": cause})
        elif attrs["keeps_collateral"]:
            cause = _("This is only for a whole account.")
            raise serializers.ValidationError({"keeps_collateral": cause})
        return attrs


@operation(
    "transfer.request", _("Ask for a transfer"), allowed=CARRIERS, input=TransferRequestInput
)
def transfer_request(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    to_participant: Participant,
    items: Sequence[Mapping[str, Any]] = (),
    grounds: str | None = None,
    collateral: Sequence[Mapping[str, Any]] = (),
    **loan_options: Any,
) -> Transfer:
    """Its id is the code that the destination needs. It lapses at day end.

    With `whole_account`, the answer lists what goes and, in `left_behind`, what stays and why.
    """
    actor.must_act_for(account.participant_id)
    cut_offs.check(now, REQUESTS_CLOSE, rules.POS_31)
    check_open(account)
    if not (to_participant.active and to_participant.has_role(Role.PNP, Role.PL)):
        raise Refused(
            rules.POS_23,
            _("%(code)s is not an active PNP or PL.") % {"code": to_participant.code},
            field="to_participant",
        )
    ledger.hold()
    today = clock.business_date(now)
    transfer = Transfer(
        account=account,
        to_participant=to_participant,
        date=today,
        grounds=grounds,
        documents_due_at=cut_offs.on(today, DOCUMENTS_DUE),
        **loan_options,
    )
    survey = _survey(actor, transfer, now) if transfer.whole_account else None
    lines = survey.items if survey else read_items(account, items)
    collateral = survey.collateral if survey else collateral
    limits = [
        transfers.check_item(transfer, position, quantity, now) for position, quantity in lines
    ]
    for position, _quantity in lines:
        if not survey or position.kind == PositionKind.LOAN:
            kinds.of(position).check_options(transfer, position)
    transfer.lapses_at = min(filter(None, [*limits, _limit_of(account, now)]))
    transfer.save()
    TransferItem.objects.bulk_create(
        TransferItem(
            transfer=transfer, position=position, quantity=quantity, is_short=position.quantity < 0
        )
        for position, quantity in lines
    )
    if survey:
        survey.save()
    CollateralMove.objects.bulk_create(
        CollateralMove(
            action=CollateralAction.TRANSFER,
            transfer=transfer,
            account=account,
            status=CoverStatus.PENDING,
            at=now,
            asset=pledge.get("asset"),
            **{name: -pledge[name] for name in ("quantity", "amount") if name in pledge},
        )
        for pledge in collateral
    )
    summary = _("Transfer %(id)d from %(account)s to %(code)s") % {
        "id": transfer.pk,
        "account": account,
        "code": to_participant.code,
    }
    stages = [[Party(to_participant, DESTINATION, transfer.lapses_at, Silence.REJECT)]]
    PROCEDURE.start(
        transfer,
        actor=procedures.on_behalf(actor, account.participant),
        now=now,
        summary=summary,
        stages=stages,
    )
    set_status(transfer, TransferStatus.REQUESTED, now)
    return transfer


def _survey(actor: Actor, transfer: Transfer, now: datetime) -> whole_accounts.Survey:
    ends = (transfer.account.participant, transfer.to_participant)
    transfer.moves_holdings = asset_move.permits(actor) and all(
        each.active and each.has_role(Role.AC) for each in ends
    )
    waiting = Transfer.objects.filter(
        account=transfer.account, whole_account=True, status__in=UNFINISHED
    ).first()
    if waiting:
        detail = _("Transfer %(id)d already asks for this whole account.") % {"id": waiting.pk}
        raise Refused(rules.POS_24, detail, field="account")
    survey = whole_accounts.Survey(transfer, now)
    if not (survey.items or survey.holdings or survey.collateral):
        causes = [each.detail for each in survey.remainders[:CAUSES_MAX]]
        detail = _("%(account)s has nothing that can move.") % {"account": transfer.account}
        raise Refused(rules.POS_24, join([detail, *dict.fromkeys(causes)]), field="account")
    return survey


def _limit_of(account: Account, now: datetime) -> datetime:
    if account.is_cmn_2687:
        return cut_offs.check(now, CMN_2687_ENDS, rules.POS_31)
    return cut_offs.check_limit(now, starts_at(clock.business_date(now)), rules.POS_29)


class ReceptionInput(GroundsInput, HouseReasonInput):
    account = Reference(Account, label=_("to account"))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {"account": own["account"]} | own


def _awaits_reception(transfer: Transfer, actor: Actor) -> bool:
    return transfer.status == TransferStatus.REQUESTED and actor.acts_for(
        transfer.to_participant_id
    )


@operation(
    "transfer.receive",
    _("Receive"),
    allowed=CARRIERS,
    input=ReceptionInput,
    target="transfer",
    offered=_awaits_reception,
)
def transfer_receive(
    *,
    actor: Actor,
    now: datetime,
    transfer: Transfer,
    account: Account,
    grounds: str | None = None,
    reason: str = "",
) -> Transfer:
    """Both accounts are then checked for risk, and a failed check rejects the transfer."""
    if not actor.acts_for(transfer.to_participant_id):
        raise Forbidden(_("Only the destination receives a transfer."))
    if transfer.status != TransferStatus.REQUESTED:
        raise Refused(
            rules.POS_29,
            _("This transfer does not await reception: %(status)s.")
            % {"status": transfer.get_status_display()},
        )
    cut_offs.check_limit(now, transfer.lapses_at, rules.POS_29)
    _check_destination(transfer, account)
    transfer.to_account, transfer.grounds = account, transfer.grounds or grounds
    transfer.lapses_at = min(transfer.lapses_at, _limit_of(account, now))
    transfer.changes_holder = account.holder != transfer.account.holder
    if transfer.changes_holder and not transfer.grounds:
        raise Refused(
            rules.POS_27,
            _("%(account)s has another holder. Give the grounds, and send their documents.")
            % {"account": account},
            field="grounds",
        )
    transfer.save()
    approval, _subject = procedures.lock(transfer)
    custodians = _third_custodian(transfer, actor)
    try:
        transfers.rehearse(transfer, now, _carry_out)
    except Refused as refused:
        if refused.rule != rules.POS_29:
            raise
        transfer.rule, transfer.detail = rules.POS_29.id, refused.detail
        procedures.close(approval, transfer, Status.REJECTED, now)
        return transfer
    parties = [
        Party(
            account.participant.clearing_member,
            "clearing_member",
            transfer.lapses_at,
            Silence.REJECT,
        )
    ]
    if transfer.changes_holder or transfer.collateral.exists():
        parties.append(Party(None, HOUSE, transfer.lapses_at, Silence.REJECT))
    procedures.ask_next(approval, parties + custodians)
    set_status(transfer, TransferStatus.AWAITING_APPROVAL, now)
    procedures.answer(
        approval, transfer, approval.awaiting, approve=True, by=actor, now=now, reason=reason
    )
    return transfer


def _carry_out(transfer: Transfer, now: datetime) -> None:
    transfers.carry_out(transfer, now)
    if transfer.whole_account:
        whole_accounts.move_holdings(transfer, now)
        whole_accounts.note_what_stayed(transfer, now)


def _third_custodian(transfer: Transfer, actor: Actor) -> list[Party]:
    """A new deposit account that neither end knows is checked only when its custodian answers."""
    named = transfer.deposit_account
    if not named or named.participant_id == transfer.account.participant_id:
        return []
    seen = other_firms.named(actor, named.code)
    moving = TransferItem.objects.filter(transfer=transfer).exclude(position__deposit_account=named)
    if not (seen and seen.is_stand_in and moving.exists()):
        return []
    transfer.deposit_account = seen
    return [Party(named.participant, CUSTODIAN, transfer.lapses_at, Silence.REJECT)]


def _check_destination(transfer: Transfer, account: Account) -> None:
    if (
        account.participant_id != transfer.to_participant_id
        or account == transfer.account
        or account.type in TRANSITORY_TYPES
    ):
        detail = _("Name a final account at %(code)s, other than the origin.")
        raise Refused(
            rules.POS_23, detail % {"code": transfer.to_participant.code}, field="account"
        )
    check_open(account)


def _check_approval(transfer: Transfer, steps: Sequence[Step]) -> None:
    roles = {step.role for step in steps}
    if DESTINATION in roles:
        raise Refused(
            rules.POS_29,
            _("Open transfer %(id)d and receive it, naming the account.") % {"id": transfer.pk},
        )
    if CUSTODIAN in roles and transfer.to_account and transfer.deposit_account:
        check_holders_deposit_account(transfer.to_account, transfer.deposit_account, rules.POS_32)
    if HOUSE in roles and transfer.changes_holder and not transfer.documents.exists():
        raise Refused(rules.POS_27, _("This change of holder has no supporting document yet."))


def _decided(transfer: Transfer, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        _carry_out(transfer, now)
        set_status(transfer, TransferStatus.EFFECTIVE, now)
        return
    transfer.collateral.update(status=CoverStatus.CANCELLED)
    set_status(
        transfer,
        TransferStatus.LAPSED if transfer.fell_silent else TransferStatus(status.value),
        now,
    )


PROCEDURE = Procedure("transfer", Transfer, _decided, rules.POS_29, check_approval=_check_approval)


def involved(transfer: Transfer) -> list[Participant]:
    ends = (transfer.account.participant, transfer.to_participant)
    return list(
        dict.fromkeys([*ends, *(each.clearing_member for each in ends if each.clearing_member)])
    )


def set_status(transfer: Transfer, status: TransferStatus, now: datetime) -> None:
    transfer.status = status
    transfer.save(update_fields=["status", "rule", "detail"])
    data = {
        "id": transfer.pk,
        "account": transfer.account.code,
        "to_participant": transfer.to_participant.code,
    }
    feed.publish_to(now, f"transfer.{status}", (each.pk for each in involved(transfer)), data)
