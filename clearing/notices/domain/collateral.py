"""What backs a custodian's retail and priority reservations, and its use."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from math import ceil

from django.db.models import F, QuerySet, Sum

from clearing.custody.domain import deposited_cash, ledger
from clearing.custody.models import AssetLock, CashCause, LockPurpose, MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.notices.domain import bids
from clearing.notices.models import NoticePayment, OfferingCollateral, PublicNotice, Tranche
from clearing.notices.rules.offerings import OFC_22
from clearing.registry.domain import bonds
from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext as _
from marketops.money import cut_to_cents
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars

BACKED = (Tranche.RETAIL, Tranche.PRIORITY)
# The most that a reservation can cost. One with no limit counts at the offering's price.
NEEDS = f"""
    SELECT id, participant_id, turn, %(percent)s / 100
        * coalesce(amount, quantity * coalesce(price, %(price)s) / %(factor)s) AS needs
    {bids.OPEN_ON_SIDE} AND tranche IN ('retail', 'priority')
"""
REQUIRED = f"SELECT ceil(sum(needs) * 100) / 100 FROM ({NEEDS}) own WHERE participant_id = %(of)s"
DROP_UNBACKED = f"""
    WITH dropped AS (
        UPDATE notices_noticebid bid SET status = 'cancelled'
        FROM (SELECT id, sum(needs) OVER (PARTITION BY participant_id ORDER BY turn) AS so_far
              FROM ({NEEDS}) own) needed
        WHERE bid.id = needed.id
          AND so_far > coalesce((%(posted)s::json ->> bid.participant_id::text)::numeric, 0)
        RETURNING participant_id)
    SELECT participant_id, count(*) FROM dropped GROUP BY 1
"""


def guarantees(notice: PublicNotice, tranche: str | None) -> bool:
    return bool(notice.collateral_percent) and tranche in BACKED


def held(notice: PublicNotice) -> QuerySet[OfferingCollateral]:
    rows = OfferingCollateral.objects.filter(offering=notice.pk, released_at=None)
    return rows.select_related("account", "asset").order_by("-pays", "pk")


def worth(each: OfferingCollateral) -> Decimal:
    return cut_to_cents(Fraction(each.amount) + Fraction(each.price or 0) * each.quantity)


def posted(notice: PublicNotice) -> dict[int, Decimal]:
    totals: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for each in held(notice):
        totals[each.account.participant_id] += worth(each)
    return totals


def _keys(notice: PublicNotice, **more: object) -> dict[str, object]:
    return bids.keys(
        notice, side="buy", price=notice.price, percent=notice.collateral_percent, **more
    )


def required(notice: PublicNotice, custodian_id: int) -> Decimal:
    needed = notice.collateral_percent and sql.value(REQUIRED, _keys(notice, of=custodian_id))
    return cut_to_cents(Fraction(needed or 0))


def drop_unbacked(notice: PublicNotice, now: datetime) -> None:
    """The oldest reservations stand, as far as the collateral goes."""
    totals = ", ".join(f'"{key}": {total}' for key, total in posted(notice).items())
    for custodian, count in sql.rows(DROP_UNBACKED, _keys(notice, posted=f"{{{totals}}}")):
        data = {"notice": notice.pk, "reservations": count}
        feed.publish(now, "reservations.unbacked", custodian, data)


def check_outlasts(bond: Instrument | None, offering: PublicNotice) -> None:
    if bond and offering.settlement_date:
        day_after = calendars.exchange().shift(offering.settlement_date, 1)
        if bonds.maturity_of(bond) <= day_after:
            detail = _("%(symbol)s matures too soon to back this offering's settlement.")
            raise Refused(OFC_22, detail % {"symbol": bond})


def take(each: OfferingCollateral, now: datetime) -> None:
    """The caller has seen that it is free."""
    each.save()
    if each.asset:
        AssetLock.objects.create(
            account=each.account,
            asset=each.asset,
            carteira=Carteira.FREE,
            quantity=each.quantity,
            purpose=LockPurpose.GUARANTEE,
            owner=each.pk,
        )
    else:
        deposited_cash.change(now, each.account, -each.amount, CashCause.OFFERING, each.pk)
    publish(each, "posted", now)


def publish(each: OfferingCollateral, event: str, now: datetime) -> None:
    data = {"id": each.pk, "notice": each.offering_id, "used": each.used}
    feed.publish(now, f"offering_collateral.{event}", each.account.participant_id, data)


def _lock_of(each: OfferingCollateral) -> QuerySet[AssetLock]:
    return AssetLock.objects.filter(purpose=LockPurpose.GUARANTEE, owner=each.pk)


def _taken(notice: PublicNotice) -> dict[int, Decimal]:
    totals = NoticePayment.objects.filter(notice=notice.pk).values_list("participant")
    return defaultdict(lambda: ZERO, totals.annotate(Sum("from_collateral")))


def draw(payment: NoticePayment, now: datetime, *, executes: bool) -> None:
    """Pays what it can of the payment: with the cash set aside for that, or else with it all."""
    own = list(held(payment.notice).filter(account__participant=payment.participant_id))
    usable = [each for each in own if executes or each.pays]
    cash = sum((each.amount for each in usable), ZERO)
    free = cash - _taken(payment.notice)[payment.participant_id]
    for each in usable:
        # A bond that has been redeemed meanwhile has lost its lock.
        if free < payment.outstanding and _lock_of(each).filter(quantity__gt=0).exists():
            free += _sell_bonds(each, payment.outstanding - free, now)
    payment.from_collateral += max(min(free, payment.outstanding), ZERO)


def _sell_bonds(each: OfferingCollateral, needed: Decimal, now: datetime) -> Decimal:
    """They leave custody at the price at which they were accepted. Returns what they fetch."""
    assert each.asset
    price = Fraction(each.price or 0)
    sold = min(each.quantity, ceil(Fraction(needed) / price))
    _lock_of(each).update(quantity=F("quantity") - sold)
    ledger.exchange_with_outside(
        MovementKind.NOTICE,
        now,
        account=each.account,
        asset=each.asset,
        carteira=Carteira.FREE,
        quantity=-sold,
    )
    proceeds = cut_to_cents(price * sold)
    each.quantity, each.amount = each.quantity - sold, each.amount + proceeds
    each.save()
    return proceeds


def release(notice: PublicNotice, now: datetime) -> None:
    """What the payments have not taken goes back."""
    taken = _taken(notice)
    for each in held(notice):
        custodian = each.account.participant_id
        each.used, each.released_at = min(each.amount, taken[custodian]), now
        taken[custodian] -= each.used
        each.save()
        _lock_of(each).delete()
        if back := each.amount - each.used:
            deposited_cash.change(now, each.account, back, CashCause.OFFERING_REFUND, each.pk)
        publish(each, "released", now)
