from django.db.models import Q
from rest_framework import serializers

from clearing.allocation.domain.anonymity import known_to
from clearing.registry.models import Instrument
from marketops import inputs
from marketops.access.models import Participant
from marketops.api.resources import Resource
from marketops.api.withheld import WithheldReference, reveal
from marketops.api.worded import Coded
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Reference, Whole
from matching.domain import organised_otc
from matching.loop.protection import LIMITS
from matching.models import (
    Auction,
    AuctionRequest,
    ClientLimit,
    Command,
    ControllingHolder,
    Cross,
    Group,
    IndexValue,
    Intervention,
    Listing,
    MarketProtection,
    MassCancel,
    Order,
    OrderStatus,
    Professional,
    TradingConnection,
)
from matching.queries import with_cancelled_count, with_known_sequence
from matching.services import controls, corrections, halts, interventions, prices, size_triggers
from matching.services.crosses import cross_enter
from matching.services.listings import listing_change, listing_create
from matching.services.mass_cancels import orders_mass_cancel
from matching.services.orders import order_amend, order_cancel, order_enter
from matching.services.strategies import listing_reset_ratio

listings = Resource(
    "listings",
    Listing,
    [
        *("instrument", "venue", "group", "state", "phase", "last_price", "reference_price"),
        *("tunnels_enabled", "debut", "first_day", "session_date", "due_at", "crosses_allowed"),
        *("auction_only", "shares_outstanding", "average_quantity", "first_day_after_offering"),
        *("creation_lot", "international", "foreign_percent", "composition", "delta"),
        *("first_trade_auction", "follows_best_price", "in_index", "day_trades_at_expiry"),
        *("implied", "auction_tunnels", "rlp", "closing_call", "crosses_yield"),
    ],
    named_by="instrument",
    create=listing_create,
    update=listing_change,
    actions=[
        halts.listing_halt,
        halts.listing_resume,
        halts.listing_auction,
        halts.listing_material_fact,
        prices.listing_set_reference,
        prices.listing_outside_price,
        listing_reset_ratio,
    ],
)


class AuctionRules(serializers.ListField):
    def get_attribute(self, instance: Auction) -> list[str]:
        return organised_otc.rules_behind(instance)


auctions = Resource(
    "auctions",
    Auction,
    [
        *("id", "instrument", "causes", "started_at", "ends_at", "extensions", "ended_at"),
        *("theoretical_price", "theoretical_quantity", "surplus", "rules"),
    ],
    declared={
        "rules": AuctionRules(child=serializers.CharField(), read_only=True, label=_("rules"))
    },
    prefetch=["instrument__listing"],
    actions=[corrections.auction_cancel_trades],
)
auction_requests = Resource(
    "auction-requests",
    AuctionRequest,
    ["id", "participant", "instrument", "quantity", "requested_at", "starts_at", "waiting"],
    declared={"participant": WithheldReference(Participant, known_in=known_to("participant"))},
    prepare=reveal,
    rereads=True,
    create=size_triggers.auction_request,
)
controlling_holders = Resource(
    "controlling-holders",
    ControllingHolder,
    ["id", "instrument", "investor", "in_control"],
    create=size_triggers.holder_declare,
)
index_values = Resource(
    "index-values",
    IndexValue,
    ["id", "instrument", "at", "value", "previous_close", "intervention"],
    create=interventions.index_publish,
)
market_interventions = Resource(
    "interventions",
    Intervention,
    ["id", "kind", "at", "level", "until", "closes_at", "reason"],
    create=interventions.market_intervene,
)

