"""How an event bears on the other areas' work."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.allocation import bench
from clearing.allocation.services import corrections
from clearing.corporate import rules, stages
from clearing.corporate.models import (
    Adjustment,
    CorporateAction,
    Election,
    ElectionStatus,
    EventKind,
    EventStatus,
    Stage,
    StageName,
)
from clearing.corporate.terms import ENDING
from clearing.corporate.treatments import baskets, trades
from clearing.derivatives import exercising
from clearing.positions import vetoes
from clearing.positions.vetoes import Request
from clearing.settlement import postponing
from marketops.problems import Refused
from marketops.timekeeping import calendars


@receiver(vetoes.asked)
def check_ending(
    sender: Request, asset_id: int | None, day: date, settles: date | None, **signal: Any
) -> None:
    shift = calendars.exchange().shift
    for event in CorporateAction.objects.filter(
        asset=asset_id or 0, kind__in=ENDING, status__in=[EventStatus.APPROVED, EventStatus.APPLIED]
    ):
        last = stages.last_day(event)
        if event.kind == EventKind.TENDER_OFFER:
            is_late, rule = (
                sender == Request.EXERCISE and shift(day, trades.SETTLEMENT_DAYS) > last,
                rules.COR_27,
            )
        elif sender in (Request.BUY_IN_EXECUTION, Request.BUY_IN_CANCELLATION):
            is_late, rule = day > shift(last, -(sender == Request.BUY_IN_EXECUTION)), rules.COR_60
        else:
            is_late, rule = bool(settles and settles > shift(last, 1)), rules.COR_58
        if is_late:
            detail = _("That is too late: contracts in %(symbol)s settle for good on %(day)s.")
            raise Refused(rule, detail % {"symbol": event.asset, "day": shift(last, 1)})


@receiver(vetoes.asked, sender=Request.FORWARD_SETTLEMENT)
def check_converting(contract: int, day: date, **signal: Any) -> None:
    if Election.objects.filter(
        position__contract=contract, status=ElectionStatus.REQUESTED, event__elections_close__lt=day
    ).exists():
        raise Refused(rules.COR_39, _("This forward is about to convert."))


@receiver(vetoes.asked, sender=Request.LOAN_RENEWAL)
@receiver(vetoes.asked, sender=Request.LOAN_CHANGE)
def check_ratified(contract: int, **signal: Any) -> None:
    if Election.objects.filter(
        status=ElectionStatus.SUBSCRIBED, contracts__contains=[contract]
    ).exists():
        raise Refused(rules.LND_94, _("A loan of receipts stays as it is until ratification."))


@receiver(exercising.exercised)
def deliver_baskets(trades: Collection[int], now: datetime, automatic: bool, **signal: Any) -> None:
    baskets.deliver_components(trades, now, automatic=automatic)


@receiver(bench.earlier_trades_moved)
def follow_allocations(days: Collection[date], now: datetime, **signal: Any) -> None:
    for day in days:
        trades.restate(day, now)


@receiver(corrections.trades_cancelled)
def follow_cancellations(now: datetime, **signal: Any) -> None:
    follow_allocations({each.trade_date for each in signal["trades"]}, now)


def _dates_to_move() -> list[tuple[QuerySet[Any], str, bool]]:
    to_come = Stage.objects.filter(done_at=None)
    issuers = Q(name__in=[StageName.MAIN, StageName.RECEIPTS, StageName.OFFER])
    events = CorporateAction.objects.filter(status__in=[EventStatus.PENDING, EventStatus.APPROVED])
    return [
        (to_come.filter(~issuers), "date", True),
        (to_come.filter(issuers), "date", False),
        (events, "last_cum_date", False),
        (Adjustment.objects.all(), "settlement_date", True),
    ]


def follow_stop() -> None:
    """The steps of an event whose night is still to come are counted again, on the new calendar."""
    events = list(CorporateAction.objects.filter(status=EventStatus.APPROVED))
    Stage.objects.filter(event__in=events).delete()
    Stage.objects.bulk_create(stage for event in events for stage in stages.plan(event))


postponing.OTHER_DATES.append(_dates_to_move)
postponing.AFTERWARDS.append(follow_stop)
