from typing import Any

from django.utils.text import capfirst
from rest_framework import serializers

from marketops.access.actors import SYSTEM
from marketops.access.models import Participant
from marketops.api.resources import Resource, Subset
from marketops.api.withheld import WithheldReference, WithheldText
from marketops.api.worded import Coded, Translated
from marketops.approvals.anonymity import AwaitedSteps, for_reader, requester_known_to
from marketops.approvals.models import Approval, Silence, Step
from marketops.approvals.procedures import PROCEDURES
from marketops.approvals.queries import inbox
from marketops.approvals.roles import role_label
from marketops.approvals.services import ANSWERS, approve, reject
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Reference


class AwaitingSerializer(serializers.Serializer[Any]):
    participant = Reference(Participant, read_only=True, allow_null=True)
    role = Coded(role_label, label=_("role"))
    due_at = serializers.DateTimeField(label=_("due at"))
    on_silence = serializers.ChoiceField(Silence.choices, label=_("silence"))


def _kind_label(kind: str) -> str:
    return str(capfirst(PROCEDURES[kind].model._meta.verbose_name))


# For the resource of any record that waits on an approval.
AWAITING = {
    "awaiting": AwaitedSteps(child=AwaitingSerializer(), read_only=True, label=_("awaiting"))
}
AWAITED_STEPS = "approval__steps__participant"

approvals = Resource(
    "approvals",
    Approval,
    [
        *("id", "kind", "subject_id", "summary", "status", "awaiting"),
        *("participant", "requested_by", "requested_at", "decided_at", "answered_by_house"),
    ],
    declared={
        **AWAITING,
        "participant": WithheldReference(Participant, known_in=requester_known_to),
        "requested_by": WithheldText(known_in=requester_known_to, label=_("requested by")),
        "kind": Coded(_kind_label, label=_("kind")),
        "summary": Translated(label=_("request")),
        "answered_by_house": serializers.BooleanField(
            read_only=True, label=_("the house answered for a party")
        ),
    },
    prefetch=["steps__participant"],
    prepare=for_reader,
    subset=Subset(inbox, _("Also those that do not wait for me")),
    actions=ANSWERS,
    batches=[approve, reject],
)

approval_steps = Resource(
    "approval-steps",
    Step,
    [
        *("id", "approval", "stage", "participant", "role", "due_at", "on_silence", "status"),
        *("answered_by", "answered_at", "by_house", "reason"),
    ],
    declared={
        "role": Coded(role_label, label=_("role")),
        "reason": Translated(
            is_ours=lambda step: step.answerer == SYSTEM.identity, label=_("reason")
        ),
    },
)
