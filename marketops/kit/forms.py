"""An operation's input as an HTML form. The input's own fields do all the validation."""

import re
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpRequest, QueryDict
from django.utils.text import capfirst
from rest_framework import serializers
from rest_framework.fields import empty

from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.api.outputs import AnyField
from marketops.i18n.messages import gettext as _
from marketops.inputs import Reference, Words
from marketops.kit import wording
from marketops.operations import Operation
from marketops.problems import Invalid, Problem

# The most that any input takes.
ROWS_MAX = 1000
# The prefix of the hidden field that holds the value with which an edit form opened.
SHOWN = "was."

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
    # What it holds in a row that was just added.
    default: str = ""
    placeholder: str = ""
    # In a form for changes, the record's value.
    was: str | None = None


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
        stored: Mapping[str, str] | None = None,
        options: Mapping[str, Sequence[tuple[str, str]]] | None = None,
        party: Participant | None = None,
    ) -> None:
        """`fixed` fields are not shown; `initial` ones are filled in until the user types.

        So are the `stored` values of a record that it changes, and those are sent only if changed.
        A list that has `options` is ticked, not typed. `party` is whom a supervisor acts for.
        """
        self.fixed = dict(fixed or {})
        self.stored, self.options = stored or {}, options or {}
        self.party = actor.participant or party
        self.suggested = {
            name: f"desk-{secrets.token_hex(4)}" for name in operation.input.used_once
        }
        self.initial = {**self.suggested, **(initial or {}), **self.stored}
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
        is_changed = self._keep_changes(data, errors)
        self._to_plain_notation(
            self.fields | dict(self.operation.input.readers(data)), data, "", errors
        )
        for name in self.fields:
            if name in self.options and not data.get(name):
                errors[name] = [_("Tick at least one.")]
            elif self._is_asked(name) and name not in data:
                errors[name] = [_("You act for the house, so say for whom this is.")]
        if errors:
            raise Invalid.from_fields(errors)
        if not is_changed:
            raise Invalid(_("The form is as it opened. Change at least one value."))
        return data | self.fixed

    def _is_asked(self, name: str) -> bool:
        return self.actor.is_house and name in self.operation.input.asked_of_house

    def _keep_changes(self, data: dict[str, Any], errors: dict[str, Any]) -> bool:
        """Sends only the edited fields, so that the form cannot undo someone else's change."""
        shown = {
            name: str(self.typed[SHOWN + name])
            for name in self.fields
            if SHOWN + name in self.typed
        }
        typed = {name: " ".join(filter(None, self.typed.getlist(name))) for name in shown}
        same = {name for name in shown if self._is_same(name, typed[name], shown[name])}
        together = set(self.operation.input.sent_together)
        if together & shown.keys() - same:
            same -= together
        for name in shown:
            if name in same:
                data.pop(name, None)
            elif name not in data and name not in together:
                errors[name] = [
                    _("It cannot be emptied. Put back %(value)s, or give another.")
                    % {"value": shown[name]}
                ]
        return not shown or bool(data.keys() - {"reason", "participant"})

    def _is_same(self, name: str, typed: str, shown: str) -> bool:
        if isinstance(self.fields[name], serializers.ListField):
            return set(typed.split()) == set(shown.split())
        return typed.strip() == shown

    def _to_plain_notation(
        self,
        fields: Mapping[str, AnyField],
        data: dict[str, Any],
        prefix: str,
        errors: dict[str, Any],
    ) -> None:
        for name, value in data.items():
            source = fields[name]
            if isinstance(source, serializers.ListSerializer):
                for index, row in enumerate(value):
                    self._to_plain_notation(_row_fields(source), row, f"{name}.{index}.", errors)
            elif isinstance(source, Reference) and isinstance(value, str) and self.party:
                data[name] = source.in_full(value.strip(), self.party)
            elif isinstance(value, str):
                try:
                    data[name] = wording.typed(source, value)
                except serializers.ValidationError as error:
                    errors[prefix + name] = error.detail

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
            self._adapt(control)
        return controls

    def _adapt(self, control: Control) -> None:
        name = control.name
        if name == "reason" and self.operation.shows_reason:
            control.help = _("The other parties will read it.")
        if self.party and (closed := self.operation.input.house_choices):
            control.choices = [each for each in control.choices if each[0] not in closed]
        if self._is_asked(name):
            control.required, control.folded, control.help = True, False, ""
        if name in self.options:
            control.type, control.choices = "checkboxes", list(self.options[name])
            control.value = self.typed.getlist(name)
        if name in self.stored:
            opened_with = self._default(self.fields[name], name)
            control.was = self.typed.get(SHOWN + name) if self.is_sent else opened_with
        if name in self.suggested and self.problem and self.problem.is_on_record:
            control.value = self.suggested[name]
            control.help = _("The rejected order keeps its id, so here is a new one.")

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
                words = " ".join(self.typed.getlist(key))
                if words.strip() or source.allow_empty or source.required:
                    data[name] = words
            elif value := self.files.get(key) or self.typed.get(key):
                data[name] = value
        return data

    def _filled_rows(self, key: str, fields: Mapping[str, AnyField]) -> list[str]:
        """Every row in which anything was typed or chosen, so that half a row is refused."""
        numbered = re.compile(rf"{re.escape(key)}\.([0-9]{{1,9}})\.(.+)")
        filled = {
            found[1]
            for name in self.typed
            if (found := numbered.fullmatch(name))
            and found[2] in fields
            and str(self.typed[name]).strip() not in ("", self._default(fields[found[2]], name))
        }
        return [f"{key}.{index}." for index in sorted(filled, key=int)[: ROWS_MAX + 1]]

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
                default=self._default(source, typed_as + name) if shown_as else "",
                placeholder=_placeholder(source),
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
            is_typed = self.is_sent or key in self.typed
            return self.typed.getlist(key) if is_typed else self.initial.get(key, "").split()
        if key not in self.typed:
            return self._default(source, key)
        return self.typed[key] if self.is_sent else wording.to_type(source, str(self.typed[key]))

    def _default(self, source: AnyField, key: str) -> str:
        usual = "" if source.default in (empty, None, list) else source.default
        default = self.initial.get(key, (source.initial is not empty and source.initial) or usual)
        if isinstance(default, bool):
            return str(default).lower()
        return wording.to_type(source, str(default))


def _placeholder(source: AnyField) -> str:
    is_numbered = isinstance(source, Reference) and source.key == "id"
    return _("Its number, or an account or ticker") if is_numbered else ""


def _label_of(fields: Mapping[str, AnyField], path: str) -> list[str]:
    name, *inner = path.split(".")
    source = fields.get(name)
    if isinstance(source, serializers.ListSerializer) and len(inner) == 2:
        source = _row_fields(source).get(inner[1], source)
    return [] if source is None else [f"{capfirst(source.label)}:"]


def _row_fields(source: serializers.ListSerializer[Any]) -> Mapping[str, AnyField]:
    assert isinstance(source.child, serializers.Serializer)
    return source.child.fields