orders = Resource(
    "orders",
    Order,
    [
        *("id", "client_order_id", "participant", "instrument", "side", "type", "time_in_force"),
        *("price", "quantity", "filled_quantity", "open_quantity", "status", "rule", "account"),
        *("place", "stop_price", "expires_on", "display_quantity", "min_quantity", "stp_id"),
        *(
            "stp_mode",
            "tag",
            "connection",
            "professional",
            "mass_cancel",
            "created_at",
            "updated_at",
        ),
        *("retail", "waive_priority", "improvement_ticks"),
    ],
    create=order_enter,
    update=order_amend,
    actions=[order_cancel],
)
crosses = Resource(
    "crosses",
    Cross,
    [
        *("id", "client_order_id", "participant", "instrument", "price", "quantity", "reason"),
        *("status", "rule", "buy_order", "sell_order"),
    ],
    declared={
        "participant": Reference(Participant, source="buy_order.participant", read_only=True),
        "instrument": Reference(Instrument, source="buy_order.instrument", read_only=True),
        "price": inputs.SignedPrice(source="buy_order.price", read_only=True),
        "quantity": Whole(source="buy_order.quantity", read_only=True, label=_("quantity")),
        "status": serializers.ChoiceField(
            OrderStatus.choices, source="buy_order.status", read_only=True, label=_("status")
        ),
        "rule": serializers.CharField(
            source="buy_order.rule", read_only=True, allow_null=True, label=_("rule")
        ),
    },
    create=cross_enter,
)
mass_cancels = Resource(
    "mass-cancels",
    MassCancel,
    [
        "id",
        "at",
        "participant",
        "connection",
        "stp_id",
        "product",
        "instrument",
        "side",
        "tag",
        "block",
        "cancelled",
    ],
    declared={
        "product": serializers.ChoiceField(
            Group.choices, source="group", read_only=True, allow_null=True, label=_("product")
        ),
        "cancelled": Whole(read_only=True, label=_("orders cancelled")),
    },
    prepare=with_cancelled_count,
    create=orders_mass_cancel,
)


class Sequence(Whole):
    """It is shown, filtered and sorted as its reader knows it."""

    annotation = "known_sequence"

    def get_attribute(self, instance: Command) -> int | None:
        return getattr(instance, self.annotation, None)


commands = Resource(
    "journal",
    Command,
    [
        *("id", "instrument", "sequence", "kind", "order", "arguments", "refusal", "participant"),
        *("connection", "actor", "source_ip", "sender_location", "at", "recorded_at", "not_before"),
    ],
    declared={
        "instrument": Reference(Instrument, source="listing.instrument", read_only=True),
        "sequence": Sequence(read_only=True, allow_null=True, label=_("sequence")),
    },
    prepare=with_known_sequence,
)

trading_connections = Resource(
    "trading-connections",
    TradingConnection,
    [
        *(
            "id",
            "connection",
            "means",
            "sender_location",
            "flow_of",
            "account",
            "co_located",
            "blocked",
        ),
        *(
            "messages_per_second",
            "over_limit",
            "cancel_on_disconnect",
            "heartbeat_ms",
            "grace_ms",
            "cancel_at",
        ),
    ],
    create=controls.connection_set_up,
)
professionals = Resource(
    "professionals",
    Professional,
    ["code", "participant", "name", "kind", "accredited"],
    create=controls.professional_accredit,
    actions=[controls.professional_withdraw],
)
client_limits = Resource(
    "client-limits",
    ClientLimit,
    ["id", "account", "order_quantity", "order_value", "daily_buy_value", "daily_sell_value"],
    create=controls.client_limit,
)


def _counter_label(name: str) -> str:
    return str(market_protections.presenter.fields[name].label)


market_protections: Resource = Resource(
    "market-protections",
    MarketProtection,
    ["id", "connection", "instrument", "options", "interval_ms", *LIMITS, "tripped_by"],
    declared={"tripped_by": Coded(_counter_label, allow_null=True, label=_("tripped by"))},
    create=controls.protection_set,
)

search.Searchable(
    orders,
    # Naming the participants lets the database use its index of client ids.
    lambda actor, text: Q(
        client_order_id=text, participant__in=list(Participant.objects.values_list("pk", flat=True))
    ),
)
