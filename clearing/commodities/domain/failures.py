"""What the house can do about a failed delivery. The original party pays, not its third party."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from clearing.allocation.models import Side
from clearing.commodities.domain import deliveries
from clearing.commodities.models import Delivery, DeliveryStatus, DeliveryTerms
from clearing.custody.models import ObligationKind
from clearing.registry.models import Account
from marketops import money
from marketops.db.columns import ZERO
from marketops.records import feed


def party_at_fault(delivery: Delivery) -> Account:
    return delivery.buy_account if delivery.at_fault == Side.BUY else delivery.sell_account


def charge_fine(delivery: Delivery, amount: Decimal | None, now: datetime) -> None:
    """With no amount, the contract's rate applies."""
    if amount is None:
        rate = DeliveryTerms.of(delivery.instrument).fine_rate
        amount = money.to_cents(Fraction(deliveries.price(delivery)) * Fraction(rate) / 100)
    _charge(delivery, ObligationKind.COMMODITY_FINE, amount, None, now)


def extend(delivery: Delivery, until: date, now: datetime) -> None:
    assert delivery.failed_in
    _resume(delivery, delivery.failed_in, until, now)


def substitute(
    delivery: Delivery, account: Account, price: Decimal | None, until: date, now: datetime
) -> None:
    if price:
        _charge_difference(delivery, price, account, now)
    _refund(delivery, now)
    replaced = party_at_fault(delivery)
    feed.publish(now, "commodity_delivery.replaced", replaced.participant_id, {"id": delivery.pk})
    if delivery.at_fault == Side.BUY:
        delivery.buy_account = account
    else:
        delivery.sell_account, delivery.sell_third_party, delivery.lot = account, None, None
    delivery.buy_third_party = delivery.ordered_on = None
    delivery.billing_name = delivery.billing_document = delivery.billing_address = ""
    delivery.invoice = ""
    status = DeliveryStatus.AWAITING_BILLING if delivery.lot else DeliveryStatus.AWAITING_NOTICE
    _resume(delivery, status, until, now)


def settle_in_cash(delivery: Delivery, price: Decimal, now: datetime) -> None:
    harmed = delivery.sell_account if delivery.at_fault == Side.BUY else delivery.buy_account
    _charge_difference(delivery, price, harmed, now)
    _refund(delivery, now)
    deliveries.move(delivery, DeliveryStatus.CASH_SETTLED, now)


def _resume(delivery: Delivery, status: str, until: date, now: datetime) -> None:
    delivery.at_fault = delivery.failure = delivery.failed_in = None
    deliveries.move(delivery, status, now, until)


def _refund(delivery: Delivery, now: datetime) -> None:
    if delivery.paid_on:
        amounts = {delivery.payer: deliveries.price(delivery)}
        deliveries.owe(delivery, ObligationKind.COMMODITY, deliveries.cash_day(now), amounts)
        delivery.paid_on = delivery.paying_member = None


def _charge_difference(delivery: Delivery, price: Decimal, to: Account, now: datetime) -> None:
    """What the goods now cost more, or fetch less. Nobody gains by failing."""
    rise = deliveries.worth(delivery, price) - deliveries.price(delivery)
    loss = max(rise if delivery.at_fault == Side.SELL else -rise, ZERO)
    _charge(delivery, ObligationKind.COMMODITY_DIFFERENCE, loss, to, now)


def _charge(
    delivery: Delivery, kind: ObligationKind, amount: Decimal, to: Account | None, now: datetime
) -> None:
    """With nobody to go to, the amount is the house's."""
    if not amount:
        return
    day = deliveries.cash_day(now)
    amounts = {party_at_fault(delivery): -amount} | ({to: amount} if to else {})
    deliveries.owe(delivery, kind, day, amounts)
    for account, owed in amounts.items():
        readers = [account.participant_id, account.participant.clearing_member_id]
        data = {"id": delivery.pk, "kind": kind, "amount": owed, "settlement_date": day}
        feed.publish_to(now, "commodity_delivery.charged", readers, data)
