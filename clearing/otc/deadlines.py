from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from clearing.otc.domain import day_close
from clearing.otc.models import OtcTrade
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import after_limit, deadline

RESULTS = "otc results"


def _running() -> QuerySet[OtcTrade]:
    return OtcTrade.objects.filter(archived=False, closed=False)


@deadline(
    "otc.cut_off",
    _("A Balcão cut-off passes"),
    after_limit(_running),
    prepares=RESULTS,
    strict=True,
)
def pass_cut_off(now: datetime) -> None:
    locks.hold(locks.Lock.OTC)
    for key in _running().filter(due_at__lt=now).order_by("pk").values_list("pk", flat=True):
        day_close.close(OtcTrade.objects.get(pk=key), now)


def _unarchived() -> QuerySet[OtcTrade]:
    return OtcTrade.objects.filter(archived=False)


@deadline(
    "otc.result_file",
    _("Balcão's result file is made"),
    after_limit(_unarchived, "archive_at"),
    needs=RESULTS,
)
def make_result_file(now: datetime) -> None:
    locks.hold(locks.Lock.OTC)
    day_close.archive(_unarchived().filter(archive_at__lt=now), now)


def move_cut_offs(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(_running(), "due_at")
    catch_up.move(_unarchived(), "archive_at")
    trades = list(_running())
    for trade in trades:
        limits = {rule: datetime.fromisoformat(at) for rule, at in trade.limits.items()}
        trade.limits = {rule: catch_up.moved(at).isoformat() for rule, at in limits.items()}
    OtcTrade.objects.bulk_update(trades, ["limits"], batch_size=500)
