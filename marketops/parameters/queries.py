from datetime import datetime
from typing import Any

from marketops.access.scopes import public, scope
from marketops.parameters.catalogue import PARAMETERS, values_at
from marketops.parameters.models import ParameterValue

scope(ParameterValue, public)


def in_force(now: datetime) -> list[dict[str, Any]]:
    values = values_at(now)
    return [
        {
            "name": name,
            "description": str(parameter.label),
            "value": parameter.field.to_representation(values[parameter]),
            "default": parameter.field.to_representation(parameter.default),
        }
        for name, parameter in sorted(PARAMETERS.items())
    ]
