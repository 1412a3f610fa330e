from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.registry.models import OptionClass, OptionStyle
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.api.worded import Translated
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Price, Whole
from marketops.timekeeping import clock
from matching.models import BookState
from matching.series.domain import chain
from matching.series.models import Pivot, SeriesDelisting, SeriesRequest, Volatility
from matching.series.services import delistings, option_classes, requests, tunnels

series_requests = Resource(
    "series-requests",
    SeriesRequest,
    [
        *("id", "participant", "symbol", "underlying", "right", "style", "strike", "expiry"),
        *("reference_price", "same_day", "reason", "committee", "status", "awaiting", "listed"),
        *("trades_from", "approval"),
    ],
    declared={**AWAITING, "committee": Translated(label=_("why the risk committee decides"))},
    prefetch=[AWAITED_STEPS],
    create=requests.series_request,
    actions=ANSWERS,
)
series_delistings = Resource(
    "series-delistings",
    SeriesDelisting,
    ["id", "instrument", "delisted", "at"],
    create=delistings.series_delist,
)
classes = Resource(
    "option-classes",
    OptionClass,
    [
        *("root", "strike_step", "near_step", "approved", "strike_places", "written_on"),
        *("needs_future", "exercise"),
    ],
    create=option_classes.option_class_set,
)
volatilities = Resource(
    "volatilities",
    Volatility,
    [
        *("id", "instrument", "volatility", "rate", "relative_shocks", "auction_down"),
        *("auction_up", "rejection_down", "rejection_up", "auction_band", "rejection_band"),
        *("interval_seconds", "active", "changed_at"),
    ],
    create=tunnels.volatility_set,
    actions=[tunnels.volatility_end],
)
pivots = Resource(
    "pivots",
    Pivot,
    ["id", "instrument", "active", "changed_at"],
    create=tunnels.pivot_set,
    actions=[tunnels.pivot_end],
)


class ChainSeriesSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    style = serializers.ChoiceField(OptionStyle.choices)  # type: ignore[assignment]
    state = serializers.ChoiceField(BookState.choices)
    bid = Price(allow_null=True)
    ask = Price(allow_null=True)
    last_price = Price(allow_null=True)
    open_interest = Whole()
    model_price = Price(allow_null=True)
    delta = Exact(max_digits=5, decimal_places=4, allow_null=True)


class ChainStrikeSerializer(serializers.Serializer[Any]):
    strike = Price()
    call = ChainSeriesSerializer(allow_null=True)
    put = ChainSeriesSerializer(allow_null=True)


class OptionChainSerializer(serializers.Serializer[Any]):
    underlying = serializers.CharField(allow_null=True)
    underlying_price = Price(allow_null=True, help_text=_("The one that the model goes by."))
    expiry = Day(allow_null=True)
    underlyings = serializers.ListField(child=serializers.CharField())
    expiries = serializers.ListField(child=Day())
    strikes = ChainStrikeSerializer(many=True)


class OptionChainView(ActorView):
    query = chain.ChainQuery

    @extend_schema(parameters=[chain.ChainQuery], responses=OptionChainSerializer)
    def get(self, request: Request) -> Response:
        """The calls and puts of one underlying and expiry, by strike."""
        return Response(OptionChainSerializer(chain.build(clock.now(), **self.query_values)).data)


ROUTES.append(path("option-chain/", OptionChainView.as_view()))
