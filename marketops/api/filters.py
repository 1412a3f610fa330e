"""Every stored field that a list shows is a filter, read as that field reads its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from marketops.api.outputs import AnyField, column_path
from marketops.i18n.messages import gettext as _
from marketops.inputs import Reference, quoted, stored_name
from marketops.problems import Invalid

RANGES = {"_from": "gte", "_to": "lte"}


@dataclass(frozen=True)
class Filter:
    field: AnyField
    lookup: str

    def narrow(self, rows: QuerySet[Any], texts: Sequence[str]) -> QuerySet[Any]:
        """Repeating a filter asks for any of its values."""
        path = column_path(self.field)
        values = [value for text in texts if (value := self._read(text)) is not None]
        if self.lookup in RANGES.values():
            return rows.filter(**{f"{path}__{self.lookup}": values[-1]})
        if len(values) == 1 and self.lookup == "in":
            return rows.filter(**{path: values[0]})
        return rows.filter(**{f"{path}__{self.lookup}": values})

    def _read(self, text: str) -> Any:
        if isinstance(self.field, Reference):
            return stored_name(self.field.model, text)
        reader = self.field.child if isinstance(self.field, serializers.ListField) else self.field
        value = reader.to_internal_value(text)
        reader.run_validators(value)
        return value


def _has_range(name: str, field: AnyField) -> bool:
    """Dates, times, amounts, rates and quantities, but not ids."""
    if isinstance(field, serializers.IntegerField):
        return name != "id" and not name.endswith("_id")
    return isinstance(
        field, serializers.DateField | serializers.DateTimeField | serializers.DecimalField
    )


class Filters:
    def __init__(self, fields: Mapping[str, AnyField]) -> None:
        self.by_name: dict[str, Filter] = {}
        for name, field in fields.items():
            many = isinstance(field, serializers.ListField)
            self.by_name[name] = Filter(field, "overlap" if many else "in")
            for suffix, lookup in RANGES.items() if _has_range(name, field) else ():
                self.by_name.setdefault(name + suffix, Filter(field, lookup))

    def apply(self, rows: QuerySet[Any], query: Mapping[str, Sequence[str]]) -> QuerySet[Any]:
        errors: dict[str, Any] = {}
        for name, texts in query.items():
            if name not in self.by_name:
                errors[name] = _("Unknown filter. There are: %(names)s.") % {
                    "names": ", ".join(self.by_name)
                }
                continue
            try:
                rows = self.by_name[name].narrow(rows, texts)
            except serializers.ValidationError as error:
                errors[name] = error.detail
        if errors:
            raise Invalid.from_fields(errors)
        return rows

    @staticmethod
    def take_flag(query: dict[str, Sequence[str]], name: str) -> bool:
        text = query.pop(name, ["false"])[-1]
        if text not in ("true", "false"):
            detail = _("%(name)s is true or false, not %(text)s.")
            raise Invalid(detail % {"name": name, "text": quoted(text)}, field=name)
        return text == "true"
