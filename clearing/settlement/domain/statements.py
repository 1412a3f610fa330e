"""An investor's statement, over the accounts that its reader may see."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet, Sum
from django.utils.text import capfirst
from rest_framework import serializers

from clearing.custody.models import Entry, Holding, MovementKind, Obligation, ObligationKind
from clearing.derivatives.models import CoverFine
from clearing.registry.models import Account, Currency, Instrument, Investor
from clearing.settlement import hooks, queries
from clearing.settlement.models import AdjustmentKind, CashAdjustment, Fine
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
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
    currency = serializers.ChoiceField(
        Currency.choices, required=False, label=_("currency"), help_text=_("Reais, if left out.")
    )


class Statement(NamedTuple):
    investor: Investor
    accounts: list[str]
    date_from: date
    date_to: date
    # Due before the period, and what the period adds.
    opening: Decimal
    total: Decimal
    totals: list[dict[str, Any]]
    # Each of these has a `description`, and each of the first a `status`.
    entries: QuerySet[Obligation]
    gross_trades: QuerySet[Entry]
    movements: QuerySet[Entry]
    # At the period's end.
    holdings: Iterable[Holding]
    # The part of `closing` that has not settled yet.
    pending: Decimal = ZERO
    # Of all its amounts; and every currency in which the investor has any.
    currency: str = Currency.BRL
    currencies: Sequence[str] = ()

    @property
    def closing(self) -> Decimal:
        return self.opening + self.total


def build(
    actor: Actor,
    investor: Investor,
    date_from: date | None = None,
    date_to: date | None = None,
    currency: str = Currency.BRL,
) -> Statement:
    accounts = visible(Account, actor).filter(investor=investor).order_by("code")
    in_any_currency = Obligation.objects.filter(account__in=list(accounts))
    today, owed = clock.business_date(clock.now()), in_any_currency.filter(currency=currency)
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
        posted.filter(movement__kind=MovementKind.GROSS, asset=None, currency=currency),
    )
    entries = owed.filter(settlement_date__range=(first, last)).exclude(amount=0)

    def total(rows: QuerySet[Any]) -> Decimal:
        return Decimal(rows.aggregate(total=Sum("amount", default=ZERO))["total"])

    with_status: QuerySet[Any] = queries.cash_entries(owed, actor)
    lines = with_status.filter(settlement_date__range=(first, last)).select_related(
        "account", "asset"
    )
    cash = lines.order_by("settlement_date", "pk")[:LINES_MAX]
    movements = posted.filter(within, asset__isnull=False)[:LINES_MAX]
    holdings = (
        Holding.objects.filter(account__in=accounts)
        .select_related("account__participant", "asset")
        .order_by("account__code", "asset__symbol", "carteira")
    )
    _describe(cash, movements)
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
        cash,
        gross_cash.filter(within)[:LINES_MAX],
        movements,
        _holdings_before(holdings, posted.filter(movement__at__gte=ends))
        if last < today
        else holdings.filter(quantity__gt=0),
        total(with_status.filter(settlement_date__lte=last, status="pending")),
        currency,
        sorted(in_any_currency.values_list("currency", flat=True).distinct()),
    )


def _holdings_before(holdings: QuerySet[Holding], later: QuerySet[Entry]) -> list[Holding]:
    """Today's, less the later entries. What was blocked on a past day is not kept."""
    places = later.order_by().values_list("account", "asset", "carteira")
    since = {
        (account, asset, carteira): total
        for account, asset, carteira, total in places.annotate(Sum("quantity"))
    }
    for each in holdings:
        each.quantity -= int(since.get((each.account_id, each.asset_id, each.carteira), 0))
        each.blocked = 0
    return [each for each in holdings if each.quantity]


def _describe(entries: Iterable[Any], movements: Iterable[Any]) -> None:
    """A query set keeps the rows that it has read, and so their descriptions."""
    for entry in entries:
        entry.description = entry.get_kind_display()
    for entry in movements:
        entry.description = entry.movement.get_kind_display()
    _name_fines([entry for entry in entries if entry.kind == ObligationKind.FINE])
    _give_reasons([entry for entry in entries if entry.kind in AdjustmentKind.values])
    hooks.describing.send(Statement, entries=entries, movements=movements)


def _give_reasons(entries: Sequence[Any]) -> None:
    adjustments = CashAdjustment.objects.in_bulk([entry.source for entry in entries])
    for entry in entries:
        entry.description = f"{entry.description} · {adjustments[entry.source].reason}"


def _name_fines(entries: Sequence[Any]) -> None:
    """Fines of different kinds can share an id, so the account and the amount must match too."""
    sources = [entry.source for entry in entries]
    named: dict[tuple[int, int, Decimal], tuple[str, Instrument | None]] = {}
    for fine in Fine.objects.filter(pk__in=sources).select_related("fail__asset"):
        words = f"{ObligationKind.FINE.label} · {fine.get_kind_display()}"
        named[fine.pk, fine.account_id, -fine.amount] = (
            words,
            fine.fail.asset if fine.fail else None,
        )
    for each in CoverFine.objects.filter(pk__in=sources).select_related(
        "position__instrument__underlying"
    ):
        words = str(capfirst(CoverFine._meta.verbose_name))
        named[each.pk, each.position.account_id, each.amount] = words, each.position.asset
    for entry in entries:
        if found := named.get((entry.source, entry.account_id, entry.amount)):
            entry.description, entry.asset = found
