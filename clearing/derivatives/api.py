from typing import Any

from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.derivatives.models.coverage import CoverFine, LinkedPurchase
from clearing.derivatives.models.financing import FinancingAuction, FinancingOffer
from clearing.derivatives.models.forwards import Forward, ForwardRate, ForwardSettlement
from clearing.derivatives.models.futures import BaseLeg, DailySettlement, SettlementPrice
from clearing.derivatives.models.options import (
    Assignment,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
)
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal, SwapStatus
from clearing.derivatives.services.exercises import (
    exercise_block,
    expiry_cancel,
    expiry_instruct,
    option_exercise,
)
from clearing.derivatives.services.financing import (
    financing_auction_cancel,
    financing_offer_cancel,
    financing_offer_create,
)
from clearing.derivatives.services.forwards import forward_approve, forward_declare
from clearing.derivatives.services.settlements import forward_settle, forward_settlement_cancel
from clearing.derivatives.services.swaps import (
    swap_confirmation_create,
    swap_proposal_cancel,
    swap_proposal_create,
)
from clearing.positions.api import OF_POSITION
from clearing.positions.queries import up_to_date
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import approve, cancel, reject
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Reference, SignedPrice, Whole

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
    "settlement-prices",
    SettlementPrice,
    ["id", "instrument", "date", "price", "rate", "previous", "index", "source"],
)
daily_settlements = Resource(
    "daily-settlements",
    DailySettlement,
    [*WHERE, "date", "price", "amount", "settlement_date"],
    declared=OF_POSITION,
)
base_legs = Resource(
    "base-legs",
    BaseLeg,
    [
        *("id", "date", "trade", "allocation", "structured", "participant", "account"),
        *("instrument", "side", "quantity", "rate", "unit_price", "final"),
    ],
    declared={
        "date": Day(source="allocation.trade_date", read_only=True, label=_("date")),
        "trade": Whole(source="allocation.trade_id", read_only=True, label=_("trade")),
        "structured": Reference(
            Instrument, source="allocation.instrument", read_only=True, label=_("traded as")
        ),
        "participant": Reference(Participant, source="allocation.participant", read_only=True),
        "account": Reference(Account, source="allocation.account", read_only=True),
    },
    prepare=lambda legs, actor: up_to_date(legs, actor).filter(allocation__live=True),
)
forwards = Resource(
    "forwards",
    Forward,
    [
        *("id", "asset", "quantity", "price", "period_rate", "forward_price", "date", "maturity"),
        *("side", "buyer", "seller", "status", "awaiting", "trade", "approval"),
        *("with_cash", "cash_trade", "reverses", "auction"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=forward_declare,
    actions=[forward_approve, reject, cancel],
)
forward_rates = Resource(
    "forward-rates",
    ForwardRate,
    [
        *("id", "date", "instrument", "term_days", "lowest_rate", "highest_rate"),
        *("weighted_rate", "mean_rate", "trades", "quantity"),
    ],
)
financing_offers = Resource(
    "financing-offers",
    FinancingOffer,
    [
        *("id", "asset", "maturity", "period_rate", "quantity", "filled_quantity", "participant"),
        *("entered_at", "expires_at", "status"),
    ],
    create=financing_offer_create,
    actions=[financing_offer_cancel],
)
financing_auctions = Resource(
    "financing-auctions",
    FinancingAuction,
    [
        *("id", "instrument", "asset", "buyer", "seller", "quantity", "price", "maturity"),
        *("period_rate", "cause", "started_at", "ends_at", "status", "best_rate", "declaration"),
    ],
    actions=[financing_auction_cancel],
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
swap_proposals = Resource(
    "swap-proposals",
    SwapProposal,
    [
        *("id", "notice_number", "proposal_number", "selic_account", "maturity", "instrument"),
        *("date", "accrual_start", "side", "quantity", "rate", "bank_account", "status"),
    ],
    create=swap_proposal_create,
    actions=[swap_proposal_cancel],
)


def _of_proposal(name: str) -> dict[str, Any]:
    label = getattr(SwapProposal._meta.get_field(name), "verbose_name", name)
    return {"source": f"proposal.{name}", "read_only": True, "label": label}


PROPOSED = {
    "notice_number": Whole(**_of_proposal("notice_number")),
    "proposal_number": Whole(**_of_proposal("proposal_number")),
    "instrument": Reference(Instrument, **_of_proposal("instrument")),
    "maturity": Day(**_of_proposal("maturity")),
    "accrual_start": Day(**_of_proposal("accrual_start")),
    "side": serializers.ChoiceField(Side.choices, **_of_proposal("side")),
    "quantity": Whole(**_of_proposal("quantity")),
    "rate": SignedPrice(**_of_proposal("rate")),
    "status": serializers.ChoiceField(SwapStatus.choices, **_of_proposal("status")),
}
swap_confirmations = Resource(
    "swap-confirmations",
    SwapConfirmation,
    [
        *("id", "proposal", *PROPOSED),
        *("participant", "account", "confirmed_at", "trade", "late_accrual"),
    ],
    declared=PROPOSED,
    create=swap_confirmation_create,
)

search.Searchable(forwards, position=61)
