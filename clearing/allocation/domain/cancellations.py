"""Cancelling trades, with their allocations, give-ups and blocks."""

from collections.abc import Collection
from datetime import datetime

from clearing.allocation.domain import average_price, capture_blocks, give_ups, strategy_trades
from clearing.allocation.domain.allocations import check_not_settling
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, Block, BlockKind, GiveUp, GiveUpStatus, Trade
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict
from marketops.records import feed


def cancel_trades(now: datetime, ids: Collection[int]) -> list[Trade]:
    work = UnitOfWork(now)
    trades = list(Trade.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk"))
    if gone := [trade for trade in trades if trade.cancelled_at]:
        raise Conflict(_("Trade %(trade)s is already cancelled.") % {"trade": gone[0]})
    live = Allocation.objects.filter(trade__in=ids, live=True)
    of_trades = GiveUp.objects.filter(trade__in=ids).select_for_update(no_key=True).order_by("pk")
    blocks = (
        Block.objects.filter(pk__in=live.values("member_of"))
        .select_for_update(no_key=True)
        .order_by("pk")
    )
    # Locks in the usual order. The second pass finds rows that another request added meanwhile.
    for _pass in range(2):
        found, touched, parts = list(of_trades.all()), list(blocks.all()), work.lock(live)

    readers: dict[int, set[int]] = {trade.pk: {trade.buyer_id, trade.seller_id} for trade in trades}
    for give_up in found:
        readers[give_up.trade_id or 0].add(give_up.destination_id)
        if give_up.status not in (GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED):
            give_ups.withdraw(work, give_up, GiveUpStatus.CANCELLED)
    for part in parts:
        check_not_settling(work, part)
        work.end(part)
    for block in touched:
        others = Allocation.objects.filter(member_of=block, live=True).exclude(trade__in=ids)
        if block.kind == BlockKind.CAPTURE:
            capture_blocks.replace_with(work, block, work.lock(others))
        else:
            average_price.rebuild(work, block, work.lock(others))
    Trade.objects.filter(pk__in=ids).update(cancelled_at=now, least_part=None)
    strategy_trades.mark_cancelled(now, trades)
    work.events += [
        feed.Event("trade.cancelled", reader, {"trade": key})
        for key, brokers in readers.items()
        for reader in brokers
    ]
    work.flush()
    return trades
