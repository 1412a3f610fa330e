from datetime import datetime
from itertools import groupby

from django.db.models import QuerySet

from clearing.commodities.domain import assignment, deliveries, ex_pit, notices
from clearing.commodities.models import (
    Delivery,
    DeliveryNotice,
    DeliveryNoticeStatus,
    ExPitStatus,
    ExPitTrade,
)
from clearing.custody.domain import ledger
from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.records import audit
from marketops.timekeeping.sweep import CLEARING, after_limit, deadline


def _approved() -> QuerySet[DeliveryNotice]:
    return DeliveryNotice.objects.filter(status=DeliveryNoticeStatus.APPROVED)


@deadline(
    "commodities.showing",
    _("Lots are shown to buyers"),
    compiled_queries.least(_approved, "due_at"),
)
def show_lots(now: datetime) -> None:
    ledger.hold()
    for notice in _approved().filter(due_at__lte=now).order_by("pk"):
        notices.show(notice, now)


def _offered() -> QuerySet[DeliveryNotice]:
    return DeliveryNotice.objects.filter(status=DeliveryNoticeStatus.OFFERED)


@deadline(
    "commodities.choice",
    _("Lots go to their buyers"),
    after_limit(_offered),
    needs=CLEARING,
    strict=True,
)
def close_choice(now: datetime) -> None:
    ledger.hold()
    due = _offered().filter(due_at__lt=now).order_by("instrument", "pk")
    for future, group in groupby(due, key=lambda notice: notice.instrument):
        assignment.close_choice(future, of_future := list(group), now)
        for notice in of_future:
            audit.record(actor=SYSTEM, now=now, action="delivery_notice.step", subject=notice)


def _timed() -> QuerySet[Delivery]:
    return Delivery.objects.filter(status__in=deliveries.TIMED)


@deadline(
    "commodities.deliveries",
    _("A commodity delivery's step falls due"),
    after_limit(_timed),
    needs=CLEARING,
    strict=True,
)
def pass_limits(now: datetime) -> None:
    ledger.hold()
    for delivery in _timed().filter(due_at__lt=now).order_by("pk"):
        before = audit.snapshot(delivery)
        deliveries.pass_limit(delivery, now)
        audit.record(
            actor=SYSTEM, now=now, action="commodity_delivery.step", subject=delivery, before=before
        )


def _to_register() -> QuerySet[ExPitTrade]:
    return ExPitTrade.objects.filter(status=ExPitStatus.APPROVED)


@deadline(
    "commodities.ex_pit",
    _("Unregistered ex-pit trades lapse"),
    after_limit(_to_register, "closes_at"),
    strict=True,
)
def lapse_ex_pit(now: datetime) -> None:
    for deal in _to_register().filter(closes_at__lt=now).select_for_update().order_by("pk"):
        ex_pit.move(deal, ExPitStatus.LAPSED, now)
        audit.record(actor=SYSTEM, now=now, action="ex_pit.lapse", subject=deal)
