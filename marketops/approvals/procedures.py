"""How an approval proceeds: its stages open in order, and the last answer decides."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.approvals import for_parties
from marketops.approvals.models import Approvable, Approval, Silence, Status, Step, StepStatus
from marketops.db import locks
from marketops.records import feed
from marketops.rules import Rule

PROCEDURES: dict[str, "Procedure"] = {}


class Party(NamedTuple):
    # None means the house: any supervisor who has not yet asked or answered in this approval.
    participant: Participant | None
    role: str
    due_at: datetime
    on_silence: Silence
    within: timedelta | None = None


@dataclass(frozen=True)
class Procedure:
    """A kind of approval.

    `decided(subject, status, now)` applies the result. If it raises a problem, the answer that
    led to it is refused and undone; after silence, the request is rejected instead.
    `rule` is the one that a late or needless answer breaks, if a manual has one.
    `late_rule` stands in for it once silence has decided, unless `late_rules` has the role's own.
    `cite(subject, rule)` gives the rule that takes the place of any of those for that subject.
    `check_rejection(subject, actor)` raises a problem if that actor may not reject, and
    `check_approval(subject, steps)` if those steps cannot be approved yet.
    """

    kind: str
    model: type[Approvable]
    decided: Callable[[Any, Status, datetime], None]
    rule: Rule | None = None
    check_rejection: Callable[[Any, Actor], None] | None = None
    check_approval: Callable[[Any, Sequence[Step]], None] | None = None
    late_rule: Rule | None = None
    late_rules: Mapping[str, Rule] = field(default_factory=dict)
    cite: Callable[[Any, Rule], Rule] | None = None

    def __post_init__(self) -> None:
        if PROCEDURES.setdefault(self.kind, self) is not self:
            raise ValueError(f"{self.kind} is declared twice")

    def start(
        self,
        subject: Approvable,
        *,
        actor: Actor,
        now: datetime,
        summary: str,
        stages: Sequence[Sequence[Party]],
        anonymous: bool = False,
    ) -> None:
        subject.approval = Approval.objects.create(
            kind=self.kind,
            subject_id=subject.pk,
            summary=summary,
            participant=actor.participant,
            requester=actor.identity,
            requested_by=actor.name,
            requested_at=now,
            anonymous=anonymous,
        )
        subject.save(update_fields=["approval"])
        Step.objects.bulk_create(
            Step(approval=subject.approval, stage=stage, **party._asdict())
            for stage, parties in enumerate(stages, 1)
            for party in parties
        )
        _go_on(subject.approval, subject, now)


def lock(record: Approval | Approvable) -> tuple[Approval, Approvable]:
    """The approval and its subject, locked subject first whichever of them was named."""
    if isinstance(record, Approval):
        subject = locks.row(PROCEDURES[record.kind].model, record.subject_id)
        key = record.pk
    else:
        assert record.approval_id
        subject, key = record, record.approval_id
    return Approval.objects.select_for_update(no_key=True).get(pk=key), subject


def answer(
    approval: Approval,
    subject: Approvable,
    steps: Sequence[Step],
    *,
    approve: bool,
    by: Actor,
    now: datetime,
    reason: str = "",
) -> None:
    Step.objects.filter(pk__in=[step.pk for step in steps]).update(
        status=StepStatus.APPROVED if approve else StepStatus.REJECTED,
        answered_by=by.name,
        answerer=by.identity,
        answered_at=now,
        reason=reason,
    )
    if for_parties.is_supervisor(by):
        _mark_as_the_houses(steps, subject, by, now, reason, is_consent=approve)
    if approve:
        _go_on(approval, subject, now)
    else:
        close(approval, subject, Status.REJECTED, now, reason)


def _mark_as_the_houses(
    steps: Sequence[Step],
    subject: Approvable,
    by: Actor,
    now: datetime,
    reason: str,
    *,
    is_consent: bool,
) -> None:
    for step in steps:
        if step.participant:
            Step.objects.filter(pk=step.pk).update(by_house=True)
            # A consent that is taken back may be long past its limit.
            due_at = step.due_at if step.due_at >= now else None
            given = for_parties.Answer(step.participant, step.role, subject, is_consent, due_at)
            for_parties.note(given, by=by, now=now, reason=reason)


def ask_too(approval: Approval, party: Party, now: datetime) -> None:
    """Make the open stage wait for one more answer."""
    stage = approval.awaiting[0].stage
    Step.objects.create(
        approval=approval, stage=stage, status=StepStatus.AWAITING, **party._asdict()
    )
    _publish(
        approval, "approval.requested", {party.participant.pk if party.participant else None}, now
    )


def ask_next(approval: Approval, parties: Sequence[Party]) -> None:
    """Add a last stage, for parties that only an earlier answer made known."""
    stage = max(step.stage for step in approval.steps.all()) + 1
    Step.objects.bulk_create(
        Step(approval=approval, stage=stage, **party._asdict()) for party in parties
    )


def on_behalf(actor: Actor, participant: Participant) -> Actor:
    """The actor as that participant, so that the participant can later cancel the request."""
    return replace(actor, participant=participant)


def overturn(approval: Approval, by: Actor, now: datetime, reason: str) -> None:
    """The last party takes back its consent. The caller undoes what had followed from it."""
    step = list(approval.steps.all())[-1]
    step.status, step.reason = StepStatus.REJECTED, reason
    step.answered_by, step.answerer, step.answered_at = by.name, by.identity, now
    step.save()
    if for_parties.is_supervisor(by):
        _mark_as_the_houses([step], lock(approval)[1], by, now, reason, is_consent=False)
    approval.status, approval.decided_at = Status.REJECTED, now
    approval.save(update_fields=["status", "decided_at"])
    _publish(
        approval, "approval.rejected", {step.participant_id, approval.participant_id}, now, reason
    )


def close(
    approval: Approval, subject: Approvable, status: Status, now: datetime, reason: str = ""
) -> None:
    unanswered = approval.steps.filter(status__in=[StepStatus.QUEUED, StepStatus.AWAITING])
    involved = set(
        approval.steps.exclude(status=StepStatus.QUEUED).values_list("participant", flat=True)
    )
    unanswered.update(status=StepStatus.DROPPED)
    approval.status = status
    approval.decided_at = now
    approval.save(update_fields=["status", "decided_at"])
    PROCEDURES[approval.kind].decided(subject, status, now)
    _publish(approval, f"approval.{status}", involved | {approval.participant_id}, now, reason)


def _go_on(approval: Approval, subject: Approvable, now: datetime) -> None:
    if approval.steps.filter(status=StepStatus.AWAITING).exists():
        return
    queued = list(approval.steps.filter(status=StepStatus.QUEUED))
    if not queued:
        close(approval, subject, Status.APPROVED, now)
        return
    stage = [step for step in queued if step.stage == queued[0].stage]
    for step in stage:
        step.status = StepStatus.AWAITING
        if step.within:
            step.due_at = min(step.due_at, now + step.within)
        # If the stage's limit has already passed, it expires now and not in the past.
        step.due_at = max(step.due_at, now - timedelta(microseconds=1))
    Step.objects.bulk_update(stage, ["status", "due_at"])
    _publish(approval, "approval.requested", {step.participant_id for step in stage}, now)


def _publish(
    approval: Approval, kind: str, readers: set[int | None], now: datetime, reason: str = ""
) -> None:
    data = {"id": approval.pk, "kind": approval.kind, "subject_id": approval.subject_id}
    data |= {"reason": reason} if reason else {}
    feed.publish_all(now, [feed.Event(kind, reader, data) for reader in readers])
