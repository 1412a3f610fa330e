"""A tender offer's auction, and what its bidder owes afterwards."""

from datetime import date, datetime, timedelta
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from math import prod

from django.db.models import Q

from clearing.allocation.models import Side
from clearing.corporate.models import CorporateAction, EventStatus
from clearing.notices.domain import (
    allotment,
    auctions,
    bids,
    book,
    insiders,
    lifecycle,
    parameters,
    settlement,
    timetable,
)
from clearing.notices.models import Kind, NoticeBid, NoticeStatus, PublicNotice, Step
from clearing.notices.rules import tenders as rules
from clearing.otc_contracts.domain.results import REGROUPING
from clearing.registry.models import Rate
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.money import PRICE_PLACES, decimal_text
from marketops.parameters.catalogue import values_at
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR

CONTROL = Fraction(2, 3)
TENDERED = f"""
    SELECT id, turn, 1 AS tier, quantity AS wanted {bids.OPEN_ON_SIDE} AND price <= %(price)s
"""
BUYER = "SELECT %(buyer)s::bigint AS id, %(on_offer)s::bigint AS given"
EARLIER_SELLERS = """
    INSERT INTO notices_noticebid (notice_id, participant_id, account_id, side, is_lot, quantity,
        price, has_own_notice, at, turn, status, allotted, withheld, value, fund_units,
        paid_in_units, restricted)
    SELECT %(notice)s, participant_id, account_id, 'sell', false, allotted - withheld, %(price)s,
        false, %(now)s, turn, 'open', 0, 0, 0, 0, 0, false
    FROM notices_noticebid WHERE notice_id = %(earlier)s AND side = 'sell' AND allotted > withheld
    ORDER BY id
"""


def start(notice: PublicNotice, now: datetime) -> None:
    """There is an auction only if someone contests the offer's price."""
    rivals = Q(side=Side.BUY, is_lot=False)
    if book.open_bids(notice).filter(rivals | Q(side=Side.SELL, price__gt=notice.price)).exists():
        auctions.start(notice, now)
    else:
        notice.ends_at = now
        conclude(notice, now)


def least_raise(notice: PublicNotice, now: datetime) -> Decimal:
    """The lowest price at which a new or a raised purchase is taken."""
    tick: Decimal = notice.instrument.tick
    highest: Decimal = book.best_buyer(notice).price or notice.price
    if notice.kind != Kind.OPAC:
        return highest + tick
    has_rival = book.open_bids(notice).filter(side=Side.BUY, is_lot=False).exists()
    more = values_at(now)[parameters.LATER_RAISE if has_rival else parameters.FIRST_RAISE]
    ticks = (highest * (100 + more) / 100 / tick).to_integral_value(ROUND_CEILING)
    return max(ticks * tick, highest + tick)


def check_raise(notice: PublicNotice, price: Decimal, now: datetime) -> None:
    if price < (least := least_raise(notice, now)):
        rule = rules.SPC_44 if notice.kind == Kind.OPAC else rules.SPC_40
        detail = _("The next bid must be for %(least)s or more.") % {"least": decimal_text(least)}
        raise Refused(rule, detail, field="price")


