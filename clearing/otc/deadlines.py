from datetime import datetime

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from clearing.otc import closing
from clearing.otc.models import OtcTrade
from marketops import locks
from marketops.timekeeping.sweep import after_limit, deadline


def _running() -> QuerySet[OtcTrade]:
    return OtcTrade.objects.filter(archived=False, closed=False)


@deadline("otc.cut_off", _("A Balcão cut-off passes"), after_limit(_running), place=130)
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
)
def make_result_file(now: datetime) -> None:
    locks.hold(locks.Lock.OTC)
    closing.archive(_unarchived().filter(archive_at__lt=now), now)
