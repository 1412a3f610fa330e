"""Final balances, members' payments, and the exchange of assets for cash."""

from datetime import date, datetime

from django.db.models import Case, F, QuerySet, Value, When

from clearing.custody import hooks as custody_hooks
from clearing.custody.domain import ledger
from clearing.custody.models import Book, MovementKind
from clearing.registry.models import Currency
from clearing.settlement.domain import banks, buy_ins, fines, netting, restrictions, timetable
from clearing.settlement.models import (
    BalanceStatus,
    DayStatus,
    Instruction,
    InstructionStatus,
    Level,
    NetBalance,
    Payment,
    PaymentStatus,
    Restriction,
    SettlementDay,
)
from marketops.records import feed
from marketops.timekeeping import outages

OWED_TO_CREDITORS = """
    SELECT account_id, asset_id, carteira, quantity - failed_quantity - settled_quantity, 0
    FROM settlement_instruction WHERE settlement_date = %(day)s AND status = 'to_be_settled'
    UNION ALL
    SELECT account_id, NULL, '', 0, amount
    FROM settlement_netbalance
    WHERE settlement_date = %(day)s AND level = 'investor' AND currency = 'BRL'
"""
DOLLARS = """
    SELECT account_id, NULL::bigint, '', 0, amount FROM settlement_netbalance
    WHERE settlement_date = %(day)s AND level = 'investor' AND currency = 'USD'
"""


def event_in(currency: str, kind: str) -> str:
    """A program that knows only reais passes over the dollars' events, and so never pays them."""
    return kind if currency == Currency.BRL else f"fx_{kind}"


def _members(day: date) -> QuerySet[NetBalance]:
    return (
        NetBalance.objects.filter(settlement_date=day, level=Level.MEMBER)
        .exclude(amount=0)
        .select_related("participant")
        .order_by("participant", "currency")
    )


def send_provisional(day: date, now: datetime) -> None:
    feed.publish_all(
        now,
        (
            feed.Event(
                event_in(each.currency, "payment.provisional"),
                each.participant_id,
                {"settlement_date": day, "amount": each.amount, "currency": each.currency},
            )
            for each in _members(day)
        ),
    )


def finalise(day: SettlementDay, now: datetime) -> None:
    """Freeze the balances, and send each member's payment order through the feed."""
    netting.hold()
    NetBalance.objects.filter(settlement_date=day.date).update(status=BalanceStatus.FINAL)
    pay_by, paid_at = (
        timetable.pay_by(day.date),
        day.postponed_to or timetable.at(day.date, timetable.EXCHANGE),
    )
    for balance in _members(day.date):
        address(
            Payment(
                settlement_date=day.date,
                participant=balance.participant,
                amount=balance.amount,
                currency=balance.currency,
                due_at=pay_by if balance.amount < 0 else paid_at,
            ),
            now,
        )
    day.status, day.final_at = DayStatus.FINAL, now
    feed.announce(now, "settlement.final", {"settlement_date": day.date})


def address(payment: Payment, now: datetime) -> None:
    """Addresses the order to the member's present bank. A stopped bank is sent nothing."""
    was_sent = bool(payment.pk) and not (payment.bank and payment.bank.stopped_at)
    bank, expected = (
        banks.bank_of(payment.participant),
        banks.expected_at(payment.participant, payment.due_at),
    )
    is_news = not was_sent or bank != payment.bank
    payment.bank, payment.expected_at = (
        bank,
        max(expected, now) if expected and payment.amount < 0 else None,
    )
    payment.save()
    if is_news and not (bank and bank.stopped_at):
        _publish(now, "payment.ordered", payment)


def reorder(payment: Payment, due_at: datetime, now: datetime) -> None:
    """Send the order again if its time has changed."""
    if due_at != payment.due_at:
        payment.due_at = due_at
        address(payment, now)
        if not (payment.bank and payment.bank.stopped_at):
            _publish(now, "payment.ordered", payment)


