"""What an app declares of a resource's staff pages. The views read it, and `pages` routes them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeVar

from django.db.models import Model
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor, Permission, anyone
from marketops.access.scopes import leading
from marketops.api.resources import Resource
from marketops.kit import filtering, site, tables
from marketops.kit.forms import Control
from marketops.kit.outcomes import Done, Report, Reporter
from marketops.kit.parts import Button, Figure, Panel
from marketops.operations import Operation

T = TypeVar("T")

# Gives the filters for the rows that belong to a record. A None among them means no rows.
Belonging = Callable[[Any], dict[str, Any]]
# A function of the actor, an operation and its record.
Foresight = Callable[[Actor, Operation[..., Any], Any], T]


PAGES: dict[type[Model], "PageSpec"] = {}


@dataclass(eq=False)
class PageSpec:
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
    described_by: Sequence[str] = ()
    # A template for the top of a record's page, and what it needs.
    record_template: str = "kit/record.html"
    # Fields that the record's template shows itself, and the list of facts leaves out.
    apart: Sequence[str] = ()
    # For a model of many kinds, most of whose fields are empty: the facts leave those out.
    is_sparse: bool = False
    # A template that the record's pages and the forms that answer it all show, and its context.
    summary: tuple[str, Callable[[Actor, Any], dict[str, Any]]] | None = None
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
    related: list[tuple["PageSpec", Belonging, StrOrPromise | None]] = field(
        default_factory=list, init=False
    )

    _siblings: list["PageSpec"] = field(default_factory=list, init=False)
    # What other areas add to a record's page.
    figures: list[Callable[[Actor, Any], Sequence[Figure]]] = field(
        default_factory=list, init=False
    )
    shortcuts: list[Callable[[Actor, Any], Button | None]] = field(default_factory=list, init=False)

    @staticmethod
    def all() -> Iterable["PageSpec"]:
        return PAGES.values()

    @property
    def heading(self) -> StrOrPromise:
        return self.title or capfirst(self.resource.model._meta.verbose_name_plural) or ""

    def show_on(
        self, other: "PageSpec", query: Belonging, title: StrOrPromise | None = None
    ) -> None:
        """List the rows that belong to one of the other's records on that record's page."""
        other.related.append((self, query, title))

    def offer_on(
        self,
        other: "PageSpec",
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

    def link_to(self, *others: "PageSpec") -> None:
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
        # A filtered panel has few rows already, and needs no narrowing.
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
