"""An auction by notice, from its start to its price."""

from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Q, Sum

from clearing.allocation import hooks as allocation_hooks
from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.models import Side
from clearing.derivatives import hooks as derivatives_hooks
from clearing.notices.domain import (
    allotment,
    bids,
    book,
    lifecycle,
    parameters,
    settlement,
    terms,
    timetable,
    trades,
)
from clearing.notices.domain.terms import Entry
from clearing.notices.models import BidStatus, Kind, NoticeBid, NoticeStatus, PublicNotice, Step
from clearing.notices.rules import auctions as rules
from clearing.registry.domain import delisting
from marketops.i18n.messages import gettext as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_at
from marketops.problems import Problem, Refused
from marketops.timekeeping import calendars, clock

CLOSING_CALLS = 5
WITHIN_PRICE = f"""
    SELECT id, turn, quantity, id AS holder,
           CASE side WHEN 'buy' THEN price ELSE -price END AS worth
    {bids.OPEN_ON_SIDE} AND CASE side WHEN 'buy' THEN price >= %(price)s ELSE price <= %(price)s END
"""
INCOMPLETE = Q(price=None) | Q(carteira=None) | Q(deposit_account=None)


def check_asset(notice: PublicNotice, now: datetime) -> None:
    """When it is filed, and again before it trades."""
    asset, own, day = notice.instrument, terms.of(notice), clock.business_date(notice.starts_at)
    capture.check_not_tokenised(asset)
    if not own.clears_net:
        if notice.kind == Kind.UNLISTED:
            has_book = any(price(asset) for price in derivatives_hooks.ADJUSTED_CLOSES)
            if has_book and not asset.delisted_on:
                detail = _("%(symbol)s is listed here.") % {"symbol": asset}
                raise Refused(rules.SPC_32, detail, field="instrument")
        else:
            delisting.check_listed([asset], own.calendar_rule, "instrument")
        return
    capture.check_instrument(asset, day)
    if notice.kind != Kind.SUSPENDED:
        instrument_status.check_open([asset], now, "instrument")
        return
    instrument_status.check_not_ended([asset], day, rules.SPC_31, "instrument")
    is_bankrupt = any(find([asset.pk], day) for find in allocation_hooks.ENDINGS)
    is_halted = any(find([asset], now) for find in allocation_hooks.HALTS)
    if not (notice.pk or is_bankrupt or is_halted):
        detail = _("%(symbol)s is neither suspended nor bankrupt.") % {"symbol": asset}
        raise Refused(rules.SPC_31, detail, field="instrument")


def check_size(notice: PublicNotice) -> None:
    quantity = notice.quantity or 0
    if terms.of(notice) is terms.LARGE_LEFTOVERS and 3 * quantity >= (notice.free_float or 0):
        detail = _("Leftovers above 5% of their issue must be under a third of the free float.")
        raise Refused(rules.SPC_31, detail, field="free_float")
    if notice.kind == Kind.COURT_ORDER and quantity > (balance := _balance(notice)):
        detail = _("Under that order, %(count)d are left to auction.") % {"count": balance}
        raise Refused(rules.SPC_33, detail, field="quantity")


def _balance(notice: PublicNotice) -> int:
    """The quantity of the order's first lot, less what has traded or is on offer since."""
    lots = NoticeBid.objects.filter(
        is_lot=True,
        account=notice.account,
        notice__kind=Kind.COURT_ORDER,
        notice__reference__iexact=notice.reference,
        notice__instrument=notice.instrument,
    ).exclude(status=BidStatus.CANCELLED)
    on_offer = Sum("quantity", default=0, filter=Q(status=BidStatus.OPEN))
    taken = lots.aggregate(taken=Sum("allotted", default=0) + on_offer)["taken"]
    return ((lots.order_by("pk").first() or notice).quantity or 0) - int(taken)


def start(notice: PublicNotice, now: datetime) -> None:
    for bid in book.open_bids(notice).filter(INCOMPLETE, side=Side.SELL, is_lot=False):
        bids.cancel(bid, now)
    # An outage moves its start and its end closer together.
    notice.ends_at = max(notice.ends_at, now + timetable.least_duration(notice, now))
    lifecycle.enter(notice, NoticeStatus.OPEN, Step.CLOSE, now)


