from typing import Any

from django.urls import path
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.registry.models import Instrument
from marketops import sql
from marketops.api.outputs import plain_rows
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.inputs import Input, Price, Reference, Whole
from matching import queries
from matching.models import BookState, Command, Listing, Order
from matching.services.listings import listing_create
from matching.services.order_inputs import BatchInput
from matching.services.orders import order_amend, order_batch, order_cancel, order_enter

DEPTH_MAX = 1000

listings = Resource(
    "listings",
    Listing,
    [
        "instrument",
        "venue",
        "state",
        "last_price",
        "reference_price",
        "tunnels_enabled",
        "debut",
        "session_date",
        "due_at",
    ],
    named_by="instrument",
    create=listing_create,
)

orders = Resource(
    "orders",
    Order,
    [
        *("id", "client_order_id", "participant", "instrument", "side", "type", "time_in_force"),
        *("price", "quantity", "filled_quantity", "open_quantity", "status", "rule", "account"),
        *("created_at", "updated_at"),
    ],
    create=order_enter,
    update=order_amend,
    actions=[order_cancel],
)

commands = Resource(
    "journal",
    Command,
    [
        "id",
        "instrument",
        "sequence",
        "kind",
        "order",
        "arguments",
        "refusal",
        "participant",
        "connection",
        "actor",
        "at",
        "recorded_at",
    ],
    declared={"instrument": Reference(Instrument, source="listing.instrument", read_only=True)},
)


class BatchResultSerializer(serializers.Serializer[Any]):
    results = serializers.ListField(
        child=serializers.DictField(),
        help_text=_("For each command, its order as it stands after the batch, or a problem."),
    )


class BatchView(ActorView):
    @extend_schema(request=BatchInput, responses=BatchResultSerializer)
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


class BookSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    state = serializers.ChoiceField(BookState.choices)
    last_price = Price(allow_null=True)
    bids = LevelSerializer(many=True)
    asks = LevelSerializer(many=True)
    auction = serializers.DictField(allow_null=True)


class BookQuery(Input):
    depth = Whole(
        default=DEPTH_MAX, min_value=1, max_value=DEPTH_MAX, help_text="Prices on each side."
    )


class BookView(ActorView):
    query = BookQuery

    @extend_schema(parameters=[BookQuery], responses=BookSerializer)
    def get(self, request: Request, symbol: str) -> Response:
        """A book's state and its quantities by price, best first."""
        book = queries.book(listings.get(self.actor, symbol), self.query_values["depth"])
        return Response(BookSerializer(book).data)


ROUTES.extend(
    [path("orders/batch/", BatchView.as_view()), path("books/<str:symbol>/", BookView.as_view())]
)
