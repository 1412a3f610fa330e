"""The REST routes that work something out, beside those of the resources."""

import io
from collections.abc import Callable
from typing import Any

from django.http import FileResponse
from django.urls import path
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.lending import queries
from clearing.lending.api import repos, resources
from clearing.lending.domain import floating, pdf_passwords, statements
from clearing.lending.models import Loan, LoanSide, LoanStatus, Medium
from clearing.lending.rules.contracts import LND_101
from clearing.lending.services import renewals
from clearing.lending.services.repos import RepoRenewalInput
from clearing.positions.api import money
from clearing.registry.api import instruments
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.api.outputs import whole_list, whole_list_of
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.approvals.api import AwaitingSerializer
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Text, Whole
from marketops.problems import Invalid, Refused
from marketops.timekeeping import clock


def _exact(label: StrOrPromise, **options: Any) -> Exact:
    return Exact(max_digits=None, decimal_places=None, label=label, **options)


class ChargesSerializer(serializers.Serializer[Any]):
    business_days = Whole(label=_("business days"))
    volume = money(_("volume"))
    remuneration = money(_("remuneration"))
    tax = money(_("income tax"))
    trading_rate = _exact(_("trading fee, % a year"))
    trading_fee = money(_("trading fee"))
    post_trading_rate = _exact(_("post-trading fee, % a year"))
    post_trading_fee = money(_("post-trading fee"))
    repurchase_value = money(_("repurchase value"))
    borrower_pays = money(_("the borrower pays"))
    lender_receives = money(_("the lender receives"))


class AccrualSerializer(ChargesSerializer):
    """Each commission is null except for that side's broker, and is in neither total."""

    lender_commission = money(_("lender's commission"), allow_null=True)
    borrower_commission = money(_("borrower's commission"), allow_null=True)
    estimated_from = Day(allow_null=True, label=_("index estimated from"))


class AccrualQuery(Input):
    date = Day(source="day", required=False, label=_("date"), help_text=_("Today, if left out."))


class AccrualView(ActorView):
    query = AccrualQuery
    contracts = resources.loans

    @extend_schema(parameters=[AccrualQuery], responses=AccrualSerializer)
    def get(self, request: Request, name: str) -> Response:
        """What the open quantity would pay if it were settled on a day.

        At a floating rate, the days to come count at the latest index.
        """
        loan, today = self.contracts.get(self.actor, name), clock.business_date(clock.now())
        day = self.query_values.get("day") or min(today, loan.maturity)
        if not loan.start_date <= day <= loan.maturity:
            raise Invalid(_("Give a day from the loan's start to its maturity."), field="date")
        floating.check_known(loan.index, loan.start_date, min(day, today))
        quantity = loan.quantity if loan.status == LoanStatus.OPEN else 0
        return Response(AccrualSerializer(queries.accrual_of(loan, quantity, day, self.actor)).data)


class RenewalPreviewSerializer(serializers.Serializer[Any]):
    quantity = Whole(source="request.quantity", label=_("quantity"))
    remaining_quantity = Whole(label=_("stays on the old terms"))
    rate = _exact(_("new rate, % a year"), source="request.rate", allow_null=True)
    index = serializers.CharField(source="request.index", allow_null=True, label=_("index"))
    percentage = _exact(_("% of the index"), source="request.percentage", allow_null=True)
    reference_price = _exact(_("new reference price"))
    start_date = Day(source="request.date", label=_("new start"))
    grace_date = Day(source="request.grace_date", label=_("new grace date"))
    maturity = Day(source="request.maturity", label=_("new maturity"))
    payment_date = Day(label=_("paid on"))
    seller_pays = money(_("the seller pays, or gets if negative"), allow_null=True)
    accrued = ChargesSerializer()
    approvals = AwaitingSerializer(many=True, label=_("who must answer, in order"))


class RenewalPreviewView(ActorView):
    query = renewals.RenewalInput

    @extend_schema(parameters=[renewals.RenewalInput], responses=RenewalPreviewSerializer)
    def get(self, request: Request) -> Response:
        """A renewal's dates, amounts and approvals. It refuses as the request would."""
        return Response(
            RenewalPreviewSerializer(
                renewals.preview(self.actor, clock.now(), **self.query_values)
            ).data
        )


class RepoAccrualView(AccrualView):
    contracts = repos.repos


