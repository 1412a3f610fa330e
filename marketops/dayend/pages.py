from datetime import datetime

from django.urls import reverse

from marketops.access.actors import Actor, supervisors
from marketops.dayend import api
from marketops.dayend.models import Progress
from marketops.dayend.queries import latest
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.pages import Pages
from marketops.kit.site import Section

day_ends = Pages(
    api.day_ends,
    ["name", "status", "started_at"],
    section=Section.HOUSE,
    position=15,
    title=_("Day end"),
    intro=_("Open a day to follow its steps. A failed step says why, and can be run again."),
    empty=_("No day has ended yet."),
    filters=["status"],
    ordering=["-date"],
    allowed=supervisors,
    live=True,
)
day_end_steps = Pages(
    api.day_end_steps,
    ["id", "day_end", "step", "status", "count", "milliseconds", "detail"],
    filters=["day_end", "status"],
    ordering=["id"],
    allowed=supervisors,
    panel_rows=50,
    empty=_("The steps appear here when the first day ends."),
)
day_end_steps.show_on(day_ends, lambda day_end: {"day_end": day_end.name}, _("Steps"))


def _failures(actor: Actor, now: datetime) -> parts.Figure | None:
    last = latest()
    if not (actor.is_house and last and last.status == Progress.FAILED):
        return None
    count = last.steps.filter(status=Progress.FAILED).count()
    return parts.Figure(
        _("Failed day-end steps"),
        count,
        reverse("day-ends-record", args=[last.name]),
        last.name,
        urgent=True,
    )


home.FIGURES[5] = _failures
