"""How corporate actions follow later changes to trades and to the calendar."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from django.db.models import Q

from clearing.corporate.domain import stages
from clearing.corporate.domain.treatments import baskets, reallocations
from clearing.corporate.models import Adjustment, CorporateAction, EventStatus, Stage, StageName
from clearing.settlement.domain import postponements


def deliver_baskets(trades: Collection[int], now: datetime, automatic: bool, **signal: Any) -> None:
    baskets.deliver_components(trades, now, automatic=automatic)


def follow_allocations(days: Collection[date], now: datetime, **signal: Any) -> None:
    for day in days:
        reallocations.restate(day, now)


def follow_cancellations(now: datetime, **signal: Any) -> None:
    follow_allocations({each.trade_date for each in signal["trades"]}, now)


def follow_stop(postponement: postponements.Postponement, **signal: Any) -> None:
    """After days are lost, the steps of events not yet applied are dated on the new calendar."""
    to_come = Stage.objects.filter(done_at=None)
    issuers = Q(name__in=[StageName.MAIN, StageName.RECEIPTS, StageName.OFFER])
    events = CorporateAction.objects.filter(status__in=[EventStatus.PENDING, EventStatus.APPROVED])
    postponement.move_later(to_come.filter(~issuers), "date")
    postponement.move_to_resumption(to_come.filter(issuers), "date")
    postponement.move_to_resumption(events, "last_cum_date")
    postponement.move_later(Adjustment.objects.all(), "settlement_date")
    reallocations.follow_postponement(postponement)

    approved = list(events.filter(status=EventStatus.APPROVED))
    Stage.objects.filter(event__in=approved).delete()
    Stage.objects.bulk_create(stage for event in approved for stage in stages.plan(event))
