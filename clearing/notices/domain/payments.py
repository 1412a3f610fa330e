"""The orders that go to banks under a notice, and the money that comes back."""

from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet

from clearing.notices.models import NoticePayment, PaymentStatus, PublicNotice
from clearing.settlement.domain import banks, gross
from marketops.access.models import Participant
from marketops.db.columns import ZERO
from marketops.records import feed

AWAITED = (PaymentStatus.DUE, PaymentStatus.CONFIRMED)
TRANSFERRED = "LTR0004"


def debits(notice: PublicNotice) -> QuerySet[NoticePayment]:
    own = NoticePayment.objects.filter(notice=notice.pk, amount__lt=0)
    return own.select_related("participant", "bank").order_by("pk")


def set_status(payment: NoticePayment, status: str, now: datetime, message: str = "") -> None:
    payment.status, payment.message = status, message or payment.message
    payment.save()
    _publish(payment, status, now, amount=payment.amount, message=message)


def _publish(payment: NoticePayment, event: str, now: datetime, **more: object) -> None:
    data = {"id": payment.pk, "notice": payment.notice_id, "due_at": payment.due_at}
    data |= {"outstanding": payment.outstanding, "bank": payment.bank and payment.bank.code, **more}
    feed.publish(now, f"notice_payment.{event}", payment.participant_id, data)


def order(payment: NoticePayment, payees: list[Participant], now: datetime) -> None:
    """A bank that every payee shares moves the money in its own books."""
    payment.bank = banks.bank_of(payment.participant)
    is_shared = payment.bank and all(banks.bank_of(each) == payment.bank for each in payees)
    message = gross.SAME_BANK_NOTICE if is_shared else gross.NOTICE
    set_status(
        payment, PaymentStatus.DUE if payment.outstanding else PaymentStatus.PAID, now, message
    )


def receive(payment: NoticePayment, amount: Decimal, now: datetime) -> None:
    """A part is kept, since it pays for some of the assets. An excess goes back."""
    excess = max(amount - payment.outstanding, ZERO)
    payment.received += amount
    give_back(payment, excess, now)
    if payment.outstanding:
        _publish(payment, "part_received", now, amount=amount)
    else:
        is_shared = payment.message == gross.SAME_BANK_NOTICE
        message = gross.SAME_BANK_DONE if is_shared else TRANSFERRED
        set_status(payment, PaymentStatus.PAID, now, message)


def pay_in_sandbox(payment: NoticePayment, now: datetime) -> None:
    expected_at = banks.expected_at(payment.participant, payment.due_at)
    if payment.status in AWAITED and expected_at and expected_at <= payment.due_at:
        receive(payment, payment.outstanding, now)


def give_back(payment: NoticePayment, amount: Decimal, now: datetime) -> None:
    """Collateral is spared first, and the rest goes to the bank."""
    spared = min(amount, payment.from_collateral)
    payment.from_collateral -= spared
    payment.returned += amount - spared
    payment.save()
    if amount > spared:
        _publish(payment, "returned", now, amount=amount - spared, message=gross.RETURNED)


def return_all(notice: PublicNotice, now: datetime) -> None:
    for payment in debits(notice):
        give_back(payment, payment.kept, now)
        if payment.status != PaymentStatus.DEFAULTED:
            set_status(payment, PaymentStatus.CANCELLED, now, gross.CANCELLED)


def pay_out(notice: PublicNotice, payee: Participant, amount: Decimal, now: datetime) -> None:
    payment = NoticePayment(
        notice=notice, participant=payee, bank=banks.bank_of(payee), amount=amount, due_at=now
    )
    set_status(payment, PaymentStatus.PAID, now, gross.PAID_OUT)
