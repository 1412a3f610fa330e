import re
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from marketops.api.openapi.problems import results_or_problems
from marketops.api.outputs import plain_rows, whole_list, whole_list_of
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Price, Whole
from marketops.web import pools
from matching import queries
from matching.api.resources import auctions, listings, orders
from matching.entry.order_inputs import BatchInput
from matching.models import BookState, Order, Phase
from matching.services.orders import order_batch
from matching.services.presence import connection_heartbeat, connection_logout

DEPTH_MAX = 1000


class BatchView(ActorView):
    @extend_schema(request=BatchInput, responses=results_or_problems("Command", orders.output))
    def post(self, request: Request) -> Response:
        """Up to 1,000 commands, run in order. One that is refused does not stop the others."""
        return self.perform(order_batch, _batch_answer)


def _batch_answer(results: list[int | dict[str, Any]]) -> dict[str, Any]:
    rows = Order.objects.filter(
        pk__in=sql.among(result for result in results if isinstance(result, int))
    )
    shown = {row["id"]: row for row in plain_rows(orders.presenter, rows)}
    return {"results": [shown[result] if isinstance(result, int) else result for result in results]}


class LevelSerializer(serializers.Serializer[Any]):
    price = Price()
    quantity = serializers.IntegerField()
    orders = serializers.IntegerField()
    implied = serializers.BooleanField(
        required=False, help_text=_("In a strategy's book: a synthetic order is at this price.")
    )
    implied_quantity = serializers.IntegerField(
        required=False, help_text=_("In a strategy's book: the synthetic part of the quantity.")
    )


class BandSerializer(serializers.Serializer[Any]):
    low = Price()
    high = Price()


class BookSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    state = serializers.ChoiceField(BookState.choices)
    phase = serializers.ChoiceField(Phase.choices)
    ex = serializers.BooleanField(help_text=_("In the eight sessions after a corporate action."))
    hidden = serializers.BooleanField(
        help_text=_("A Midpoint or block book: it shows no order, and no theoretical price.")
    )
    reference_price = Price()
    tunnels = serializers.DictField(child=BandSerializer())
    last_price = Price(allow_null=True)
    bids = LevelSerializer(many=True)
    asks = LevelSerializer(many=True)
    auction = auctions.output(allow_null=True)


class BookQuery(Input):
    depth = Whole(
        label=_("depth"),
        default=DEPTH_MAX,
        min_value=1,
        max_value=DEPTH_MAX,
        help_text=_("Prices on each side."),
    )


class BookView(ActorView):
    query = BookQuery

    @extend_schema(parameters=[BookQuery], responses=BookSerializer)
    def get(self, request: Request, symbol: str) -> Response:
        """A book's state and its quantities by price, best first."""
        book = queries.book(listings.get(self.actor, symbol), self.query_values["depth"])
        return Response(BookSerializer(book).data)


class TapeSerializer(serializers.Serializer[Any]):
    traded_at = serializers.DateTimeField()
    price = Price()
    quantity = serializers.IntegerField()
    implied = serializers.BooleanField(
        required=False, help_text=_("In a strategy's book: one side was a synthetic order.")
    )
    buyer = serializers.CharField(required=False, help_text=_("In a large lot: the broker's code."))
    seller = serializers.CharField(
        required=False, help_text=_("In a large lot: the broker's code.")
    )


class TapeView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(TapeSerializer))
    def get(self, request: Request, symbol: str) -> Response:
        """The latest session's last 1,000 trades, newest first. Only large lots name brokers."""
        trades = queries.tape(listings.get(self.actor, symbol), DEPTH_MAX)
        return paged(request, TapeSerializer(trades, many=True).data)


def _orders_answer(rows: list[Order]) -> dict[str, Any]:
    return whole_list(map(orders.present, rows))


class HeartbeatView(ActorView):
    @extend_schema(request=None, responses=whole_list_of(orders.output))
    def post(self, request: Request) -> Response:
        """Keeps the connection alive. Answers with the orders cancelled while it was away."""
        return self.perform(connection_heartbeat, _orders_answer)


class LogoutView(ActorView):
    @extend_schema(request=None, responses=whole_list_of(orders.output))
    def post(self, request: Request) -> Response:
        """A voluntary disconnection. The token stays valid."""
        return self.perform(connection_logout, _orders_answer)


ROUTES.extend(
    [
        path("orders/batch/", BatchView.as_view()),
        path("books/<str:symbol>/", BookView.as_view()),
        path("books/<str:symbol>/tape/", TapeView.as_view()),
        path("heartbeat/", HeartbeatView.as_view()),
        path("logout/", LogoutView.as_view()),
    ]
)

pools.ORDER_ENTRY.extend(
    [
        re.compile(r"/api/v1/(orders|crosses|mass-cancels|heartbeat|logout)/"),
        # Their pages too, but not actions on a selection, which commit row by row.
        re.compile(r"/(orders|crosses|mass-cancels)/(new|[0-9]+/[\w-]+)/$"),
        re.compile(r"(/api/v1)?/listings/[^/]+/(halt|resume)/$"),
    ]
)
