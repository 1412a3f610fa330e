"""What follows when a payer under a notice has not paid in full."""

from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from math import ceil

from django.db.models import Sum

from clearing.allocation.models import Side
from clearing.custody.models.carteiras import Carteira
from clearing.notices.domain import bids, collateral, lifecycle, parameters, payments, timetable
from clearing.notices.models import (
    BidStatus,
    NoticeBid,
    NoticePayment,
    PaymentStatus,
    PublicNotice,
    Tranche,
)
from marketops.access.models import Participant
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.money import to_cents
from marketops.records import feed

# The shortfall falls on the restricted bids and then on the others, newest first. Each keeps the
# whole units that the rest of its value pays for.
WITHHOLD = f"""
    WITH hit AS (
        SELECT id, value - least(cash, %(shortfall)s + cash - so_far) AS paid_for
        FROM (SELECT id, value, value - paid_in_units AS cash,
                     sum(value - paid_in_units) OVER (ORDER BY restricted DESC, turn DESC) AS so_far
              FROM notices_noticebid
              WHERE notice_id = %(notice)s AND side = 'buy' AND participant_id = %(payer)s
                AND status = 'filled' AND tranche IS NOT DISTINCT FROM %(tranche)s) own
        WHERE cash > 0 AND so_far - cash < %(shortfall)s),
    kept AS (SELECT id, div(paid_for * %(factor)s, %(price)s)::bigint AS quantity FROM hit)
    UPDATE notices_noticebid bid
    SET withheld = allotted - kept.quantity, value = {bids.VALUE.format(quantity="kept.quantity")}
    FROM kept WHERE bid.id = kept.id
"""


def close_payment(payment: NoticePayment, now: datetime) -> None:
    """Afterwards the house keeps of it exactly what the payer's remaining assets cost."""
    notice = payment.notice
    payments.pay_in_sandbox(payment, now)
    if payment.status not in payments.AWAITED:
        return
    if collateral.guarantees(notice, payment.tranche):
        collateral.draw(payment, now, executes=True)
    if shortfall := payment.outstanding:
        keys = {"shortfall": shortfall, "payer": payment.participant_id, "tranche": payment.tranche}
        sql.execute(WITHHOLD, bids.keys(notice, **keys))
        own = lifecycle.filled(notice, Side.BUY).filter(
            participant=payment.participant_id, tranche=payment.tranche
        )
        for bid in own.filter(withheld__gt=0, fund_units__gt=0):
            _spare_units(bid)
        cost = own.aggregate(cash=Sum("value") - Sum("paid_in_units"))["cash"]
        payments.give_back(payment, payment.kept - cost, now)
    payments.set_status(payment, PaymentStatus.DEFAULTED, now)


def _spare_units(bid: NoticeBid) -> None:
    """A sector fund's buyer gives no more units than its remaining shares cost."""
    each = Fraction(bid.notice.unit_value or 0)
    bid.fund_units = min(bid.fund_units, ceil(Fraction(bid.value) / each))
    bid.paid_in_units = min(bid.value, to_cents(bid.fund_units * each))
    bid.save()


def bill_coordinator(notice: PublicNotice, now: datetime) -> None:
    """It takes up what its institutional buyers left unpaid, as a buyer like any other."""
    institutional = lifecycle.filled(notice, Side.BUY).filter(tranche=Tranche.INSTITUTIONAL)
    quantity = int(institutional.aggregate(total=Sum("withheld", default=0))["total"])
    if not (quantity and notice.underwritten and notice.account and notice.final_price):
        return
    value = bids.value_of(notice, quantity, notice.final_price)
    bid = NoticeBid(
        notice=notice,
        account=notice.account,
        deposit_account=notice.account,
        carteira=Carteira.FREE,
        side=Side.BUY,
        tranche=Tranche.UNDERWRITING,
        quantity=quantity,
        status=BidStatus.FILLED,
        allotted=quantity,
        value=value,
    )
    bids.store(bid, now)
    payment = NoticePayment(
        notice=notice,
        participant=notice.account.participant,
        tranche=Tranche.UNDERWRITING,
        amount=-value,
        due_at=timetable.on_settlement_day(notice, parameters.EXCHANGE),
    )
    if value:
        payments.order(payment, payees(notice), now)


def payees(notice: PublicNotice) -> list[Participant]:
    ids = lifecycle.filled(notice, Side.SELL).values("participant")
    return list(Participant.objects.filter(pk__in=ids).order_by("pk"))


def tell_sellers(notice: PublicNotice, unpaid: Decimal, quantity: int, now: datetime) -> None:
    if unpaid > ZERO or quantity:
        readers = [notice.participant_id, *(each.pk for each in payees(notice))]
        data = {"id": notice.pk, "unpaid": unpaid, "quantity": quantity}
        feed.publish_to(now, "notice.shortfall", readers, data)
