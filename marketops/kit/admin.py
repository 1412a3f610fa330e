"""Admin views that only read. Every change is a button that runs one of the operations."""

from collections.abc import Callable, Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from rest_framework import serializers
from unfold.admin import ModelAdmin
from unfold.decorators import action
from unfold.paginator import InfinitePaginator

from marketops.access.actors import SYSTEM, Actor
from marketops.access.models import User
from marketops.api.outputs import column_path
from marketops.api.resources import RESOURCES, Resource
from marketops.inputs import Reference
from marketops.kit import actions, cells
from marketops.kit.forms import OperationForm
from marketops.kit.pages import PAGES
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

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> Any:
        return super().get_search_results(request, queryset, search_term.replace("\0", ""))


class ResourceAdmin(ReadOnlyAdmin):
    resource: Resource

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.resource.rows(actor_of(request))

    def get_actions_detail(self, request: HttpRequest, object_id: str) -> list[Any]:
        row = self.get_object(request, object_id)
        buttons = super().get_actions_detail(request, object_id)
        return [
            each
            for each in buttons
            if row and each.method.operation.offered(row, actor_of(request))
        ]


def button(operation: Operation[..., Any]) -> Any:
    """An admin action that shows the operation's form, and runs it."""

    def view(
        self: ReadOnlyAdmin, request: HttpRequest, object_id: str | None = None
    ) -> HttpResponse:
        target = self.get_object(request, object_id) if object_id else None
        if object_id and target is None:
            raise Http404
        initial = RESOURCES[type(target)].lists_of(target) if target else {}
        form = OperationForm(operation, actor_of(request), request, initial=initial)
        outcome = actions.submit(request, form, target)
        secret = outcome and actions.secret_of(outcome.value)
        made = outcome.value if outcome and isinstance(outcome.value, self.model) else None
        back = _admin_url(self.model, target or made)
        if outcome and not secret:
            return redirect(back)
        context = {
            **self.admin_site.each_context(request),
            "opts": self.model._meta,
            "title": f"{operation.label}: {target}" if target else operation.label,
            "form": form,
            "secret": secret,
            "back": back,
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
            "fields": [f"show_{name}" for name in shown],
            "list_display": [f"show_{name}" for name in columns],
            "list_filter": [
                column_path(field)
                for field in stored.values()
                if isinstance(
                    field,
                    serializers.ChoiceField | serializers.BooleanField | serializers.DateField,
                )
                and len(field.source_attrs) == 1
                and field.source not in resource.annotated
            ],
            "search_fields": [
                f"={column_path(field)}" if isinstance(field, Reference) else column_path(field)
                for field in stored.values()
                if isinstance(field, Reference | serializers.CharField)
                and field.source not in resource.annotated
            ],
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

    @admin.display(
        description=capfirst(field.label),
        ordering=column_path(field) if name in resource.stored_fields else None,
    )
    def show(self: ResourceAdmin, row: Model) -> Any:
        # A reference would link to the staff site, and the admin wraps a row's first cell itself.
        return field.get_attribute(row) if isinstance(field, Reference) else cells.cell(field, row)

    return show


def _admin_url(model: type[Model], row: Model | None) -> str:
    prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}"
    return (
        reverse(f"{prefix}_change", args=[row.pk])
        if row and row.pk
        else reverse(f"{prefix}_changelist")
    )
