from typing import Any

from rest_framework import serializers

from clearing.custody.models import (
    AssetLock,
    AssetMove,
    CashBalance,
    Deposit,
    DepositedCash,
    DepositedCashEntry,
    Entry,
    Holding,
    LedgerCorrection,
    Movement,
    MovementKind,
    Registrar,
    Withdrawal,
)
from clearing.custody.queries import with_locks_up_to_date
from clearing.custody.services.corrections import ledger_correct
from clearing.custody.services.deposits import asset_deposit, asset_withdraw, registrar_name
from clearing.custody.services.moves import asset_move
from marketops.access.models import Participant
from marketops.api.resources import Resource, Subset
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Instant, Reference

# For any resource whose rows belong to an account.
ACCOUNT_PARTICIPANT = {
    "participant": Reference(
        Participant, source="account.participant", read_only=True, allow_null=True
    )
}
TRANSFER_FIELDS = ["id", "account", "asset", "carteira", "quantity", "at", "movement"]
ANSWERED_FIELDS = ["status", "awaiting", "approval"]
ANSWERED: dict[str, Any] = {"declared": AWAITING, "prefetch": [AWAITED_STEPS], "actions": ANSWERS}

holdings = Resource(
    "holdings",
    Holding,
    ["id", "participant", "account", "asset", "carteira", "quantity", "blocked", "purpose"],
    declared={
        **ACCOUNT_PARTICIPANT,
        "purpose": serializers.CharField(read_only=True, allow_null=True, label=_("SELIC purpose")),
    },
    subset=Subset(lambda rows, actor: rows.filter(quantity__gt=0), _("Also empty ones")),
    prepare=with_locks_up_to_date,
)

cash_balances = Resource(
    "cash-balances",
    CashBalance,
    ["id", "participant", "account", "amount", "currency"],
    declared=ACCOUNT_PARTICIPANT,
)

deposited_cash = Resource(
    "deposited-cash",
    DepositedCash,
    ["id", "participant", "account", "amount", "blocked"],
    declared=ACCOUNT_PARTICIPANT,
)
deposited_cash_entries = Resource(
    "deposited-cash-entries",
    DepositedCashEntry,
    ["id", "at", "account", "cause", "amount", "source"],
)

deposits = Resource(
    "deposits", Deposit, [*TRANSFER_FIELDS, *ANSWERED_FIELDS], create=asset_deposit, **ANSWERED
)
withdrawals = Resource(
    "withdrawals",
    Withdrawal,
    [*TRANSFER_FIELDS, *ANSWERED_FIELDS],
    create=asset_withdraw,
    **ANSWERED,
)
registrars = Resource(
    "registrars", Registrar, ["asset", "participant"], named_by="asset", create=registrar_name
)

asset_moves = Resource(
    "movements",
    AssetMove,
    [*TRANSFER_FIELDS, "to_account", "to_carteira", "reason", *ANSWERED_FIELDS],
    create=asset_move,
    **ANSWERED,
)
asset_locks = Resource(
    "asset-locks",
    AssetLock,
    ["id", "account", "asset", "carteira", "quantity", "purpose", "owner", "until"],
    prepare=with_locks_up_to_date,
)
ledger_movements = Resource("ledger-movements", Movement, ["id", "kind", "at", "reverses"])

ledger_entries = Resource(
    "ledger-entries",
    Entry,
    [
        *("id", "movement", "kind", "at", "book", "account", "asset", "carteira", "quantity"),
        *("amount", "currency"),
    ],
    declared={
        "kind": serializers.ChoiceField(
            MovementKind.choices, source="movement.kind", read_only=True, label=_("kind")
        ),
        "at": Instant(source="movement.at", read_only=True, label=_("time")),
    },
)

ledger_corrections = Resource(
    "ledger-corrections",
    LedgerCorrection,
    [
        *("id", "account", "asset", "carteira", "quantity", "reverses", "reason", "status"),
        *("awaiting", "approval", "movement"),
    ],
    create=ledger_correct,
    **ANSWERED,
)