def extend(notice: PublicNotice, now: datetime) -> None:
    """After a better price, so that others have time to answer it."""
    latest = cut_offs.on(clock.business_date(now), parameters.LATEST)
    ends_at = min(now + timedelta(seconds=values_at(now)[parameters.EXTENSION]), latest)
    if notice.status == NoticeStatus.OPEN and terms.of(notice).extends and ends_at > notice.ends_at:
        notice.ends_at = ends_at
        timetable.go(notice, Step.CLOSE, now)
        lifecycle.tell(notice, "extended", now)


def close(notice: PublicNotice, now: datetime) -> None:
    price = book.theoretical(notice).price
    above = book.open_bids(notice).filter(side=Side.SELL, price__gt=price or 0)
    if price and terms.of(notice).entry is Entry.SALES_FIRST and above.exists():
        notice.final_price = price
        notice.ends_at += timedelta(minutes=values_at(now)[parameters.LAST_CALL])
        lifecycle.enter(notice, NoticeStatus.LAST_CALL, Step.LAST_CALL, now)
    else:
        conclude(notice, now)


def shortage(notice: PublicNotice, quantity: int) -> str:
    """Why a notice that would place that quantity fails, if it does."""
    if not quantity:
        return _("No bid met its price.")
    if quantity < (notice.min_quantity or 0):
        detail = _("Only %(count)d would trade, and its notice asks for at least %(least)d.")
        return detail % {"count": quantity, "least": notice.min_quantity}
    return ""


def conclude(notice: PublicNotice, now: datetime) -> None:
    price, quantity = book.theoretical(notice)
    try:
        check_asset(notice, now)
    except Problem as problem:
        lifecycle.end(notice, NoticeStatus.FAILED, problem.detail, now)
        return
    if cause := shortage(notice, quantity):
        lifecycle.end(notice, NoticeStatus.FAILED, cause, now)
    else:
        _allot(notice, price, quantity, now)
    if notice.closing_calls:
        # If its account can no longer cover the balance, the broker must file for it anew.
        with suppress(Refused), transaction.atomic():
            _carry_over(notice, now)


def _allot(notice: PublicNotice, price: Decimal | None, quantity: int, now: datetime) -> None:
    notice.final_price = price
    for side in Side.values:
        keys = bids.keys(notice, side=side, on_offer=quantity)
        bids.allot(allotment.by_price_and_time(WITHIN_PRICE), keys)
    if terms.of(notice).clears_net:
        lifecycle.record_allotment(notice, now)
        trades.book(notice, now)
        lifecycle.enter(notice, NoticeStatus.TRADED, None, now)
        return
    if notice.kind == Kind.SECTOR_FUND:
        day = clock.business_date(now)
        notice.transfer_by = timetable.days_after(day, parameters.BOOK_TRANSFER, now)
    settlement.begin(notice, now)


def _carry_over(earlier: PublicNotice, now: datetime) -> None:
    """A court order's balance is offered again during the next session's closing call."""
    lot = earlier.bids.get(is_lot=True)
    if not (balance := (lot.quantity or 0) - lot.allotted):
        return
    day = calendars.exchange().shift(clock.business_date(now), 1)
    ends = (find(earlier.instrument, day) for find in allocation_hooks.SESSION_ENDS)
    ends_at = next(filter(None, ends), None) or cut_offs.usual(day, parameters.CLOSES)
    same = ("kind", "instrument", "participant", "account", "side", "price", "reference")
    notice = PublicNotice(
        **{name: getattr(earlier, name) for name in (*same, "conditions")},
        quantity=balance,
        follows=earlier,
        closing_calls=earlier.closing_calls - 1,
        starts_at=ends_at - timetable.least_duration(earlier, now),
        ends_at=ends_at,
    )
    lifecycle.publish(notice, now)
    add_lot(notice, now, deposit_account=lot.deposit_account, carteira=lot.carteira)


def add_lot(notice: PublicNotice, now: datetime, **more: object) -> NoticeBid:
    """The notice's own bid. A sale's assets are blocked from now on."""
    lot = NoticeBid(
        notice=notice,
        is_lot=True,
        account=notice.account,
        side=notice.side or "",
        quantity=notice.quantity,
        price=notice.min_price or notice.price,
        **more,
    )
    bids.store(lot, now)
    own = terms.of(notice)
    if not lot.is_buy and own.delivers:
        bids.cover(lot, notice.quantity or 0, own.calendar_rule)
    return lot
