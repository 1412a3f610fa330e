from datetime import datetime

from marketops.access.actors import Actor, supervisors
from marketops.dayend import running
from marketops.dayend.models import DayEndStep, Progress
from marketops.dayend.queries import latest
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Conflict
from marketops.timekeeping import calendars, clock

REDONE_BY = time_of_day(
    "day_end.run_again_by",
    _("A day-end step that succeeded can be run again until, on the next business day"),
    "09:00",
)


def _may_run_again(step: DayEndStep, now: datetime) -> bool:
    day_end = step.day_end
    if day_end != latest() or day_end.status == Progress.RUNNING:
        return False
    next_day = calendars.exchange().shift(day_end.date, 1)
    return step.status == Progress.FAILED or now <= cut_offs.on(next_day, REDONE_BY)


@operation(
    "day_end.run_again",
    _("Run it again"),
    allowed=supervisors,
    target="step",
    offered=lambda step, actor: _may_run_again(step, clock.now()),
)
def day_end_run_again(*, actor: Actor, now: datetime, step: DayEndStep) -> DayEndStep:
    """Does what the step left undone, or what a corrected price has changed."""
    if not _may_run_again(step, now):
        raise Conflict(
            _(
                "Only a step of the latest finished day end runs again: a failed one at any time, "
                "another until the next morning."
            )
        )
    running.run_again(step, now)
    return step
