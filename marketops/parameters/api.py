from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.outputs import whole_list_of
from marketops.api.resources import Resource
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.parameters.models import ParameterValue
from marketops.parameters.queries import in_force
from marketops.parameters.services import parameter_set
from marketops.timekeeping import clock

parameter_changes = Resource(
    "parameter-changes",
    ParameterValue,
    ["id", "name", "value", "valid_from", "reason"],
    create=parameter_set,
)


class ParameterSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    description = serializers.CharField()
    value = serializers.JSONField()
    default = serializers.JSONField()


class ParametersView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(ParameterSerializer))
    def get(self, request: Request) -> Response:
        """Every parameter, with the value in force."""
        return paged(request, in_force(clock.now()))


ROUTES.append(path("parameters/", ParametersView.as_view()))
