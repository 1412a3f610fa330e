"""One record's page: its facts, what is tied to it, and its history."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.text import capfirst

from marketops.access.actors import Actor
from marketops.db.columns import public_key, public_name
from marketops.inputs import Reference
from marketops.kit import briefing, cells, site
from marketops.kit.parts import PAGE_ROWS, Button, Panel
from marketops.kit.specs import PageSpec
from marketops.problems import Refused
from marketops.records.actions import action_label
from marketops.records.queries import history


class Mention(NamedTuple):
    """Another list's field that names records of this kind."""

    pages: PageSpec
    field: str
    is_only_one: bool
    # Whether its rows are few and quick to find, so that the page may show them.
    is_shown: bool

    @property
    def title(self) -> str:
        label = self.pages.resource.presenter.fields[self.field].label
        return f"{self.pages.heading}" + ("" if self.is_only_one else f" ({label})")


def show(pages: PageSpec, request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    resource = pages.resource
    row = resource.get(actor, name)
    mentions = [each for each in _mentions(pages) if each.pages.allowed(actor)]
    facts = [
        (capfirst(field.label), cells.cell(field, row))
        for name, field in resource.shown_fields.items()
        if name not in pages.apart
    ]
    context = {
        "pages": pages,
        "row": row,
        "name": resource.name_of(row),
        "kind": capfirst(row._meta.verbose_name),
        "list_url": reverse(resource.path),
        "facts": [each for each in facts if not (pages.is_sparse and each[1] == cells.NOTHING)],
        "buttons": pages.buttons_for(actor, row),
        "panels": [each for each in _panels(pages, actor, row, mentions) if each.table.rows],
        "elsewhere": sorted(
            Button(each.title, reverse(each.pages.resource.path, query=_naming(each, row)))
            for each in mentions
            if not each.is_shown
        ),
        "figures": [figure for add in pages.figures for figure in add(actor, row)],
        "history": [
            (entry, action_label(entry.action)) for entry in history(actor, row)[:PAGE_ROWS]
        ],
        **briefing.standing(actor, row),
        **pages.record_context(actor, row),
    }
    return site.render(request, actor, pages.record_template, context)


def _panels(pages: PageSpec, actor: Actor, row: Model, mentions: list[Mention]) -> Iterator[Panel]:
    for other, query, title in pages.related:
        # A list that is closed at this hour must not close the whole page.
        with suppress(Refused):
            yield other.panel(actor, query(row), title)
    for mention in mentions:
        if mention.is_shown:
            with suppress(Refused):
                yield mention.pages.panel(actor, _naming(mention, row), mention.title)


def _naming(mention: Mention, row: Model) -> dict[str, Any]:
    everything = {"all": "true"} if mention.pages.resource.subset else {}
    return {mention.field: public_name(row), **everything}


@cache
def _mentions(pages: PageSpec) -> list[Mention]:
    """Those that the page does not already show in a way of its own."""
    model = pages.resource.model
    shown = {other for other, _query, _title in pages.related}
    mentions = []
    for other in pages.all():
        names = [
            name
            for name, field in other.resource.stored_fields.items()
            if isinstance(field, Reference) and field.model is model
        ]
        mentions += [
            Mention(
                other,
                name,
                is_only_one=len(names) == 1 and other is not pages,
                is_shown=public_key(model) == "id" and _is_indexed(other, name),
            )
            for name in names
            if other not in shown
        ]
    return mentions


def _is_indexed(pages: PageSpec, name: str) -> bool:
    meta = pages.resource.model._meta
    source = pages.resource.presenter.fields[name].source
    leading = {index.fields[0] for index in meta.indexes if index.fields}
    return source in leading or any(
        column.name == source and (column.db_index or column.unique)  # type: ignore[attr-defined]
        for column in meta.concrete_fields
    )
