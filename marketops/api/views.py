"""The views behind every resource, and the base of the few that are written by hand."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpResponseBase
from django.urls import URLPattern, path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import FileField
from rest_framework.views import APIView

from marketops import warnings
from marketops.access.actors import Actor
from marketops.api import exports, pagination, sorting
from marketops.api.batches import Batch
from marketops.api.idempotency import Write, shown
from marketops.api.outputs import ShownOnce, whole_list
from marketops.api.parsers import UploadParser
from marketops.api.resources import Resource
from marketops.i18n.messages import gettext as _
from marketops.inputs import Input, NoInput
from marketops.operations import Operation, Outcome
from marketops.problems import Invalid, Problem
from marketops.timekeeping import clock

# Hand-written routes. They are tried first, so that `batch` is not read as an order's name.
ROUTES: list[URLPattern] = []


class ActorView(APIView):
    query: ClassVar[type[Input]] = NoInput

    @property
    def actor(self) -> Actor:
        assert isinstance(self.request.auth, Actor)
        return self.request.auth

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.check_query()

    def check_query(self) -> None:
        if self.request.query_params:
            self.query_values  # noqa: B018 - raises if a parameter is unknown

    @cached_property
    def query_values(self) -> dict[str, Any]:
        form = self.query(data=self.request.query_params.dict(), context={"actor": self.actor})
        if not form.is_valid():
            raise Invalid.from_fields(form.errors)
        return dict(form.validated_data)

    def perform(
        self, operation: Operation[..., Any], present: Callable[[Any], Any], **options: Any
    ) -> Response:
        write = Write(self.request, self.actor, operation, present, **options)
        if operation.finish:
            return write.perform()
        # Showing the result may wait for a lock too, and a 503 must leave nothing done.
        with transaction.atomic():
            return write.perform()


class ResourceView(ActorView):
    resource: ClassVar[Resource]
    operation: ClassVar[Operation[..., Any]]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.resource.sandbox_only:
            clock.require_sandbox()

    def write(self, *, target: Model | None = None, status: int = 200) -> Response:
        fields = self.resource.presenter.fields
        secrets = [name for name, field in fields.items() if isinstance(field, ShownOnce)]
        return self.perform(
            self.operation, self._present, target=target, status=status, unstored=secrets
        )

    def _present(self, result: Any) -> Any:
        if isinstance(result, list):
            return whole_list(map(self.resource.present, result))
        if self.resource.rereads:
            result = self.resource.rows(self.actor).get(pk=result.pk)
        return self.resource.present(result)

    def _listed(self, *also_taken: str) -> tuple[QuerySet[Any], sorting.Order | None]:
        """The rows that the query's filters leave, and the order if it asks for one."""
        query = dict(self.request.query_params.lists())
        asked = query.pop(sorting.PARAMETER, None)
        filters = {name: texts for name, texts in query.items() if name not in also_taken}
        rows = self.resource.listed(self.actor, filters)
        if asked is None:
            return rows, None
        if len(asked) > 1:
            detail = _("Give it once, with commas between its fields.")
            raise Invalid.from_fields({sorting.PARAMETER: detail})
        return rows, sorting.Order.read(asked[0], self.resource.sortable_fields, rows)


class ListView(ResourceView):
    def check_query(self) -> None:
        if self.request.method not in ("GET", "HEAD"):
            super().check_query()

    def get(self, request: Request) -> Response:
        rows, order = self._listed(*pagination.PARAMETERS)
        paginator = pagination.Sorted(order) if order else pagination.OldestFirst()
        page = paginator.page_for(self.actor, rows, request)
        return paginator.get_paginated_response([self.resource.present(row) for row in page])


class ExportView(ResourceView):
    def check_query(self) -> None:
        """Nothing to do here: the list's own filters check the query."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may accept only text/csv, and a problem is JSON all the same.
        return super().perform_content_negotiation(request, force=True)

    def get(self, request: Request) -> HttpResponseBase:
        rows, order = self._listed()
        return exports.as_file(self.resource, rows, request.path.rpartition(".")[2], order=order)


class ListCreateView(ListView):
    def post(self, request: Request) -> Response:
        return self.write(status=201)


class RecordView(ResourceView):
    def get(self, request: Request, name: str) -> Response:
        return Response(self.resource.present(self.resource.get(self.actor, name)))


class RecordUpdateView(RecordView):
    def patch(self, request: Request, name: str) -> Response:
        return self.write(target=self.resource.get(self.actor, name))


class ActionView(ResourceView):
    def post(self, request: Request, name: str) -> Response:
        return self.write(target=self.resource.get(self.actor, name))


class BatchView(ResourceView):
    def post(self, request: Request) -> Response:
        return self.perform(
            self.operation, lambda results: {"results": [*map(self._result, results)]}
        )

    def _result(self, result: Outcome | Problem) -> Any:
        if isinstance(result, Problem):
            return result.as_json()
        body = shown(result.value, self._present)
        return {**body, "warnings": warnings.first(result.warnings)} if result.warnings else body


def routes_of(resource: Resource) -> list[URLPattern]:
    def route(
        suffix: str, base: type[ResourceView], operation: Operation[..., Any] | None
    ) -> URLPattern:
        members: dict[str, Any] = {"resource": resource, "operation": operation}
        fields = operation.input().fields.values() if operation else ()
        if files := [field for field in fields if isinstance(field, FileField)]:
            also_json = () if any(field.required for field in files) else base.parser_classes
            members["parser_classes"] = [*also_json, UploadParser]
        view: type[ResourceView] = type(base.__name__, (base,), members)
        return path(resource.path + suffix, view.as_view())

    batches = [Batch.of(resource, single) for single in resource.batches]
    return [
        # First, so that `batch` is not read as a record's name.
        *(route(batch.address, BatchView, batch) for batch in batches),
        *(route(f".{extension}", ExportView, None) for extension in exports.EXTENSIONS),
        route("/", ListCreateView if resource.create else ListView, resource.create),
        route("/<str:name>/", RecordUpdateView if resource.update else RecordView, resource.update),
        *(route(f"/<str:name>/{action.verb}/", ActionView, action) for action in resource.actions),
    ]
