"""The settlement day's steps. A day on which nothing is owed has none."""

from datetime import date, datetime

from django.db.models import Max, Min, QuerySet
from django.utils.translation import gettext_lazy as _

from clearing.custody.models import Obligation
from clearing.settlement import timetable
from clearing.settlement.models import DayStatus, Payment, PaymentStatus, SettlementDay
from clearing.settlement.services import delivery, payments
from marketops.access.actors import SYSTEM
from marketops.records import audit
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import deadline


def _next_to_deliver() -> date | None:
    done = SettlementDay.objects.exclude(status=DayStatus.PENDING).aggregate(last=Max("date"))[
        "last"
    ]
    later = Obligation.objects.filter(settlement_date__gt=done or date.min)
    day: date | None = later.aggregate(first=Min("settlement_date"))["first"]
    return day


def _delivery_due() -> datetime | None:
    day = _next_to_deliver()
    return timetable.at(day, timetable.DELIVERY) if day else None


@deadline("settlement.delivery", timetable.DELIVERY.label, _delivery_due)
def deliver(now: datetime) -> None:
    day = _next_to_deliver()
    if day and timetable.at(day, timetable.DELIVERY) <= now:
        delivery.deliver(day, now)
        audit.record(
            actor=SYSTEM,
            now=now,
            action="settlement.deliver",
            subject=SettlementDay.objects.get(date=day),
        )


def _final_dues() -> list[tuple[datetime, SettlementDay]]:
    days = SettlementDay.objects.filter(status=DayStatus.DELIVERED).order_by("date")
    return [(timetable.at(day.date, timetable.FINAL_BALANCES), day) for day in days]


@deadline("settlement.final", timetable.FINAL_BALANCES.label, lambda: _earliest(_final_dues()))
def finalise(now: datetime) -> None:
    for due_at, day in _final_dues():
        if due_at <= now:
            payments.finalise(day, now)
            audit.record(actor=SYSTEM, now=now, action="settlement.finalise", subject=day)


def _unpaid_debts() -> QuerySet[Payment]:
    return Payment.objects.filter(
        settlement_date__in=SettlementDay.objects.filter(status=DayStatus.FINAL).values("date"),
        status=PaymentStatus.DUE,
        amount__lt=0,
    )


def _sandbox_payment_due() -> datetime | None:
    first: datetime | None = _unpaid_debts().aggregate(first=Min("due_at"))["first"]
    return first if first and clock.read().sandbox else None


@deadline("settlement.sandbox_payment", _("The sandbox's banks pay"), _sandbox_payment_due)
def pay_in_sandbox(now: datetime) -> None:
    payments.mark_paid(_unpaid_debts().filter(due_at__lte=now), now)


def _exchange_dues() -> list[tuple[datetime, SettlementDay]]:
    """Delivery against payment: a day waits for its last debtor."""
    paid_up = SettlementDay.objects.filter(status=DayStatus.FINAL).exclude(
        date__in=_unpaid_debts().values("settlement_date")
    )
    dues = []
    for day in paid_up.order_by("date"):
        planned = timetable.at(day.date, timetable.EXCHANGE)
        last_paid = Payment.objects.filter(settlement_date=day.date).aggregate(last=Max("paid_at"))[
            "last"
        ]
        dues.append((max(planned, last_paid or planned), day))
    return dues


@deadline("settlement.exchange", timetable.EXCHANGE.label, lambda: _earliest(_exchange_dues()))
def exchange(now: datetime) -> None:
    for due_at, day in _exchange_dues():
        if due_at <= now:
            payments.exchange(day, now)
            audit.record(actor=SYSTEM, now=now, action="settlement.exchange", subject=day)


def _earliest(dues: list[tuple[datetime, SettlementDay]]) -> datetime | None:
    return min((due_at for due_at, _day in dues), default=None)
