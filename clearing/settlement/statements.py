"""An investor's statement, over the accounts that its reader may see."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from clearing.custody.models import Entry, Holding, MovementKind, Obligation
from clearing.registry.models import Account, Investor
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.columns import ZERO
from marketops.inputs import Day, Input
from marketops.problems import Invalid
from marketops.timekeeping import clock

LINES_MAX = 2000
USUAL_DAYS = 30


class PeriodInput(Input):
    date_from = Day(required=False, label=_("from"), help_text=_("Thirty days ago, if left out."))
    date_to = Day(
        required=False, label=_("to"), help_text=_("All that is still to settle, if left out.")
    )


class Statement(NamedTuple):
    investor: Investor
    accounts: list[str]
    date_from: date
    date_to: date
    # Settled before the period, and what the period adds.
    opening: Decimal
    total: Decimal
    totals: list[dict[str, Any]]
    entries: QuerySet[Obligation]
    gross_trades: QuerySet[Entry]
    movements: QuerySet[Entry]
    holdings: QuerySet[Holding]

    @property
    def closing(self) -> Decimal:
        return self.opening + self.total


def build(
    actor: Actor, investor: Investor, date_from: date | None = None, date_to: date | None = None
) -> Statement:
    accounts = visible(Account, actor).filter(investor=investor).order_by("code")
    today, owed = (
        clock.business_date(clock.now()),
        Obligation.objects.filter(account__in=list(accounts)),
    )
    first = date_from or today - timedelta(days=USUAL_DAYS)
    last = date_to or max(
        today,
        first,
        owed.filter(settlement_date__gt=today).aggregate(
            last=Max("settlement_date", default=today)
        )["last"],
    )
    if last < first:
        raise Invalid(_("The period ends before it begins."), field="date_to")
    starts, ends = clock.instant(first), clock.instant(last + timedelta(days=1))
    posted = (
        Entry.objects.filter(account__in=accounts)
        .select_related("movement", "account", "asset")
        .order_by("pk")
    )
    within, gross_cash = (
        Q(movement__at__gte=starts, movement__at__lt=ends),
        posted.filter(movement__kind=MovementKind.GROSS, asset=None),
    )
    entries = owed.filter(settlement_date__range=(first, last)).exclude(amount=0)

    def total(rows: QuerySet[Any]) -> Decimal:
        return Decimal(rows.aggregate(total=Sum("amount", default=ZERO))["total"])

    return Statement(
        investor,
        [account.code for account in accounts],
        first,
        last,
        total(owed.filter(settlement_date__lt=first))
        + total(gross_cash.filter(movement__at__lt=starts)),
        total(entries) + total(gross_cash.filter(within)),
        [
            dict(row)
            for row in entries.values("kind").annotate(total=Sum("amount")).order_by("kind")
        ],
        entries.select_related("account", "asset").order_by("settlement_date", "pk")[:LINES_MAX],
        gross_cash.filter(within)[:LINES_MAX],
        posted.filter(within, asset__isnull=False)[:LINES_MAX],
        Holding.objects.filter(account__in=accounts, quantity__gt=0)
        .select_related("account", "asset")
        .order_by("account__code", "asset__symbol"),
    )
