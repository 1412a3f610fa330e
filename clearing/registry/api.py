from typing import Any

from django.db.models import Q
from rest_framework import serializers

from clearing.registry.domain import debt_codes
from clearing.registry.models import (
    Account,
    AccountStatus,
    Category,
    Contract,
    Currency,
    Instrument,
    Investor,
    LegSide,
    Link,
    Price,
    Rate,
)
from clearing.registry.queries import with_investor_name, with_known_name
from clearing.registry.services.accounts import account_open
from clearing.registry.services.contracts import contract_change, contract_create, rate_set
from clearing.registry.services.delistings import instrument_delist, instrument_relist
from clearing.registry.services.erasures import investor_erase
from clearing.registry.services.instruments import (
    instrument_change,
    instrument_complete,
    instrument_create,
)
from clearing.registry.services.investors import investor_change, investor_register
from clearing.registry.services.links import link_create, link_deactivate, link_make_principal
from clearing.registry.services.prices import price_set
from clearing.registry.services.statuses import account_change, account_deactivate
from marketops.access.actors import Actor
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Reference, stored_name

investors = Resource(
    "investors",
    Investor,
    ["document", "document_kind", "name", "category", "resident", "cmn_2687", "erased_on"],
    declared={
        "name": serializers.CharField(source="known_name", read_only=True, label=_("name")),
        "category": serializers.ChoiceField(
            Category.choices, source="known_category", read_only=True, label=_("category")
        ),
        "resident": serializers.BooleanField(
            source="known_resident", read_only=True, label=_("resident")
        ),
        "cmn_2687": serializers.BooleanField(
            source="known_cmn_2687", read_only=True, label=_("under CMN Resolution 2.687")
        ),
    },
    prepare=with_known_name,
    annotated=["known_name", "known_category", "known_resident", "known_cmn_2687"],
    rereads=True,
    create=investor_register,
    update=investor_change,
    actions=[investor_erase],
    remark=lambda investor: _("Erased") if investor.is_erased else "",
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
        "investor_name",
    ],
    declared={
        "investor_name": serializers.CharField(
            read_only=True, allow_null=True, label=_("investor's name")
        )
    },
    prepare=with_investor_name,
    annotated=["investor_name"],
    rereads=True,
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


class StrategyLegSerializer(serializers.Serializer[Any]):
    instrument = Reference(Instrument, read_only=True)
    side = serializers.ChoiceField(LegSide.choices, label=_("the buyer's side"))
    ratio = Exact(max_digits=12, decimal_places=6, label=_("ratio"))


class DebtGroup(serializers.CharField):
    def get_attribute(self, instance: Instrument) -> str | None:
        return debt_codes.group_of(instance)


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
        "issued_quantity",
        "delisted_on",
        "contract",
        "last_trading_day",
        "strategy_type",
        "legs",
        "currency",
        "bond_type",
        "maturity",
        "debt_group",
        "minimum_lot",
        "fully_paid",
    ],
    declared={
        "debt_group": DebtGroup(read_only=True, allow_null=True, label=_("trading group")),
        "legs": StrategyLegSerializer(many=True, read_only=True, label=_("legs")),
        "currency": serializers.ChoiceField(
            Currency.choices, read_only=True, label=_("currency of its prices")
        ),
    },
    prefetch=["legs__instrument", "underlying__contract"],
    create=instrument_create,
    update=instrument_change,
    actions=[instrument_complete, instrument_delist, instrument_relist],
    remark=lambda instrument: _("Delisted") if instrument.delisted_on else "",
)

prices = Resource(
    "prices",
    Price,
    [
        *("id", "instrument", "date", "term_days", "quotation_factor", "open", "high", "low"),
        *(
            "close",
            "average",
            "settlement",
            "settlement_rate",
            "trades",
            "quantity",
            "volume",
            "venue",
        ),
    ],
    create=price_set,
)

contracts = Resource(
    "contracts",
    Contract,
    [
        *("code", "name", "quotation", "base", "multiplier", "currency", "index", "index_lag"),
        *("tick", "round_lot", "expiry_day", "expires_before", "stops_before", "final_rate"),
        *("final_units", "agricultural", "physical"),
    ],
    create=contract_create,
    update=contract_change,
)
rates = Resource("rates", Rate, ["id", "name", "date", "value"], create=rate_set)


def _account_known_by(actor: Actor, text: str) -> Q:
    document = stored_name(Investor, text)
    by_document = Q(investor__document__startswith=document) if document else search.NOTHING
    return Q(number=text) | by_document | search.worded("investor_name", text)


search.Searchable(
    accounts, _account_known_by, position=10, usable=~Q(status=AccountStatus.INACTIVE)
)
search.Searchable(investors, lambda actor, text: search.worded("known_name", text), position=20)
search.Searchable(
    instruments,
    lambda actor, text: Q(isin=text.upper()) | search.worded("name", text),
    position=30,
    usable=Q(live=True),
)
