"""Ending a transfer: cancellation before or after its effect, and reversal at day end."""

from datetime import datetime

from django.db import transaction

from clearing.custody.domain import ledger
from clearing.positions.domain import transfers, whole_accounts
from clearing.positions.models.positions import ChangeCause, PositionChange
from clearing.positions.models.transfers import UNFINISHED, Transfer, TransferStatus
from clearing.positions.rules import transfers as rules
from clearing.positions.services.transfers import HOUSE, involved, set_status
from marketops.access.actors import SYSTEM, Actor, anyone
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.approvals.services import AnswerInput
from marketops.dayend.steps import Night, starts_at
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import join
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Problem, Refused
from marketops.records import audit
from marketops.timekeeping import clock


def _is_an_end(transfer: Transfer, actor: Actor) -> bool:
    return actor.acts_for(transfer.account.participant_id) or actor.acts_for(
        transfer.to_participant_id
    )


def _may_cancel(transfer: Transfer, actor: Actor) -> bool:
    if transfer.status == TransferStatus.EFFECTIVE:
        return actor.is_house
    return transfer.status in UNFINISHED and _is_an_end(transfer, actor)


@operation(
    "transfer.cancel",
    _("Cancel"),
    allowed=anyone,
    input=AnswerInput,
    target="transfer",
    offered=_may_cancel,
    shows_reason=True,
)
def transfer_cancel(*, actor: Actor, now: datetime, transfer: Transfer, reason: str) -> Transfer:
    """Either end cancels an unfinished transfer. The house may also move an effective one back."""
    if not _is_an_end(transfer, actor):
        raise Forbidden(_("Only the origin, the destination or the house cancels a transfer."))
    if not _may_cancel(transfer, actor):
        raise Refused(
            rules.POS_29,
            _("This transfer can no longer be cancelled here: %(status)s.")
            % {"status": transfer.get_status_display()},
        )
    was_effective = transfer.status == TransferStatus.EFFECTIVE
    approval, _subject = procedures.lock(transfer)
    if approval.status == Status.PENDING:
        procedures.close(approval, transfer, Status.CANCELLED, now)
    if was_effective:
        _undo(transfer, now)
    return transfer


def _undo(transfer: Transfer, now: datetime) -> None:
    ledger.hold()
    transfers.undo_positions(transfer, now)
    transfers.undo_collateral(transfer, now)
    whole_accounts.undo_holdings(transfer, now)
    set_status(transfer, TransferStatus.CANCELLED, now)


class UndoInput(Input):
    reason = Text(label=_("reason"))


def _may_ask(transfer: Transfer, actor: Actor) -> bool:
    return (
        transfer.status == TransferStatus.EFFECTIVE
        and not transfer.awaiting
        and not actor.is_house
        and _is_an_end(transfer, actor)
    )


@operation(
    "transfer.ask_to_undo",
    _("Ask to undo it"),
    allowed=lambda actor: not actor.is_house,
    input=UndoInput,
    target="transfer",
    offered=_may_ask,
)
def transfer_ask_to_undo(
    *, actor: Actor, now: datetime, transfer: Transfer, reason: str
) -> Transfer:
    """The other participants and members involved approve that day, and then the house."""
    if not _may_ask(transfer, actor):
        raise Refused(
            rules.POS_29, _("Only an end of an effective transfer asks to undo it, once at a time.")
        )
    due_at = cut_offs.check_limit(now, starts_at(clock.business_date(now)), rules.POS_29)
    others = [
        Party(each, "participant", due_at, Silence.REJECT)
        for each in involved(transfer)
        if each != actor.participant
    ]
    summary = _("Undo transfer %(id)d: %(reason)s") % {"id": transfer.pk, "reason": reason}
    UNDOING.start(
        transfer,
        actor=actor,
        now=now,
        summary=summary,
        stages=[others, [Party(None, HOUSE, due_at, Silence.REJECT)]],
    )
    return transfer


def _undoing_decided(transfer: Transfer, status: Status, now: datetime) -> None:
    if status == Status.APPROVED and transfer.status == TransferStatus.EFFECTIVE:
        _undo(transfer, now)


UNDOING = Procedure("transfer_undoing", Transfer, _undoing_decided, rules.POS_29)


def reverse_exercised(night: Night) -> int:
    """Reverses today's transfers of positions that were exercised today: the exercise prevails."""
    exercised = PositionChange.objects.filter(
        date=night.day, cause=ChangeCause.EXERCISE, at__lte=starts_at(night.day)
    )
    effective = Transfer.objects.filter(
        date=night.day,
        status=TransferStatus.EFFECTIVE,
        items__position__in=exercised.values("position"),
    )
    found = list(effective.distinct().order_by("-pk"))
    for transfer in found:
        before = audit.snapshot(transfer)
        transfers.undo_positions(transfer, night.now, come_what_may=True)
        transfer.rule, transfer.detail = (
            "POS-17",
            str(_("One of its positions was exercised that day.")),
        )
        for undo in (transfers.undo_collateral, whole_accounts.undo_holdings):
            try:
                with transaction.atomic():
                    undo(transfer, night.now)
            except Problem as problem:
                transfer.detail = join([transfer.detail, problem.detail])
        set_status(transfer, TransferStatus.REVERSED, night.now)
        audit.record(
            actor=SYSTEM, now=night.now, action="transfer.reverse", subject=transfer, before=before
        )
    return len(found)
