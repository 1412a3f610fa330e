"""The trades of an auction that clears net, which then settle like any others."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Max

from clearing.allocation.domain import capture
from clearing.allocation.models import Allocation, Side, Trade
from clearing.allocation.models.trades import NOTICE_VENUE
from clearing.custody.domain import obligations
from clearing.custody.models import Obligation
from clearing.notices.domain import bids, lifecycle
from clearing.notices.models import NoticeBid, PublicNotice
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.timekeeping import clock


def _pairs(notice: PublicNotice) -> Iterator[tuple[NoticeBid, NoticeBid, int]]:
    sales = iter(lifecycle.filled(notice, Side.SELL).order_by("price", "turn"))
    left = 0
    for purchase in lifecycle.filled(notice, Side.BUY).order_by("-price", "turn"):
        wanted = purchase.allotted
        while wanted:
            if not left:
                sale = next(sales)
                left = sale.allotted
            quantity = min(wanted, left)
            wanted, left = wanted - quantity, left - quantity
            yield purchase, sale, quantity


def book(notice: PublicNotice, now: datetime) -> None:
    assert notice.final_price
    todays = Trade.objects.filter(
        trade_date=clock.business_date(now), instrument=notice.instrument, venue=NOTICE_VENUE
    )
    last = todays.aggregate(last=Max("number", default=0))["last"]
    pairs = dict(enumerate(_pairs(notice), last + 1))
    executions = [
        capture.Execution(
            instrument_id=notice.instrument_id,
            venue=NOTICE_VENUE,
            number=number,
            traded_at=now,
            price=notice.final_price,
            quantity=quantity,
            buyer_id=purchase.participant_id,
            seller_id=sale.participant_id,
            buy_account_id=purchase.account_id,
            sell_account_id=sale.account_id,
        )
        for number, (purchase, sale, quantity) in pairs.items()
    ]
    bids.locks_of(NoticeBid.objects.filter(notice=notice.pk)).delete()
    capture.capture(now, executions)
    for trade in todays.filter(number__gt=last):
        notice.settlement_date = trade.settlement_date
        _deliver_from(trade, pairs[trade.number][1])


def _deliver_from(trade: Trade, sale: NoticeBid) -> None:
    """The delivery takes the assets from where the bid had them blocked."""
    elsewhere = sale.deposit_account_id if sale.deposit_account_id != sale.account_id else None
    place = {"carteira": sale.carteira, "deposit_account_id": elsewhere}
    parts = Allocation.objects.filter(
        trade=trade, side=Side.SELL, account=sale.account_id, live=True
    )
    obligations.change(Obligation.objects.filter(pk__in=parts.values("obligation")), **place)
    parts.update(**place)


def refuse_correction(trades: Sequence[Trade], **signal: Any) -> None:
    if any(each.venue == NOTICE_VENUE for each in trades):
        raise Conflict(_("The published result of an auction by notice cannot be corrected."))
