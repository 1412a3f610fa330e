"""A public offering, from its first reservation to the deposit of its assets."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from clearing.allocation.models import Side
from clearing.notices.domain import (
    allotment,
    auctions,
    bids,
    book,
    collateral,
    lifecycle,
    priority,
    settlement,
    timetable,
)
from clearing.notices.models import NoticeStatus, ProRata, PublicNotice, Step, Tranche
from clearing.notices.rules import offerings as rules
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping.calendars import DAY

# In the order in which they are served.
TRANCHES = (Tranche.PRIORITY, Tranche.INSTITUTIONAL, Tranche.RETAIL)
STANDING = """
    FROM notices_noticebid WHERE notice_id = %(notice)s AND side = 'buy'
        AND status <> 'cancelled' AND tranche <> 'underwriting'
"""
CLAIMS = f"""
    SELECT id, turn,
           array_position(ARRAY{[each.value for each in TRANCHES]}, tranche::text) AS tier,
           least(coalesce(quantity, div(amount * %(factor)s, %(price)s)), entitled, %(on_offer)s)
               AS wanted
    {STANDING}
      AND coalesce(price >= %(price)s, true) AND coalesce(rate <= %(rate)s::numeric, true)
"""
ON_SALE = f"SELECT id, turn, 1 AS tier, quantity AS wanted {bids.OPEN_ON_SIDE}"
BY_TRANCHE = f"""
    SELECT tier, count(*), sum(wanted)::bigint, sum(given)::bigint,
           sum({bids.VALUE.format(quantity="given")})
    FROM ({{shares}}) shares GROUP BY tier ORDER BY tier
"""
RUNNING_TOTALS = f"""
    SELECT participant_id AS reader, notice_id AS notice, tranche, count(*) AS reservations,
           coalesce(sum(quantity), 0)::bigint AS quantity, coalesce(sum(amount), 0) AS amount
    {bids.OPEN_ON_SIDE} AND participant_id = coalesce(%(custodian)s, participant_id)
    GROUP BY 1, 2, 3 ORDER BY 1, 3
"""
# From the keenest limit to the least keen. A reservation with no limit stands at every level.
DEMAND = f"""
    SELECT price, rate, sum(sum(coalesce(quantity, 0))) OVER keenest_first,
           sum(sum(coalesce(amount, 0))) OVER keenest_first
    {STANDING} GROUP BY price, rate
    WINDOW keenest_first AS (ORDER BY price DESC NULLS FIRST, rate NULLS FIRST)
    ORDER BY price DESC NULLS FIRST, rate NULLS FIRST
"""
PLACED = "SELECT sum(allotted) FROM notices_noticebid WHERE notice_id = %(notice)s"
LEVELS_MAX = 200


def start(notice: PublicNotice, now: datetime) -> None:
    lifecycle.enter(notice, NoticeStatus.OPEN, Step.TOTALS, now)


def totals_of(notice: PublicNotice, custodian_id: int | None) -> list[dict[str, Any]]:
    return sql.named_rows(RUNNING_TOTALS, bids.keys(notice, side=Side.BUY, custodian=custodian_id))


def end_day(notice: PublicNotice, now: datetime) -> None:
    keys = bids.keys(notice, side=Side.BUY, custodian=None)
    feed.publish_selected(now, "reservations.totals", RUNNING_TOTALS, keys)
    if now <= notice.ends_at:
        timetable.go(notice, Step.TOTALS, now)
    else:
        step = Step.COLLATERAL if notice.collateral_percent else Step.PRICING
        lifecycle.enter(notice, NoticeStatus.CLOSED, step, now)


def confirm_backed(notice: PublicNotice, now: datetime) -> None:
    collateral.drop_unbacked(notice, now)
    timetable.go(notice, Step.PRICING, now)


def lapse(notice: PublicNotice, now: datetime) -> None:
    lifecycle.end(notice, NoticeStatus.FAILED, _("It was not priced in time."), now)


def demand_curve(notice: PublicNotice) -> list[dict[str, Any]]:
    """How much is wanted at each limit. Of many limits, it gives an even sample."""
    curve = {}
    for price, rate, quantity, amount in sql.rows(DEMAND, bids.keys(notice, side=Side.BUY)):
        bought = amount * notice.instrument.quotation_factor // (price or notice.price)
        curve[rate if price is None else price] = int(quantity + bought)
    levels = list(curve.items())
    sample = levels[::-1][:: -(-len(levels) // LEVELS_MAX) or 1][::-1]
    return [{"limit": limit, "quantity": quantity} for limit, quantity in sample]


def _shares(notice: PublicNotice, price: Decimal, rate: Decimal | None) -> tuple[str, Any]:
    keys = bids.keys(notice, side=Side.BUY, price=price, rate=rate, on_offer=notice.quantity)
    return allotment.shares(CLAIMS, truncated=notice.pro_rata == ProRata.TRUNCATED), keys


def preview(notice: PublicNotice, price: Decimal, rate: Decimal | None) -> list[dict[str, Any]]:
    """What each tranche would get. It runs the allotment's own statement, and stores nothing."""
    shares, keys = _shares(notice, price, rate)
    names = ("reservations", "wanted", "allotted", "value")
    return [
        {"tranche": TRANCHES[tier - 1], **dict(zip(names, figures, strict=True))}
        for tier, *figures in sql.rows(BY_TRANCHE.format(shares=shares), keys)
    ]


def result(notice: PublicNotice) -> list[dict[str, Any]]:
    """The same figures, at its final price."""
    return preview(notice, notice.final_price or notice.price, notice.final_rate)


def price(notice: PublicNotice, final: Decimal, rate: Decimal | None, now: datetime) -> None:
    _block_secondary(notice)
    notice.final_price, notice.final_rate = final, rate
    bids.allot(*_shares(notice, final, rate))
    placed = int(sql.value(PLACED, {"notice": notice.pk}))
    if cause := auctions.shortage(notice, placed):
        lifecycle.end(notice, NoticeStatus.FAILED, cause, now)
        return
    bids.allot(allotment.shares(ON_SALE), bids.keys(notice, side=Side.SELL, on_offer=placed))
    settlement.begin(notice, now)


def _block_secondary(notice: PublicNotice) -> None:
    assert notice.pricing_date
    for sale in book.open_bids(notice).filter(tranche=Tranche.SECONDARY).order_by("pk"):
        eve, quantity = notice.pricing_date - DAY, sale.quantity or 0
        if priority.held_at_end_of(eve, notice.instrument_id, [sale.account_id]) < quantity:
            detail = _("%(account)s had not deposited its %(quantity)d before %(day)s.")
            names = {"account": sale.account, "quantity": quantity, "day": notice.pricing_date}
            raise Refused(rules.OFC_19, detail % names)
        bids.cover(sale, quantity, rules.OFC_19)


def block_primary(notice: PublicNotice, now: datetime) -> None:
    """Without the new assets no bill goes out, and it waits for a supervisor's delay."""
    try:
        with transaction.atomic():
            for sale in lifecycle.filled(notice, Side.SELL).filter(tranche=Tranche.PRIMARY):
                bids.cover(sale, sale.allotted, rules.OFC_19)
    except Refused:
        notice.cause = _("The new assets were not deposited in time.")
        timetable.go(notice, Step.HELD, now)
        lifecycle.tell(notice, "held", now)
    else:
        notice.cause = ""
        timetable.go(notice, Step.BILLING, now)


def give_up(notice: PublicNotice, now: datetime) -> None:
    lifecycle.end(notice, NoticeStatus.FAILED, _("The new assets were not deposited in time."), now)
