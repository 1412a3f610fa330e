from clearing.derivatives.models.coverage import CoverFine, LinkedPurchase
from clearing.derivatives.models.forwards import Forward, ForwardSettlement
from clearing.derivatives.models.futures import DailySettlement, SettlementPrice
from clearing.derivatives.models.options import (
    Assignment,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
)
from clearing.derivatives.services.exercises import (
    exercise_block,
    expiry_cancel,
    expiry_instruct,
    option_exercise,
)
from clearing.derivatives.services.forwards import forward_approve, forward_declare
from clearing.derivatives.services.settlements import forward_settle, forward_settlement_cancel
from clearing.positions.api import OF_POSITION
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import approve, cancel, reject
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day

WHERE = ["id", "position", "account", "instrument"]

exercises = Resource(
    "exercises",
    Exercise,
    [
        *WHERE,
        *("quantity", "participant", "automatic", "date", "at", "reference_price"),
        *("settlement_date", "seed"),
    ],
    declared=OF_POSITION,
    create=option_exercise,
)
assignments = Resource(
    "assignments",
    Assignment,
    [*WHERE, "quantity", "covered", "date", "trade"],
    declared={**OF_POSITION, "date": Day(source="exercise.date", read_only=True, label=_("date"))},
)
exercise_blocks = Resource(
    "exercise-blocks",
    ExerciseBlock,
    ["id", "account", "instrument", "quantity", "valid_from"],
    create=exercise_block,
)
expiry_instructions = Resource(
    "expiry-instructions",
    ExpiryInstruction,
    [*WHERE, "action", "quantity", "participant", "status"],
    declared=OF_POSITION,
    create=expiry_instruct,
    actions=[expiry_cancel],
)
settlement_prices = Resource(
    "settlement-prices", SettlementPrice, ["id", "instrument", "date", "price", "source"]
)
daily_settlements = Resource(
    "daily-settlements",
    DailySettlement,
    [*WHERE, "date", "price", "amount", "settlement_date"],
    declared=OF_POSITION,
)
forwards = Resource(
    "forwards",
    Forward,
    [
        *("id", "asset", "quantity", "price", "period_rate", "forward_price", "date", "maturity"),
        *("side", "buyer", "seller", "status", "awaiting", "trade", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=forward_declare,
    actions=[forward_approve, reject, cancel],
)
forward_settlements = Resource(
    "forward-settlements",
    ForwardSettlement,
    [
        *WHERE,
        *("timing", "quantity", "amount", "deposit_account", "date", "settlement_date", "status"),
        *("awaiting", "approval"),
    ],
    declared={**OF_POSITION, **AWAITING},
    prefetch=[AWAITED_STEPS],
    create=forward_settle,
    actions=[approve, reject, forward_settlement_cancel],
)
linked_purchases = Resource(
    "linked-purchases",
    LinkedPurchase,
    [
        *WHERE,
        *("deposit_account", "date", "settlement_date", "quantity", "covered_quantity"),
        *("status", "rule"),
    ],
    declared=OF_POSITION,
)
cover_fines = Resource(
    "cover-fines",
    CoverFine,
    [*WHERE, "date", "quantity", "amount", "settlement_date"],
    declared=OF_POSITION,
)

search.Searchable(forwards, position=61)
