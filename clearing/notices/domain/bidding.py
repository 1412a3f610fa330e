"""When a bid may be entered, changed or cancelled."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from clearing.notices.domain import book, parameters, tenders, terms
from clearing.notices.domain.terms import Entry
from clearing.notices.models import Kind, NoticeBid, NoticeStatus, PublicNotice
from clearing.notices.rules import auctions as rules
from clearing.notices.rules import tenders as tender_rules
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_at
from marketops.problems import Refused
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER

TAKING_BIDS = (NoticeStatus.PUBLISHED, NoticeStatus.OPEN)


class Change(NamedTuple):
    """What a request does to a bid. A cancellation shrinks it."""

    shrinks: bool = False
    grows: bool = False
    worsens: bool = False
    price: Decimal | None = None


def _check_live(notice: PublicNotice, now: datetime, *also: str) -> None:
    rule = terms.of(notice).rule
    if notice.status not in (*TAKING_BIDS, *also):
        detail = _("This notice takes no bids now: %(status)s.")
        raise Refused(rule, detail % {"status": notice.get_status_display()})
    # Until the sweep has started a tender offer's auction, it may turn out to have none.
    is_undecided = notice.is_tender and notice.status == NoticeStatus.PUBLISHED
    cut_offs.check_limit(
        now, notice.starts_at - JUST_AFTER if is_undecided else notice.ends_at, rule
    )


def check_entry(bid: NoticeBid, now: datetime) -> None:
    notice, own = bid.notice, terms.of(bid.notice)
    if bid.side not in own.competes:
        raise Refused(own.rule, _("Bids on that side do not compete here."), field="side")
    _check_live(notice, now)
    has_started = now >= notice.starts_at
    if own.entry is Entry.SALES_FIRST and not bid.is_buy:
        cut_offs.check_limit(now, notice.entry_ends_at or notice.starts_at, own.rule)
    elif own.entry is not Entry.FROM_NOTICE and not has_started:
        detail = _("Such bids are taken from %(time)s.") % {"time": clock.as_text(notice.starts_at)}
        raise Refused(own.rule, detail)
    elif notice.is_tender and not bid.is_buy and has_started:
        raise Refused(tender_rules.SPC_39, _("Acceptances ended when the auction began."))


def check_size_and_price(bid: NoticeBid) -> None:
    notice, own, quantity = bid.notice, terms.of(bid.notice), bid.quantity or 0
    if own.whole_lot_only and quantity != notice.quantity:
        detail = _("A bid must be for the whole lot of %(count)d.") % {"count": notice.quantity}
        raise Refused(own.rule, detail, field="quantity")
    least, most = notice.min_bid or 1, notice.max_bid or notice.quantity
    if notice.kind == Kind.FACIL and most and not least <= quantity <= most:
        detail = _("It must be from %(low)s to %(high)s.") % {"low": least, "high": most}
        raise Refused(own.rule, detail, field="quantity")
    low, high = notice.min_price, notice.max_price
    if low and high and not low <= (bid.price or Decimal(0)) <= high:
        bounds = {"low": decimal_text(low), "high": decimal_text(high)}
        raise Refused(own.rule, _("It must be from %(low)s to %(high)s.") % bounds, field="price")


def last_cancellation(ends_at: datetime, now: datetime) -> datetime:
    """Of a bid in a direct offering under the FÁCIL regime, at either venue."""
    return ends_at - timedelta(hours=values_at(now)[parameters.CANCELLING_ENDS])


def check_change(bid: NoticeBid, change: Change, now: datetime) -> None:
    """`bid` is as it stands before the change."""
    notice, own = bid.notice, terms.of(bid.notice)
    only_improves_price = not (change.shrinks or change.grows or change.worsens)
    _check_live(notice, now, NoticeStatus.LAST_CALL)
    has_started = now >= notice.starts_at
    if notice.status == NoticeStatus.LAST_CALL:
        is_above = not bid.is_buy and (bid.price or 0) > (notice.final_price or 0)
        # A lower price would put it ahead of the sales that made the price.
        if not (is_above and only_improves_price and change.price == notice.final_price):
            raise Refused(own.rule, _("Now a sale above the price may meet it, and no more."))
    elif bid.is_lot and not (notice.is_tender and has_started and only_improves_price):
        raise Refused(own.rule, _("This is the notice's own lot, whose terms are published."))
    elif notice.is_tender:
        if (bid.is_buy or has_started) and not only_improves_price:
            raise Refused(own.rule, _("This bid is irrevocable, and can only improve its price."))
    elif notice.kind == Kind.FACIL:
        cut_offs.check_limit(now, last_cancellation(notice.ends_at, now), own.rule)
    elif own.entry is Entry.SALES_FIRST and not bid.is_buy:
        _check_early_sale(notice, change, now)
    elif (change.shrinks or change.worsens) and _would_trade(bid):
        detail = _("It is within the theoretical price, so it can only improve.")
        raise Refused(own.calendar_rule, detail)


def _check_early_sale(notice: PublicNotice, change: Change, now: datetime) -> None:
    if now >= notice.starts_at:
        raise Refused(rules.SPC_37, _("The auction has begun, and sales are irrevocable."))
    if now > (notice.entry_ends_at or now) and (change.grows or change.worsens):
        detail = _("Entry has ended. A sale may now shrink, lower its price or be cancelled.")
        raise Refused(rules.SPC_37, detail)


def _would_trade(bid: NoticeBid) -> bool:
    price = book.theoretical(bid.notice).price
    return bool(price and bid.price and (bid.price >= price if bid.is_buy else bid.price <= price))


def check_higher_purchase(bid: NoticeBid, price: Decimal, now: datetime) -> None:
    """A bidder with no rival raises its own price as it likes."""
    if book.open_bids(bid.notice).filter(side=bid.side).exclude(pk=bid.pk).exists():
        tenders.check_raise(bid.notice, price, now)
