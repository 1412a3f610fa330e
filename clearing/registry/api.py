from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.registry.models import Account, Instrument, Investor, Price
from clearing.registry.queries import with_known_name
from clearing.registry.services.accounts import account_open, account_set_status
from clearing.registry.services.instruments import instrument_change, instrument_create, price_set
from clearing.registry.services.investors import investor_register
from marketops.api.resources import Resource

investors = Resource(
    "investors",
    Investor,
    ["document", "document_kind", "name", "resident"],
    declared={"name": serializers.CharField(source="known_name", read_only=True, label=_("name"))},
    prepare=with_known_name,
    annotated=["known_name"],
    create=investor_register,
)

accounts = Resource(
    "accounts",
    Account,
    ["code", "participant", "number", "type", "investor", "status"],
    create=account_open,
    update=account_set_status,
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
    ],
    create=instrument_create,
    update=instrument_change,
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
