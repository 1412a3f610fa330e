from typing import Any

from rest_framework import serializers

from marketops.access.models import Participant
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Percent, Price, Quantity, Reference, Whole
from matching.bee4 import queries
from matching.bee4.models import (
    AccessMeasure,
    Bid,
    Certification,
    CounterpartyLimit,
    Cycle,
    Notice,
    Offering,
    OperatingLimit,
    Token,
    TokenCorrection,
    TokenSettlement,
    TunnelAlert,
    WalletTransfer,
)
from matching.bee4.services import brokers, corrections, offerings, payments, transfers, weeks
from matching.bee4.services.tokens import token_cancel_orders, token_change, token_suspend
from matching.models import BookState

WALLETS = {
    "buy_account": serializers.CharField(
        source="buy_wallet", read_only=True, allow_null=True, label=_("buyer's wallet")
    ),
    "sell_account": serializers.CharField(
        source="sell_wallet", read_only=True, allow_null=True, label=_("seller's wallet")
    ),
}
OWN_WALLETS: dict[str, Any] = {
    "prepare": queries.with_own_wallets,
    "annotated": ["buy_wallet", "sell_wallet"],
    "rereads": True,
}

tokens = Resource(
    "tokens",
    Token,
    [
        "instrument",
        "state",
        "reference_price",
        "capital",
        "factor",
        "tunnel",
        "adjusted_tunnel",
        "annual_float",
        "offering_price",
        "offering_ended_on",
    ],
    declared={
        "state": serializers.ChoiceField(
            BookState.choices, source="instrument.listing.state", read_only=True, label=_("state")
        ),
        "reference_price": Price(
            source="instrument.listing.reference_price", read_only=True, label=_("reference price")
        ),
        "capital": Whole(
            source="instrument.listing.shares_outstanding",
            read_only=True,
            allow_null=True,
            label=_("tokens in the capital"),
        ),
    },
    named_by="instrument",
    update=token_change,
    actions=[token_suspend, token_cancel_orders],
)
sessions = Resource(
    "token-sessions",
    Cycle,
    [
        *("id", "date", "status", "entry_opens_at", "irrevocable_at", "auction_at", "closes_at"),
        *("settlement_date", "settled_at"),
    ],
    actions=[
        weeks.session_move,
        weeks.session_interrupt,
        weeks.session_resume,
        weeks.session_cancel,
    ],
)
notices = Resource(
    "token-notices",
    Notice,
    ["id", "at", "kind", "instrument", "participant", "reason", "until", "audiences"],
)
tunnel_alerts = Resource(
    "tunnel-alerts",
    TunnelAlert,
    [
        *("id", "at", "instrument", "cycle", "side", "price", "quantity"),
        *("sessions", "active_sessions"),
    ],
)
counterparty_limits = Resource(
    "counterparty-limits",
    CounterpartyLimit,
    ["id", "participant", "counterparty", "amount", "enabled"],
    create=brokers.counterparty_limit_set,
)
operating_limits = Resource(
    "operating-limits",
    OperatingLimit,
    ["id", "account", "amount"],
    create=brokers.operating_limit_set,
)
certifications = Resource(
    "bidder-certifications",
    Certification,
    ["id", "participant", "certified"],
    create=brokers.certification_set,
)
access_measures = Resource(
    "access-measures",
    AccessMeasure,
    ["id", "participant", "kind", "reason", "status", "at", "defence_due_at", "defence"],
    create=brokers.measure_start,
    actions=[brokers.measure_defend, brokers.measure_impose, brokers.measure_lift],
)
settlements = Resource(
    "token-settlements",
    TokenSettlement,
    [
        *("id", "trade", "cycle", "bid", "instrument", "quantity", "amount", "payer", "payee"),
        *("buy_account", "sell_account", "settlement_date", "status", "ended_at", "fine"),
    ],
    declared=WALLETS,
    actions=[payments.settlement_answer, payments.settlement_fine, corrections.trade_cancel],
    **OWN_WALLETS,
)
token_corrections = Resource(
    "token-corrections",
    TokenCorrection,
    [
        *("id", "kind", "participant", "counterparty", "instrument", "cycle", "order", "trade"),
        *("price", "quantity", "buy_account", "sell_account", "evidence", "status", "new_trade"),
        *("awaiting", "approval"),
    ],
    declared={**AWAITING, **WALLETS},
    prefetch=[AWAITED_STEPS],
    create=corrections.token_correction_ask,
    actions=ANSWERS,
    **OWN_WALLETS,
)
wallet_transfers = Resource(
    "wallet-transfers",
    WalletTransfer,
    [
        *(
            "id",
            "at",
            "account",
            "to_participant",
            "to_document",
            "to_account",
            "asset",
            "quantity",
        ),
        *("reason", "justification", "adjustment", "status", "awaiting", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=transfers.wallet_transfer_ask,
    actions=[*ANSWERS, transfers.wallet_transfer_name],
)


class DemandSerializer(serializers.Serializer[Any]):
    price = Price(allow_null=True)
    rate = Percent(allow_null=True, label=_("rate"))
    quantity = Quantity()


direct_offerings = Resource(
    "direct-offerings",
    Offering,
    [
        *("id", "instrument", "participant", "status", "base_quantity", "base_price", "base_rate"),
        *("band", "ends_at", "professionals_only", "most_per_investor", "demand", "final_price"),
        *("final_rate", "final_quantity", "placed", "raised", "investors", "settlement_date"),
    ],
    declared={
        "participant": Reference(
            Participant, source="account.participant", read_only=True, label=_("offeror's broker")
        ),
        "demand": DemandSerializer(many=True, read_only=True, label=_("demand")),
    },
    create=offerings.offering_open,
    actions=[offerings.offering_price, offerings.offering_interrupt],
)
bids = Resource(
    "offering-bids",
    Bid,
    ["id", "offering", "account", "quantity", "price", "rate", "at", "status", "filled_quantity"],
    create=offerings.bid_enter,
    actions=[offerings.bid_cancel],
)
