from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.outputs import whole_list_of
from marketops.api.resources import Resource
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.api.worded import Coded
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import services, templates
from marketops.imports.formats import FORMATS, formats_for
from marketops.imports.models import FileImport, ImportJob

KIND = {
    "kind": Coded(lambda kind: FORMATS[kind].label if kind in FORMATS else kind, label=_("kind"))
}

imports = Resource(
    "imports",
    FileImport,
    [
        *("id", "name", "kind", "sha256", "at", "dry_run", "rows", "counts", "notes"),
        *("participant", "warnings"),
    ],
    declared=KIND,
    create=services.file_import,
)
jobs = Resource(
    "import-jobs",
    ImportJob,
    [
        *("id", "name", "kind", "status", "participant", "sender", "at", "dry_run"),
        *("lines_done", "lines_total", "rows", "counts", "notes", "preview", "detail", "errors"),
        *("file_import", "warnings"),
    ],
    declared=KIND,
    create=services.job_send,
    actions=[services.job_confirm, services.job_discard],
)


class ImportKindSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    title = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField())
    required_columns = serializers.ListField(child=serializers.CharField())


class KindsView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(ImportKindSerializer))
    def get(self, request: Request) -> Response:
        """The kinds of file that the caller may import. Those with columns have a template."""
        return paged(
            request,
            (
                {
                    "kind": each.kind,
                    "title": str(each.label),
                    "columns": [one.name for one in each.layout.columns] if each.layout else [],
                    "required_columns": list(each.layout.required) if each.layout else [],
                }
                for each in formats_for(self.actor)
            ),
        )


class TemplateView(ActorView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may accept only the file's type, and a problem is JSON all the same.
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        responses={(200, each): OpenApiTypes.BINARY for each in templates.CONTENT_TYPES.values()}
    )
    def get(self, request: Request, kind: str, extension: str) -> HttpResponse:
        """A table's header, as `csv` or `xlsx`."""
        return templates.download(self.actor, kind, extension)


ROUTES += [
    path("import-kinds/", KindsView.as_view()),
    path("import-kinds/<str:kind>/template.<str:extension>", TemplateView.as_view()),
]
