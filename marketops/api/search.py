from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.outputs import whole_list_of
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ActorView
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text


class SearchQuery(PageQuery):
    q = Text(max_length=search.TEXT_CHARACTERS_MAX, label=_("what to look for"))


class FoundSerializer(serializers.Serializer[Any]):
    route = serializers.CharField(label=_("list"))
    name = serializers.CharField(label=_("name"))


class SearchView(ActorView):
    query = SearchQuery

    @extend_schema(parameters=[SearchQuery], responses=whole_list_of(FoundSerializer))
    def get(self, request: Request) -> Response:
        """Find accounts, investors, instruments, orders, trades and contracts.

        Each is at `{route}/{name}/`. There are at most ten of each kind.
        """
        found = search.find_all(self.actor, self.query_values["q"])
        return paged(
            request,
            (
                {"route": resource.path, "name": resource.name_of(row)}
                for resource, rows in found
                for row in rows
            ),
        )
