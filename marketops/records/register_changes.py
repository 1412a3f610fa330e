"""The history of participants, investors and instruments, field by field."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db.models import Model
from django.utils.text import capfirst

from marketops.access.actors import Actor
from marketops.db.columns import public_name
from marketops.money import decimal_text
from marketops.records.models import Register, RegisterChange


def note(
    actor: Actor,
    now: datetime,
    row: Model,
    changes: Mapping[str, Any],
    reason: str = "",
    *,
    own_record: Any = None,
) -> None:
    """Call it before the values are set. `own_record` is a participant's record of the row."""
    RegisterChange.objects.bulk_create(
        RegisterChange(
            at=now,
            register=str(row._meta.model_name),
            record=public_name(row),
            kept_by_id=own_record and own_record.participant_id,
            field=name,
            before=_as_text(old),
            after=_as_text(value),
            by_house=actor.is_house,
            reason=reason,
        )
        for name, value in changes.items()
        if (old := getattr(own_record or row, name)) != value
    )


def field_label(name: str) -> str:
    models = (model for model in apps.get_models() if model._meta.model_name in Register.values)
    labels = (
        each.verbose_name for model in models for each in model._meta.fields if each.name == name
    )
    return str(capfirst(next(labels, name)))


def _as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case Model():
            return str(public_name(value))
        case Decimal():
            return decimal_text(value)
        case list():
            return " ".join(value)
    return str(value)
