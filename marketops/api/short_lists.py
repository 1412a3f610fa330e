"""Lists that are worked out and not stored. They come whole, unless `page_size` is given."""

from collections.abc import Iterable
from typing import Any

from rest_framework import serializers
from rest_framework.pagination import Cursor
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.outputs import whole_list
from marketops.api.pagination import PAGE_SIZE_MAX, OldestFirst
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Whole


class PageQuery(Input):
    page_size = Whole(
        required=False,
        min_value=1,
        max_value=PAGE_SIZE_MAX,
        label=_("page size"),
        help_text=_("All, if left out."),
    )
    cursor = serializers.CharField(required=False, label=_("place in the list"))


def paged(request: Request, results: Iterable[Any]) -> Response:
    """For a view whose query is a `PageQuery`. Its cursor is a place in the list."""
    rows, paginator = list(results), OldestFirst()
    paginator.base_url = request.build_absolute_uri()
    cursor = paginator.decode_cursor(request)
    start = int(cursor.position or 0) if cursor else 0
    size = int(request.query_params.get("page_size", len(rows)))

    def link(place: int) -> str:
        return paginator.encode_cursor(Cursor(0, False, place))

    page = whole_list(rows[start : start + size])
    if start + size < len(rows):
        page["next"] = link(start + size)
    if start:
        page["previous"] = link(max(start - size, 0))
    return Response(page)
