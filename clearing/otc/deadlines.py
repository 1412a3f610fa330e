from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from clearing.otc import closing
from clearing.otc.models import OtcTrade
from marketops import locks
from marketops.timekeeping import outages
from marketops.timekeeping.catch_up import CatchUp
from marketops.timekeeping.sweep import after_limit, deadline

RESULTS = "otc results"


def _running() -> QuerySet[OtcTrade]:
    return OtcTrade.objects.filter(archived=False, closed=False)


@deadline(
    "otc.cut_off",
    _("A Balcão cut-off passes"),
    after_limit(_running),
    place=130,
    prepares=RESULTS,
    strict=True,
)
def pass_cut_off(now: datetime) -> None:
    locks.hold(locks.Lock.OTC)
    for key in _running().filter(due_at__lt=now).order_by("pk").values_list("pk", flat=True):
        closing.close(OtcTrade.objects.get(pk=key), now)


def _unarchived() -> QuerySet[OtcTrade]:
    return OtcTrade.objects.filter(archived=False)


@deadline(
    "otc.result_file",
    _("Balcão's result file is made"),
    after_limit(_unarchived, "archive_at"),
    place=140,
    needs=RESULTS,
)
def make_result_file(now: datetime) -> None:
    locks.hold(locks.Lock.OTC)
    closing.archive(_unarchived().filter(archive_at__lt=now), now)


@receiver(outages.resuming, place=40)
def move_cut_offs(catch_up: CatchUp, **signal: Any) -> None:
    catch_up.move(_running(), "due_at")
    catch_up.move(_unarchived(), "archive_at")
    trades = list(_running())
    for trade in trades:
        limits = {rule: datetime.fromisoformat(at) for rule, at in trade.limits.items()}
        trade.limits = {rule: catch_up.moved(at).isoformat() for rule, at in limits.items()}
    OtcTrade.objects.bulk_update(trades, ["limits"], batch_size=500)
