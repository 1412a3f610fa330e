import threading
from functools import cache
from typing import Any

from django.http import HttpResponse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request

from marketops.api import rates

# Generating borrows each view class's one schema object, so two at once would mix their routes.
_generating = threading.Lock()


class SchemaView(SpectacularAPIView):
    """Worked out once for each process, since that takes seconds."""

    authentication_classes: list[type] = []

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: object, **kwargs: object) -> HttpResponse:
        rates.admit_anonymous(request)
        renderer = request.accepted_renderer
        # DRF's own `?format=` is off, so that a list may have a filter of that name.
        as_json = request.query_params.get("format", renderer.format) == "json"
        with _generating:
            text = _rendered(as_json=as_json)
        kind = OpenApiJsonRenderer if as_json else OpenApiYamlRenderer
        same = isinstance(renderer, kind)
        return HttpResponse(text, content_type=renderer.media_type if same else kind.media_type)


@cache
def _document() -> dict[str, Any]:
    # The prose around the labels is English, whoever asks first.
    with translation.override("en"):
        return dict(SchemaGenerator().get_schema(public=True))


@cache
def _rendered(*, as_json: bool) -> bytes:
    # The library's own JSON is indented, which more than doubles it.
    renderer = JSONRenderer() if as_json else OpenApiYamlRenderer()
    with translation.override("en"):
        return bytes(renderer.render(_document(), renderer_context={}))
