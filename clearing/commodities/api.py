from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.commodities.domain import periods
from clearing.commodities.models import (
    CommodityLot,
    Delivery,
    DeliveryNotice,
    DeliveryTerms,
    ExPitTrade,
    LotChoice,
    LotOffer,
    Warehouse,
)
from clearing.commodities.queries import carries_a_side
from clearing.commodities.services import deliveries as steps
from clearing.commodities.services import ex_pit, failures, lots, notices, terms
from clearing.positions.domain import projection
from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.access.scopes import own_or_cleared
from marketops.api.outputs import whole_list_of
from marketops.api.resources import Resource
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.api.withheld import WithheldReference, WithheldText, reveal
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Instant, Reference, Text, Whole
from marketops.timekeeping import calendars, clock

delivery_terms = Resource(
    "delivery-terms",
    DeliveryTerms,
    [
        *("id", "contract", "opens_before", "closes_before", "buyers_choose", "choice_days"),
        *("billing_days", "payment_days", "order_days", "has_receipt", "receipt_days"),
        *("payout_days", "fine_rate"),
    ],
    create=terms.delivery_terms_set,
)
warehouses = Resource(
    "warehouses", Warehouse, ["code", "name", "place", "contracts"], create=terms.warehouse_set
)
commodity_lots = Resource(
    "commodity-lots",
    CommodityLot,
    [
        *("id", "account", "contract", "warehouse", "warehouse_receipt", "quantity", "status"),
        *("grade", "valid_until"),
    ],
    create=lots.lot_register,
    actions=[lots.lot_grade, lots.lot_reject],
)
delivery_notices = Resource(
    "delivery-notices",
    DeliveryNotice,
    [
        *("id", "date", "instrument", "account", "third_party", "lot", "quantity", "title"),
        *("delivery", "status", "assigned_quantity", "due_at", "awaiting", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=notices.notice_file,
    actions=ANSWERS,
)


def _goods(lot: str) -> dict[str, Any]:
    """What a buyer may know of a lot."""
    shown: dict[str, Any] = {"read_only": True, "allow_null": True}
    return {
        "warehouse": Reference(Warehouse, source=f"{lot}.warehouse", **shown),
        "grade": Text(source=f"{lot}.grade", label=_("grade"), **shown),
    }


def _with_todays_buyers(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    projection.project_contracts()
    return rows


lot_offers = Resource(
    "lot-offers",
    LotOffer,
    ["id", "instrument", "warehouse", "grade", "quantity", "open", "closes_at"],
    declared={
        "instrument": Reference(Instrument, source="notice.instrument", read_only=True),
        **_goods("notice.lot"),
        "quantity": Whole(source="notice.quantity", read_only=True, label=_("quantity")),
        "closes_at": Instant(
            source="notice.due_at", read_only=True, allow_null=True, label=_("on offer until")
        ),
    },
    prepare=_with_todays_buyers,
)
lot_choices = Resource(
    "lot-choices",
    LotChoice,
    ["id", "offer", "account", "quantity", "granted_quantity"],
    create=notices.lot_choose,
)

_buyers, _sellers = (own_or_cleared(f"{side}_account__participant") for side in ("buy", "sell"))
deliveries = Resource(
    "commodity-deliveries",
    Delivery,
    [
        *("id", "date", "instrument", "quantity", "price", "priced_on", "amount", "status"),
        *("due_at", "sell_account", "sell_third_party", "buy_account", "buy_third_party", "lot"),
        *("warehouse", "grade", "billing_name", "billing_document", "billing_address", "invoice"),
        *("paid_on", "ordered_on", "has_receipt", "delivered_at", "settled_on", "at_fault"),
        "failure",
    ],
    declared={
        **_goods("lot"),
        **{
            name: WithheldText(known_in=carries_a_side, label=label)
            for name, label in (
                ("billing_name", _("billed to")),
                ("billing_document", _("document billed")),
                ("billing_address", _("billing address")),
            )
        },
        **{
            name: WithheldReference(Account, known_in=side, label=label)
            for name, side, label in (
                ("sell_account", _sellers, _("seller's account")),
                ("sell_third_party", _sellers, _("seller's third party")),
                ("buy_account", _buyers, _("buyer's account")),
                ("buy_third_party", _buyers, _("buyer's third party")),
            )
        },
    },
    prepare=reveal,
    rereads=True,
    actions=[
        *(steps.delivery_bill, steps.delivery_invoice),
        *(steps.delivery_accept, steps.delivery_challenge),
        *(failures.delivery_declare_failure, failures.delivery_extend),
        *(failures.delivery_substitute, failures.delivery_settle_in_cash),
    ],
)
ex_pit_trades = Resource(
    "ex-pit-trades",
    ExPitTrade,
    [
        *("id", "date", "instrument", "purpose", "price", "quantity", "buy_account"),
        *("sell_account", "documents", "buyer_document", "seller_document", "status"),
        *("awaiting", "closes_at", "trade", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=ex_pit.ex_pit_request,
    actions=[*ANSWERS, ex_pit.ex_pit_register],
)


class DeliveryPeriodSerializer(serializers.Serializer[Any]):
    instrument = serializers.CharField()
    first_day = Day()
    last_day = Day()
    expiry = Day()


class DeliveryPeriodsView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(DeliveryPeriodSerializer))
    def get(self, request: Request) -> Response:
        """The days on which each unexpired maturity of a physical contract takes notices."""
        found = periods.unexpired(clock.business_date(clock.now()), calendars.exchange())
        return paged(request, DeliveryPeriodSerializer(found, many=True).data)


ROUTES.append(path("delivery-periods/", DeliveryPeriodsView.as_view()))
