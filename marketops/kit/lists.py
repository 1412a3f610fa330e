"""A resource's list page, and its downloads."""

from typing import Any

from django.core.paginator import InvalidPage
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise
from django_tables2.paginators import LazyPaginator

from marketops.access.actors import Actor
from marketops.access.scopes import leading
from marketops.api import exports, past
from marketops.api.sorting import Order
from marketops.db.columns import hides_id
from marketops.i18n.messages import gettext as _
from marketops.kit import filtering, selections, site, tables, wording
from marketops.kit.parts import PAGE_ROWS, Button
from marketops.kit.specs import PageSpec
from marketops.problems import Invalid, NotFound, Problem

PAGE_NUMBER_MAX = 10**6
PAGE_SIZES = [str(size) for size in (PAGE_ROWS, 200, selections.ROWS_MAX)]


def show(pages: PageSpec, request: HttpRequest, actor: Actor) -> HttpResponse:
    resource = pages.resource
    problem: Problem | None = None
    try:
        rows = resource.listed(actor, filtering.typed_filters(resource, request))
    except Invalid as invalid:
        problem, rows = invalid, resource.model._default_manager.none()
    create = resource.create
    may_create = create and create.permits(actor)
    buttons = (
        [Button(create.label, reverse(f"{resource.path}-new"))] if create and may_create else []
    )
    is_filtered = bool(filtering.filters_in(request))
    empty = _("No row matches these filters.") if is_filtered else _how_to_begin(pages, buttons)
    columns = _columns(pages, request)
    filters = pages.filter_controls(
        request, actor, [*pages.filters, *past.filters_of(resource.model)]
    )
    context = {
        "pages": pages,
        "table": _paged_table(pages, request, actor, rows, columns, empty),
        "filters": filters,
        "other_filters": list(filtering.other_controls(resource, filters)),
        "columns": [
            (name, capfirst(field.label), name in columns)
            for name, field in resource.shown_fields.items()
            if name != columns[0]
        ],
        "page_sizes": PAGE_SIZES,
        "filtered": is_filtered,
        "actions": selections.operations_of(pages, actor),
        "buttons": buttons,
        "problem": problem,
        "siblings": pages.siblings_for(actor),
    }
    return site.render(request, actor, "kit/list.html", context, status=400 if problem else 200)


def download(pages: PageSpec, request: HttpRequest, actor: Actor, extension: str) -> Any:
    rows = pages.resource.listed(actor, filtering.typed_filters(pages.resource, request))
    fields, asked = pages.resource.sortable_fields, request.GET.getlist("sort", [""])[0]
    order = Order.read(asked, fields, rows) if asked.removeprefix("-") in fields else None
    return exports.as_file(
        pages.resource, rows, extension, brazilian=wording.is_brazilian(), order=order
    )


def _how_to_begin(pages: PageSpec, buttons: list[Button]) -> StrOrPromise:
    if pages.empty:
        return pages.empty
    if buttons:
        return _("Nothing here yet. Begin with “%(action)s”.") % {"action": buttons[0].label}
    if pages.resource.create:
        return _("Nothing here yet. Someone whose role allows it begins with “%(action)s”.") % {
            "action": pages.resource.create.label
        }
    return _("Nothing here yet.")


def _columns(pages: PageSpec, request: HttpRequest) -> list[str]:
    """The first column opens the record, so it always stays."""
    chosen = {name for text in request.GET.getlist("columns") for name in text.split(",")}
    chosen &= pages.resource.shown_fields.keys()
    if not chosen:
        return list(pages.columns)
    first, *others = dict.fromkeys([*pages.columns, *pages.resource.shown_fields])
    return [first, *(name for name in others if name in chosen)]


def _paged_table(
    pages: PageSpec,
    request: HttpRequest,
    actor: Actor,
    rows: QuerySet[Any],
    columns: list[str],
    empty: StrOrPromise,
) -> Any:
    table = tables.build(pages.resource, columns, rows.order_by(*pages.ordering), empty_text=empty)
    table.is_selectable = not hides_id(pages.resource.model, actor.participant_id)
    # A selection would act on today's rows.
    table.is_selectable &= not past.is_asked(pages.resource.model, request.GET)
    table.order_by = [name for name in request.GET.getlist("sort")[:1] if name.strip("-")]
    asked = request.GET.get("page_rows")
    size = int(asked) if asked in PAGE_SIZES else PAGE_ROWS
    try:
        number = min(int(request.GET.get("page", 1)), PAGE_NUMBER_MAX)
        ordered = table.data.data
        table.data.data = ordered.filter(leading(ordered, actor, number * size + 1))
        # Lazy, because counting millions of rows would take longer than showing fifty.
        table.paginate(LazyPaginator, size, number)
    except (ValueError, InvalidPage) as error:
        raise NotFound(_("This list has no such page.")) from error
    return table
