from collections.abc import Sequence
from datetime import datetime

from rest_framework import serializers

from clearing.allocation.domain import give_ups, violations
from clearing.allocation.domain.allocations import check_not_settling
from clearing.allocation.domain.timetable import ANSWER
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, GiveUp, GiveUpStatus, ViolationKind
from clearing.allocation.rules import give_ups as rules
from clearing.allocation.services.allocations import GivingUpExcuse
from marketops.access.actors import Actor, anyone
from marketops.approvals import procedures
from marketops.approvals import services as answers
from marketops.approvals.models import Silence
from marketops.approvals.procedures import Party
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.operations import operation
from marketops.problems import Forbidden, Refused


class RejectionInput(GivingUpExcuse):
    reason = Text(default="", allow_blank=True, label=_("reason"))
    at_fault = serializers.ChoiceField(
        [("origin", _("Origin")), ("destination", _("Destination"))],
        default="destination",
        label=_("at fault in a late rejection"),
    )


def _may_reject(give_up: GiveUp, actor: Actor) -> bool:
    if give_up.status == GiveUpStatus.CONFIRMED:
        return actor.acts_for(give_up.destination_id) and give_up.approval_id is not None
    return answers.reject.offered(give_up, actor)


@operation(
    "give_up.reject",
    _("Reject"),
    allowed=anyone,
    input=RejectionInput,
    target="give_up",
    offered=_may_reject,
    shows_reason=True,
)
def give_up_reject(
    *,
    actor: Actor,
    now: datetime,
    give_up: GiveUp,
    reason: str,
    justification: str,
    out_of_hours: bool,
    at_fault: str,
) -> GiveUp:
    """Rejects a give-up, or a return, that awaits the caller.

    A confirmed give-up goes back at once within its window, or if the house rejects it. After the
    window, this asks the origin to take it back.
    """
    if give_up.status != GiveUpStatus.CONFIRMED:
        answers.reject(actor=actor, now=now, record=give_up, reason=reason or justification)
        return give_up
    if not actor.acts_for(give_up.destination_id):
        raise Forbidden(_("Only the destination or the house rejects a give-up."))
    give_ups.check_rejection(give_up, actor)
    work = UnitOfWork(now)
    parts = give_ups.parts_of(work, give_up)
    _check_returnable(work, actor, give_up, parts)
    if actor.is_house or now <= give_up.answer_by:
        give_ups.send_back(work, give_up, parts, reason=reason or justification)
        if give_up.approval and give_up.approval.kind == give_ups.CONFIRMATION.kind:
            procedures.overturn(give_up.approval, actor, now, reason or justification)
    else:
        blamed = give_up.origin_id if at_fault == "origin" else give_up.destination_id
        _ask_to_return(work, actor, give_up, parts[0], reason or justification)
        violations.record(
            work,
            parts[0],
            ViolationKind.LATE_RETURN,
            rules.ALC_82,
            justification or reason,
            give_up,
            blamed,
        )
    work.flush()
    give_up.refresh_from_db()
    return give_up


def _check_returnable(
    work: UnitOfWork, actor: Actor, give_up: GiveUp, parts: Sequence[Allocation]
) -> None:
    if sum(part.quantity for part in parts if not part.held) != give_up.quantity:
        raise Refused(
            rules.ALC_69, _("Part of it is in a block, or was given up again. Undo that first.")
        )
    is_untouched = (
        len(parts) == 1
        and parts[0].account_id == give_up.to_account_id
        and not parts[0].came_from_id
    )
    if not is_untouched and not actor.is_house:
        raise Refused(
            rules.ALC_69,
            _("This trade was allocated onward or cancelled. Only the house can reject it now."),
        )
    check_not_settling(work, parts[0])


def _ask_to_return(
    work: UnitOfWork, actor: Actor, give_up: GiveUp, part: Allocation, reason: str
) -> None:
    work.hold(part)
    give_ups.set_status(work, give_up, GiveUpStatus.RETURN_REQUESTED, reason)
    due_at = min(work.now + work.timetable(part).minutes(ANSWER), work.timetables.last_move(part))
    summary = _("Take back give-up %(id)d from %(code)s") % {
        "id": give_up.pk,
        "code": give_up.destination.code,
    }
    stages = [[Party(give_up.origin, "origin", due_at, Silence.REJECT)]]
    give_ups.RETURN.start(give_up, actor=actor, now=work.now, summary=summary, stages=stages)
