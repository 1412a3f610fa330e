"""The resources of settlement in dollars."""

from rest_framework import serializers

from clearing.custody.api import ACCOUNT_PARTICIPANT
from clearing.positions.api import money
from clearing.registry.models import Currency
from clearing.settlement.models import DollarConversion, DollarExtension, DollarPayment, FxClient
from clearing.settlement.services import dollars
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _

conversions = Resource(
    "dollar-conversions",
    DollarConversion,
    [
        *("id", "date", "participant", "account", "instrument", "kind", "reais", "rate"),
        *("dollars", "settlement_date"),
    ],
    declared=ACCOUNT_PARTICIPANT,
)
dollar_payments = Resource(
    "dollar-payments",
    DollarPayment,
    [
        *("id", "settlement_date", "participant", "account", "amount", "currency", "reais", "paid"),
        *("unpaid", "unpaid_reais", "status", "due_at", "paid_at", "collateral_account", "blocked"),
    ],
    declared={
        **ACCOUNT_PARTICIPANT,
        "currency": serializers.ChoiceField(Currency.choices, read_only=True, label=_("currency")),
        "unpaid": money(_("not paid in, US$")),
        "unpaid_reais": money(_("not paid in, R$")),
    },
    actions=[dollars.dollar_payment_confirm, dollars.dollar_payment_confirm_bill],
)
extensions = Resource(
    "dollar-extensions",
    DollarExtension,
    ["id", "payment", "collateral_account", "status", "awaiting", "approval"],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=dollars.dollar_extension_request,
    actions=ANSWERS,
)
fx_clients = Resource(
    "fx-clients", FxClient, ["id", "investor", "authorised", "agent"], create=dollars.fx_client_set
)
