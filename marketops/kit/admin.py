"""Admin views that only read. Every change is a button that runs one of the operations."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from rest_framework import serializers
from rest_framework.fields import get_attribute
from unfold.admin import ModelAdmin
from unfold.decorators import action
from unfold.paginator import InfinitePaginator

from marketops.access.actors import SYSTEM, Actor
from marketops.access.models import User
from marketops.api.outputs import column_path
from marketops.api.resources import RESOURCES, Resource
from marketops.db import search
from marketops.i18n.messages import gettext as _
from marketops.inputs import Reference
from marketops.kit import actions, admin_filters, briefing, cells, links, outcomes
from marketops.kit.parts import Button
from marketops.kit.specs import PAGES
from marketops.operations import Operation


def actor_of(request: HttpRequest) -> Actor:
    assert isinstance(request.user, User)
    return Actor.of_user(request.user, request)


class ReadOnlyAdmin(ModelAdmin):  # type: ignore[misc]
    actions = None
    ordering = ["-pk"]
    show_full_result_count = False
    # Counting millions of rows would take far longer than showing a page of them.
    paginator = InfinitePaginator
    list_before_template = "admin/filters.html"
    search_fields = ["=id"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_changelist(self, request: HttpRequest, **options: Any) -> type[Any]:
        return admin_filters.FilteredList

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> Any:
        """Also by the row's own name or number, and by the code of any participant in it."""
        if not (text := search.cleaned(search_term)):
            return queryset, False
        found, _repeats = super().get_search_results(request, queryset, text)
        own = search.named(self.model, text) | admin_filters.of_participant(self.model, text)
        if searchable := search.SEARCHABLE.get(self.model):
            own |= searchable.also(actor_of(request), text)
        return found | queryset.filter(own), False


class ResourceAdmin(ReadOnlyAdmin):
    resource: Resource
    change_form_outer_before_template = "admin/record.html"

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *arguments: Any, **options: Any
    ) -> Any:
        row, actor = context["original"], actor_of(request)
        context |= briefing.standing(actor, row) | {"shortcuts": _shortcuts(actor, row)}
        return super().render_change_form(request, context, *arguments, **options)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        is_absent = self.resource.sandbox_only and not admin_filters.clock_of(request).sandbox
        return not is_absent and bool(super().has_view_permission(request, obj))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.resource.rows(actor_of(request))

    def get_actions_detail(self, request: HttpRequest, object_id: str) -> list[Any]:
        row = self.get_object(request, object_id)
        buttons = super().get_actions_detail(request, object_id)
        return [
            each
            for each in _permitted(request, buttons)
            if row and each.method.operation.offered(row, actor_of(request))
        ]

    def get_actions_list(self, request: HttpRequest) -> list[Any]:
        return _permitted(request, super().get_actions_list(request))


def _permitted(request: HttpRequest, buttons: list[Any]) -> list[Any]:
    return [each for each in buttons if each.method.operation.permits(actor_of(request))]


def _shortcuts(actor: Actor, row: Model) -> list[Button]:
    """The staff page's filled-in forms, as the admin has them, and the ways to related pages."""
    forms = {
        reverse(f"{each.path}-new"): f"{links.admin_url_of(model, None)}do/{each.create.verb}/"
        for model, each in RESOURCES.items()
        if each.create and each.create.permits(SYSTEM)
    }
    buttons = []
    for shortcut in filter(None, (make(actor, row) for make in PAGES[type(row)].shortcuts)):
        path, mark, query = shortcut.url.partition("?")
        buttons.append(Button(shortcut.label, forms.get(path, path) + mark + query))
    if (subject := outcomes.subject_of(row, actor)) is not row:
        buttons.append(Button(outcomes.name_of(subject), links.admin_url(subject)))
    return [*buttons, Button(_("Open it on the staff site"), links.page_url(row) or "/")]


