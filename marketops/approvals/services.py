"""Approve, reject and cancel. Each works on an approval, or on the record that awaits it."""

from datetime import datetime

from marketops.access.actors import SYSTEM, Actor, anyone
from marketops.access.roles import to_answer
from marketops.approvals import procedures
from marketops.approvals.models import Approvable, Approval, Status, Step
from marketops.approvals.queries import has_role, own_steps
from marketops.i18n.messages import gettext_lazy as _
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
    return bool(approval and has_role(actor, approval.kind) and own_steps(approval, actor))


def _may_approve(record: Record, actor: Actor) -> bool:
    if isinstance(record, Approvable) and record.approval:
        try:
            _check_approval(record.approval, record, own_steps(record.approval, actor))
        except Problem:
            return False
    return _may_answer(record, actor)


def _check_approval(approval: Approval, subject: Approvable, steps: list[Step]) -> None:
    if check := procedures.PROCEDURES[approval.kind].check_approval:
        check(subject, steps)


def _may_cancel(record: Record, actor: Actor) -> bool:
    approval = _approval_of(record)
    return bool(
        approval
        and approval.status == Status.PENDING
        and actor.acts_for(approval.participant_id)
        and has_role(actor, approval.kind)
    )


@operation(
    "approval.approve",
    _("Approve"),
    allowed=anyone,
    input=AnswerInput,
    target="record",
    offered=_may_approve,
    locks_target=False,
)
def approve(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now, actor)
    steps = _steps_to_answer(approval, actor)
    party = steps[0].participant_id
    while steps and steps[0].participant_id == party and steps[0].due_at >= now:
        _check_approval(approval, subject, steps)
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
    locks_target=False,
    shows_reason=True,
)
def reject(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now, actor)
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
    locks_target=False,
    shows_reason=True,
)
def cancel(*, actor: Actor, now: datetime, record: Record, reason: str) -> Record:
    approval, subject = _lock_pending(record, now, answerer=None)
    if not actor.acts_for(approval.participant_id):
        raise Forbidden(_("Only the party that made a request can cancel it."))
    _check_role(approval, actor)
    procedures.close(approval, subject, Status.CANCELLED, now, reason)
    record.refresh_from_db()
    return record


ANSWERS = [approve, reject, cancel]


def _lock_pending(
    record: Record, now: datetime, answerer: Actor | None
) -> tuple[Approval, Approvable]:
    """No answerer means a withdrawal, to which the steps' time limits do not apply."""
    seen = _approval_of(record)
    if seen is None:
        raise Conflict(_("This record needs no approval."))
    approval, subject = procedures.lock(seen)
    if approval.status != Status.PENDING:
        raise _too_late(
            approval,
            _("This request is no longer pending: %(status)s.")
            % {"status": approval.get_status_display()},
            late=_missed_step(approval, answerer) if answerer else None,
        )
    # Checked here too, so that a late sweep admits no late answer.
    for step in approval.awaiting:
        if step.due_at < now:
            raise _ended(approval, step, is_answer=answerer is not None)
    return approval, subject


def _missed_step(approval: Approval, answerer: Actor) -> Step | None:
    """The step whose time limit makes this answer late. A withdrawn request has none."""
    if approval.status == Status.CANCELLED:
        return None
    silent = approval.steps.filter(answerer=SYSTEM.identity)
    return silent.filter(participant=answerer.participant).last() or silent.last()


def _ended(approval: Approval, step: Step, *, is_answer: bool = True) -> Problem:
    detail = _("The time to answer ended at %(limit)s.") % {"limit": clock.as_text(step.due_at)}
    return _too_late(approval, detail, late=step if is_answer else None)


def _too_late(approval: Approval, detail: str, *, late: Step | None) -> Problem:
    procedure = procedures.PROCEDURES[approval.kind]
    rule = (late and procedure.late_rules.get(late.role, procedure.late_rule)) or procedure.rule
    if rule and procedure.cite:
        rule = procedure.cite(procedure.model._default_manager.get(pk=approval.subject_id), rule)
    return Refused(rule, detail) if rule else Conflict(detail)


def _check_role(approval: Approval, actor: Actor) -> None:
    actor.must_have_any(to_answer(approval.kind, in_house=actor.is_house))


def _steps_to_answer(approval: Approval, actor: Actor) -> list[Step]:
    _check_role(approval, actor)
    if steps := own_steps(approval, actor):
        return steps
    if actor.is_house:
        raise Forbidden(
            _("You made or accepted this request, so a second supervisor must answer it.")
        )
    if missed := approval.steps.filter(
        participant=actor.participant, answerer=SYSTEM.identity
    ).last():
        raise _ended(approval, missed)
    raise Forbidden(_("This request is not waiting for your answer."))
