"""A list's filters, as its address holds them and as its form shows them."""

from collections.abc import Iterator, Sequence

from django.http import HttpRequest
from django.utils.text import capfirst
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.api.filters import Filter
from marketops.api.resources import Resource
from marketops.inputs import Reference
from marketops.kit import wording
from marketops.kit.forms import Control, choices_of, control_type
from marketops.problems import Invalid

# What else a list's address may hold.
DISPLAY = ("sort", "page", "page_rows", "columns")
SIGNS = {"gte": " ≥", "lte": " ≤"}


def filters_in(request: HttpRequest) -> dict[str, list[str]]:
    """None once they have been refused, so that the page can show its form again."""
    return {} if hasattr(request, "bad_query") else _as_typed(request)


def _as_typed(request: HttpRequest) -> dict[str, list[str]]:
    return {
        name: [text for text in texts if text]
        for name, texts in request.GET.lists()
        if name not in DISPLAY and any(texts)
    }


def typed_filters(resource: Resource, request: HttpRequest) -> dict[str, list[str]]:
    """Those of the address, with their numbers and dates in plain notation."""
    query, known = filters_in(request), resource.filters.by_name
    party = getattr(request.user, "participant", None)
    for name in query.keys() & known.keys():
        field = known[name].field
        if party and isinstance(field, Reference):
            query[name] = [field.in_full(text, party) for text in query[name]]
        try:
            query[name] = [wording.typed(field, text) for text in query[name]]
        except serializers.ValidationError as error:
            raise Invalid.from_fields({name: error.detail}) from error
    return query


def controls(
    resource: Resource, request: HttpRequest, actor: Actor, usual: Sequence[str]
) -> list[Control]:
    """The usual filters, and any other that is set."""
    known, query = resource.filters.by_name, _as_typed(request)
    shown = [
        _control(resource, name, value)
        for name in dict.fromkeys([*usual, *(name for name in query if name in known)])
        if name != "participant" or actor.is_house or name in query
        for value in query.get(name, [""])
    ]
    if subset := resource.subset:
        value = request.GET.get("all", "")
        shown.append(Control("all", str(subset.label), "checkbox", False, value=value))
    return shown


def other_controls(resource: Resource, shown: Sequence[Control]) -> Iterator[Control]:
    taken = {control.name for control in shown}
    for name, each in resource.filters.by_name.items():
        if name not in taken and not _is_better_as_a_range(each):
            yield _control(resource, name, "")


def _is_better_as_a_range(each: Filter) -> bool:
    """Nobody looks for one exact instant, and an exact amount is a range with equal ends."""
    is_fine = isinstance(each.field, serializers.DateTimeField | serializers.DecimalField)
    return is_fine and each.lookup not in SIGNS


def _control(resource: Resource, name: str, value: str) -> Control:
    each = resource.filters.by_name[name]
    choices = choices_of(each.field)
    kind = control_type(each.field)
    return Control(
        name,
        f"{capfirst(each.field.label)}{SIGNS.get(each.lookup, '')}",
        "select" if choices else kind if kind.startswith("date") else "text",
        False,
        value=value,
        choices=choices,
        source=f"{resource.path}:{name}" if isinstance(each.field, Reference) else "",
    )
