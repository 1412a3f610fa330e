from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.allocation.models import Allocation, Trade, TradeStatistic
from clearing.allocation.services.allocations import allocation_allocate
from clearing.allocation.services.trades import trade_capture
from clearing.registry.models import AccountType, Instrument
from marketops.api.resources import Resource, Subset
from marketops.inputs import Day, Price, Reference

trades = Resource(
    "trades",
    Trade,
    [
        *("id", "instrument", "venue", "number", "price", "quantity", "amount", "traded_at"),
        *("trade_date", "settlement_date", "buyer", "seller", "buy_order", "sell_order"),
    ],
    create=trade_capture,
)

allocations = Resource(
    "allocations",
    Allocation,
    [
        *("id", "trade", "instrument", "trade_date", "side", "price", "quantity", "participant"),
        *("account", "account_type", "carteira", "came_from", "allocated_at", "due_at"),
        *("closes_at", "live"),
    ],
    declared={
        "instrument": Reference(Instrument, source="trade.instrument", read_only=True),
        "trade_date": Day(source="trade.trade_date", read_only=True, label=_("trade date")),
        "price": Price(source="trade.price", read_only=True),
        "account_type": serializers.ChoiceField(
            AccountType.choices, source="account.type", read_only=True, label=_("account type")
        ),
    },
    subset=Subset(lambda rows, actor: rows.filter(live=True), _("Also parts that were passed on")),
    actions=[allocation_allocate],
)

statistics = Resource(
    "statistics",
    TradeStatistic,
    [
        "id",
        "instrument",
        "venue",
        "date",
        "open",
        "high",
        "low",
        "close",
        "average",
        "trades",
        "quantity",
        "volume",
    ],
)
