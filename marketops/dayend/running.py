"""Running the steps. A failure is recorded, and does not hold up the steps after it."""

import logging
from dataclasses import replace
from datetime import date, datetime
from time import perf_counter

from django.db import transaction

from marketops.access.actors import SYSTEM
from marketops.dayend.models import DayEnd, DayEndStep, Progress
from marketops.dayend.steps import STEPS, Night
from marketops.db import locks, sql
from marketops.i18n import sentences
from marketops.i18n.messages import encode, join
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Problem
from marketops.records import audit, feed
from marketops.timekeeping import calendars, clock

OUTCOME = ("status", "count", "detail", "runs", "ran_at", "milliseconds")
STORE = f"""
    UPDATE dayend_dayendstep step
    SET ({", ".join(OUTCOME)}) = ({", ".join(f"ran.{name}" for name in OUTCOME)})
    FROM json_populate_recordset(NULL::dayend_dayendstep, %s) ran WHERE step.id = ran.id
"""

logger = logging.getLogger(__name__)


def begin(day: date, now: datetime) -> DayEnd:
    day_end = DayEnd.objects.create(name=day.isoformat(), date=day, started_at=now)
    names = sorted(STEPS, key=lambda name: STEPS[name].place)
    DayEndStep.objects.bulk_create(DayEndStep(day_end=day_end, name=name) for name in names)
    return day_end


def go_on(day_end: DayEnd, now: datetime) -> None:
    """Runs the waiting steps until one does some work, so that each is committed separately."""
    # The next day's settlement waits for day end, so its balances are still open, even if late.
    night, ran = Night(day_end.date, now, calendars.exchange().shift(day_end.date, 1)), []
    for step in day_end.steps.filter(status=Progress.WAITING).order_by("pk"):
        ran.append(step)
        if _run(step, night):
            break
    _store(ran)
    _conclude(day_end, now)


def run_again(step: DayEndStep, now: datetime) -> None:
    settles = calendars.exchange().shift(clock.business_date(now), 1)
    _run(step, Night(step.day_end.date, now, settles))
    _store([step])
    _conclude(step.day_end, now)


def _run(step: DayEndStep, night: Night) -> int:
    night, count, began = replace(night, obstacles=[]), 0, perf_counter()
    try:
        if step.name in STEPS and (wait := STEPS[step.name].wait):
            wait(night)
        with transaction.atomic():
            locks.hold(locks.Lock.POSITIONS)
            count = STEPS[step.name].work(night) if step.name in STEPS else 0
    except Problem as problem:
        night.obstacles.append(str(problem))
    except Exception as error:
        logger.exception("Day-end step %s failed", step)
        night.obstacles.append(
            str(_("An unexpected %(error)s; the log has more.") % {"error": type(error).__name__})
        )
    step.status = Progress.FAILED if night.obstacles else Progress.DONE
    step.count, step.detail = step.count + count, sentences.stored(join(night.obstacles))
    step.runs, step.ran_at = step.runs + 1, night.now
    step.milliseconds = round((perf_counter() - began) * 1000)
    if night.obstacles:
        data = {"id": step.pk, "date": night.day, "step": step.name, "detail": step.detail}
        feed.publish(night.now, "day_end.step_failed", None, data)
    return count


def _store(steps: list[DayEndStep]) -> None:
    outcomes = (
        {name: getattr(step, name) for name in ("id", *OUTCOME)} | {"detail": encode(step.detail)}
        for step in steps
    )
    sql.execute(STORE, [sql.records(outcomes)])


def _conclude(day_end: DayEnd, now: datetime) -> None:
    found = set(day_end.steps.values_list("status", flat=True))
    status = Progress.FAILED if Progress.FAILED in found else Progress.DONE
    if Progress.WAITING not in found and status != day_end.status:
        day_end.status = status
        day_end.save(update_fields=["status"])
        feed.announce(now, f"day_end.{status}", {"date": day_end.date})
        audit.record(actor=SYSTEM, now=now, action=f"day_end.{status}", subject=day_end)
