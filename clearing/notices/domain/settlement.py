"""A notice's settlement day: gross, delivery against payment, and with no guarantee."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from django.db.models import F, Sum

from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.custody.models import Book, MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.notices.domain import (
    allotment,
    bids,
    collateral,
    lifecycle,
    parameters,
    payments,
    shortfalls,
    terms,
    timetable,
)
from clearing.notices.models import (
    NoticeBid,
    NoticePayment,
    NoticeStatus,
    PublicNotice,
    Step,
    Tranche,
)
from marketops.access.models import Participant
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext as _
from marketops.money import cut_to_cents

SOLD = """
    SELECT id, turn, 1 AS tier, allotted AS wanted FROM notices_noticebid
    WHERE notice_id = %(notice)s AND side = 'sell' AND status = 'filled'
"""
KEEP_UNPAID = f"""
    UPDATE notices_noticebid bid SET withheld = wanted - given
    FROM ({allotment.shares(SOLD)}) share WHERE bid.id = share.id
"""
# A restricted buyer's assets, and their cost, go to its custodian's own account.
LEGS = """
    SELECT leg.* FROM notices_noticebid bid,
    LATERAL (SELECT CASE side WHEN 'buy' THEN 1 ELSE -1 END AS sign) way,
    LATERAL (VALUES
        (coalesce(restricted_to_id, deposit_account_id), %(asset)s::bigint, carteira::text,
         sign * (allotted - withheld) * %(delivers)s::int, 0),
        (coalesce(restricted_to_id, account_id), NULL, '', 0, paid_in_units - sign * value),
        (deposit_account_id, %(fund)s::bigint, '2101-6', -fund_units, 0),
        (%(own)s::bigint, %(fund)s::bigint, '2101-6', fund_units, 0)) leg
    WHERE notice_id = %(notice)s AND status = 'filled'
    UNION ALL
    SELECT %(own)s::bigint, NULL, '', 0, %(commissions)s
"""
HOLD_RESTRICTED = """
    INSERT INTO custody_assetlock (account_id, asset_id, carteira, quantity, purpose, owner)
    SELECT restricted_to_id, %(asset)s, '2101-6', allotted - withheld, 'notice', id
    FROM notices_noticebid
    WHERE notice_id = %(notice)s AND restricted_to_id IS NOT NULL AND allotted > withheld
