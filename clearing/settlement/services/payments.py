"""Final balances, members' payments, and the exchange of assets for cash that ends the day."""

from datetime import datetime

from django.db.models import Case, F, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from clearing.custody import ledger, obligations
from clearing.custody.models import Book, MovementKind
from clearing.settlement import netting, timetable
from clearing.settlement.models import (
    BalanceStatus,
    DayStatus,
    Instruction,
    InstructionStatus,
    Level,
    NetBalance,
    Payment,
    PaymentStatus,
    SettlementDay,
)
from marketops import locks
from marketops.access.actors import Actor, supervisors
from marketops.operations import operation
from marketops.problems import Conflict
from marketops.records import feed

OWED_TO_CREDITORS = """
    SELECT account_id, asset_id, carteira, quantity - failed_quantity, 0 FROM settlement_instruction
    WHERE settlement_date = %(day)s AND side = 'credit'
    UNION ALL
    SELECT account_id, NULL, '', 0, amount FROM settlement_netbalance
    WHERE settlement_date = %(day)s AND level = 'investor'
"""


def finalise(day: SettlementDay, now: datetime) -> None:
    """Freeze the balances, and send each member's payment order through the feed."""
    ledger.hold()
    obligations.balances_closing.send(SettlementDay, day=day.date, now=now)
    locks.hold(locks.Lock.NETTING)
    netting.bring_up_to_date()
    balances = NetBalance.objects.filter(settlement_date=day.date)
    balances.update(status=BalanceStatus.FINAL)
    pay_by, paid_at = (
        timetable.at(day.date, timetable.PAYMENT),
        timetable.at(day.date, timetable.EXCHANGE),
    )
    payments = Payment.objects.bulk_create(
        Payment(
            settlement_date=day.date,
            participant_id=balance.participant_id,
            amount=balance.amount,
            due_at=pay_by if balance.amount < 0 else paid_at,
        )
        for balance in balances.filter(level=Level.MEMBER).exclude(amount=0).order_by("participant")
    )
    day.status, day.final_at = DayStatus.FINAL, now
    day.save()
    feed.announce(now, "settlement.final", {"settlement_date": day.date})
    feed.publish_all(now, (_event("payment.ordered", payment) for payment in payments))


@operation(
    "payment.confirm",
    _("Confirm the payment"),
    allowed=supervisors,
    target="payment",
    offered=lambda payment, actor: payment.status == PaymentStatus.DUE and payment.amount < 0,
)
def payment_confirm(*, actor: Actor, now: datetime, payment: Payment) -> Payment:
    """Record that a debtor member's money has reached the house."""
    if payment.amount > 0:
        raise Conflict(_("The house pays this one itself, once every debtor has paid."))
    if payment.status == PaymentStatus.PAID:
        raise Conflict(_("This payment is already confirmed."))
    mark_paid(Payment.objects.filter(pk=payment.pk), now)
    payment.refresh_from_db()
    return payment


def mark_paid(payments: QuerySet[Payment], now: datetime) -> None:
    due = list(
        payments.filter(status=PaymentStatus.DUE).select_for_update(no_key=True).order_by("pk")
    )
    Payment.objects.filter(pk__in=[each.pk for each in due]).update(
        status=PaymentStatus.PAID, paid_at=now
    )
    feed.publish_all(now, (_event("payment.paid", payment) for payment in due))


def exchange(day: SettlementDay, now: datetime) -> None:
    """One movement gives every creditor its assets and posts every account's cash."""
    ledger.hold()
    ledger.post(
        MovementKind.SETTLEMENT,
        now,
        against=Book.HOUSE,
        legs=OWED_TO_CREDITORS,
        parameters={"day": day.date},
    )
    Instruction.objects.filter(
        settlement_date=day.date, status=InstructionStatus.TO_BE_SETTLED
    ).update(
        settled_quantity=F("quantity") - F("failed_quantity"),
        status=Case(
            When(failed_quantity=0, then=Value(InstructionStatus.SETTLED)),
            default=Value(InstructionStatus.PARTLY_SETTLED),
        ),
    )
    NetBalance.objects.filter(settlement_date=day.date).update(status=BalanceStatus.SETTLED)
    mark_paid(Payment.objects.filter(settlement_date=day.date), now)
    day.status, day.settled_at = DayStatus.SETTLED, now
    day.save()
    obligations.day_settled.send(SettlementDay, day=day.date, now=now)
    feed.announce(now, "settlement.settled", {"settlement_date": day.date})


def _event(kind: str, payment: Payment) -> feed.Event:
    data = {
        "id": payment.pk,
        "settlement_date": payment.settlement_date,
        "amount": payment.amount,
        "due_at": payment.due_at,
    }
    return feed.Event(kind, payment.participant_id, data)
