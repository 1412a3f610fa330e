from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops import rules
from marketops.api.outputs import whole_list_of
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ActorView


class RuleSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    text = serializers.CharField()
    manual = serializers.CharField()
    section = serializers.CharField()


class RulesView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(RuleSerializer))
    def get(self, request: Request) -> Response:
        """The rules that this installation enforces, each with its place in a public manual."""
        return paged(request, RuleSerializer(rules.in_order(), many=True).data)
