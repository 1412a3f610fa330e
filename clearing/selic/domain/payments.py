"""Coupons and redemptions: who is owed what as the payment date begins, and how each is paid."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from clearing.custody.domain import ledger, obligations
from clearing.custody.models import AssetLock, Book, MovementKind, Obligation, ObligationKind
from clearing.lending.domain import returns
from clearing.registry.domain import bonds
from clearing.registry.models import Instrument, Rate
from clearing.registry.models.bonds import BOND_TERMS
from clearing.selic.domain import orders
from clearing.selic.models import (
    Basis,
    BondEntitlement,
    BondPayment,
    BondPaymentKind,
    BondPaymentStatus,
    OrderKind,
    OrderStatus,
    SelicOrder,
)
from marketops.access.actors import SYSTEM
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Conflict
from marketops.records import audit, feed
from marketops.timekeeping import calendars, clock

PASS_THROUGH = time_of_day(
    "selic.pass_through", _("Coupons and redemptions are passed on to custodians"), "12:00"
)

# A contract that is returned on the payment date still counts, since its buyer holds the bonds.
RECORD = """
    INSERT INTO selic_bondentitlement (payment_id, account_id, basis, loan_id, quantity)
    SELECT %(payment)s, account_id,
           CASE carteira WHEN '2390-6' THEN 'collateral' ELSE 'deposit' END, NULL, sum(quantity)
    FROM custody_holding WHERE asset_id = %(bond)s AND quantity > 0 GROUP BY 2, 3
    UNION ALL
    SELECT %(payment)s, account_id, 'contract', contract, quantity FROM positions_position
    WHERE instrument_id = %(bond)s AND kind = 'loan' AND quantity <> 0
    ORDER BY 4 NULLS FIRST, 2, 3
"""
REDEEMED = """
    SELECT account_id, asset_id, carteira, -quantity, 0 FROM custody_holding
    WHERE asset_id = %(bond)s AND quantity > 0
"""
VALUE = """
    valued AS (
        UPDATE selic_bondentitlement SET amount = trunc(quantity * %(unit)s, 2),
            settlement_date = CASE WHEN basis <> 'deposit' THEN %(owed_on)s END
        WHERE payment_id = %(payment)s RETURNING *
    ), owed AS (
        SELECT account_id, %(bond)s::bigint AS asset_id, amount, id AS source FROM valued
        WHERE basis <> 'deposit')
"""
READERS = """
    SELECT participant_id AS reader, payment_id AS id, %(symbol)s AS asset,
           sum(amount) FILTER (WHERE basis = 'deposit') AS through_custodian,
           sum(amount) FILTER (WHERE basis <> 'deposit') AS in_net_balance
    FROM selic_bondentitlement JOIN registry_account account ON account.id = account_id
    WHERE payment_id = %(payment)s GROUP BY 1, 2 ORDER BY 1
