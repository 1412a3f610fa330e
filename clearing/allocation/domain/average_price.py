"""An average-price block's totals, and the single part that it has until it is allocated."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from clearing.allocation.domain.unit_of_work import INHERITED, UnitOfWork
from clearing.allocation.models import Allocation, Block, Trade
from clearing.custody.models.carteiras import Carteira
from marketops.money import PRICE_PLACES
from marketops.records import feed


def weighted(members: Sequence[tuple[int, Decimal, datetime]]) -> tuple[int, Decimal, datetime]:
    """Of (quantity, price, time): the total, the price to six decimals, the time to the second."""
    quantity = sum(size for size, _price, _at in members)
    value = sum(Fraction(price) * size for size, price, _at in members)
    millionths = int(value * 10**PRICE_PLACES / quantity + Fraction(1, 2))
    start = min(at for _size, _price, at in members).replace(microsecond=0)
    elapsed = sum((at - start) // timedelta(microseconds=1) * size for size, _price, at in members)
    return (
        quantity,
        Decimal(millionths).scaleb(-PRICE_PLACES),
        start + timedelta(seconds=elapsed // quantity // 10**6),
    )


def rebuild(
    work: UnitOfWork, block: Block, members: Sequence[Allocation], **changes: Any
) -> Allocation | None:
    """End the block's parts, and give it one for these members in its generating account."""
    own = Allocation.objects.filter(block=block, live=True)
    work.lock(own)
    for part in work.lock(own):
        work.end(part)
    block.quantity, block.price, block.executed_at = 0, None, None
    whole = None
    if members:
        times = dict(
            Trade.objects.filter(pk__in=[part.trade_id for part in members]).values_list(
                "pk", "traded_at"
            )
        )
        figures = [(part.quantity, part.price, times[part.trade_id or 0]) for part in members]
        block.quantity, block.price, block.executed_at = weighted(figures)
        whole = work.add(
            **{name: getattr(members[0], name) for name in INHERITED}
            | {
                **dict.fromkeys(("trade_id", "access", "previous_account_id", "give_up_id")),
                "block_id": block.pk,
                "participant_id": block.participant_id,
                "account_id": block.account_id,
                "carteira": Carteira.FREE,
                "price": block.price,
                "quantity": block.quantity,
                # The sum of the members' amounts, not quantity times price, so the day's cash sums
                # to zero.
                "amount": sum(part.amount for part in members),
                "clock_from": block.executed_at,
                "ends_by": min(filter(None, (part.ends_by for part in members)), default=None),
                "due_at": work.now,
            }
            | changes
        )
    block.save()
    data = {"id": block.pk, "quantity": block.quantity, "price": block.price}
    work.events.append(feed.Event("block.changed", block.participant_id, data))
    return whole
