"""A resource's staff pages: its list, each record, and a form for each operation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, TypeVar

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor, Permission, anyone
from marketops.access.scopes import leading
from marketops.api import exports
from marketops.api.resources import Resource
from marketops.kit import (
    actions,
    briefing,
    cells,
    filtering,
    lists,
    records,
    selections,
    site,
    tables,
)
from marketops.kit.filtering import filters_in
from marketops.kit.forms import Control
from marketops.kit.outcomes import Done, Report, Reporter
from marketops.kit.parts import PAGE_ROWS, PAGES, Button, Figure, Panel
from marketops.operations import Operation

__all__ = ["PAGES", "PAGE_ROWS", "Button", "Figure", "Pages", "Panel", "filters_in"]

T = TypeVar("T")

# The filters that give the rows which belong to a record. A None among them gives none.
Belonging = Callable[[Any], dict[str, Any]]
# Is given the actor, an operation and its record.
Foresight = Callable[[Actor, Operation[..., Any], Any], T]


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
    # The fields by which autocomplete describes a row, if not the first few columns.
    told_by: Sequence[str] = ()
    # A template for the top of a record's page, and what it needs.
    record_template: str = "kit/record.html"
    # Fields that it shows in its own way.
    apart: Sequence[str] = ()
    record_context: Callable[[Actor, Any], dict[str, Any]] = lambda actor, row: {}
    # What the form that creates a record would lead to, as labels and values. It may refuse.
    preview: Callable[[Actor, dict[str, Any]], list[tuple[StrOrPromise, Any]]] | None = None
    # What came of an operation, where the record's status does not tell it all.
    outcome: Reporter = lambda done: None
    outcome_of_many: Callable[[Done], Report] | None = None
    # A consequence that an operation's form must warn of.
    caution: Foresight[StrOrPromise | None] = lambda actor, operation, row: None
    # For an operation's lists, the values to tick and their labels.
    options: Foresight[Mapping[str, Sequence[tuple[str, str]]]] = lambda actor, operation, row: {}
    # A sentence for the top of a record's page.
    standing: Callable[[Actor, Any], StrOrPromise | None] = lambda actor, row: None
    related: list[tuple["Pages", Belonging, StrOrPromise | None]] = field(
        default_factory=list, init=False
    )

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
        register(f"{path}/", path, menu=menu, title=self.heading)(partial(lists.show, self))
        for extension in exports.EXTENSIONS:
            download = partial(lists.download, self, extension=extension)
            register(f"{path}.{extension}", f"{path}-{extension}")(download)
        register(f"{path}/selected/", f"{path}-selected")(partial(selections.act, self))
        register(f"{path}/<str:name>/", f"{path}-record")(partial(records.show, self))
        if create := self.resource.create:
            register(f"{path}/new/", f"{path}-new")(partial(self._form, operation=create))
        for operation in self.resource.record_operations:
            address = f"{path}/<str:name>/{operation.verb}/"
            register(address, f"{path}-{operation.verb}")(partial(self._form, operation=operation))

    @staticmethod
    def all() -> Iterable["Pages"]:
        return PAGES.values()

    @property
    def heading(self) -> StrOrPromise:
        return self.title or capfirst(self.resource.model._meta.verbose_name_plural) or ""

    def show_on(self, other: "Pages", query: Belonging, title: StrOrPromise | None = None) -> None:
        """List the rows that belong to one of the other's records on that record's page."""
        other.related.append((self, query, title))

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
        for other in others:
            if not other.section:
                site.BESIDE[other.resource.path] = self.resource.path

    def siblings_for(self, actor: Actor) -> list[Button]:
        return [
            Button(other.heading, reverse(other.resource.path))
            for other in self._siblings
            if other.allowed(actor)
        ]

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
        ordered = listed.order_by(*self.ordering)
        # A panel about one record is narrow already.
        near = ordered if query else ordered.filter(leading(ordered, actor, self.panel_rows))
        rows = near[: self.panel_rows]
        columns = [
            self.columns[0],
            *(name for name in self.columns[1:] if len(texts.get(name, ())) != 1),
        ]
        empty = None if query else self.empty
        table = tables.build(self.resource, columns, list(rows), orderable=False, empty_text=empty)
        url = f"{reverse(self.resource.path)}?{urlencode(texts, doseq=True)}"
        return Panel(title or self.heading, table, url)

    def buttons_for(self, actor: Actor, row: Model) -> list[Button]:
        name = self.resource.name_of(row)
        return [
            Button(operation.label, reverse(f"{self.resource.path}-{operation.verb}", args=[name]))
            for operation in self.resource.record_operations
            if operation.permits(actor) and operation.offered(row, actor)
        ] + [button for shortcut in self.shortcuts if (button := shortcut(actor, row))]

    def filter_controls(
        self, request: HttpRequest, actor: Actor, usual: Sequence[str]
    ) -> list[Control]:
        return filtering.controls(self.resource, request, actor, usual)

    def _form(
        self,
        request: HttpRequest,
        actor: Actor,
        operation: Operation[..., Any],
        name: str | None = None,
    ) -> HttpResponse:
        target = self.resource.get(actor, name) if name else None
        back = (name and cells.record_url(self.resource.model, name)) or reverse(self.resource.path)
        form = briefing.form_for(request, actor, operation, target)
        previewer = None if target else self.preview
        outcome, foreseen = None, None
        if previewer and "preview" in request.POST:
            foreseen = actions.foresee(form, previewer)
        else:
            outcome = actions.submit(request, form, target)
        secret = outcome and actions.secret_of(outcome.value)
        if outcome and not secret:
            return redirect(self._url_after(outcome.value) or back)
        context = {
            "form": form,
            "secret": secret,
            "can_preview": bool(previewer),
            "foreseen": foreseen,
            "back": back,
            "pages": self,
            **briefing.before_acting(actor, operation, target),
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
