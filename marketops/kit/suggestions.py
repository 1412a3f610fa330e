"""Autocomplete: what a field that names a record could hold."""

from collections.abc import Mapping
from html import unescape
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.html import strip_tags
from rest_framework import serializers

from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.api.outputs import AnyField, column_path
from marketops.api.resources import RESOURCES
from marketops.db import search
from marketops.db.columns import public_name
from marketops.inputs import Reference
from marketops.kit import cells
from marketops.kit.specs import PAGES, PageSpec
from marketops.operations import OPERATIONS
from marketops.problems import NotFound

SUGGESTIONS_MAX = 20
COLUMNS_SHOWN = 5


def suggest(actor: Actor, source: str, text: str) -> list[dict[str, str]]:
    """`source` is an operation's code or a list's path, then a colon and the field's name."""
    owner, _colon, name = source.partition(":")
    field = _field(_fields_of(owner), name)
    pages = PAGES.get(field.model)
    if pages is None:
        return []
    # A field may accept names that the caller cannot see, and those must not be suggested.
    rows: QuerySet[Any] = pages.resource.rows(actor)
    allowed = field.among(actor)
    if allowed.query.where != visible(field.model, actor).query.where:
        rows = rows.filter(pk__in=allowed.values("pk"))
    searchable = search.SEARCHABLE.get(field.model)
    if owner in OPERATIONS and searchable and searchable.usable:
        rows = rows.filter(searchable.usable)
    if owner in OPERATIONS and field.key == "id" and pages.resource.subset:
        rows = pages.resource.subset.narrow(rows, actor)
    if text := search.cleaned(text):
        rows = search.matching(rows, actor, text) | _naming(pages, rows, field, text)
    return [
        {"value": str(public_name(row)), "label": _description(pages, row)}
        for row in search.best_first(rows)[:SUGGESTIONS_MAX]
    ]


def _naming(pages: PageSpec, rows: QuerySet[Any], field: Reference, text: str) -> QuerySet[Any]:
    """Nobody knows a position by its number, so each word may start its account or its ticker."""
    fields = [pages.resource.stored_fields.get(name) for name in pages.columns]
    paths = [
        column_path(each) for each in fields if isinstance(each, Reference) and each.key != "id"
    ]
    if field.key != "id" or not paths:
        return rows.none()
    for word in text.split():
        rows = rows.filter(Q(*((f"{path}__istartswith", word) for path in paths), _connector=Q.OR))
    return rows


def _fields_of(owner: str) -> Mapping[str, AnyField]:
    if owner in OPERATIONS:
        return OPERATIONS[owner].input().fields
    for resource in RESOURCES.values():
        if resource.path == owner:
            return resource.presenter.fields
    raise NotFound


def _field(fields: Mapping[str, AnyField], name: str) -> Reference:
    first, _dot, rest = name.partition(".")
    field = fields.get(first)
    if isinstance(field, serializers.ListSerializer) and isinstance(
        field.child, serializers.Serializer
    ):
        return _field(field.child.fields, rest)
    if not isinstance(field, Reference):
        raise NotFound
    return field


def _description(pages: PageSpec, row: Any) -> str:
    fields = pages.resource.presenter.fields
    names = pages.described_by or pages.columns[1 : COLUMNS_SHOWN + 1]
    shown = (cells.cell(fields[name], row) for name in names)
    return " · ".join(unescape(strip_tags(each)) for each in shown if each != cells.NOTHING)