class RepoRenewalPreviewView(ActorView):
    query = RepoRenewalInput

    @extend_schema(parameters=[RepoRenewalInput], responses=RenewalPreviewSerializer)
    def get(self, request: Request) -> Response:
        """A repo's renewal: its dates, what the seller pays, and who must answer."""
        foreseen = renewals.preview(self.actor, clock.now(), **self.query_values)
        return Response(RenewalPreviewSerializer(foreseen).data)


class ManyRenewalsView(ActorView):
    @extend_schema(
        request=renewals.ManyRenewalsInput, responses=whole_list_of(resources.loan_renewals.output)
    )
    def post(self, request: Request) -> Response:
        """Ask to renew all that is free of up to 200 loans. One refusal stops them all."""
        return self.perform(
            renewals.renewal_many,
            lambda made: whole_list(map(resources.loan_renewals.present, made)),
        )


class RungSerializer(serializers.Serializer[Any]):
    maturity = Day()
    count = Whole()
    repos = Whole()
    automatic = Whole()
    lent = money(_("lent"))
    borrowed = money(_("borrowed"))


class LadderView(ActorView):
    query = PageQuery

    @extend_schema(parameters=[PageQuery], responses=whole_list_of(RungSerializer))
    def get(self, request: Request) -> Response:
        """Open loans by maturity: how many, how many renew automatically, and their volumes."""
        rungs = queries.ladder(visible(Loan, self.actor), self.actor)
        return paged(request, RungSerializer(rungs, many=True).data)


BOOK_DEPTH = 200


class LoanBookView(ActorView):
    @extend_schema(
        responses=inline_serializer(
            "LoanBook", {side.value: resources.loan_offers.output(many=True) for side in LoanSide}
        )
    )
    def get(self, request: Request, name: str) -> Response:
        """An asset's first 200 open offers on each side, by modality and then by priority."""
        asset, offers = instruments.get(self.actor, name), resources.loan_offers
        return Response(
            {
                side.value: [
                    offers.present(each)
                    for each in queries.book_of(offers.rows(self.actor), asset, side)[:BOOK_DEPTH]
                ]
                for side in LoanSide
            }
        )


class StatementFileInput(Input):
    password = Text(
        required=False,
        min_length=6,
        max_length=64,
        write_only=True,
        trim_whitespace=False,
        validators=[pdf_passwords.check],
        label=_("the investor's password"),
    )


def statement_file(actor: Actor, name: str, data: Any) -> FileResponse:
    return pdf_of(resources.income_statements.get(actor, name), data, statements.as_pdf, "income")


def pdf_of(
    statement: Any, data: Any, write: Callable[[Any, str | None], bytes], kind: str
) -> FileResponse:
    """The password is used once, and kept nowhere."""
    form = StatementFileInput(data=data)
    if not form.is_valid():
        raise Invalid.from_fields(form.errors)
    password = form.validated_data.get("password")
    if statement.medium == (Medium.PRINTED if password else Medium.ELECTRONIC):
        detail = (
            _("This investor chose a printed statement.")
            if password
            else _("An electronic statement needs the investor's password.")
        )
        raise Refused(LND_101, detail, field="password")
    return FileResponse(
        io.BytesIO(write(statement, password)),
        as_attachment=True,
        filename=f"{kind}-statement-{statement.pk}.pdf",
    )


class StatementFileView(ActorView):
    @extend_schema(request=StatementFileInput, responses={(200, "application/pdf"): bytes})
    def post(self, request: Request, name: str) -> FileResponse:
        """The statement as a PDF: encrypted with the password or, with none, to be printed."""
        return statement_file(self.actor, name, request.data)


ROUTES.extend(
    [
        path("loans/ladder/", LadderView.as_view()),
        path("loans/<str:name>/accrual/", AccrualView.as_view()),
        path("loan-books/<str:name>/", LoanBookView.as_view()),
        path("loan-renewals/preview/", RenewalPreviewView.as_view()),
        path("loan-renewals/many/", ManyRenewalsView.as_view()),
        path("repos/<str:name>/accrual/", RepoAccrualView.as_view()),
        path("repo-renewals/preview/", RepoRenewalPreviewView.as_view()),
        path("income-statements/<str:name>/file/", StatementFileView.as_view()),
    ]
)
