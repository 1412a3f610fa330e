from datetime import datetime

from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.records import feed
from marketops.venue.models import Control


class ControlInput(Input):
    on = serializers.BooleanField(label=_("on"))
    reason = Text(default="", label=_("reason"))


@operation(
    "control.change", _("Turn on or off"), allowed=supervisors, input=ControlInput, target="control"
)
def control_change(
    *, actor: Actor, now: datetime, control: Control, on: bool, reason: str
) -> Control:
    """What a control already holds back goes on waiting when the control is turned off."""
    control.on = on
    control.save(update_fields=["on"])
    feed.announce(now, "control.changed", {"name": control.name, "on": on})
    return control
