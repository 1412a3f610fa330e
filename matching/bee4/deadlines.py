from datetime import datetime

from django.utils.translation import gettext_lazy as _

from marketops import frequent
from marketops.access.actors import SYSTEM
from marketops.records import audit
from marketops.timekeeping.sweep import deadline
from matching.bee4 import cycles, settling, wallets
from matching.bee4.models import Cycle, CycleStatus, TokenSettlement

_next_close = frequent.greatest(
    lambda: Cycle.objects.filter(pk__in=Cycle.objects.order_by("-week").values("pk")[:1]),
    "closes_at",
)


@deadline("bee4.cycle", _("BEE4's session closes"), _next_close, place=320)
def close_session(now: datetime) -> None:
    cycle = cycles.current(now)
    if cycle.closes_at <= now:
        cycles.end(cycle, CycleStatus.CLOSED, SYSTEM, now)


_next_step = frequent.least(TokenSettlement.objects.all, "due_at")


@deadline(
    "bee4.settlement", _("Token trades take their next step to settlement"), _next_step, place=330
)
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
