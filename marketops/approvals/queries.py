from django.db.models import Q, QuerySet

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.roles import to_answer
from marketops.access.scopes import scope
from marketops.approvals.anonymity import steps_known_to
from marketops.approvals.models import Approval, Step, StepStatus
from marketops.approvals.procedures import PROCEDURES


def _involving(participant: Participant) -> Q:
    reached = Step.objects.filter(participant=participant).exclude(status=StepStatus.QUEUED)
    return Q(participant=participant) | Q(pk__in=reached.values("approval"))


scope(Approval, _involving)
scope(
    Step,
    lambda participant: (
        Q(approval__in=Approval.objects.filter(_involving(participant)))
        & steps_known_to(participant)
    ),
)


def has_role(actor: Actor, kind: str) -> bool:
    """Whether its roles let it answer or cancel that kind of request."""
    return actor.has_any(to_answer(kind, in_house=actor.is_house))


def inbox(approvals: QuerySet[Approval], actor: Actor) -> QuerySet[Approval]:
    """What waits for the actor's own answer."""
    own = Step.objects.filter(status=StepStatus.AWAITING, participant=actor.participant)
    waiting = approvals.filter(pk__in=own.values("approval"))
    if actor.roles and not actor.read_only:
        waiting = waiting.filter(kind__in=[each for each in PROCEDURES if has_role(actor, each)])
    if not actor.is_house:
        return waiting
    answered = Step.objects.filter(participant=None, answerer=actor.identity)
    return waiting.exclude(requester=actor.identity).exclude(pk__in=answered.values("approval"))


def own_steps(approval: Approval, actor: Actor) -> list[Step]:
    """The awaited steps that one answer from the actor settles.

    A supervisor with none of its own answers for the first party that is waited on.
    """
    awaited = approval.awaiting
    parties = [step.participant_id for step in awaited]
    involved = {
        approval.requester,
        *(step.answerer for step in approval.steps.all() if step.participant_id is None),
    }
    if actor.is_house and actor.identity in involved:
        parties = [party for party in parties if party is not None]
    if actor.participant_id in parties:
        return [step for step in awaited if step.participant_id == actor.participant_id]
    if actor.is_house and parties:
        return [step for step in awaited if step.participant_id == parties[0]]
    return []
