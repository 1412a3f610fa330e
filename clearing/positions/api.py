import io
from typing import Any

from django.db.models import Q
from django.http import FileResponse
from django.urls import path
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.custody.api import ACCOUNT_PARTICIPANT
from clearing.custody.models.carteiras import Carteira
from clearing.positions import queries
from clearing.positions.domain import risk
from clearing.positions.models.account_margins import AccountMargin
from clearing.positions.models.coverage import CoverageRequest
from clearing.positions.models.positions import Closure, DailyPosition, Position, PositionChange
from clearing.positions.models.risk import CollateralMove, MarginCall, RiskTerms
from clearing.positions.models.transfers import (
    REMAINDER_KINDS,
    MemberChange,
    Transfer,
    TransferDocument,
)
from clearing.positions.services.collateral import collateral_move, risk_terms_set
from clearing.positions.services.coverage import coverage_request
from clearing.positions.services.documents import document_upload, transfer_extend
from clearing.positions.services.members import member_change
from clearing.positions.services.reversals import transfer_ask_to_undo, transfer_cancel
from clearing.positions.services.transfers import transfer_receive, transfer_request
from clearing.registry.api import accounts
from clearing.registry.models.accounts import Account
from clearing.registry.models.instruments import Instrument
from marketops.access.actors import Actor
from marketops.api.resources import Resource, Subset
from marketops.api.views import ROUTES, ActorView
from marketops.api.worded import Translated
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS, approve, reject
from marketops.db import search
from marketops.db.columns import AMOUNT
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Reference, Whole
from marketops.timekeeping import clock

HELD = [
    *("participant", "account", "instrument", "kind", "quantity", "covered_quantity", "price"),
    *("contract_number", "maturity", "settlement_date", "deposit_account", "carteira"),
]


def money(label: StrOrPromise, **options: Any) -> Exact:
    return Exact(read_only=True, label=label, **AMOUNT, **options)


# For any resource whose rows belong to a position.
OF_POSITION = {
    "account": Reference(Account, source="position.account", read_only=True),
    "instrument": Reference(Instrument, source="position.instrument", read_only=True),
}


class ItemSerializer(serializers.Serializer[Any]):
    position = Reference(Position, read_only=True)
    instrument = Reference(Instrument, source="position.instrument", read_only=True)
    quantity = Whole(label=_("quantity"))


class MovingHoldingSerializer(serializers.Serializer[Any]):
    asset = Reference(Instrument, read_only=True, label=_("asset"))
    carteira = serializers.ChoiceField(Carteira.choices, label=_("carteira"))
    quantity = Whole(label=_("quantity"))
    moved = Whole(allow_null=True, label=_("moved"))


class MovingPledgeSerializer(serializers.Serializer[Any]):
    asset = Reference(Instrument, read_only=True, allow_null=True, label=_("asset"))
    quantity = Whole(allow_null=True, label=_("quantity"))
    amount = money(_("cash"), allow_null=True)


class RemainderSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(REMAINDER_KINDS, label=_("kind"))
    instrument = Reference(Instrument, read_only=True, allow_null=True)
    carteira = serializers.ChoiceField(Carteira.choices, allow_null=True, label=_("carteira"))
    quantity = Whole(allow_null=True, label=_("quantity"))
    amount = money(_("cash"), allow_null=True)
    rule = serializers.CharField(allow_null=True, label=_("rule"))
    detail = Translated(label=_("cause"))


