from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.allocation.domain.anonymity import known_in_correction, known_to
from clearing.allocation.models import (
    Allocation,
    AllocationFile,
    Block,
    CorrectionKind,
    CutOffMove,
    GiveUp,
    StrategyTrade,
    Trade,
    TradeCorrection,
    TradeStatistic,
    Violation,
)
from clearing.allocation.models.trades import ETF_VENUE, EX_PIT_VENUE, REVERSAL_VENUE, VENUE_LABELS
from clearing.allocation.services.allocations import (
    AllocationBatchInput,
    SpreadInput,
    allocation_allocate,
    allocation_batch,
    allocation_cancel,
    allocation_demand,
    allocation_spread,
)
from clearing.allocation.services.blocks import (
    block_add,
    block_create,
    block_dissolve,
    block_remove,
)
from clearing.allocation.services.corrections import correction_ask_for_evidence, trade_correct
from clearing.allocation.services.cut_offs import cut_off_move
from clearing.allocation.services.files import allocations_confirm, allocations_upload
from clearing.allocation.services.fines import correction_fine
from clearing.allocation.services.give_ups import give_up_reject
from clearing.allocation.services.trades import trade_capture
from clearing.allocation.services.violations import violation_letter, violation_review
from clearing.registry.models import AccountType
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.api.openapi.problems import results_or_problems
from marketops.api.outputs import plain_rows, whole_list, whole_list_of
from marketops.api.resources import Resource, Subset
from marketops.api.views import ROUTES, ActorView
from marketops.api.withheld import WithheldReference, WithheldWhole, reveal
from marketops.api.worded import Coded, Translated, TranslatedValues
from marketops.approvals.anonymity import for_reader
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS, approve, cancel
from marketops.db import search, sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import stored_name
from marketops.problems import Problem
from marketops.timekeeping import clock

VENUE = {"venue": Coded(lambda code: VENUE_LABELS.get(code, code), label=_("venue"))}

trades = Resource(
    "trades",
    Trade,
    [
        *("id", "instrument", "venue", "number", "price", "quantity", "amount", "traded_at"),
        "after_market",
        *("trade_date", "settlement_date", "buyer", "seller", "buy_order", "sell_order"),
        *("cancelled_at", "least_part", "strategy_trade", "implied"),
        *("rlp_side", "rlp_improvement"),
    ],
    declared={
        **VENUE,
        "buyer": WithheldReference(Participant, known_in=known_to("buyer"), label=_("buyer")),
        "seller": WithheldReference(Participant, known_in=known_to("seller"), label=_("seller")),
        "buy_order": WithheldWhole(known_in=known_to("buyer"), label=_("buy order")),
        "sell_order": WithheldWhole(known_in=known_to("seller"), label=_("sell order")),
    },
    prepare=reveal,
    rereads=True,
    create=trade_capture,
)
strategy_trades = Resource(
    "strategy-trades",
    StrategyTrade,
    [
        *("id", "instrument", "number", "price", "quantity", "implied", "traded_at", "trade_date"),
        "cancelled_at",
    ],
)

