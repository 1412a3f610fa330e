from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.custody.api import ACCOUNT_PARTICIPANT
from clearing.custody.models import Obligation
from clearing.settlement import queries
from clearing.settlement.models import Instruction, NetBalance, Payment, SettlementDay
from clearing.settlement.services.directions import instruction_authorise, instruction_refuse
from clearing.settlement.services.payments import payment_confirm
from marketops.api.resources import Resource

settlement_days = Resource(
    "settlement-days",
    SettlementDay,
    ["name", "date", "status", "delivered_at", "final_at", "settled_at"],
    prepare=queries.netted,
)

cash_entries = Resource(
    "cash-entries",
    Obligation,
    [
        "id",
        "participant",
        "account",
        "kind",
        "amount",
        "settlement_date",
        "asset",
        "quantity",
        "source",
        "status",
    ],
    declared={
        **ACCOUNT_PARTICIPANT,
        "status": serializers.ChoiceField(
            [("pending", _("Pending")), ("settled", _("Settled"))],
            read_only=True,
            label=_("status"),
        ),
    },
    prepare=queries.cash_entries,
    annotated=["status"],
)

net_balances = Resource(
    "net-balances",
    NetBalance,
    ["id", "settlement_date", "level", "participant", "account", "amount", "status"],
    prepare=queries.netted,
)

instructions = Resource(
    "instructions",
    Instruction,
    [
        *("id", "settlement_date", "participant", "account", "asset", "carteira", "side"),
        *("quantity", "settled_quantity", "failed_quantity", "amount", "status"),
        *("trading_account", "authorised_quantity"),
    ],
    declared=ACCOUNT_PARTICIPANT,
    prepare=queries.netted,
    actions=[instruction_authorise, instruction_refuse],
)

payments = Resource(
    "payments",
    Payment,
    ["id", "settlement_date", "participant", "amount", "due_at", "status", "paid_at"],
    actions=[payment_confirm],
)
