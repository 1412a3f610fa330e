"""A delivery's steps, from billing data to the seller's payment."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from clearing.allocation.models import Side
from clearing.commodities import rules
from clearing.commodities.domain import timetable
from clearing.commodities.models import (
    Delivery,
    DeliveryNotice,
    DeliveryStatus,
    DeliveryTerms,
    FailureCause,
)
from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.derivatives.models import SettlementPrice
from clearing.registry.domain.contracts import reais_a_point
from clearing.registry.models import Account
from clearing.settlement.models import Payment, PaymentStatus
from marketops import money
from marketops.i18n.messages import gettext as _
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

# Who has failed, and why, when the time for a status runs out.
MISSED: dict[str, tuple[Side, FailureCause]] = {
    DeliveryStatus.AWAITING_NOTICE: (Side.SELL, FailureCause.NO_NOTICE),
    DeliveryStatus.AWAITING_BILLING: (Side.BUY, FailureCause.NO_BILLING),
    DeliveryStatus.AWAITING_INVOICE: (Side.SELL, FailureCause.NO_INVOICE),
}
# A deadline ends these. The settlement day ends the two others that have a time.
TIMED = (*MISSED, DeliveryStatus.AWAITING_ORDER, DeliveryStatus.AWAITING_RECEIPT)


def worth(delivery: Delivery, price: Decimal) -> Decimal:
    """In reais, at the dollar rate of the day that gave the delivery its price."""
    point = reais_a_point(delivery.instrument, delivery.priced_on)
    return money.to_cents(Fraction(price) * delivery.quantity * Fraction(point))


def price(delivery: Delivery) -> Decimal:
    """Gives its amount. Until it is billed, it follows a correction of its settlement price."""
    if not delivery.billing_name:
        marks = SettlementPrice.objects.filter(instrument=delivery.instrument)
        delivery.price = marks.get(date=delivery.priced_on).price
        delivery.amount = worth(delivery, delivery.price)
    return Decimal(delivery.amount)


def move(delivery: Delivery, status: str, now: datetime, day: date | None = None) -> None:
    timetable.set_status(delivery, status, day)
    readers = [delivery.sell_account.participant_id, delivery.buy_account.participant_id]
    data = {"id": delivery.pk, "instrument": delivery.instrument.symbol, "due_at": delivery.due_at}
    feed.publish_to(now, f"commodity_delivery.{status}", readers, data)


def check_status(delivery: Delivery, status: str, rule: Rule = rules.STL_77) -> None:
    if delivery.status != status:
        detail = _("This is not the delivery's next step. It stands as: %(status)s.")
        raise Refused(rule, detail % {"status": delivery.get_status_display()})


def check_in_time(delivery: Delivery, status: str, now: datetime, rule: Rule) -> None:
    check_status(delivery, status, rule)
    assert delivery.due_at
    cut_offs.check_limit(now, delivery.due_at, rule)


def fail(delivery: Delivery, side: str, cause: FailureCause, now: datetime) -> None:
    delivery.at_fault, delivery.failure, delivery.failed_in = side, cause, delivery.status
    move(delivery, DeliveryStatus.FAILED, now)


def tender(delivery: Delivery, notice: DeliveryNotice, now: datetime) -> None:
    delivery.lot, delivery.sell_third_party = notice.lot, notice.third_party
    await_billing(delivery, now)


def await_billing(delivery: Delivery, now: datetime) -> None:
    day = _after(clock.business_date(now), _terms(delivery).billing_days)
    move(delivery, DeliveryStatus.AWAITING_BILLING, now, day)


def await_payment(delivery: Delivery, now: datetime) -> None:
    assert delivery.due_on
    day = cash_day(now, _after(delivery.due_on, _terms(delivery).payment_days))
    owe(delivery, ObligationKind.COMMODITY, day, {delivery.payer: -price(delivery)})
    move(delivery, DeliveryStatus.AWAITING_PAYMENT, now, day)


def follow_settlement(day: date, now: datetime, **signal: Any) -> None:
    settling = (DeliveryStatus.AWAITING_PAYMENT, DeliveryStatus.DELIVERED)
    for delivery in Delivery.objects.filter(status__in=settling, due_on__lte=day).order_by("pk"):
        if delivery.status == DeliveryStatus.DELIVERED:
            delivery.settled_on = day
            move(delivery, DeliveryStatus.SETTLED, now)
        else:
            delivery.paid_on = day
            delivery.paying_member_id = delivery.payer.participant.clearing_member_id
            order_day = _after(day, _terms(delivery).order_days)
            move(delivery, DeliveryStatus.AWAITING_ORDER, now, order_day)


def pass_limit(delivery: Delivery, now: datetime) -> None:
    if delivery.status in MISSED:
        fail(delivery, *MISSED[delivery.status], now)
    elif delivery.status == DeliveryStatus.AWAITING_RECEIPT:
        deliver(delivery, now)
    elif _is_unpaid(delivery):
        fail(delivery, Side.BUY, FailureCause.UNPAID, now)
    else:
        assert delivery.due_on
        delivery.ordered_on = delivery.due_on
        day = _after(delivery.ordered_on, _terms(delivery).receipt_days)
        move(delivery, DeliveryStatus.AWAITING_RECEIPT, now, day)


def _is_unpaid(delivery: Delivery) -> bool:
    """The house settles in the place of a member that has not paid, but releases no goods."""
    assert delivery.paid_on
    debts = Payment.objects.filter(
        settlement_date=delivery.paid_on, participant=delivery.paying_member, amount__lt=0
    )
    return debts.exclude(status=PaymentStatus.PAID).exists()


def deliver(delivery: Delivery, now: datetime) -> None:
    assert delivery.ordered_on
    day = cash_day(now, _after(delivery.ordered_on, _terms(delivery).payout_days))
    owe(delivery, ObligationKind.COMMODITY, day, {delivery.payee: price(delivery)})
    delivery.delivered_at = now
    move(delivery, DeliveryStatus.DELIVERED, now, day)


def cash_day(now: datetime, wanted: date = date.min) -> date:
    """Never today, whose balances may be final."""
    return max(wanted, _after(clock.business_date(now), 1))


def owe(
    delivery: Delivery, kind: ObligationKind, day: date, amounts: dict[Account, Decimal]
) -> None:
    dues = [
        obligations.Due(account.pk, amount, delivery.pk, delivery.instrument_id)
        for account, amount in amounts.items()
    ]
    obligations.owe(kind, day, dues)


def _terms(delivery: Delivery) -> DeliveryTerms:
    return DeliveryTerms.of(delivery.instrument)


def _after(day: date, count: int) -> date:
    return calendars.exchange().shift(day, count)