allocations = Resource(
    "allocations",
    Allocation,
    [
        *(
            "id",
            "trade",
            "block",
            "instrument",
            "trade_date",
            "side",
            "price",
            "quantity",
            "amount",
        ),
        *("participant", "account", "account_type", "carteira", "deposit_account", "came_from"),
        *(
            "allocated_at",
            "clock_from",
            "due_at",
            "ends_by",
            "access",
            "give_up",
            "member_of",
            "held",
            "live",
        ),
    ],
    declared={
        "account_type": serializers.ChoiceField(
            AccountType.choices, source="account.type", read_only=True, label=_("account type")
        )
    },
    subset=Subset(lambda rows, actor: rows.filter(live=True), _("Also parts that were passed on")),
    remark=lambda part: "" if part.live else _("moved on, or cancelled"),
    actions=[allocation_allocate, allocation_cancel, allocation_demand],
)
blocks = Resource(
    "blocks",
    Block,
    [
        *("id", "kind", "participant", "account", "instrument", "side", "trade_date", "quantity"),
        *("price", "executed_at", "skipped", "session", "releases_at", "released_at"),
    ],
    declared={"skipped": TranslatedValues(read_only=True, label=_("skipped"))},
    create=block_create,
    actions=[block_add, block_remove, block_dissolve],
)
allocation_files = Resource(
    "allocation-files",
    AllocationFile,
    ["id", "participant", "name", "at", "status", "rows", "error_count", "errors", "preview"],
    prepare=lambda rows, actor: rows.defer("content"),
    create=allocations_upload,
    actions=[allocations_confirm],
)
give_ups = Resource(
    "give-ups",
    GiveUp,
    [
        *(
            "id",
            "trade",
            "instrument",
            "side",
            "price",
            "quantity",
            "kind",
            "origin",
            "destination",
        ),
        "block",
        *("to_account", "status", "indicated_at", "late", "answer_by", "awaiting", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    actions=[approve, give_up_reject, cancel],
)
violations = Resource(
    "violations",
    Violation,
    [
        *(
            "id",
            "participant",
            "kind",
            "at",
            "date",
            "rule",
            "trade",
            "block",
            "give_up",
            "quantity",
        ),
        *("justification", "status", "letter", "letter_due_at", "letter_reference"),
    ],
    actions=[violation_letter, violation_review],
)
cut_off_moves = Resource(
    "cut-off-moves", CutOffMove, ["id", "cut_off", "date", "at", "reason"], create=cut_off_move
)
trade_corrections = Resource(
    "trade-corrections",
    TradeCorrection,
    [
        *(
            "id",
            "kind",
            "participant",
            "trades",
            "reason",
            "late",
            "justification",
            "status",
            "awaiting",
        ),
        *(
            "instrument",
            "price",
            "quantity",
            "buyer",
            "seller",
            "new_trade",
            "loss",
            "fine",
            "approval",
        ),
    ],
    declared={
        **AWAITING,
        "reason": Translated(
            is_ours=lambda row: row.kind == CorrectionKind.OVER_LIMIT, label=_("reason")
        ),
        **{
            name: WithheldReference(Participant, known_in=known_in_correction(name), label=label)
            for name, label in (
                ("participant", _("asked by")),
                ("buyer", _("buyer")),
                ("seller", _("seller")),
            )
        },
    },
    prefetch=[AWAITED_STEPS],
    prepare=for_reader,
    rereads=True,
    create=trade_correct,
    actions=[*ANSWERS, correction_ask_for_evidence, correction_fine],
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
    declared=VENUE,
    prepare=lambda rows, actor: rows.exclude(venue__in=[ETF_VENUE, EX_PIT_VENUE, REVERSAL_VENUE]),
)


class AllocatedSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(["allocated"])
    parts = allocations.output(many=True)


class AllocationBatchView(ActorView):
    @extend_schema(
        request=AllocationBatchInput,
        responses=results_or_problems("Allocation", AllocatedSerializer),
    )
    def post(self, request: Request) -> Response:
        """Up to 1,000 allocations. One that is refused does not stop the others."""
        return self.perform(allocation_batch, _batch_answer)


def _batch_answer(results: list[Problem | list[Allocation]]) -> dict[str, Any]:
    made = sql.among(part.pk for result in results if isinstance(result, list) for part in result)
    shown = {
        row["id"]: row
        for row in plain_rows(allocations.presenter, Allocation.objects.filter(pk__in=made))
    }
    return {
        "results": [
            result.as_json()
            if isinstance(result, Problem)
            else {"status": "allocated", "parts": [shown[part.pk] for part in result]}
            for result in results
        ]
    }


class SpreadView(ActorView):
    @extend_schema(request=SpreadInput, responses=whole_list_of(allocations.output))
    def post(self, request: Request) -> Response:
        """Share many parts among accounts, by quantity or percentage, whole or not at all."""
        return self.perform(
            allocation_spread, lambda parts: whole_list(map(allocations.present, parts))
        )


ROUTES.extend(
    [
        path("allocations/batch/", AllocationBatchView.as_view()),
        path("allocations/spread/", SpreadView.as_view()),
    ]
)


def _numbered(actor: Actor, text: str) -> Q:
    """A venue numbers each instrument's trades anew every day, so this looks at the last week."""
    if not (number := stored_name(Trade, text)):
        return search.NOTHING
    return Q(number=number, trade_date__gt=clock.business_date(clock.now()) - timedelta(days=7))


search.Searchable(trades, _numbered, position=55)
search.Searchable(give_ups, position=70)
