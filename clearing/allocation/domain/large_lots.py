"""A large lot must not be scattered in small parts. Brokers are warned, and the close decides."""

from collections import Counter
from collections.abc import Iterable

from clearing.allocation.domain import give_ups
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, GiveUp, GiveUpStatus, Side, Trade
from clearing.registry.models import Account, AccountType
from marketops.db import sql
from marketops.records import feed


def warn(work: UnitOfWork, parts: Iterable[Allocation]) -> None:
    """Call it once the parts are stored."""
    sides = {(part.trade_id, part.side) for part in parts if part.trade_id}
    for trade in Trade.objects.filter(
        least_part__isnull=False, pk__in=sql.among(key for key, _side in sides)
    ):
        for side in Side:
            live = list(Allocation.objects.filter(trade=trade, side=side, live=True))
            if (trade.pk, side) in sides and is_irregular(work, trade, live):
                data = {"trade": trade.pk, "side": side, "least_part": trade.least_part}
                readers = {part.participant_id for part in live}
                feed.publish_all(
                    work.now,
                    [feed.Event("large_lot.irregular", reader, data) for reader in readers],
                )


def is_irregular(work: UnitOfWork, trade: Trade, parts: Iterable[Allocation]) -> bool:
    totals: Counter[object] = Counter()
    for part in parts:
        totals[_pool(work, work.account(part))] += part.quantity
    return len(totals) > 1 and min(totals.values()) < (trade.least_part or 0)


def _pool(work: UnitOfWork, account: Account) -> object:
    """Parts with the same key count together towards the least size."""
    if account.type != AccountType.NORMAL:
        return account.pk
    investor, masters = account.particulars, work.directory.masters_of(account)
    if investor and not investor.resident:
        return ("manager", investor.manager_id) if investor.manager_id else account.holder
    return ("master", min(masters)) if masters else account.holder


def close(work: UnitOfWork, trade: Trade) -> None:
    standing = GiveUp.objects.filter(trade=trade).exclude(
        status__in=[GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED]
    )
    locked = list(standing.select_for_update(no_key=True).order_by("pk"))
    for side, broker in ((Side.BUY, trade.buyer_id), (Side.SELL, trade.seller_id)):
        parts = work.lock(Allocation.objects.filter(trade=trade, side=side, live=True))
        if is_irregular(work, trade, parts):
            for give_up in (each for each in locked if each.side == side):
                give_ups.withdraw(work, give_up, GiveUpStatus.REJECTED)
            error = work.directory.error_account(broker)
            for part in parts:
                work.publish(
                    "allocation.irregular", work.move(part, error, give_up_id=None, master_id=None)
                )
    trade.least_part = None
    trade.save(update_fields=["least_part"])