def button(operation: Operation[..., Any]) -> Any:
    """An admin action that shows the operation's form, and runs it."""

    def view(
        self: ReadOnlyAdmin, request: HttpRequest, object_id: str | None = None
    ) -> HttpResponse:
        target = self.get_object(request, object_id) if object_id else None
        if object_id and target is None:
            raise Http404
        actor = actor_of(request)
        if not operation.permits(actor):
            raise PermissionDenied
        form = briefing.form_for(request, actor, operation, target)
        outcome = actions.submit(request, form, target)
        secret = outcome and actions.secret_of(outcome.value)
        made = outcome.value if outcome and isinstance(outcome.value, self.model) else None
        row = target or made
        back = links.admin_url_of(self.model, row.pk if row else None)
        if outcome and not secret:
            return redirect(back)
        context = {
            **self.admin_site.each_context(request),
            "opts": self.model._meta,
            "title": f"{operation.label}: {outcomes.name_of(target)}"
            if target
            else operation.label,
            "form": form,
            "secret": secret,
            "back": back,
            **briefing.before_acting(actor, operation, target),
        }
        return render(
            request,
            "admin/operation.html",
            context,
            status=form.problem.status if form.problem else 200,
        )

    declared = action(description=operation.label, url_path=f"do/{operation.verb}")(view)
    declared.operation = operation
    return declared


def register_app(label: str) -> None:
    register(*(model for model in RESOURCES if model._meta.app_label == label))


def register(*models: type[Model]) -> None:
    """Give each model the admin that its resource and its staff list describe."""
    for model in models:
        resource = RESOURCES[model]
        shown = resource.shown_fields
        columns = PAGES[model].columns
        stored = resource.stored_fields
        members: dict[str, Any] = {
            "resource": resource,
            **{f"show_{name}": _display(resource, name) for name in shown},
            "opener": _opener(resource, columns[0]),
            "fields": [f"show_{name}" for name in shown],
            "list_display": ["opener", *(f"show_{name}" for name in columns[1:])],
            "search_fields": [
                f"={column_path(field)}" if isinstance(field, Reference) else column_path(field)
                for field in stored.values()
                if isinstance(field, Reference | serializers.CharField)
                and field.source not in resource.annotated
            ]
            or ReadOnlyAdmin.search_fields,
        }
        _add_buttons(members, "actions_list", [resource.create] if resource.create else [])
        _add_buttons(members, "actions_detail", resource.record_operations)
        admin.site.register(model, type(f"{model.__name__}Admin", (ResourceAdmin,), members))


def _add_buttons(
    members: dict[str, Any], place: str, operations: Sequence[Operation[..., Any]]
) -> None:
    buttons = {
        f"do_{each.code.replace('.', '_')}": button(each)
        for each in operations
        if each.permits(SYSTEM)
    }
    members.update(buttons, **{place: list(buttons)})


def _display(resource: Resource, name: str) -> Callable[..., Any]:
    field = resource.presenter.fields[name]

    def show(self: ResourceAdmin, row: Model) -> Any:
        if not isinstance(field, Reference) or (named := field.get_attribute(row)) is None:
            return cells.cell(field, row)
        key = named if field.key == "id" else get_attribute(row, field.source_attrs).pk
        if not admin.site.is_registered(field.model):
            return named
        return format_html(
            '<a class="record" href="{}">{}</a>', links.admin_url_of(field.model, key), named
        )

    return _column(resource, name, show)


def _opener(resource: Resource, name: str) -> Callable[..., Any]:
    """A list's first cell, which the admin links to the row itself."""
    field = resource.presenter.fields[name]

    def show(self: ResourceAdmin, row: Model) -> Any:
        return format_html("{}{}", field.get_attribute(row), cells.remark(resource.remark(row)))

    return _column(resource, name, show)


def _column(resource: Resource, name: str, show: Callable[..., Any]) -> Callable[..., Any]:
    field = resource.presenter.fields[name]
    ordering = column_path(field) if name in resource.stored_fields else None
    return admin.display(description=capfirst(field.label), ordering=ordering)(show)
