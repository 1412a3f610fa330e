"""A notice's status: publishing it, recording its allotment, and ending it early."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet, Sum
from django_stubs_ext import StrOrPromise

from clearing.allocation.models import Side
from clearing.notices.domain import bids, collateral, payments, timetable
from clearing.notices.models import BidStatus, NoticeBid, NoticeStatus, PublicNotice, Step
from marketops.db.columns import ZERO
from marketops.i18n import sentences
from marketops.records import feed

ANNOUNCED = (
    *("kind", "quantity", "price", "starts_at", "ends_at", "settlement_date"),
    *("final_price", "placed"),
)


def tell(notice: PublicNotice, event: str, now: datetime) -> None:
    """Until it is published, only its intermediary hears of it."""
    data: dict[str, Any] = {"id": notice.pk, "instrument": notice.instrument.symbol}
    data |= {name: getattr(notice, name) for name in ANNOUNCED}
    data["cause"] = sentences.stored(notice.cause)
    if notice.published_at:
        feed.announce(now, f"notice.{event}", data)
    else:
        feed.publish(now, f"notice.{event}", notice.participant_id, data)


def enter(notice: PublicNotice, status: NoticeStatus, step: Step | None, now: datetime) -> None:
    notice.status = status
    timetable.go(notice, step, now)
    tell(notice, status, now)


def publish(notice: PublicNotice, now: datetime) -> None:
    notice.published_at = now
    enter(notice, NoticeStatus.PUBLISHED, Step.START, now)


def filled(notice: PublicNotice, side: str) -> QuerySet[NoticeBid]:
    return NoticeBid.objects.filter(notice=notice.pk, side=side, status=BidStatus.FILLED)


def record_allotment(notice: PublicNotice, now: datetime) -> None:
    """Each buyer's value is rounded by itself, and the sellers share the sum."""
    bids.close(notice)
    totals = filled(notice, Side.BUY).aggregate(placed=Sum("allotted"), raised=Sum("value"))
    notice.placed, notice.raised = int(totals["placed"]), totals["raised"]
    bids.share_out(notice, totals["raised"], "allotted")
    bids.publish_totals(notice, "allotted", now)


def end(notice: PublicNotice, status: NoticeStatus, cause: StrOrPromise, now: datetime) -> None:
    """Nothing is exchanged: assets are freed, and money and collateral go back."""
    own = NoticeBid.objects.filter(notice=notice.pk)
    bids.locks_of(own).delete()
    own.filter(status__in=[BidStatus.OPEN, BidStatus.FILLED]).update(
        status=BidStatus.UNFILLED if status == NoticeStatus.FAILED else BidStatus.CANCELLED,
        allotted=0,
        withheld=0,
        value=ZERO,
        fund_units=0,
        paid_in_units=ZERO,
    )
    payments.return_all(notice, now)
    collateral.release(notice, now)
    notice.cause = str(cause)
    notice.placed = notice.raised = notice.final_price = notice.final_rate = None
    notice.buys_rest_until = notice.transfer_by = None
    enter(notice, status, None, now)
