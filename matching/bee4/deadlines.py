from datetime import datetime

from django.db.models import Min
from django.utils.translation import gettext_lazy as _

from marketops.access.actors import SYSTEM
from marketops.records import audit
from marketops.timekeeping.sweep import deadline
from matching.bee4 import cycles, settling, wallets
from matching.bee4.models import CycleStatus, TokenSettlement


def _next_close() -> datetime | None:
    cycle = cycles.latest()
    return cycle.closes_at if cycle else None


@deadline("bee4.cycle", _("BEE4's session closes"), _next_close)
def close_session(now: datetime) -> None:
    cycle = cycles.current(now)
    if cycle.closes_at <= now:
        cycles.end(cycle, CycleStatus.CLOSED, SYSTEM, now)


def _next_step() -> datetime | None:
    first: datetime | None = TokenSettlement.objects.aggregate(first=Min("due_at"))["first"]
    return first


@deadline("bee4.settlement", _("Token trades take their next step to settlement"), _next_step)
def settle(now: datetime) -> None:
    wallets.hold()
    for item in (
        TokenSettlement.objects.filter(due_at__lte=now)
        .select_related("payer", "payee", "bid")
        .order_by("pk")
    ):
        before = audit.snapshot(item)
        settling.advance(item, now)
        if item.status != before["status"]:
            audit.record(
                actor=SYSTEM,
                now=now,
                action=f"token_settlement.{item.status}",
                subject=item,
                before=before,
            )
