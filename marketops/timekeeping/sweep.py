"""Deadlines are data. The sweep runs what is due, in time order, each at its own instant."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

from django.db import transaction
from django_stubs_ext import StrOrPromise

from marketops import frequent, locks, sentences, sql
from marketops.prepared import Prepared
from marketops.timekeeping import clock
from marketops.timekeeping.models import DeadlineRun

# A limit's own instant is still in time, so what follows from missing it comes just after.
JUST_AFTER = timedelta(microseconds=1)

RECORD_RUN = Prepared(f"""
    INSERT INTO timekeeping_deadlinerun (name, due_at, ran_at)
    SELECT %s, %s, now FROM ({clock.READING}) reading (now)
""")

NextDue = Callable[[], datetime | None]
Run = Callable[[datetime], None]


@dataclass(frozen=True)
class Deadline:
    name: str
    label: StrOrPromise
    next_due: NextDue
    run: Run
    gathers: bool
    place: float = inf


class Due(NamedTuple):
    at: datetime
    deadline: Deadline


# In the order in which ties run.
DEADLINES: list[Deadline] = []

# Before a sandbox clock steps, each waits until another process has finished what was handed
# to it, or raises `Unavailable`.
BARRIERS: list[Callable[[], None]] = []


def deadline(
    name: str, label: StrOrPromise, next_due: NextDue, *, gathers: bool = False, place: float = inf
) -> Callable[[Run], Run]:
    """Register a function that is called, in a transaction, with the instant that fell due.

    It must move `next_due` on, and do nothing if called again. Of deadlines that fall due at the
    same instant, the one with the lower `place` runs first, and those without a place run last.
    One that `gathers` has a limit for each of millions of rows. It is called once for all that
    fall due before the next other deadline, with the end of that stretch.
    """

    def register(run: Run) -> Run:
        DEADLINES.append(Deadline(name, label, next_due, run, gathers, place))
        DEADLINES.sort(key=lambda each: each.place)
        return run

    return register


def after_limit(waiting: frequent.FixedRows, field: str = "due_at") -> NextDue:
    """Due once the earliest limit among the waiting rows has passed."""
    earliest = frequent.least(waiting, field)
    return lambda: (limit := earliest()) and limit + JUST_AFTER


def at_midnight(waiting: frequent.FixedRows, field: str, *, days_after: int = 0) -> NextDue:
    """Due as the earliest date among the waiting rows begins."""
    earliest = frequent.least(waiting, field)
    return lambda: (day := earliest()) and clock.instant(day + timedelta(days=days_after))


def last_run(name: str) -> Callable[[], datetime | None]:
    return frequent.greatest(lambda: DeadlineRun.objects.filter(name=name), "due_at")


def upcoming() -> list[Due]:
    with sql.reusing_answers():
        dues = [Due(at, each) for each in DEADLINES if (at := each.next_due())]
    return sorted(dues, key=lambda due: due.at)


def run_due() -> None:
    """One pass of the background sweep. If another is at work, it leaves everything to it."""
    with locks.owning(locks.Lock.SWEEP, wait=False) as owned:
        while owned and (due := _first_by(clock.now())):
            _run(due)


def advance_sandbox(target: datetime, *, running: bool | None = None) -> None:
    """Move the clock to the target, stopping at every deadline on the way."""
    with locks.owning(locks.Lock.SWEEP):
        while True:
            for barrier in BARRIERS:
                barrier()
            due = _first_by(target)
            if due:
                clock.step_to(due.at)
                _run(due)
                continue
            clock.step_to(target, running=running)
            # A request may have slipped in a new deadline just before that last step.
            if not _first_by(target):
                return


def _first_by(limit: datetime) -> Due | None:
    dues = [due for due in upcoming() if due.at <= limit]
    if dues and dues[0].deadline.gathers:
        return dues[0]._replace(at=dues[1].at if dues[1:] else limit)
    return dues[0] if dues else None


def _run(due: Due) -> None:
    # A sandbox's deadlines run inside the request that moves its clock, in whatever language.
    with transaction.atomic(), sentences.in_english():
        due.deadline.run(due.at)
        sql.execute(RECORD_RUN, [due.deadline.name, due.at])
