from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.views import ROUTES, ActorView
from marketops.inputs import Day, SignedPrice, Whole
from matching.curves import queries


class MaturitySerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    expiry = Day()
    last_trading_day = Day()
    days = Whole(help_text="To expiry: banking days for a 252-day rate, and else calendar days.")
    listed = serializers.BooleanField()
    last_price = SignedPrice(allow_null=True)
    quantity = Whole()
    open_interest = Whole()
    settled_on = Day(allow_null=True)
    settlement = SignedPrice(allow_null=True)
    settlement_rate = SignedPrice(allow_null=True)
    previous = SignedPrice(allow_null=True, help_text="The settlement before, as it is quoted.")


class CurveSerializer(serializers.Serializer[Any]):
    contract = serializers.CharField()
    date = Day()
    maturities = MaturitySerializer(many=True)


class CurveView(ActorView):
    query = queries.CurveQuery

    @extend_schema(parameters=[queries.CurveQuery], responses=CurveSerializer)
    def get(self, request: Request) -> HttpResponseBase:
        """A futures contract's maturities on a day, with their settlements and open interest."""
        return Response(CurveSerializer(queries.build(self.query_values)).data)


ROUTES.append(path("curve/", CurveView.as_view()))
