from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.positions.api import money
from marketops.api.views import ROUTES, ActorView
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Percent, Price, Whole
from matching.bulletin import queries
from matching.bulletin.files import cotahist


class BulletinLineSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    term_days = Whole(allow_null=True)
    open = Price()
    high = Price()
    low = Price()
    average = Price()
    close = Price()
    trades = Whole()
    quantity = Whole()
    volume = money(_("volume"))


class ExPitLineSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    price = Price()
    quantity = Whole()
    volume = money(_("volume"))
    buyer = serializers.CharField(allow_null=True)
    seller = serializers.CharField(allow_null=True)


class BulletinForwardRateSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    term_days = Whole()
    lowest_rate = Percent()
    highest_rate = Percent()
    weighted_rate = Percent()
    mean_rate = Percent()


class OpenPositionSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    kind = serializers.CharField()
    quantity = Whole()
    covered = Whole()
    holders = Whole()
    writers = Whole()


class BulletinSerializer(serializers.Serializer[Any]):
    venue = serializers.CharField()
    date = Day()
    regular = BulletinLineSerializer(many=True)
    after_market_date = Day()
    after_market = BulletinLineSerializer(many=True)
    off_book = BulletinLineSerializer(many=True)
    forwards = BulletinLineSerializer(many=True)
    forward_rates = BulletinForwardRateSerializer(many=True)
    exercises = BulletinLineSerializer(many=True)
    ex_pit = ExPitLineSerializer(many=True)
    open_positions = OpenPositionSerializer(many=True)


class BulletinView(ActorView):
    query = queries.BulletinQuery

    @extend_schema(parameters=[queries.BulletinQuery], responses=BulletinSerializer)
    def get(self, request: Request) -> HttpResponseBase:
        """A venue's trades, exercises and open positions of one day."""
        return Response(BulletinSerializer(queries.build(*queries.chosen(self.query_values))).data)


class CotahistView(BulletinView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(parameters=[queries.BulletinQuery], responses={(200, "text/plain"): str})
    def get(self, request: Request) -> HttpResponseBase:
        """The same day as a COTAHIST file."""
        return cotahist.response(*queries.chosen(self.query_values))


ROUTES.extend(
    [path("bulletin/", BulletinView.as_view()), path("bulletin/cotahist/", CotahistView.as_view())]
)
