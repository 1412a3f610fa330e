"""The three answers, the same on an approval and on the record that waits for it."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from marketops.access.actors import Actor, anyone
from marketops.approvals import procedures
from marketops.approvals.models import Approvable, Approval, Status, Step
from marketops.approvals.queries import own_steps
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Problem, Refused
from marketops.timekeeping import clock

Record = Approval | Approvable


class AnswerInput(Input):
    reason = Text(default="", allow_blank=True, label=_("reason"))


def _approval_of(record: Record) -> Approval | None:
    return record if isinstance(record, Approval) else record.approval


def _may_answer(record: Record, actor: Actor) -> bool:
    approval = _approval_of(record)
    return bool(approval and own_steps(approval, actor))


def _may_cancel(record: Record, actor: Actor) -> bool:
    approval = _approval_of(record)
    return bool(
        approval and approval.status == Status.PENDING and actor.acts_for(approval.participant_id)
    )


@operation(
    "approval.approve",
    _("Approve"),
    allowed=anyone,
    input=AnswerInput,
    target="record",
    offered=_may_answer,
)
def approve(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now)
    steps = _steps_to_answer(approval, actor)
    party = steps[0].participant_id
    while steps and steps[0].participant_id == party and steps[0].due_at >= now:
        procedures.answer(approval, subject, steps, approve=True, by=actor, now=now, reason=reason)
        steps = own_steps(approval, actor)
    record.refresh_from_db()
    return record


@operation(
    "approval.reject",
    _("Reject"),
    allowed=anyone,
    input=AnswerInput,
    target="record",
    offered=_may_answer,
)
def reject(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now)
    steps = _steps_to_answer(approval, actor)
    if check := procedures.PROCEDURES[approval.kind].check_rejection:
        check(subject, actor)
    procedures.answer(approval, subject, steps, approve=False, by=actor, now=now, reason=reason)
    record.refresh_from_db()
    return record


@operation(
    "approval.cancel",
    _("Cancel the request"),
    allowed=anyone,
    input=AnswerInput,
    target="record",
    offered=_may_cancel,
)
def cancel(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now)
    if not actor.acts_for(approval.participant_id):
        raise Forbidden(_("Only the party that made a request can cancel it."))
    procedures.close(approval, subject, Status.CANCELLED, now)
    record.refresh_from_db()
    return record


ANSWERS = [approve, reject, cancel]


def _lock_pending(record: Record, now: datetime) -> tuple[Approval, Approvable]:
    if _approval_of(record) is None:
        raise Conflict(_("This record needs no approval."))
    approval, subject = procedures.lock(record)
    if approval.status != Status.PENDING:
        raise _too_late(
            approval,
            _("This request is no longer pending: %(status)s.")
            % {"status": approval.get_status_display()},
        )
    # Checked here too, so that a late sweep admits no late answer.
    for step in approval.awaiting:
        if step.due_at < now:
            detail = _("The time to answer ended at %(limit)s.")
            raise _too_late(approval, detail % {"limit": clock.as_text(step.due_at)})
    return approval, subject


def _too_late(approval: Approval, detail: str) -> Problem:
    rule = procedures.PROCEDURES[approval.kind].rule
    return Refused(rule, detail) if rule else Conflict(detail)


def _steps_to_answer(approval: Approval, actor: Actor) -> list[Step]:
    if steps := own_steps(approval, actor):
        return steps
    if actor.is_house:
        raise Forbidden(
            _("You made or accepted this request, so a second supervisor must answer it.")
        )
    raise Forbidden(_("This request is not waiting for your answer."))
