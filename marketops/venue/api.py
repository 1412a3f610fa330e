from rest_framework import serializers

from marketops.api.resources import Resource
from marketops.api.worded import Coded
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.records.actions import action_label
from marketops.venue.models import Control, HeldRequest
from marketops.venue.services import control_change

controls = Resource(
    "controls",
    Control,
    ["name", "on", "description"],
    declared={"description": serializers.CharField(read_only=True, label=_("while it is on"))},
    update=control_change,
)

held_requests = Resource(
    "held-requests",
    HeldRequest,
    [
        *("id", "control", "action", "subject", "before", "after", "data", "reason"),
        *("requested_by", "requested_at", "status", "awaiting", "approval"),
    ],
    declared={**AWAITING, "action": Coded(action_label, label=_("action"))},
    prefetch=[AWAITED_STEPS],
    actions=ANSWERS,
)
