"""The REST routes that work something out, beside those of the resources."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.custody import api as custody
from clearing.positions.api import money
from clearing.registry.api import investors
from clearing.registry.models import Currency
from clearing.settlement import queries
from clearing.settlement.api import resources
from clearing.settlement.domain import forecast, statements
from clearing.settlement.services import stops
from marketops.api.outputs import whole_list_of
from marketops.api.short_lists import PageQuery, paged
from marketops.api.views import ROUTES, ActorView
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Whole
from marketops.timekeeping import clock


class SettlementDateQuery(Input):
    settlement_date = Day(required=False, label=_("settlement date"))


class DayListQuery(SettlementDateQuery, PageQuery):
    pass


class ShortfallSerializer(serializers.Serializer[Any]):
    account = serializers.CharField()
    asset = serializers.CharField()
    carteira = serializers.CharField()
    due = Whole()
    held = Whole()
    arriving = Whole()
    short = Whole()


class ShortfallsView(ActorView):
    query = DayListQuery

    @extend_schema(parameters=[DayListQuery], responses=whole_list_of(ShortfallSerializer))
    def get(self, request: Request) -> Response:
        """The 1,000 largest deliveries that would fail on a day: the next business day, if none."""
        now = clock.now()
        day = self.query_values.get("settlement_date") or forecast.next_day(now)
        return paged(request, forecast.shortfalls(self.actor, now, day))


class BankBalanceQuery(DayListQuery):
    currency = serializers.ChoiceField(
        Currency.choices, required=False, label=_("currency"), help_text=_("Reais, if left out.")
    )


class BankBalanceSerializer(serializers.Serializer[Any]):
    bank = serializers.CharField(allow_null=True)
    status = serializers.CharField()
    members = Whole()
    pays = money(_("pays"))
    receives = money(_("receives"))
    currency = serializers.ChoiceField(Currency.choices)


class BankBalancesView(ActorView):
    query = BankBalanceQuery

    @extend_schema(parameters=[BankBalanceQuery], responses=whole_list_of(BankBalanceSerializer))
    def get(self, request: Request) -> Response:
        """What each bank's members pay and receive on a day: today, if none is given."""
        day = self.query_values.get("settlement_date") or clock.business_date(clock.now())
        currency = self.query_values.get("currency", Currency.BRL)
        balances = queries.bank_balances(self.actor, day, currency)
        return paged(request, BankBalanceSerializer(balances, many=True).data)


class StatementLineSerializer(serializers.Serializer[Any]):
    settlement_date = Day()
    account = serializers.CharField()
    kind = serializers.CharField()
    asset = serializers.CharField(allow_null=True)
    quantity = Whole()
    amount = money(_("amount"))
    currency = serializers.ChoiceField(Currency.choices)
    description = serializers.CharField()
    status = serializers.ChoiceField(["pending", "settled"])


class InvestorStatementSerializer(serializers.Serializer[Any]):
    accounts = serializers.ListField(child=serializers.CharField())
    date_from = Day()
    date_to = Day()
    currency = serializers.ChoiceField(Currency.choices)
    currencies = serializers.ListField(child=serializers.ChoiceField(Currency.choices))
    opening = money(_("before"))
    total = money(_("in the period"))
    closing = money(_("after"))
    pending = money(_("still to settle"))
    entries = StatementLineSerializer(many=True)
    gross_trades = custody.ledger_entries.output(many=True)
    movements = custody.ledger_entries.output(many=True)
    holdings = custody.holdings.output(many=True)


class StatementView(ActorView):
    query = statements.PeriodInput

    @extend_schema(parameters=[statements.PeriodInput], responses=InvestorStatementSerializer)
    def get(self, request: Request, name: str) -> Response:
        """An investor's cash and assets in a period, and its holdings at the end of it.

        Its cash is in one `currency`; `currencies` names all in which the investor has any.
        Each list stops at 2,000; the totals do not. For a past day, `blocked` is 0.
        """
        return Response(
            InvestorStatementSerializer(
                statements.build(self.actor, investors.get(self.actor, name), **self.query_values)
            ).data
        )


class HolidayPreviewView(ActorView):
    query = stops.StopInput

    @extend_schema(parameters=[stops.StopInput], responses=resources.holidays.output)
    def get(self, request: Request) -> Response:
        """What declaring it would move. Nothing changes."""
        return Response(resources.holidays.present(stops.preview(self.actor, self.query_values)))


ROUTES.extend(
    [
        path("shortfalls/", ShortfallsView.as_view()),
        path("bank-balances/", BankBalancesView.as_view()),
        path("investors/<str:name>/statement/", StatementView.as_view()),
        path("extraordinary-holidays/preview/", HolidayPreviewView.as_view()),
    ]
)
