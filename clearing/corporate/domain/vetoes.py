"""Requests and trades that an event stands in the way of."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from django.db.models import Q

from clearing.allocation.hooks import Ending
from clearing.corporate import rules
from clearing.corporate.domain import stages
from clearing.corporate.domain.terms import ENDING, REPLACING
from clearing.corporate.domain.treatments import reallocations
from clearing.corporate.models import (
    CorporateAction,
    Election,
    ElectionStatus,
    EventKind,
    EventStatus,
)
from clearing.positions.hooks import Request
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars

STANDING = (EventStatus.APPROVED, EventStatus.APPLIED)


def ended_assets(asset_ids: Collection[int], day: date) -> dict[int, Ending]:
    events = CorporateAction.objects.filter(
        Q(kind__in=ENDING) | Q(kind__in=REPLACING, factor=None),
        asset__in=sql.among(asset_ids),
        status__in=STANDING,
        last_cum_date__lt=day,
    )
    return {each.asset_id: _ending(each) for each in events.order_by("pk")}


def _ending(event: CorporateAction) -> Ending:
    if event.kind != EventKind.BANKRUPTCY:
        return Ending(event.last_cum_date)
    shift, last = calendars.exchange().shift, stages.last_day(event)
    return Ending(event.last_cum_date, auction=shift(last, -1), last_settlement=shift(last, 1))


def _endings(asset_id: int | None, kind: EventKind) -> Iterator[tuple[CorporateAction, date]]:
    """The asset's events of that kind, each with the last day of the asset's contracts."""
    for event in CorporateAction.objects.filter(
        asset=asset_id or 0, kind=kind, status__in=STANDING
    ):
        yield event, stages.last_day(event)


def _too_late(rule: Rule, event: CorporateAction, last: date) -> Refused:
    detail = _("That is too late: contracts in %(symbol)s settle for good on %(day)s.")
    return Refused(
        rule, detail % {"symbol": event.asset, "day": calendars.exchange().shift(last, 1)}
    )


def check_tender_offer(asset_id: int | None, day: date, **signal: Any) -> None:
    for event, last in _endings(asset_id, EventKind.TENDER_OFFER):
        if reallocations.settlement_date(day) > last:
            raise _too_late(rules.COR_27, event, last)


def check_bankruptcy(
    sender: Request, asset_id: int | None, day: date, settles: date | None, **signal: Any
) -> None:
    shift = calendars.exchange().shift
    last_days = {Request.BUY_IN_EXECUTION: -1, Request.BUY_IN_CANCELLATION: 0}
    for event, last in _endings(asset_id, EventKind.BANKRUPTCY):
        if sender in last_days and day > shift(last, last_days[sender]):
            raise _too_late(rules.COR_60, event, last)
        if settles and settles > shift(last, 1):
            raise _too_late(rules.COR_58, event, last)


def check_converting(contract: int | None, day: date, **signal: Any) -> None:
    if Election.objects.filter(
        position__contract=contract or 0,
        status=ElectionStatus.REQUESTED,
        event__elections_close__lt=day,
    ).exists():
        raise Refused(rules.COR_39, _("This forward is about to convert."))


def check_ratified(contract: int | None, **signal: Any) -> None:
    if Election.objects.filter(
        status=ElectionStatus.SUBSCRIBED, contracts__contains=[contract]
    ).exists():
        raise Refused(rules.LND_94, _("A loan of receipts stays as it is until ratification."))
