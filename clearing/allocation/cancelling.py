"""Cancelling trades, and all that hangs on them."""

from collections.abc import Collection
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from clearing.allocation import averaging, capture_blocks, giving_up
from clearing.allocation.allocating import check_not_settling
from clearing.allocation.bench import Bench
from clearing.allocation.models import Allocation, Block, GiveUp, GiveUpStatus, Trade
from clearing.allocation.models.parts import BlockKind
from marketops.problems import Conflict
from marketops.records import feed


def cancel_trades(now: datetime, ids: Collection[int]) -> list[Trade]:
    bench = Bench(now)
    trades = list(Trade.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk"))
    if gone := [trade for trade in trades if trade.cancelled_at]:
        raise Conflict(_("Trade %(trade)s is already cancelled.") % {"trade": gone[0]})
    live = Allocation.objects.filter(trade__in=ids, live=True)
    give_ups = GiveUp.objects.filter(trade__in=ids).select_for_update(no_key=True).order_by("pk")
    blocks = (
        Block.objects.filter(pk__in=live.values("member_of"))
        .select_for_update(no_key=True)
        .order_by("pk")
    )
    # In the order that every other request takes them; and again, for what one of those has added.
    for _pass in range(2):
        found, touched, parts = list(give_ups.all()), list(blocks.all()), bench.lock(live)

    readers: dict[int, set[int]] = {trade.pk: {trade.buyer_id, trade.seller_id} for trade in trades}
    for give_up in found:
        readers[give_up.trade_id or 0].add(give_up.destination_id)
        if give_up.status not in (GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED):
            giving_up.withdraw(bench, give_up, GiveUpStatus.CANCELLED)
    for part in parts:
        check_not_settling(bench, part)
        bench.end(part)
    for block in touched:
        others = Allocation.objects.filter(member_of=block, live=True).exclude(trade__in=ids)
        if block.kind == BlockKind.CAPTURE:
            capture_blocks.replace_with(bench, block, bench.lock(others))
        else:
            averaging.rebuild(bench, block, bench.lock(others))
    Trade.objects.filter(pk__in=ids).update(cancelled_at=now, least_part=None)
    bench.events += [
        feed.Event("trade.cancelled", reader, {"trade": key})
        for key, told in readers.items()
        for reader in told
    ]
    bench.flush()
    return trades
