from datetime import datetime

from marketops.access.actors import SYSTEM
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping.sweep import deadline, last_run
from matching.series.domain import notices, tunnels
from matching.series.models import Pivot, SeriesRequest, Volatility

TUNNELS = "series.tunnels"

_last_update = last_run(TUNNELS)
# Null while no model is in force, and then the sweep has nothing to do.
_last_change = compiled_queries.value("""
    SELECT max(changed_at) FROM (
        SELECT changed_at FROM series_volatility WHERE active
        UNION ALL SELECT changed_at FROM series_pivot WHERE active) model
""")
_next_notice = compiled_queries.least(SeriesRequest.objects.all, "notice_at")


def _next_update() -> datetime | None:
    changed_at = _last_change()
    return changed_at and tunnels.next_update(max(changed_at, _last_update() or changed_at))


# It gathers, so that a sandbox clock does not stop every few seconds on its way.
@deadline(TUNNELS, _("Model-based tunnels are updated"), _next_update, gathers=True, routine=True)
def update_tunnels(now: datetime) -> None:
    # Locked, so that a model which is being ended is not sent to its books once more.
    for model in (Volatility, Pivot):
        list(model.objects.filter(active=True).select_for_update(no_key=True).order_by("pk"))
    tunnels.update(SYSTEM, now)


@deadline("series.notice", _("A same-day series is announced again"), _next_notice)
def give_second_notices(now: datetime) -> None:
    due = SeriesRequest.objects.filter(notice_at__lte=now)
    for request in due.select_for_update(no_key=True).order_by("pk"):
        notices.give(request, notices.COUNT, now)
