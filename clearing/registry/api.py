from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.registry.models import Account, Instrument, Investor, Link, Price
from clearing.registry.queries import with_known_name
from clearing.registry.services.accounts import account_open
from clearing.registry.services.instruments import (
    instrument_change,
    instrument_complete,
    instrument_create,
    price_set,
)
from clearing.registry.services.investors import investor_change, investor_register
from clearing.registry.services.links import link_create, link_deactivate, link_make_principal
from clearing.registry.services.statuses import account_change, account_deactivate
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS

investors = Resource(
    "investors",
    Investor,
    ["document", "document_kind", "name", "category", "resident", "cmn_2687"],
    declared={"name": serializers.CharField(source="known_name", read_only=True, label=_("name"))},
    prepare=with_known_name,
    annotated=["known_name"],
    rereads=True,
    create=investor_register,
    update=investor_change,
)

accounts = Resource(
    "accounts",
    Account,
    [
        "code",
        "participant",
        "number",
        "type",
        "investor",
        "status",
        "barred_markets",
        "barred_assets",
        "takes_unallocated",
        "lot_order",
        "capture_blocks",
    ],
    create=account_open,
    update=account_change,
    actions=[account_deactivate],
)
links = Resource(
    "links",
    Link,
    ["id", "type", "from_account", "to_account", "status", "principal", "awaiting", "approval"],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=link_create,
    actions=[*ANSWERS, link_deactivate, link_make_principal],
)

instruments = Resource(
    "instruments",
    Instrument,
    [
        *(
            "id",
            "symbol",
            "kind",
            "share_class",
            "name",
            "isin",
            "round_lot",
            "tick",
            "quotation_factor",
        ),
        *("underlying", "right", "style", "strike", "expiry", "multiplier", "incomplete", "live"),
        *("minimum_large_lot", "partial_give_ups", "outside_trading", "capture_blocks"),
        "fixed_income",
        "settlement_mode",
        "tokenised",
        "ex_since",
        "ex_until",
    ],
    create=instrument_create,
    update=instrument_change,
    actions=[instrument_complete],
)

prices = Resource(
    "prices",
    Price,
    [
        *("id", "instrument", "date", "term_days", "quotation_factor", "open", "high", "low"),
        *("close", "average", "settlement", "trades", "quantity", "volume", "venue"),
    ],
    create=price_set,
)