"""


def begin(notice: PublicNotice, now: datetime) -> None:
    """For a notice that has just been allotted."""
    lifecycle.record_allotment(notice, now)
    step = Step.DEPOSIT if notice.is_offering else Step.BILLING
    lifecycle.enter(notice, NoticeStatus.ALLOTTED, step, now)


def bill(notice: PublicNotice, now: datetime) -> None:
    owed = lifecycle.filled(notice, Side.BUY).values_list("participant", "tranche")
    totals = owed.annotate(cash=Sum("value") - Sum("paid_in_units")).filter(cash__gt=0)
    payees, due_at = (
        shortfalls.payees(notice),
        timetable.on_settlement_day(notice, parameters.PAYMENTS),
    )
    for payer, tranche, cash in totals.order_by("participant", "tranche"):
        payment = NoticePayment(
            notice=notice, participant_id=payer, tranche=tranche, amount=-cash, due_at=due_at
        )
        if collateral.guarantees(notice, tranche):
            collateral.draw(payment, now, executes=False)
        payments.order(payment, payees, now)
    timetable.go(notice, Step.PAYMENTS, now)


def close_payments(notice: PublicNotice, now: datetime) -> None:
    for payment in payments.debits(notice):
        shortfalls.close_payment(payment, now)
    shortfalls.bill_coordinator(notice, now)
    timetable.go(notice, Step.EXCHANGE, now)


def exchange(notice: PublicNotice, now: datetime) -> None:
    """One movement gives the buyers what they paid for, and the sellers the money."""
    assert notice.placed
    assert notice.raised is not None
    for payment in payments.debits(notice).filter(tranche=Tranche.UNDERWRITING):
        shortfalls.close_payment(payment, now)
    totals = lifecycle.filled(notice, Side.BUY).aggregate(
        quantity=Sum(F("allotted") - F("withheld")), value=Sum("value"), units=Sum("paid_in_units")
    )
    quantity, value = int(totals["quantity"]), totals["value"]
    notice.settled_quantity, notice.unpaid = quantity, max(notice.raised - value, ZERO)
    shortfalls.tell_sellers(notice, notice.unpaid, notice.placed - quantity, now)
    if not quantity:
        lifecycle.end(notice, NoticeStatus.FAILED, _("Nothing was paid for."), now)
        return
    if value != notice.raised or quantity != notice.placed or totals["units"]:
        _cut_sellers(notice, value, totals["units"])
    _post(notice, now)
    _pay_out(notice, now)
    collateral.release(notice, now)
    bids.publish_totals(notice, "settled", now)
    is_restricted = sql.execute(HOLD_RESTRICTED, bids.keys(notice, asset=notice.instrument_id))
    lifecycle.enter(notice, NoticeStatus.SETTLED, Step.RESTRICTIONS if is_restricted else None, now)


def _cut_sellers(notice: PublicNotice, value: Decimal, in_units: Decimal) -> None:
    """Sellers, commissions and fees all bear a shortfall in proportion."""
    sql.execute(KEEP_UNPAID, {"notice": notice.pk, "on_offer": notice.settled_quantity})
    part = min(Fraction(value) / Fraction(notice.raised or 1), Fraction(1))
    notice.commissions = cut_to_cents(Fraction(notice.commissions) * part)
    notice.fees = cut_to_cents(Fraction(notice.fees) * part)
    left = value - in_units - notice.commissions - notice.fees
    # The tiny floor keeps a sale that was worth under a cent from dividing by zero.
    weight = "greatest(value, 0.000001) * (allotted - withheld) / allotted"
    bids.share_out(notice, left, weight)


def _post(notice: PublicNotice, now: datetime) -> None:
    bids.locks_of(NoticeBid.objects.filter(notice=notice.pk)).delete()
    keys = {
        "notice": notice.pk,
        "asset": notice.instrument_id,
        "delivers": terms.of(notice).delivers,
        "fund": notice.fund_id,
        "own": notice.account_id,
        "commissions": notice.commissions,
    }
    ledger.post(MovementKind.NOTICE, now, against=Book.HOUSE, legs=LEGS, parameters=keys)


def _pay_out(notice: PublicNotice, now: datetime) -> None:
    sales = lifecycle.filled(notice, Side.SELL).values_list("participant")
    credits = defaultdict(lambda: ZERO, sales.annotate(Sum("value")))
    if notice.commissions:
        credits[notice.participant_id] += notice.commissions
    for payee in Participant.objects.filter(pk__in=list(credits)).order_by("pk"):
        if credits[payee.pk]:
            payments.pay_out(notice, payee, credits[payee.pk], now)


def lift(bid: NoticeBid, now: datetime) -> None:
    """Once the offering has settled, the assets and their cost pass to the investor."""
    if bid.notice.status == NoticeStatus.SETTLED and bid.restricted_to_id and bid.delivered:
        bids.unlock(bid)
        legs = []
        for account, sign in ((bid.restricted_to_id, -1), (bid.account_id, 1)):
            asset = bid.notice.instrument_id
            legs.append(ledger.Leg(account, asset, Carteira.FREE, sign * bid.delivered))
            legs.append(ledger.Leg(account, amount=-sign * bid.value))
        ledger.exchange_with_house(MovementKind.NOTICE, now, legs)
    bid.restricted, bid.restricted_to = False, None
    bid.save()


def end_restrictions(notice: PublicNotice, now: datetime) -> None:
    bids.locks_of(NoticeBid.objects.filter(notice=notice.pk)).delete()
    timetable.go(notice, None, now)
    lifecycle.tell(notice, "restrictions_final", now)
