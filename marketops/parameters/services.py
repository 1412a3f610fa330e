from collections.abc import Mapping
from datetime import datetime
from typing import Any

from rest_framework import serializers

from marketops.access.actors import Actor, supervisors
from marketops.access.models import AccessRole
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Instant, Text, quoted
from marketops.operations import operation
from marketops.parameters import hooks
from marketops.parameters.catalogue import PARAMETERS, values_at
from marketops.parameters.models import ParameterValue
from marketops.problems import Invalid
from marketops.records import feed


class ParameterInput(Input):
    example = {"name": "lending.renewals_close", "value": "14:00"}

    name = Text(label=_("parameter"))
    value = Text(label=_("value"))
    valid_from = Instant(
        required=False, label=_("valid from"), help_text=_("At once, if left out.")
    )
    reason = Text(default="", label=_("reason"))

    @classmethod
    def readers(cls, data: Mapping[str, Any]) -> Mapping[str, Any]:
        parameter = PARAMETERS.get(data.get("name", "").strip())
        return {"value": parameter.field} if parameter else {}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        parameter = PARAMETERS.get(attrs["name"])
        if parameter is None:
            detail = _("There is no parameter %(name)s.") % {"name": quoted(attrs["name"])}
            raise serializers.ValidationError({"name": detail})
        try:
            value = parameter.field.run_validation(attrs["value"])
        except serializers.ValidationError as error:
            raise serializers.ValidationError({"value": error.detail}) from error
        return {**attrs, "value": parameter.field.to_representation(value)}


def role_to_set(name: str) -> AccessRole:
    return AccessRole.RISK if name.startswith("risk.") else AccessRole.SUPERVISION


@operation("parameter.set", _("Change a parameter"), allowed=supervisors, input=ParameterInput)
def parameter_set(
    *,
    actor: Actor,
    now: datetime,
    name: str,
    value: Any,
    reason: str,
    valid_from: datetime | None = None,
) -> ParameterValue:
    actor.must_have_any([role_to_set(name)])
    valid_from = valid_from or now
    if valid_from < now:
        raise Invalid(_("A change cannot apply to the past."), field="valid_from")
    for defer in hooks.DEFERRALS:
        valid_from = defer(name, valid_from, now)
    change = ParameterValue.objects.create(
        name=name, value=value, valid_from=valid_from, reason=reason
    )
    later = ParameterValue.objects.filter(valid_from__gte=valid_from)
    for instant in set(later.values_list("valid_from", flat=True)):
        values = values_at(instant)
        for check in hooks.CONSISTENCY_CHECKS:
            check(values)
    hooks.parameter_changed.send(ParameterValue, change=change, now=now)
    feed.announce(
        now, "parameter.changed", {"name": name, "value": value, "valid_from": valid_from}
    )
    return change
