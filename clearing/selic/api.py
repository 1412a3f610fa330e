from decimal import Decimal
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.registry import queries as registry_queries
from clearing.registry.domain import bonds
from clearing.registry.models import Instrument
from clearing.selic.models import BondEntitlement, BondPayment, SelicOrder, SelicRehearsal
from clearing.selic.services import orders
from marketops import inputs
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Reference, Whole
from marketops.problems import NotFound
from marketops.timekeeping import clock

selic_orders = Resource(
    "selic-orders",
    SelicOrder,
    [
        *("id", "at", "kind", "participant", "account", "collateral_account", "asset", "quantity"),
        *("amount", "bank", "message", "status", "awaiting", "answered_at", "detail", "approval"),
        *("deposit", "withdrawal"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=orders.order_request,
    actions=[*ANSWERS, orders.order_confirm, orders.order_refuse],
)
selic_rehearsals = Resource(
    "selic-rehearsals", SelicRehearsal, ["id", "participant", "answer"], create=orders.rehearsal_set
)
bond_payments = Resource(
    "bond-payments",
    BondPayment,
    ["id", "asset", "kind", "date", "payment_date", "unit_amount", "status"],
)
bond_entitlements = Resource(
    "bond-entitlements",
    BondEntitlement,
    [
        *("id", "payment", "asset", "account", "basis", "loan", "quantity", "amount", "order"),
        "settlement_date",
    ],
    declared={
        "asset": Reference(Instrument, source="payment.asset", read_only=True, label=_("bond"))
    },
)


class BondPriceQuery(Input):
    example = {"rate": "14.714"}

    date = Day(source="day", required=False, label=_("date"), help_text=_("Today, if left out."))
    rate = Exact(
        max_digits=14,
        decimal_places=10,
        min_value=bonds.RATE_MIN,
        max_value=bonds.RATE_MAX,
        required=False,
        label=_("rate, % a year"),
    )
    price = inputs.Price(required=False, label=_("or price"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("rate" in attrs) == ("price" in attrs):
            raise serializers.ValidationError({"rate": _("Give a rate, or else a price.")})
        return attrs


class BondPriceSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField(label=_("bond"))
    date = Day(label=_("date"))
    business_days = Whole(label=_("business days to its maturity"))
    rate = Exact(max_digits=None, decimal_places=None, label=_("rate, % a year"))
    price = serializers.DecimalField(max_digits=None, decimal_places=6, label=_("price"))


def quote(bond: Instrument, asked: dict[str, Any]) -> dict[str, Any]:
    day = asked.get("day") or clock.business_date(clock.now())
    discounting = bonds.Discounting(bond, day)
    price: Decimal = asked.get("price") or discounting.price_at(asked["rate"])
    return {
        "instrument": bond.symbol,
        "date": day,
        "business_days": discounting.business_days,
        "rate": asked["rate"] if "rate" in asked else discounting.rate_at(price),
        "price": price,
    }


class BondPriceView(ActorView):
    query = BondPriceQuery

    @extend_schema(parameters=[BondPriceQuery], responses=BondPriceSerializer)
    def get(self, request: Request, name: str) -> Response:
        """An LTN's or an NTN-F's price at a rate, or its rate at a price."""
        bond = inputs.find(registry_queries.bonds(self.actor), name)
        if bond is None:
            raise NotFound(_("There is no such federal bond."))
        return Response(BondPriceSerializer(quote(bond, self.query_values)).data)


ROUTES.append(path("bond-prices/<str:name>/", BondPriceView.as_view()))
