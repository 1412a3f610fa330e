"""Trades joined by total intermediations, which are paired as one. Callers hold the OTC lock."""

from collections import Counter
from datetime import datetime

from django.db.models import QuerySet

from clearing.allocation.models import Side
from clearing.otc import rules
from clearing.otc.domain import eligibility, timetable
from clearing.otc.models import OtcPart, OtcSide, OtcStatus, OtcTrade, Pair, PairStatus
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.records import feed
from marketops.rules import Rule

TRADES_MAX = 3


class Chain:
    """A trade with no such intermediation is a chain of one."""

    def __init__(self, trade_id: int) -> None:
        ids = {trade_id}
        joined = OtcSide.objects.values_list("trade", flat=True)
        while more := set(joined.filter(intermediation__sides__trade__in=ids)) - ids:
            ids |= more
        self.trades = OtcTrade.objects.select_related("instrument").in_bulk(sorted(ids))
        self.sides = list(OtcSide.objects.filter(trade__in=ids).order_by("pk"))
        for side in self.sides:
            side.trade = self.trades[side.trade_id]
        sizes = Counter(side.intermediation_id for side in self.sides if side.intermediation_id)
        # The final buyer's side and the final seller's.
        self.ends = {
            side.side: side for side in self.sides if sizes[side.intermediation_id or 0] < 2
        }

    @property
    def pairs(self) -> QuerySet[Pair]:
        return (
            Pair.objects.filter(buy__side__in=self.sides)
            .exclude(status=PairStatus.CANCELLED)
            .order_by("pk")
        )

    def check_time(self, now: datetime) -> None:
        for trade in self.trades.values():
            timetable.check(trade, now)

    def review(self, now: datetime, rule: Rule = rules.OTC_11) -> None:
        """After a change of accounts: refuse what it may not lead to, and move the cut-offs."""
        if len(self.trades) > TRADES_MAX or not self.ends:
            raise Refused(
                rules.OTC_23,
                _("Intermediations chain three trades at most, with a final buyer and seller."),
            )
        for trade in self.trades.values():
            one, other = (side for side in self.sides if side.trade_id == trade.pk)
            eligibility.check_not_facing_itself(one, other, rule)
            trade.due_at = timetable.check(trade, now)
            trade.save(update_fields=["due_at"])
        eligibility.check_not_facing_itself(self.ends[Side.BUY], self.ends[Side.SELL], rule)

    def set_status(self, status: OtcStatus, now: datetime) -> None:
        for trade in self.trades.values():
            set_status(
                trade,
                OtcStatus.UNFINISHED if trade.closed and status != OtcStatus.DONE else status,
                now,
            )


def set_status(trade: OtcTrade, status: OtcStatus, now: datetime) -> None:
    if trade.status != status:
        trade.status = status
        trade.save(update_fields=["status"])
        publish(trade, status, now)


def publish(trade: OtcTrade, what: str, now: datetime) -> None:
    backs = OtcPart.objects.filter(side__trade=trade, live=True).values_list("back", flat=True)
    data = {
        "id": trade.pk,
        "number": trade.number,
        "instrument": trade.instrument.symbol,
        "price": trade.price,
        "quantity": trade.quantity,
        "settlement_date": trade.settlement_date,
    }
    feed.publish_to(now, f"otc_trade.{what}", [trade.buyer_id, trade.seller_id, *backs], data)
