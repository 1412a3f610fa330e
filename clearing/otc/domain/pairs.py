"""Pairs, their numbers, and the confirmation of positions. Callers hold the OTC lock."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate, pairwise

from django.db.models import Max

from clearing.allocation.models import Side
from clearing.otc import rules
from clearing.otc.domain import allocations
from clearing.otc.domain.chains import Chain
from clearing.otc.models import OtcSide, OtcStatus, OtcTrade, Pair, PairStatus, Segment, SideStatus
from marketops.access.actors import SYSTEM
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Refused
from marketops.records import feed

FIRST_COMMAND = whole_number(
    "otc.first_command",
    _("Balcão: the first Selic command number of a day"),
    100_001,
    least=1,
    most=999_999,
)
LAST_COMMAND = whole_number(
    "otc.last_command",
    _("Balcão: the last Selic command number of a day"),
    199_999,
    least=1,
    most=999_999,
)


def split(bought: Sequence[int], sold: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """In order of entry: each buyer's and seller's place, and what passes between them."""
    buyers, sellers = list(accumulate(bought)), list(accumulate(sold))
    for start, end in pairwise(sorted({0, *buyers, *sellers})):
        yield bisect_left(buyers, end), bisect_left(sellers, end), end - start


def pair_if_ready(trade_id: int, now: datetime) -> None:
    chain = Chain(trade_id)
    is_ready = all(
        side.status == SideStatus.CONFIRMED and not side.suspended for side in chain.sides
    )
    if not is_ready or any(trade.status != OtcStatus.OPEN for trade in chain.trades.values()):
        return
    chain.check_time(now)
    trade = chain.trades[trade_id]
    buys, sells = (
        list(
            chain.ends[side].parts.filter(live=True).select_related("account", "side__participant")
        )
        for side in Side
    )
    shares = list(split([part.quantity for part in buys], [part.quantity for part in sells]))
    is_final = trade.segment == Segment.SELIC
    due_at = min(each.due_at for each in chain.trades.values())
    for number, (buyer, seller, quantity) in zip(
        _numbers(trade, len(shares), now), shares, strict=True
    ):
        pair = Pair.objects.create(
            date=trade.date,
            segment=trade.segment,
            number=number,
            buy=buys[buyer],
            sell=sells[seller],
            quantity=quantity,
            status=PairStatus.DONE if is_final else PairStatus.AWAITING,
        )
        _publish(pair, now)
        if not is_final:
            parties = [
                Party(part.side.participant, part.side.side, due_at, Silence.REJECT)
                for part in (pair.buy, pair.sell)
            ]
            summary = _("Confirm position %(number)d: %(quantity)d %(asset)s") % {
                "number": number,
                "quantity": quantity,
                "asset": trade.instrument,
            }
            POSITION.start(pair, actor=SYSTEM, now=now, summary=summary, stages=[parties])
    chain.set_status(OtcStatus.DONE if is_final else OtcStatus.AWAITING, now)


def _numbers(trade: OtcTrade, count: int, now: datetime) -> range:
    """A cancelled number is not used again."""
    first = (
        Pair.objects.filter(date=trade.date, segment=trade.segment).aggregate(
            last=Max("number", default=0)
        )["last"]
        + 1
    )
    if trade.segment == Segment.SELIC:
        values = values_at(now)
        first = max(first, values[FIRST_COMMAND])
        if first + count - 1 > values[LAST_COMMAND]:
            raise Refused(rules.OTC_26, _("Today's range of Selic command numbers is used up."))
    return range(first, first + count)


def _publish(pair: Pair, now: datetime) -> None:
    readers = [
        reader
        for part in (pair.buy, pair.sell)
        for reader in (part.side.participant_id, part.back_id)
    ]
    data = {
        "id": pair.pk,
        "number": pair.number,
        "quantity": pair.quantity,
        "buy_account": pair.buy.account.code,
        "sell_account": pair.sell.account.code,
    }
    feed.publish_to(now, f"otc_pair.{pair.status}", readers, data)


def _set_status(pair: Pair, status: PairStatus, now: datetime) -> None:
    pair.status = status
    pair.save(update_fields=["status"])
    _publish(pair, now)


def undo(chain: Chain, now: datetime) -> None:
    """Cancel every number, and leave every side unallocated."""
    for pair in chain.pairs:
        _set_status(pair, PairStatus.CANCELLED, now)
        if pair.approval and pair.approval.status == Status.PENDING:
            procedures.close(pair.approval, pair, Status.CANCELLED, now)
    chain.set_status(OtcStatus.OPEN, now)
    for key in [side.pk for side in chain.sides]:
        side = OtcSide.objects.get(pk=key)
        if side.status != SideStatus.UNALLOCATED:
            allocations.clear(side, now)


def _decided(pair: Pair, status: Status, now: datetime) -> None:
    if pair.status != PairStatus.AWAITING:
        return
    chain = Chain(pair.buy.side.trade_id)
    if status == Status.APPROVED:
        _set_status(pair, PairStatus.DONE, now)
        if not chain.pairs.exclude(status=PairStatus.DONE).exists():
            chain.set_status(OtcStatus.DONE, now)
    elif pair.fell_silent:
        _set_status(pair, PairStatus.UNFINISHED, now)
    else:
        undo(chain, now)


def check_not_suspended(pair: Pair, steps: Sequence[Step]) -> None:
    if any(side.suspended for side in Chain(pair.buy.side.trade_id).sides):
        raise Refused(rules.OTC_37, _("One of its allocations is suspended."))


POSITION = Procedure(
    "otc_position",
    Pair,
    _decided,
    rules.OTC_28,
    check_approval=check_not_suspended,
    late_rule=rules.OTC_35,
)