def check_rival(bid: NoticeBid, now: datetime) -> None:
    notice, sought = bid.notice, bid.notice.quantity or 0
    check_raise(notice, bid.price or Decimal(0), now)
    if notice.kind != Kind.OPAC:
        return
    is_for_control = sought > CONTROL * (notice.instrument.issued_quantity or 0)
    part = 1 if is_for_control else Fraction(values_at(now)[parameters.RIVAL_SIZE]) / 100
    if (bid.quantity or 0) < (least := -(-sought * part // 1)):
        detail = _("A rival bid must be for %(least)d units or more.") % {"least": least}
        raise Refused(rules.SPC_44, detail, field="quantity")
    days = values_at(now)[parameters.RIVAL_NOTICE]
    last = calendars.exchange().shift(clock.business_date(notice.starts_at), -days)
    if bid.has_own_notice and clock.business_date(now) > last:
        detail = _("A rival offer's notice was due by %(day)s. A competing bid needs none.")
        raise Refused(rules.SPC_44, detail % {"day": last}, field="has_own_notice")


def conclude(notice: PublicNotice, now: datetime) -> None:
    today, buyer = clock.business_date(now), book.best_buyer(notice)
    price, quantity = book.theoretical(notice)
    report_days = parameters.OPAC_REPORT if notice.kind == Kind.OPAC else parameters.OPA_REPORT
    notice.report_by = timetable.days_after(today, report_days, now)
    # The offer's conditions do not bind a rival.
    if (cause := auctions.shortage(notice, quantity)) and (buyer.is_lot or not quantity):
        lifecycle.end(notice, NoticeStatus.FAILED, cause, now)
        return
    issued = notice.instrument.issued_quantity
    if notice.kind == Kind.OPAC and (buyer.units_held or 0) + quantity > CONTROL * (issued or 0):
        notice.buys_rest_until = calendars.add_months(today, 1)
    _allot(notice, buyer, price, quantity, now)
    if notice.kind == Kind.OPAC:
        _top_up_earlier_offers(notice, buyer, now)


def _allot(
    notice: PublicNotice, buyer: NoticeBid, price: Decimal | None, quantity: int, now: datetime
) -> None:
    notice.final_price = price
    keys = bids.keys(notice, side=Side.SELL, on_offer=quantity, buyer=buyer.pk)
    bids.allot(allotment.shares(TENDERED), keys)
    bids.allot(BUYER, keys)
    settlement.begin(notice, now)


def _growth(index: str | None, start: date, end: date) -> Fraction:
    """A day whose rate is not entered takes the last one that is."""
    known = Rate.objects.filter(name=index or "", date__lt=end).order_by("date")
    rates: dict[date, Decimal] = dict(known.filter(date__gte=start).values_list("date", "value"))
    rate: Decimal = known.filter(date__lt=start).values_list("value", flat=True).last() or Decimal(
        0
    )
    banking, growth = calendars.banking(), Decimal(1)
    day = banking.on_or_after(start)
    while day < end:
        rate = rates.get(day, rate)
        growth *= (1 + rate / 100) ** (Decimal(1) / BUSINESS_DAYS_A_YEAR)
        day = banking.shift(day, 1)
    return Fraction(growth)


def _units_since(notice: PublicNotice) -> Fraction:
    """How many units one of those in its auction has become."""
    events = CorporateAction.objects.filter(
        asset=notice.instrument,
        kind__in=REGROUPING,
        status=EventStatus.APPLIED,
        last_cum_date__gte=clock.business_date(notice.ends_at),
    )
    return Fraction(prod(Fraction(each.factor or 1) for each in events))


def _as_price(exact: Fraction) -> Decimal:
    return Decimal(round(exact * 10**PRICE_PLACES)).scaleb(-PRICE_PLACES)


def _sequel(offer: PublicNotice, kind: Kind, price: Decimal, now: datetime) -> PublicNotice:
    """A notice that settles a later debt of the offer's buyer."""
    buyer = lifecycle.filled(offer, Side.BUY).get()
    notice = PublicNotice(
        kind=kind,
        status=NoticeStatus.CLOSED,
        follows=offer,
        instrument=offer.instrument,
        participant=buyer.participant,
        account=buyer.account,
        side=Side.BUY,
        price=price,
        carteira=offer.carteira,
        updated_by=offer.updated_by,
        published_at=now,
        starts_at=now,
        ends_at=now,
    )
    notice.settlement_date = timetable.usual_settlement(notice)
    notice.save()
    auctions.add_lot(notice, now, deposit_account=buyer.deposit_account, carteira=buyer.carteira)
    return notice


def todays_sell_out(offer: PublicNotice, now: datetime) -> PublicNotice:
    """Each day's sales of the remaining units settle together."""
    assert offer.final_price
    today = clock.instant(clock.business_date(now))
    waiting = PublicNotice.objects.filter(follows=offer.pk, kind=Kind.SELL_OUT, step=Step.UPDATING)
    if notice := waiting.filter(starts_at__gte=today).first():
        return notice
    price = _as_price(Fraction(offer.final_price) / _units_since(offer))
    notice = _sequel(offer, Kind.SELL_OUT, price, now)
    lifecycle.enter(notice, NoticeStatus.CLOSED, Step.UPDATING, now)
    return notice


def update_and_allot(notice: PublicNotice, now: datetime) -> None:
    """A sell-out's price is updated until the day on which it is paid."""
    assert notice.follows
    assert notice.follows.settlement_date
    growth = _growth(notice.updated_by, notice.follows.settlement_date, clock.business_date(now))
    _buy_all(notice, _as_price(Fraction(notice.price) * growth), now)


def _buy_all(notice: PublicNotice, price: Decimal, now: datetime) -> None:
    notice.quantity = sum(each.quantity for each in book.levels(notice, Side.SELL))
    book.open_bids(notice).update(price=price)
    book.open_bids(notice).filter(is_lot=True).update(quantity=notice.quantity)
    _allot(notice, book.best_buyer(notice), price, notice.quantity, now)


def _top_up_earlier_offers(offer: PublicNotice, buyer: NoticeBid, now: datetime) -> None:
    today = clock.business_date(now)
    since = clock.instant(calendars.add_months(today, -12))
    earlier_offers = PublicNotice.objects.filter(
        kind=Kind.OPAC, instrument=offer.instrument, status=NoticeStatus.SETTLED, ends_at__gte=since
    )
    for earlier in earlier_offers.order_by("pk"):
        its_buyer = lifecycle.filled(earlier, Side.BUY).get()
        if insiders.group_of(buyer) & insiders.group_of(its_buyer):
            _top_up(earlier, Fraction(offer.final_price or 0) * _units_since(earlier), now)


def _top_up(earlier: PublicNotice, dearer: Fraction, now: datetime) -> None:
    """A top-up's `price` is what a seller has had for each unit in all, once it is paid."""
    last = PublicNotice.objects.filter(
        follows=earlier, kind=Kind.TOP_UP, status__in=[NoticeStatus.ALLOTTED, NoticeStatus.SETTLED]
    ).last()
    had, since = (last.price, last) if last else (earlier.final_price, earlier)
    growth = _growth(
        earlier.updated_by, since.settlement_date or date.max, clock.business_date(now)
    )
    if (difference := _as_price(dearer - Fraction(had or 0) * growth)) > 0:
        notice = _sequel(earlier, Kind.TOP_UP, _as_price(dearer), now)
        keys = {"notice": notice.pk, "earlier": earlier.pk, "price": difference, "now": now}
        sql.execute(EARLIER_SELLERS, keys)
        _buy_all(notice, difference, now)


def review_ends(notice: PublicNotice, now: datetime) -> datetime:
    today = clock.business_date(now)
    if notice.kind == Kind.OPAC:
        return timetable.end_of(timetable.days_after(today, parameters.OPAC_REVIEW, now))
    return timetable.end_of(today + timedelta(days=values_at(now)[parameters.OPA_REVIEW]))
