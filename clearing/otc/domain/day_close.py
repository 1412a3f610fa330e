"""The cut-off's defaults, and the day's result file. Callers hold the OTC lock."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from functools import partial

from django.db.models import QuerySet

from clearing.allocation.models import Side
from clearing.otc.domain import allocations, chains, pairs
from clearing.otc.domain.chains import Chain
from clearing.otc.models import (
    Omission,
    OtcDefault,
    OtcPart,
    OtcSide,
    OtcStatus,
    OtcTrade,
    Pair,
    PairStatus,
    ResultFile,
    ResultLine,
    SideStatus,
)
from marketops import money
from marketops.access.actors import SYSTEM
from marketops.approvals.models import Step, StepStatus
from marketops.records import audit, feed


def close(trade: OtcTrade, now: datetime) -> None:
    before = audit.snapshot(trade)
    OtcTrade.objects.filter(pk=trade.pk).update(closed=True)
    if trade.status != OtcStatus.CANCELLED:
        sides = list(trade.sides.order_by("pk"))
        for side in sides:
            if cause := _omission(side):
                default = OtcDefault.objects.create(
                    side=side, participant=side.participant, cause=cause, at=now
                )
                feed.publish_to(
                    now,
                    "otc.default",
                    [side.participant_id, None],
                    {"id": default.pk, "trade": trade.pk, "cause": cause},
                )
        for side in sides:
            if side.suspended:
                annul(side, now)
    trade.refresh_from_db()
    if trade.status in (OtcStatus.OPEN, OtcStatus.AWAITING):
        chains.set_status(trade, OtcStatus.UNFINISHED, now)
    audit.record(actor=SYSTEM, now=now, action="otc_trade.cut_off", subject=trade, before=before)


def _omission(side: OtcSide) -> Omission | None:
    if side.status != SideStatus.CONFIRMED or side.suspended:
        return Omission.ALLOCATION
    if any(each.suspended for each in Chain(side.trade_id).sides):
        return None
    pairs = Pair.objects.filter(status=PairStatus.UNFINISHED, **{f"{side.side}__side": side})
    missed = Step.objects.filter(approval__in=pairs.values("approval"), role=side.side).exclude(
        status=StepStatus.APPROVED
    )
    return Omission.POSITION if missed.exists() else None


def annul(side: OtcSide, now: datetime) -> None:
    """The house cancels an allocation, and with it any number that came of it."""
    chain = Chain(side.trade_id)
    if chain.pairs.exists():
        pairs.undo(chain, now)
    else:
        allocations.clear(side, now)


def archive(trades: QuerySet[OtcTrade], now: datetime) -> None:
    for day, segment in sorted(set(trades.values_list("date", "segment"))):
        file = ResultFile.objects.create(date=day, segment=segment, at=now)
        sides = OtcSide.objects.filter(
            trade__in=trades.filter(date=day, segment=segment)
        ).select_related("trade__instrument")
        parts: dict[int, list[OtcPart]] = defaultdict(list)
        for part in OtcPart.objects.filter(side__in=sides, live=True):
            parts[part.side_id].append(part)
        pairs: dict[int, list[Pair]] = defaultdict(list)
        for pair in (
            Pair.objects.filter(
                date=day,
                segment=segment,
                buy__side__trade__status=OtcStatus.DONE,
                status=PairStatus.DONE,
            )
            .select_related("buy", "sell")
            .order_by("pk")
        ):
            for key in (pair.buy_id, pair.sell_id):
                pairs[key].append(pair)
        lines = ResultLine.objects.bulk_create(
            line
            for side in sides.order_by("pk")
            for line in _lines(file, side, parts[side.pk], pairs)
        )
        readers = [reader for line in lines for reader in (line.participant_id, line.back_id)]
        feed.publish_to(
            now,
            "otc.result_file",
            readers,
            {"id": file.pk, "date": day, "segment": segment, "url": file.url},
        )
        audit.record(actor=SYSTEM, now=now, action="otc.result_file", subject=file)
    trades.update(archived=True)


def _lines(
    file: ResultFile, side: OtcSide, parts: Sequence[OtcPart], pairs: Mapping[int, Sequence[Pair]]
) -> list[ResultLine]:
    trade = side.trade
    line = partial(
        ResultLine,
        file=file,
        trade=trade,
        status=trade.status,
        side=side.side,
        participant_id=side.participant_id,
    )
    lines = []
    for part in parts:
        its = partial(
            line, back_id=part.back_id, account_id=part.account_id, client_id=part.client_id
        )
        lines += [
            its(
                quantity=pair.quantity,
                number=pair.number,
                counter_account_id=(pair.sell if side.side == Side.BUY else pair.buy).account_id,
            )
            for pair in pairs.get(part.pk, ())
        ] or [its(quantity=part.quantity)]
    lines = lines or [line(quantity=trade.quantity)]
    total = money.to_cents(
        Fraction(trade.price) * trade.quantity / trade.instrument.quotation_factor
    )
    for each, amount in zip(
        lines, money.split(total, [each.quantity for each in lines]), strict=True
    ):
        each.amount = -amount if side.side == Side.BUY else amount
    return lines
