"""An operation's input as an HTML form. The input's own fields do all the validation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest, QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.fields import empty

from marketops.access.actors import Actor
from marketops.api.outputs import AnyField
from marketops.inputs import Reference, Words
from marketops.kit import wording
from marketops.operations import Operation
from marketops.problems import Invalid, Problem

ROWS_MAX = 100

# The first class that a field belongs to decides its control.
CONTROL_TYPES: list[tuple[Any, str]] = [
    (serializers.ListSerializer, "rows"),
    (Words, "text"),
    (serializers.ListField, "checkboxes"),
    (serializers.ChoiceField | serializers.BooleanField, "select"),
    (serializers.FileField, "file"),
    (serializers.DateTimeField, "datetime-local"),
    (serializers.DateField, "date"),
]


@dataclass
class Control:
    name: str
    label: str
    type: str
    required: bool
    help: str = ""
    value: Any = ""
    numeric: bool = False
    folded: bool = False
    # Where autocomplete looks, as `suggestions.suggest` takes it.
    source: str = ""
    choices: list[tuple[str, str]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    rows: list[list["Control"]] = field(default_factory=list)


def control_type(source: AnyField) -> str:
    fallback = "password" if source.write_only else "text"
    return next((name for kinds, name in CONTROL_TYPES if isinstance(source, kinds)), fallback)


def choices_of(source: AnyField) -> list[tuple[str, str]]:
    if isinstance(source, serializers.BooleanField):
        return [("true", _("Yes")), ("false", _("No"))]
    if control_type(source) == "checkboxes" and isinstance(source, serializers.ListField):
        return choices_of(source.child)
    if isinstance(source, serializers.ChoiceField):
        return [(str(value), str(label)) for value, label in source.choices.items()]
    return []


class OperationForm:
    def __init__(
        self,
        operation: Operation[..., Any],
        actor: Actor,
        request: HttpRequest,
        *,
        fixed: Mapping[str, str] | None = None,
        initial: Mapping[str, str] | None = None,
    ) -> None:
        """`fixed` fields are not shown; `initial` ones are filled in until the user types."""
        self.fixed = dict(fixed or {})
        self.initial = initial or {}
        self.operation = operation
        self.actor = actor
        self.files = request.FILES
        # A link may fill fields in ahead, by its query.
        self.typed: QueryDict = request.POST if request.method == "POST" else request.GET
        self.is_sent = request.method == "POST"
        self.problem: Problem | None = None
        self.fields = {
            name: each for name, each in operation.input().fields.items() if name not in self.fixed
        }
        if actor.participant:
            for name in {"participant", *operation.input.house_only} & self.fields.keys():
                if not self.fields[name].required:
                    del self.fields[name]

    def data(self) -> dict[str, Any]:
        data = self._read(self.fields, "")
        errors: dict[str, Any] = {}
        _to_plain_notation(self.fields, data, "", errors)
        if errors:
            raise Invalid.from_fields(errors)
        return data | self.fixed

    def complaint(self) -> str:
        """The problem in one line, with its fields under the names that the form gives them."""
        assert self.problem
        errors = self.problem.errors
        if not errors or [self.problem.detail] in errors.values():
            return self.problem.detail
        fields = self.operation.input().fields
        return " ".join(
            " ".join([*_label_of(fields, path), *messages]) for path, messages in errors.items()
        )

    def controls(self) -> list[Control]:
        controls = self._controls(self.fields, "", "")
        for control in controls:
            is_in_use = control.errors or control.value != self._default(
                self.fields[control.name], control.name
            )
            control.folded = control.name in self.operation.input.seldom_used and not is_in_use
        return controls

    def _read(self, fields: Mapping[str, AnyField], prefix: str) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for name, source in fields.items():
            key = prefix + name
            if isinstance(source, serializers.ListSerializer):
                inner = _row_fields(source)
                rows = [self._read(inner, row) for row in self._filled_rows(key, inner)]
                if rows or source.required:
                    data[name] = rows
            elif control_type(source) == "checkboxes":
                data[name] = self.typed.getlist(key)
            elif isinstance(source, Words):
                data[name] = " ".join(self.typed.getlist(key))
            elif value := self.files.get(key) or self.typed.get(key):
                data[name] = value
        return data

    def _filled_rows(self, key: str, fields: Mapping[str, AnyField]) -> list[str]:
        needed = {name: source for name, source in fields.items() if source.required}
        prefixes = (f"{key}.{index}." for index in range(ROWS_MAX))
        return [prefix for prefix in prefixes if self._read(needed or fields, prefix)]

    def _controls(
        self, fields: Mapping[str, AnyField], typed_as: str, shown_as: str
    ) -> list[Control]:
        """Empty rows are dropped, so a row may be shown under a lower number than it was typed."""
        controls = []
        for name, source in fields.items():
            control = Control(
                name=shown_as + name,
                label=str(capfirst(source.label)),
                type=control_type(source),
                required=source.required and not shown_as,
                help=str(source.help_text or ""),
                value=self._value(source, typed_as + name),
                numeric=wording.is_number(source),
                choices=choices_of(source),
                source=self._source(source, shown_as + name),
                errors=self.problem.errors.get(shown_as + name, []) if self.problem else [],
            )
            if isinstance(source, serializers.ListSerializer):
                inner = _row_fields(source)
                typed = self._filled_rows(name, inner) or ["blank."]
                control.rows = [
                    self._controls(inner, row, f"{name}.{index}.")
                    for index, row in enumerate(typed)
                ]
            controls.append(control)
        return controls

    def _source(self, source: AnyField, name: str) -> str:
        path = ".".join(part for part in name.split(".") if not part.isdigit())
        return f"{self.operation.code}:{path}" if isinstance(source, Reference) else ""

    def _value(self, source: AnyField, key: str) -> Any:
        if source.write_only:
            return ""
        if control_type(source) == "checkboxes":
            return self.typed.getlist(key) if self.typed else self.initial.get(key, "").split()
        if key not in self.typed:
            return self._default(source, key)
        return self.typed[key] if self.is_sent else wording.to_type(source, str(self.typed[key]))

    def _default(self, source: AnyField, key: str) -> str:
        usual = "" if source.default in (empty, None, list) else source.default
        default = self.initial.get(key, source.initial if source.initial is True else usual)
        if isinstance(default, bool):
            return str(default).lower()
        return wording.to_type(source, str(default))


def _to_plain_notation(
    fields: Mapping[str, AnyField], data: dict[str, Any], prefix: str, errors: dict[str, Any]
) -> None:
    for name, value in data.items():
        source = fields[name]
        if isinstance(source, serializers.ListSerializer):
            for index, row in enumerate(value):
                _to_plain_notation(_row_fields(source), row, f"{name}.{index}.", errors)
        elif isinstance(value, str):
            try:
                data[name] = wording.typed(source, value)
            except serializers.ValidationError as error:
                errors[prefix + name] = error.detail


def _label_of(fields: Mapping[str, AnyField], path: str) -> list[str]:
    name, *inner = path.split(".")
    source = fields.get(name)
    if isinstance(source, serializers.ListSerializer) and len(inner) == 2:
        source = _row_fields(source).get(inner[1], source)
    return [] if source is None else [f"{capfirst(source.label)}:"]


def _row_fields(source: serializers.ListSerializer[Any]) -> Mapping[str, AnyField]:
    assert isinstance(source.child, serializers.Serializer)
    return source.child.fields