"""


def with_status(status: BondPaymentStatus) -> QuerySet[BondPayment]:
    return BondPayment.objects.filter(status=status)


def schedule(bond: Instrument, now: datetime, **signal: Any) -> None:
    today, banking = clock.business_date(now), calendars.banking()
    kinds = dict.fromkeys(bonds.coupon_dates(bond, today), BondPaymentKind.COUPON)
    if bonds.maturity_of(bond) > today:
        kinds[bonds.maturity_of(bond)] = BondPaymentKind.REDEMPTION
    payments = [
        BondPayment(asset=bond, kind=kind, date=day, payment_date=banking.on_or_after(day))
        for day, kind in kinds.items()
    ]
    for payment in () if bonds.terms_of(bond).face_rate else payments:
        payment.unit_amount = _unit_amount(payment, bonds.FACE)
    BondPayment.objects.bulk_create(payments)


def _unit_amount(payment: BondPayment, face: Decimal) -> Decimal:
    is_redeemed = payment.kind == BondPaymentKind.REDEMPTION
    return bonds.coupon_on(payment.asset, face) + (face if is_redeemed else 0)


def record_holders(now: datetime) -> None:
    ledger.hold()
    today, banking = clock.business_date(now), calendars.banking()
    due = with_status(BondPaymentStatus.SCHEDULED).filter(payment_date__lte=today)
    for payment in due.order_by("payment_date", "pk"):
        # The day may have become a holiday since the bond was stored.
        payment.payment_date = banking.on_or_after(payment.payment_date)
        if payment.payment_date <= today:
            _record(payment, now)
        payment.save()


def _record(payment: BondPayment, now: datetime) -> None:
    bond, is_redeemed = payment.asset, payment.kind == BondPaymentKind.REDEMPTION
    if is_redeemed:
        for order in SelicOrder.objects.filter(asset=bond, status=OrderStatus.PENDING):
            orders.close(order, OrderStatus.FAILED, now, bonds.matured(bond))
    sql.execute(RECORD, {"payment": payment.pk, "bond": bond.pk})
    if is_redeemed:
        _redeem(bond, now)
    name = bonds.terms_of(bond).face_rate
    vna = Rate.objects.filter(name=name, date=payment.payment_date).first()
    if name and not vna:
        payment.status = BondPaymentStatus.AWAITING_VNA
        data = {"id": payment.pk, "asset": bond.symbol, "rate": name, "date": payment.payment_date}
        feed.announce(now, "bond_payment.awaiting_vna", data)
    else:
        _value(payment, vna.value if vna else bonds.FACE, now)
    audit.record(actor=SYSTEM, now=now, action="bond_payment.record", subject=payment)


def _redeem(bond: Instrument, now: datetime) -> None:
    """The bonds cease to exist. Whoever was still to return some passes their redemption on."""
    returns.end_without_delivery(bond, now)
    AssetLock.objects.filter(asset=bond).delete()
    if sql.value(f"SELECT EXISTS ({REDEEMED})", {"bond": bond.pk}):
        ledger.post(
            MovementKind.CORPORATE,
            now,
            against=Book.OUTSIDE,
            legs=REDEEMED,
            parameters={"bond": bond.pk},
        )


def _value(payment: BondPayment, face: Decimal, now: datetime) -> None:
    payment.unit_amount, payment.status = _unit_amount(payment, face), BondPaymentStatus.DUE
    payment.due_at = max(cut_offs.on(payment.payment_date, PASS_THROUGH), now)
    keys = {"payment": payment.pk, "bond": payment.asset_id, "unit": payment.unit_amount}
    obligations.owe_cash(ObligationKind.BOND_PAYMENT, obligations.first_open_day(now), VALUE, keys)
    feed.publish_selected(
        now, "bond_payment.due", READERS, {**keys, "symbol": payment.asset.symbol}
    )


def follow_vna(rate: Rate, now: datetime, **signal: Any) -> None:
    """A VNA that comes late is paid at once. One that has been paid by cannot change."""
    types = [name for name, terms in BOND_TERMS.items() if terms.face_rate == rate.name]
    if not types:
        return
    ledger.hold()
    for payment in (
        BondPayment.objects.filter(asset__bond_type__in=types, payment_date=rate.date)
        .exclude(status=BondPaymentStatus.SCHEDULED)
        .order_by("pk")
    ):
        if payment.unit_amount != _unit_amount(payment, rate.value):
            _take_back(payment, now)
            _value(payment, rate.value, now)
            payment.save()


def _take_back(payment: BondPayment, now: datetime) -> None:
    shares = BondEntitlement.objects.filter(payment=payment)
    is_netted = shares.filter(settlement_date__lt=obligations.first_open_day(now)).exists()
    if is_netted or shares.exclude(order=None).exists():
        detail = _("%(bond)s has been paid by this VNA. Mend the amounts with cash adjustments.")
        raise Conflict(detail % {"bond": payment.asset}, field="value")
    obligations.withdraw(
        Obligation.objects.filter(
            kind=ObligationKind.BOND_PAYMENT,
            asset=payment.asset,
            settlement_date__in=shares.values("settlement_date"),
        )
    )


def pass_on(now: datetime) -> None:
    """One order for each custodian, for all the payments that are due."""
    ledger.hold()
    due = list(with_status(BondPaymentStatus.DUE).filter(due_at__lte=now).order_by("pk"))
    shares = BondEntitlement.objects.filter(payment__in=due, basis=Basis.DEPOSIT)
    totals: dict[int, Decimal] = defaultdict(Decimal)
    for custodian, amount in shares.values_list("account__participant", "amount"):
        totals[custodian] += amount or 0
    for custodian, total in sorted(totals.items()):
        order = SelicOrder(
            kind=OrderKind.PASS_THROUGH, participant_id=custodian, amount=total, at=now
        )
        orders.send(order, now)
        shares.filter(account__participant=custodian).update(order=order)
    for payment in due:
        payment.status = BondPaymentStatus.PAID
        payment.save(update_fields=["status"])
        data = {"id": payment.pk, "asset": payment.asset.symbol, "unit_amount": payment.unit_amount}
        feed.announce(now, "bond_payment.paid", data)
        audit.record(actor=SYSTEM, now=now, action="bond_payment.pay", subject=payment)
