"""An anonymous approval shows each firm its own part and the house's, and no other firm's."""

from typing import Any

from django.db.models import BigIntegerField, Q, QuerySet, Value
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.api.withheld import reveal
from marketops.approvals.models import Approvable, Approval, Step


def steps_known_to(participant: Participant) -> Q:
    return Q(approval__anonymous=False) | Q(participant=None) | Q(participant=participant)


def requester_known_to(participant: Participant) -> Q:
    return Q(anonymous=False) | Q(participant=None) | Q(participant=participant)


def awaited(approval: Approval | None, reader_id: int | None) -> list[Step]:
    """The awaited steps that a firm may know of. With no firm, the house's reading: all."""
    steps = approval.awaiting if approval else []
    if not (approval and approval.anonymous and reader_id is not None):
        return steps
    return [step for step in steps if step.participant_id in (None, reader_id)]


def for_reader(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    """The `prepare` of a resource whose approvals may be anonymous."""
    return reveal(rows.annotate(reader_id=Value(actor.participant_id, BigIntegerField())), actor)


class AwaitedSteps(serializers.ListSerializer[Any]):
    def get_attribute(self, instance: Approval | Approvable) -> list[Step]:
        approval = instance if isinstance(instance, Approval) else instance.approval
        # A row that was read without `for_reader` shows what a stranger may know.
        return awaited(approval, getattr(instance, "reader_id", 0))
