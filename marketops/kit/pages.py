"""A resource's staff pages: its list, each record, and a form for each operation."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from django.core.paginator import InvalidPage
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from django_tables2.paginators import LazyPaginator

from marketops.access.actors import Actor, Permission, anyone
from marketops.api.exports import as_csv
from marketops.api.outputs import ShownOnce
from marketops.api.resources import Resource
from marketops.kit import actions, cells, site, tables
from marketops.kit.forms import Control, OperationForm, choices_of, control_type
from marketops.operations import OPERATIONS, Operation
from marketops.problems import Invalid, NotFound, Problem, Refused
from marketops.records.queries import history

PAGE_ROWS = 50

PAGE_NUMBER_MAX = 10**6

PAGES: dict[type[Model], "Pages"] = {}


def filters_in(request: HttpRequest) -> dict[str, list[str]]:
    return {
        name: texts
        for name, texts in request.GET.lists()
        if name not in ("sort", "page") and any(texts)
    }


class Button(NamedTuple):
    label: StrOrPromise
    url: str


class Panel(NamedTuple):
    """The first rows of a list, shown on another page."""

    title: StrOrPromise
    table: Any
    url: str


class Figure(NamedTuple):
    label: StrOrPromise
    value: int | Decimal
    url: str
    note: StrOrPromise = ""
    urgent: bool = False


@dataclass(eq=False)
class Pages:
    resource: Resource
    columns: Sequence[str]
    _: KW_ONLY
    section: site.Section | None = None
    position: int = 50
    title: StrOrPromise | None = None
    intro: StrOrPromise = ""
    empty: StrOrPromise | None = None
    filters: Sequence[str] = ()
    ordering: Sequence[str] = ("-id",)
    allowed: Permission = anyone
    live: bool = False
    panel_rows: int = 10
    # A template for the top of a record's page, and what it needs.
    record_template: str = "kit/record.html"
    # Fields that it shows in its own way.
    apart: Sequence[str] = ()
    record_context: Callable[[Actor, Any], dict[str, Any]] = lambda actor, row: {}
    # What the form that creates a record would lead to, as labels and values. It may refuse.
    preview: Callable[[Actor, dict[str, Any]], list[tuple[StrOrPromise, Any]]] | None = None
    _related: list[Callable[[Actor, Any], Panel]] = field(default_factory=list, init=False)

    _siblings: list["Pages"] = field(default_factory=list, init=False)
    # What other areas add to a record's page.
    figures: list[Callable[[Actor, Any], Sequence[Figure]]] = field(
        default_factory=list, init=False
    )
    shortcuts: list[Callable[[Actor, Any], Button | None]] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        PAGES[self.resource.model] = self
        path = self.resource.path
        menu = self.section and site.MenuItem(self.section, self.heading, self.position)
        register = partial(site.page, allowed=self.allowed)
        register(f"{path}/", path, menu=menu)(self._list)
        register(f"{path}.csv", f"{path}-csv")(self._export)
        register(f"{path}/<str:name>/", f"{path}-record")(self._record)
        if create := self.resource.create:
            register(f"{path}/new/", f"{path}-new")(partial(self._form, operation=create))
        for operation in self.resource.record_operations:
            address = f"{path}/<str:name>/{operation.verb}/"
            register(address, f"{path}-{operation.verb}")(partial(self._form, operation=operation))

    @property
    def heading(self) -> StrOrPromise:
        return self.title or capfirst(self.resource.model._meta.verbose_name_plural) or ""

    def show_on(
        self,
        other: "Pages",
        query: Callable[[Any], dict[str, Any]],
        title: StrOrPromise | None = None,
    ) -> None:
        """List the rows that belong to one of the other's records on that record's page."""
        other._related.append(lambda actor, row: self.panel(actor, query(row), title))

    def offer_on(
        self,
        other: "Pages",
        label: StrOrPromise,
        filled: Callable[[Actor, Any], dict[str, Any] | None],
    ) -> None:
        """A button on the other's records that opens this one's form, filled in. None hides it."""

        def button(actor: Actor, row: Any) -> Button | None:
            create = self.resource.create
            values = create and create.permits(actor) and filled(actor, row)
            url = reverse(f"{self.resource.path}-new")
            return Button(label, f"{url}?{urlencode(values)}") if values else None

        other.shortcuts.append(button)

    def link_to(self, *others: "Pages") -> None:
        """Offer lists that are not in the menu beside this one."""
        self._siblings += others

    def panel(
        self, actor: Actor, query: dict[str, Any], title: StrOrPromise | None = None
    ) -> Panel:
        texts = {
            name: [str(item) for item in (value if isinstance(value, list) else [value])]
            for name, value in query.items()
        }
        listed = (
            self.resource.model._default_manager.none()
            if None in query.values()
            else self.resource.listed(actor, texts)
        )
        rows = listed.order_by(*self.ordering)[: self.panel_rows]
        columns = [
            self.columns[0],
            *(name for name in self.columns[1:] if len(texts.get(name, ())) != 1),
        ]
        table = tables.build(self.resource, columns, list(rows), orderable=False)
        url = f"{reverse(self.resource.path)}?{urlencode(texts, doseq=True)}"
        return Panel(title or self.heading, table, url)

    def buttons_for(self, actor: Actor, row: Model) -> list[Button]:
        name = self.resource.name_of(row)
        return [
            Button(operation.label, reverse(f"{self.resource.path}-{operation.verb}", args=[name]))
            for operation in self.resource.record_operations
            if operation.permits(actor) and operation.offered(row, actor)
        ] + [button for shortcut in self.shortcuts if (button := shortcut(actor, row))]

    def _panels(self, actor: Actor, row: Model) -> Iterator[Panel]:
        for related in self._related:
            # A list that is closed at this hour must not close the whole page.
            with suppress(Refused):
                if (panel := related(actor, row)).table.rows:
                    yield panel

    def _export(self, request: HttpRequest, actor: Actor) -> Any:
        return as_csv(self.resource, self.resource.listed(actor, filters_in(request)))

    def _list(self, request: HttpRequest, actor: Actor) -> HttpResponse:
        query = filters_in(request)
        problem: Problem | None = None
        try:
            rows = self.resource.listed(actor, query)
        except Invalid as invalid:
            problem, rows = invalid, self.resource.model._default_manager.none()
        create = self.resource.create
        buttons = (
            [Button(create.label, reverse(f"{self.resource.path}-new"))]
            if create and create.permits(actor)
            else []
        )
        context = {
            "pages": self,
            "table": self._paged_table(request, rows, filtered=bool(query)),
            "filters": self.filter_controls(request, actor, self.filters),
            "export_url": reverse(f"{self.resource.path}-csv"),
            "filtered": bool(query),
            "buttons": buttons,
            "problem": problem,
            "siblings": [
                Button(other.heading, reverse(other.resource.path))
                for other in self._siblings
                if other.allowed(actor)
            ],
        }
        return site.render(request, actor, "kit/list.html", context, status=400 if problem else 200)

    def _paged_table(self, request: HttpRequest, rows: QuerySet[Any], *, filtered: bool) -> Any:
        empty = _("No row matches these filters.") if filtered else self.empty
        table = tables.build(
            self.resource, self.columns, rows.order_by(*self.ordering), empty_text=empty
        )
        table.order_by = request.GET.getlist("sort")[:1]
        try:
            number = min(int(request.GET.get("page", 1)), PAGE_NUMBER_MAX)
            # Lazy, because counting millions of rows would take longer than showing fifty.
            table.paginate(LazyPaginator, PAGE_ROWS, number)
        except (ValueError, InvalidPage) as error:
            raise NotFound(_("This list has no such page.")) from error
        return table

    def filter_controls(
        self, request: HttpRequest, actor: Actor, usual: Sequence[str]
    ) -> list[Control]:
        """The usual filters, and any other that a link has set."""
        known = self.resource.filters.by_name
        controls = []
        for name in dict.fromkeys([*usual, *(name for name in request.GET if name in known)]):
            source = known[name].field
            if name == "participant" and not actor.is_house and name not in request.GET:
                continue
            kind = control_type(source).replace("checkboxes", "select")
            label = str(capfirst(source.label)) + {"gte": " ≥", "lte": " ≤"}.get(
                known[name].lookup, ""
            )
            choices = choices_of(source, actor) if kind == "select" else []
            controls.append(
                Control(name, label, kind, False, value=request.GET.get(name, ""), choices=choices)
            )
        if subset := self.resource.subset:
            value = request.GET.get("all", "")
            controls.append(Control("all", str(subset.label), "checkbox", False, value=value))
        return controls

    def _record(self, request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
        row = self.resource.get(actor, name)
        fields = [
            shown
            for shown in self.resource.presenter.fields.values()
            if not isinstance(shown, ShownOnce) and shown.field_name not in self.apart
        ]
        context = {
            "pages": self,
            "row": row,
            "name": self.resource.name_of(row),
            "kind": capfirst(row._meta.verbose_name),
            "list_url": reverse(self.resource.path),
            "facts": [(capfirst(shown.label), cells.cell(shown, row)) for shown in fields],
            "buttons": self.buttons_for(actor, row),
            "panels": list(self._panels(actor, row)),
            "figures": [figure for add in self.figures for figure in add(actor, row)],
            "history": [
                (
                    entry,
                    OPERATIONS[entry.action].label if entry.action in OPERATIONS else entry.action,
                )
                for entry in history(actor, row)[:PAGE_ROWS]
            ],
            **self.record_context(actor, row),
        }
        return site.render(request, actor, self.record_template, context)

    def _form(
        self,
        request: HttpRequest,
        actor: Actor,
        operation: Operation[..., Any],
        name: str | None = None,
    ) -> HttpResponse:
        target = self.resource.get(actor, name) if name else None
        back = (name and cells.record_url(self.resource.model, name)) or reverse(self.resource.path)
        form = OperationForm(operation, actor, request, initial=self.resource.lists_of(target))
        previewer = None if target else self.preview
        outcome, foreseen = None, None
        if previewer and "preview" in request.POST:
            foreseen = actions.foresee(form, previewer)
        else:
            outcome = actions.submit(request, form, target)
        secret = outcome and actions.secret_of(outcome.value)
        if outcome and not secret:
            return redirect(self._url_after(outcome.value) or back)
        facts = self.resource.presenter.fields
        context = {
            "form": form,
            "secret": secret,
            "can_preview": bool(previewer),
            "foreseen": foreseen,
            "back": back,
            "pages": self,
            "facts": [
                (capfirst(facts[column].label), cells.cell(facts[column], target))
                for column in self.columns
                if target
            ],
        }
        return site.render(
            request,
            actor,
            "kit/form.html",
            context,
            status=form.problem.status if form.problem else 200,
        )

    def _url_after(self, result: Any) -> str | None:
        if isinstance(result, self.resource.model) and result.pk:
            return cells.record_url(self.resource.model, self.resource.name_of(result))
        return None
