from datetime import datetime, timedelta

from clearing.registry.domain import symbols
from clearing.registry.models import Account
from clearing.registry.services.statuses import finish_deactivation
from marketops.db import compiled_queries, locks, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import deadline

WITH_A_SUCCESSOR = """
    FROM registry_instrument successor
    JOIN registry_instrument holder ON holder.symbol = successor.symbol AND holder.live
    WHERE NOT successor.live AND holder.expiry < coalesce(successor.expiry, 'infinity')
"""
FIRST_EXPIRY = Prepared(f"SELECT min(holder.expiry) {WITH_A_SUCCESSOR}")
_first_expiry = compiled_queries.value(FIRST_EXPIRY)


def _next_handover() -> datetime | None:
    expiry = _first_expiry()
    return clock.instant(expiry + timedelta(days=1)) if expiry else None


@deadline("instruments.handover", _("Expired options pass their tickers on"), _next_handover)
def hand_over_symbols(now: datetime) -> None:
    today = clock.business_date(now)
    locks.hold(locks.Lock.REGISTRY)
    expired = sql.rows(f"SELECT holder.symbol {WITH_A_SUCCESSOR} AND holder.expiry < %s", [today])
    symbols.elect_live([symbol for (symbol,) in expired], today)


_next_check = compiled_queries.least(Account.objects.all, "check_at")


@deadline("accounts.deactivation", _("Accounts being deactivated are checked"), _next_check)
def check_deactivations(now: datetime) -> None:
    for account in (
        Account.objects.filter(check_at__lte=now).select_for_update(no_key=True).order_by("pk")
    ):
        finish_deactivation(account, now)
