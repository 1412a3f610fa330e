from typing import Any

from django.http import FileResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.corporate.domain import stages, statements
from clearing.corporate.models.baskets import Basket
from clearing.corporate.models.elections import CreditAssignment, Election, ReimbursementStatement
from clearing.corporate.models.events import Adjustment, CorporateAction, Override, Stage, Subject
from clearing.corporate.services import assignments, baskets, elections, events
from clearing.lending.api.views import StatementFileInput, pdf_of
from clearing.positions.api import money
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Reference, Whole
from marketops.problems import Conflict
from marketops.timekeeping import clock

PREVIEW_ROWS = 1000


class ProceedsSerializer(serializers.Serializer[Any]):
    asset = Reference(Instrument, read_only=True, label=_("asset"))
    factor = serializers.CharField(label=_("for each unit"))
    price = Exact(max_digits=None, decimal_places=None, allow_null=True, label=_("price"))
    eligible = serializers.BooleanField(label=_("may carry contracts"))
    in_unit = Whole(allow_null=True, label=_("in one unit"))


class ComponentSerializer(serializers.Serializer[Any]):
    asset = Reference(Instrument, read_only=True, label=_("asset"))
    weight = serializers.CharField(label=_("for each unit"))


corporate_actions = Resource(
    "corporate-actions",
    CorporateAction,
    [
        *(
            "id",
            "asset",
            "kind",
            "last_cum_date",
            "amount",
            "factor",
            "payment_date",
            "status",
            "results",
            "rounds",
        ),
        *(
            "fraction_price",
            "cum_price",
            "ex_price",
            "price",
            "rate",
            "subscribes",
            "subscribed_ratio",
            "receipt",
        ),
        *(
            "date",
            "first_cut_off",
            "elections_close",
            "minimum",
            "unpaid_at",
            "ratified_on",
            "awaiting",
            "approval",
        ),
    ],
    declared={
        **AWAITING,
        "results": ProceedsSerializer(
            many=True, read_only=True, label=_("other assets that it gives")
        ),
    },
    prefetch=[AWAITED_STEPS, "results__asset"],
    create=events.corporate_action_enter,
    actions=[*ANSWERS, *events.ACTIONS],
)
event_steps = Resource(
    "corporate-action-steps", Stage, ["id", "event", "name", "date", "done_at", "obstacle"]
)
overrides = Resource(
    "corporate-action-overrides", Override, ["id", "event", "instrument", "value", "reason"]
)
adjustments = Resource(
    "adjustments",
    Adjustment,
    [
        *(
            "id",
            "event",
            "at",
            "subject",
            "account",
            "instrument",
            "carteira",
            "record",
            "traded_for",
            "quantity_before",
        ),
        *(
            "quantity_after",
            "fraction",
            "price_before",
            "price_after",
            "amount",
            "settlement_date",
            "by_issuer",
        ),
    ],
)
election_list = Resource(
    "elections",
    Election,
    [
        *(
            "id",
            "event",
            "account",
            "loan",
            "position",
            "asset",
            "held",
            "entitled",
            "returned",
            "quantity",
            "limit",
        ),
        *("leftovers", "retraction", "requested_on", "last_day", "status", "detail", "contracts"),
    ],
    declared={"last_day": Day(read_only=True, label=_("choose by"))},
    prefetch=["event__asset"],
    create=elections.election_convert,
    actions=[
        elections.election_request,
        elections.election_return_rights,
        elections.election_cancel,
    ],
)
credit_assignments = Resource(
    "credit-assignments",
    CreditAssignment,
    ["id", "adjustment", "to_account", "status", "awaiting", "approval"],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=assignments.credit_assignment_request,
    actions=ANSWERS,
)
basket_list = Resource(
    "baskets",
    Basket,
    ["id", "instrument", "lot", "cash", "components"],
    declared={"components": ComponentSerializer(many=True, read_only=True, label=_("components"))},
    prefetch=["components__asset"],
    actions=[baskets.basket_assemble, baskets.basket_disassemble],
)
reimbursement_statements = Resource(
    "reimbursement-statements",
    ReimbursementStatement,
    ["id", "participant", "investor", "first_day", "last_day", "amount", "medium"],
)


def preview(actor: Actor, name: str) -> dict[str, Any]:
    events.corporate_action_enter.authorise(actor)
    event = corporate_actions.get(actor, name)
    if event.status not in events.TO_COME:
        raise Conflict(_("Only an event that is still to come has a preview."))
    return stages.preview(event, clock.now(), PREVIEW_ROWS)


class SubjectTotalSerializer(serializers.Serializer[Any]):
    subject = serializers.ChoiceField(Subject.choices)
    count = Whole()
    amount = money(_("amount"))


class EventPreviewSerializer(serializers.Serializer[Any]):
    obstacle = serializers.CharField(allow_null=True)
    totals = SubjectTotalSerializer(many=True)
    adjustments = adjustments.output(many=True)


class EventPreviewView(ActorView):
    @extend_schema(responses=EventPreviewSerializer)
    def get(self, request: Request, name: str) -> Response:
        """What it would do tonight: totals, and the first 1,000 changes. Nothing is kept."""
        return Response(EventPreviewSerializer(preview(self.actor, name)).data)


def reimbursement_file(actor: Actor, name: str, data: Any) -> FileResponse:
    return pdf_of(
        reimbursement_statements.get(actor, name), data, statements.as_pdf, "reimbursement"
    )


class ReimbursementFileView(ActorView):
    @extend_schema(request=StatementFileInput, responses={(200, "application/pdf"): bytes})
    def post(self, request: Request, name: str) -> FileResponse:
        """The statement as a PDF: encrypted with the password or, with none, to be printed."""
        return reimbursement_file(self.actor, name, request.data)


ROUTES.extend(
    [
        path("corporate-actions/<str:name>/preview/", EventPreviewView.as_view()),
        path("reimbursement-statements/<str:name>/file/", ReimbursementFileView.as_view()),
    ]
)
