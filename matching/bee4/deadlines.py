from datetime import datetime
from typing import Any

from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.records import audit
from marketops.timekeeping import clock
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import deadline
from matching.bee4.domain import cycles, parameters, settlements, wallets
from matching.bee4.models import AccessMeasure, Cycle, CycleStatus, DeliveryStatus, TokenSettlement

_next_close = compiled_queries.greatest(
    lambda: Cycle.objects.filter(pk__in=Cycle.objects.order_by("-week").values("pk")[:1]),
    "closes_at",
)


@deadline("bee4.cycle", _("BEE4's session closes"), _next_close)
def close_session(now: datetime) -> None:
    cycle = cycles.current(now)
    if cycle.closes_at <= now:
        cycles.end(cycle, CycleStatus.CLOSED, SYSTEM, now)


_next_step = compiled_queries.least(TokenSettlement.objects.all, "due_at")


@deadline(
    "bee4.settlement", _("Token trades take their next step to settlement"), _next_step, strict=True
)
def settle(now: datetime) -> None:
    wallets.hold()
    for item in (
        TokenSettlement.objects.filter(due_at__lte=now)
        .select_related("payer", "payee", "bid")
        .order_by("pk")
    ):
        before = audit.snapshot(item)
        settlements.advance(item, now)
        if item.status != before["status"]:
            audit.record(
                actor=SYSTEM,
                now=now,
                action=f"token_settlement.{item.status}",
                subject=item,
                before=before,
            )


def move_settlements(catch_up: CatchUp, **signal: Any) -> None:
    """A settlement that lost its whole day to the outage starts again on the next day."""
    catch_up.move(AccessMeasure.objects.all(), "defence_due_at")
    under_way = TokenSettlement.objects.filter(due_at__isnull=False)
    catch_up.move(under_way, "due_at")
    resumes_on = clock.business_date(catch_up.resumes_at)
    day = cycles.calendar().shift(resumes_on, 1)
    lost = under_way.filter(settlement_date__lte=resumes_on).exclude(
        settlement_date__in=catch_up.working_days
    )
    lost.update(
        settlement_date=day,
        status=DeliveryStatus.SCHEDULED,
        due_at=cut_offs.on(day, parameters.INSTRUCTIONS),
    )