def readdress(now: datetime) -> None:
    ledger.hold()
    for payment in Payment.objects.exclude(status=PaymentStatus.PAID).order_by("pk"):
        address(payment, now)


def receive(payment: Payment, now: datetime, credited_at: datetime) -> None:
    """A member that pays late is fined, and gets back what the house withheld that day."""
    is_late = credited_at > payment.due_at and payment.status == PaymentStatus.DUE
    if is_late and not outages.excuses(payment.due_at):
        fines.for_late_payment(now, payment, credited_at - payment.due_at)
    _mark_paid(payment, now, credited_at)
    own = Payment.objects.filter(
        settlement_date=payment.settlement_date, participant=payment.participant
    )
    if own.filter(amount__lt=0).exclude(status=PaymentStatus.PAID).exists():
        return
    for credit in own.filter(status=PaymentStatus.WITHHELD):
        _mark_paid(credit, now, now)
    for restriction in restrictions.active(payment.settlement_date).filter(
        restrictor=None, participant=payment.participant
    ):
        restrictions.lift(restriction, now)


def _mark_paid(payment: Payment, now: datetime, at: datetime) -> None:
    payment.status, payment.paid_at, payment.expected_at = PaymentStatus.PAID, at, None
    payment.save()
    _publish(now, "payment.paid", payment)


def _due(day: date) -> QuerySet[Payment]:
    return Payment.objects.filter(settlement_date=day, status=PaymentStatus.DUE).order_by("pk")


def exchange(day: SettlementDay, now: datetime) -> None:
    """One movement gives every creditor its assets and posts every account's cash.

    The house pays in place of a member that has not paid, and withholds its investors' assets and
    what the member is to receive in the other currency. Dollars are posted in a second movement.
    """
    ledger.hold()
    debtors = dict.fromkeys(debt.participant for debt in _due(day.date).filter(amount__lt=0))
    for debtor in debtors:
        restrictions.impose(Restriction(settlement_date=day.date, participant=debtor), now)
    ledger.post(
        MovementKind.SETTLEMENT,
        now,
        against=Book.HOUSE,
        legs=OWED_TO_CREDITORS,
        parameters={"day": day.date},
    )
    if NetBalance.objects.filter(settlement_date=day.date, currency=Currency.USD).exists():
        ledger.post(
            MovementKind.SETTLEMENT,
            now,
            against=Book.HOUSE,
            legs=DOLLARS,
            parameters={"day": day.date},
            currency=Currency.USD,
        )
    restrictions.withhold(day.date, now)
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
    for credit in _due(day.date).filter(amount__gt=0):
        if credit.participant in debtors:
            credit.status = PaymentStatus.WITHHELD
            credit.save(update_fields=["status"])
            _publish(now, "payment.withheld", credit)
        else:
            _mark_paid(credit, now, now)
    day.status, day.settled_at = DayStatus.SETTLED, now
    buy_ins.hand_over(day.date, now)
    custody_hooks.day_settled.send(SettlementDay, day=day.date, now=now)
    feed.announce(now, "settlement.settled", {"settlement_date": day.date})


def close(day: SettlementDay, now: datetime) -> None:
    ledger.hold()
    for debt in _due(day.date):
        fines.for_late_payment(now, debt, now - debt.due_at)
        debt.status = PaymentStatus.DEFAULTED
        debt.save(update_fields=["status"])
        _publish(now, "payment.defaulted", debt)
    restrictions.enforce(day.date, now)
    day.closed_at = now
    feed.announce(now, "settlement.closed", {"settlement_date": day.date})


def _publish(now: datetime, kind: str, payment: Payment) -> None:
    data = {
        "id": payment.pk,
        "settlement_date": payment.settlement_date,
        "amount": payment.amount,
        "currency": payment.currency,
        "due_at": payment.due_at,
        "bank": payment.bank and payment.bank.code,
    }
    feed.publish(now, event_in(payment.currency, kind), payment.participant_id, data)
