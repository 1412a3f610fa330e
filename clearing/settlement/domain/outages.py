"""Settlement after an outage of the house: the days that it lost, and the new times."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from clearing.custody.domain import ledger
from clearing.settlement.domain import gross, payments, postponements
from clearing.settlement.models import (
    BilateralNet,
    GrossTrade,
    Payment,
    PaymentStatus,
    SettlementDay,
    Stop,
    StopCause,
)
from marketops.access.actors import SYSTEM
from marketops.db import locks
from marketops.i18n.messages import gettext as _
from marketops.records import audit
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.models import Outage


def with_days_to_move() -> QuerySet[Outage]:
    return Outage.objects.filter(days_lost__gt=0, postponed=False)


def move_lost_days(began_at: datetime) -> None:
    """At once, so that the day's new trades count their dates on the right calendar."""
    locks.hold(locks.Lock.CLOCK)
    now = clock.now()
    for outage in with_days_to_move().filter(began_at__lte=began_at).order_by("pk"):
        assert outage.first_lost_day
        stop = Stop(
            cause=StopCause.HOUSE_OUTAGE,
            first_day=outage.first_lost_day,
            business_days=outage.days_lost,
            resumes_on=calendars.exchange().shift(outage.first_lost_day, outage.days_lost),
            reason=_("Outage of the house"),
        )
        postponements.declare(stop, now)
        audit.record(actor=SYSTEM, now=now, action="stop.declare", subject=stop)
        outage.postponed = True
        outage.save(update_fields=["postponed"])


def move_payments(catch_up: CatchUp, now: datetime, **signal: Any) -> None:
    ledger.hold()
    catch_up.move(SettlementDay.objects.filter(closed_at=None), "postponed_to")
    for payment in Payment.objects.filter(status=PaymentStatus.DUE).order_by("pk"):
        payments.reorder(payment, catch_up.moved(payment.due_at), now)
    catch_up.move(GrossTrade.objects.exclude(due_at=None), "allocate_by")
    for model in (GrossTrade, BilateralNet):
        for item in model.objects.exclude(due_at=None):
            gross.reschedule(item)