positions = Resource(
    "positions",
    Position,
    ["id", *HELD, "committed_quantity", "next_result"],
    declared={**ACCOUNT_PARTICIPANT, "next_result": money(_("next cash result"), allow_null=True)},
    prepare=queries.with_next_result,
    subset=Subset(lambda rows, actor: rows.exclude(quantity=0), _("Also closed ones")),
)
position_changes = Resource(
    "position-changes",
    PositionChange,
    ["id", "position", "account", "instrument", "cause", "date", "at", "quantity", "source"],
    declared=OF_POSITION,
    prepare=queries.up_to_date,
)
daily_positions = Resource(
    "daily-positions", DailyPosition, ["id", "date", *HELD], declared=ACCOUNT_PARTICIPANT
)
closures = Resource(
    "contract-deliveries",
    Closure,
    [
        *("id", "position", "account", "instrument", "kind", "request", "settlement_date"),
        *("quantity", "amount", "deposit_account", "pending"),
    ],
    declared=OF_POSITION,
)
transfers = Resource(
    "transfers",
    Transfer,
    [
        *("id", "account", "to_participant", "to_account", "items", "status", "awaiting", "date"),
        *("deposit_account", "passes_execution"),
        *("whole_account", "holdings", "collateral", "left_behind"),
        *(
            "lapses_at",
            "changes_holder",
            "grounds",
            "documents_due_at",
            "rule",
            "detail",
            "approval",
        ),
    ],
    declared={
        **AWAITING,
        "items": ItemSerializer(source="lines", many=True, read_only=True, label=_("positions")),
        "holdings": MovingHoldingSerializer(many=True, read_only=True, label=_("holdings")),
        "collateral": MovingPledgeSerializer(
            source="pledges", many=True, read_only=True, label=_("collateral")
        ),
        "left_behind": RemainderSerializer(many=True, read_only=True, label=_("left behind")),
    },
    prefetch=[AWAITED_STEPS, "items__position__instrument", "holdings__asset", "collateral__asset"],
    prepare=queries.with_remainders,
    rereads=True,
    create=transfer_request,
    batches=[transfer_request, transfer_receive],
    actions=[
        transfer_receive,
        approve,
        reject,
        transfer_cancel,
        transfer_extend,
        transfer_ask_to_undo,
    ],
)
transfer_documents = Resource(
    "transfer-documents",
    TransferDocument,
    ["id", "transfer", "name", "size", "sha256", "at"],
    prepare=lambda rows, actor: rows.defer("content"),
    create=document_upload,
)
member_changes = Resource(
    "member-changes",
    MemberChange,
    [
        *("id", "participant", "old_member", "clearing_member", "first_day", "status", "awaiting"),
        "approval",
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=member_change,
    actions=ANSWERS,
)
coverage_requests = Resource(
    "coverage-requests",
    CoverageRequest,
    [
        *("id", "action", "account", "deposit_account", "asset", "carteira", "items", "freed"),
        *("status", "awaiting", "at", "rule", "detail", "approval"),
    ],
    declared={
        **AWAITING,
        "items": ItemSerializer(source="named", many=True, read_only=True, label=_("positions")),
        "freed": ItemSerializer(source="giving_way", many=True, read_only=True, label=_("freed")),
    },
    prefetch=[AWAITED_STEPS, "items__position__instrument"],
    create=coverage_request,
    batches=[coverage_request],
    actions=ANSWERS,
)
collateral = Resource(
    "collateral",
    CollateralMove,
    [
        *("id", "action", "account", "asset", "quantity", "amount", "status", "at"),
        *("settlement_date", "transfer"),
    ],
    create=collateral_move,
)
margin_calls = Resource(
    "margin-calls",
    MarginCall,
    [
        *("id", "participant", "account", "date", "required", "collateral", "called", "amount"),
        *("settlement_date", "status"),
    ],
    declared=ACCOUNT_PARTICIPANT,
)
risk_terms = Resource(
    "risk-terms",
    RiskTerms,
    ["id", "instrument", "margin_rate", "haircut", "position_limit"],
    create=risk_terms_set,
)
MARGIN_FIGURES = {
    "required": money(_("margin")),
    "assets": money(_("assets after the haircut")),
    "cash": money(_("cash")),
    "collateral": money(_("collateral")),
    "shortfall": money(_("shortfall")),
    "surplus": money(_("spare collateral")),
}
account_margins = Resource(
    "account-margins",
    AccountMargin,
    ["account", "participant", "called_in", *MARGIN_FIGURES],
    declared=MARGIN_FIGURES,
    prepare=queries.with_margin,
    annotated=list(MARGIN_FIGURES),
    subset=Subset(
        lambda rows, actor: rows.exclude(required=0, collateral=0),
        _("Also those with no margin or collateral"),
    ),
    named_by="account",
)


class MarginSerializer(serializers.Serializer[Any]):
    called_in = serializers.CharField()
    required = money(_("margin"))  # type: ignore[assignment]
    assets = money(_("assets after the haircut"))
    cash = money(_("cash"))
    collateral = money(_("collateral"))
    shortfall = money(_("shortfall"))


class MarginView(ActorView):
    @extend_schema(responses=MarginSerializer)
    def get(self, request: Request, name: str) -> Response:
        """The account's margin and collateral as they stand, with any consolidated with it."""
        account = accounts.get(self.actor, name)
        margin = risk.margin_of(clock.now(), account)
        figures = {
            **margin._asdict(),
            "collateral": margin.collateral,
            "shortfall": margin.shortfall,
        }
        return Response(
            MarginSerializer({**figures, "called_in": risk.margin_account(account).code}).data
        )


def download(actor: Actor, name: str) -> FileResponse:
    """Always as an attachment of no known type, so that no browser runs it."""
    document = transfer_documents.get(actor, name)
    return FileResponse(
        io.BytesIO(document.content),
        as_attachment=True,
        filename=document.name,
        content_type="application/octet-stream",
    )


class DocumentView(ActorView):
    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    def get(self, request: Request, name: str) -> FileResponse:
        """The document itself."""
        return download(self.actor, name)


ROUTES.extend(
    [
        path("accounts/<str:name>/margin/", MarginView.as_view()),
        path("transfer-documents/<str:name>/file/", DocumentView.as_view()),
    ]
)

search.Searchable(
    positions,
    lambda actor, text: Q(instrument__symbol=text.upper()) | Q(account__code=text),
    position=62,
    usable=~Q(quantity=0),
)
search.Searchable(transfers, position=71)
