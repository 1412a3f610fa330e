"""What settlement puts on the home page: what settles next, what may fail, and what is due."""

from datetime import datetime

from django.db.models import Count, F, QuerySet, Sum
from django.urls import reverse

from clearing.positions.models import CallStatus, MarginCall
from clearing.registry.models import Currency
from clearing.settlement.api import resources as api
from clearing.settlement.domain import forecast, non_residents, timetable
from clearing.settlement.models import (
    BuyIn,
    DayStatus,
    Direction,
    DollarPayment,
    FailStatus,
    InstructionStatus,
    Level,
    NetBalance,
    Payment,
    SettlementDay,
)
from clearing.settlement.models.days import DIRECTED
from clearing.settlement.queries import NextStep
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.charts import BARS_MAX, Bar, Bars
from marketops.timekeeping import clock

STYLES = {
    InstructionStatus.SETTLED: "good",
    InstructionStatus.PARTLY_SETTLED: "bad",
    InstructionStatus.UNSETTLED: "bad",
    InstructionStatus.TREATED: "bad",
}


def _days_to_settle(actor: Actor) -> QuerySet[SettlementDay]:
    return api.settlement_days.rows(actor).exclude(status=DayStatus.SETTLED).order_by("date")


def _balances(actor: Actor) -> QuerySet[NetBalance]:
    """A participant's own; for the house, what members receive, which equals what they pay."""
    in_reais = NetBalance.objects.filter(currency=Currency.BRL)
    if actor.participant:
        return in_reais.filter(level=Level.PARTICIPANT, participant=actor.participant)
    return in_reais.filter(level=Level.MEMBER, amount__gt=0)


def _next_settlement(actor: Actor, now: datetime) -> parts.Figure:
    day = _days_to_settle(actor).first()
    if day is None:
        url = reverse("settlement-days")
        return parts.Figure(_("Next settlement"), ZERO, url, _("nothing is owed"))
    balances = _balances(actor).filter(settlement_date=day.date)
    return parts.Figure(
        _("Your net balance, R$") if actor.participant else _("Members receive, R$"),
        balances.aggregate(total=Sum("amount", default=ZERO))["total"],
        reverse("settlement-days-record", args=[day.name]),
        _("settles on %(day)s") % {"day": day},
    )


def _cash_by_day(actor: Actor, now: datetime) -> Bars:
    days = list(_days_to_settle(actor).values_list("date", flat=True)[:BARS_MAX])
    totals = _balances(actor).filter(settlement_date__in=days).values_list("settlement_date")
    bars = [
        Bar(
            day,
            amount,
            reverse("net-balances", query={"settlement_date": day}),
            "bad" if amount < 0 else "good",
        )
        for day, amount in totals.annotate(Sum("amount")).order_by("settlement_date")
    ]
    title = _("Net balance by day, R$") if actor.participant else _("Members receive by day, R$")
    return Bars(title, reverse("net-balances"), bars)


def _deliveries_today(actor: Actor, now: datetime) -> Bars:
    today = {"settlement_date": str(clock.business_date(now))}
    rows = api.instructions.rows(actor).filter(**today)
    counts = dict(rows.values_list("status").annotate(Count("pk")).order_by())
    bars = [
        Bar(
            status.label,
            counts[status],
            reverse("instructions", query={**today, "status": status}),
            STYLES.get(status, ""),
        )
        for status in InstructionStatus
        if status in counts
    ]
    return Bars(_("Today's deliveries"), reverse("instructions", query=today), bars)


def _may_fail(actor: Actor, now: datetime) -> Bars:
    url = reverse("shortfalls")
    days = [(day, rows) for day, rows in forecast.coming(actor, now) if rows]
    bars = [
        Bar(f"{row['account']} {row['asset']}", row["short"], f"{url}?settlement_date={day}", "bad")
        for day, rows in days
        for row in rows[: BARS_MAX // len(days)]
    ]
    return Bars(
        _("May fail on %(day)s") % {"day": ", ".join(str(day) for day, _rows in days)}, url, bars
    )


def _limits(actor: Actor, now: datetime) -> list[home.Task]:
    debts = visible(Payment, actor).filter(amount__lt=0, paid_at=None)
    calls = visible(MarginCall, actor).filter(status__in=[CallStatus.PENDING, CallStatus.DUE])
    margins = home.tasks_by_limit(
        calls, "settlement_date", _("Meet margin calls"), reverse("margin-calls")
    )
    # Only what another participant has directed to the custodian needs its answer.
    unanswered = (
        api.instructions.rows(actor)
        .filter(DIRECTED, status=InstructionStatus.PENDING)
        .exclude(account__participant=F("trading_account__participant"))
    )
    if actor.participant:
        unanswered = unanswered.filter(account__participant=actor.participant)
    answers = home.tasks_by_limit(
        unanswered.filter(settlement_date__gt=clock.business_date(now)),
        "settlement_date",
        _("Authorise or refuse deliveries"),
        reverse("instructions", query={"status": InstructionStatus.PENDING}),
    )
    own_step = NextStep.REVIEW if actor.is_house else NextStep.DECLARATION
    return [
        *home.tasks_by_limit(debts, "due_at", _("Pay the net balance"), reverse("payments")),
        *home.tasks_by_limit(
            visible(DollarPayment, actor).filter(status__in=non_residents.OWING, amount__lt=0),
            "due_at",
            _("Non-residents' dollars are due"),
            reverse("dollar-payments"),
        ),
        *(task._replace(due=timetable.at(task.due, timetable.MARGIN)) for task in margins),
        *(
            task._replace(due=timetable.on_eve(task.due, timetable.AUTHORISATION))
            for task in answers[:1]
        ),
        *home.tasks_by_limit(
            api.delivery_fails.rows(actor).filter(next_step=own_step),
            "next_day",
            _("Review declared fails") if actor.is_house else _("Declare the cause of a fail"),
            reverse("fails", query={"next_step": own_step}),
        ),
        *home.tasks_by_limit(
            api.buy_in_orders.rows(actor),
            "next_day",
            _("Take a buy-in's next step"),
            reverse("buy-ins", query={"status": "open"}),
        ),
    ]


def _bonds_to_find(actor: Actor, now: datetime) -> list[home.Task]:
    if not actor.is_house:
        return []
    sought = {"status": FailStatus.SOUGHT, "side": Direction.DEBIT}
    fails = home.tasks_by_limit(
        api.delivery_fails.rows(actor).filter(**sought),
        "date",
        _("Find the federal bonds that failed"),
        reverse("fails", query=sought),
    )
    tasks = [task._replace(due=timetable.at(task.due, timetable.SELIC_BUY_INS)) for task in fails]
    if asked := visible(BuyIn, actor).filter(status="open", requested_quantity__gt=0).count():
        label = _("Buy the federal bonds that creditors asked for")
        url = reverse("buy-ins", query={"status": "open", "requested_quantity_from": 1})
        tasks.append(home.Task(clock.business_date(now), label, url, asked))
    return tasks


home.FIGURES[50] = home.for_traders(_next_settlement)
home.CHARTS[10] = _may_fail
home.CHARTS[20] = _deliveries_today
home.CHARTS[25] = _cash_by_day
home.AGENDA.extend([_limits, _bonds_to_find])
