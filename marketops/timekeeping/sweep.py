"""Deadlines are data. The sweep runs what is due, in time order, each at its own instant."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django_stubs_ext import StrOrPromise

from marketops.db import compiled_queries, locks, sql
from marketops.db.prepared import Prepared
from marketops.i18n import sentences
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.timekeeping import catch_up, clock, holds, hooks, outages, ties
from marketops.timekeeping.models import DeadlineFailure, DeadlineRun, Outage

# A request at the limit's exact instant is in time, so its consequences run just after.
JUST_AFTER = timedelta(microseconds=1)
# What a deadline `prepares` or `needs`: the allocations, positions and obligations to be cleared.
CLEARING = "clearing"
ROUNDS = 50
# A deadline that took longer than this means that the machine froze, which is an outage.
LONGEST_RUN = timedelta(minutes=30)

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
    prepares: str = ""
    needs: str = ""
    strict: bool = False
    rounds: int = ROUNDS
    routine: bool = False
    reads_books: bool = False


class Due(NamedTuple):
    at: datetime
    deadline: Deadline


class CutShort(Conflict):
    """A return to a checkpoint is waiting for the sweep's lock."""


# In the order in which ties run.
DEADLINES: list[Deadline] = []


def deadline(
    name: str,
    label: StrOrPromise,
    next_due: NextDue,
    *,
    gathers: bool = False,
    prepares: str = "",
    needs: str = "",
    strict: bool = False,
    rounds: int = ROUNDS,
    routine: bool = False,
    reads_books: bool = False,
) -> Callable[[Run], Run]:
    """Register a function that is called, in a transaction, with the instant that fell due.

    It must move `next_due` on, and do nothing if called again. `ties.ORDER` says which of
    two that are due at the same instant runs first.
    One that `gathers` has a limit for each of millions of rows. It is called once for all that
    fall due before the next other deadline, with the end of that stretch.

    It is set aside if it raises, or is still due at the same instant after so many `rounds`. Later
    deadlines then wait if they `need` what it `prepares`. A `strict` one counts someone's silence
    or lateness against them, so an outage holds it. A `routine` one comes every few seconds, so a
    sandbox's move to the next deadline passes over it. One that `reads_books` waits for the
    matching loop first, as all do when a sandbox's clock is moved.
    """

    def register(run: Run) -> Run:
        options = gathers, prepares, needs, strict, rounds, routine, reads_books
        DEADLINES.append(Deadline(name, label, next_due, run, *options))
        DEADLINES.sort(key=lambda each: ties.rank(each.name))
        return run

    return register


def after_limit(waiting: compiled_queries.FixedRows, field: str = "due_at") -> NextDue:
    """Due once the earliest limit among the waiting rows has passed."""
    earliest = compiled_queries.least(waiting, field)
    return lambda: (limit := earliest()) and limit + JUST_AFTER


def at_midnight(waiting: compiled_queries.FixedRows, field: str, *, days_after: int = 0) -> NextDue:
    """Due as the earliest date among the waiting rows begins."""
    earliest = compiled_queries.least(waiting, field)
    return lambda: (day := earliest()) and catch_up.midnight(day + timedelta(days=days_after))


def last_run(name: str) -> Callable[[], datetime | None]:
    return compiled_queries.greatest(lambda: DeadlineRun.objects.filter(name=name), "due_at")


def label_of(name: str) -> str:
    return next((str(each.label) for each in DEADLINES if each.name == name), name)


def upcoming() -> list[Due]:
    """Each kind's next instant, whether or not something holds it."""
    return _look()[0]


def outlook() -> list[tuple[Due, DeadlineFailure | Outage | None]]:
    """What is upcoming, each with what holds it."""
    dues, held = _look()
    causes = held.causes(dues)
    return [(due, causes.get(due.deadline.name)) for due in dues]


def run_due() -> None:
    """One pass of the background sweep. If another is at work, it leaves everything to it."""
    with locks.owning(locks.Lock.SWEEP, wait=False) as owned:
        if owned:
            _Pass().run_until_now()


def advance_sandbox(target: datetime, *, running: bool | None = None) -> None:
    """Move the clock to the target, stopping at every deadline on the way."""
    try:
        with locks.owning(locks.Lock.SWEEP):
            _Pass().advance(target, running=running)
    except CutShort:
        # Waits behind the return, so that the caller then reads the market as it has become.
        with locks.owning(locks.Lock.SWEEP):
            raise


def catch_up_sandbox() -> None:
    """Run what is due where the clock stands, and wait for the books."""
    with locks.owning(locks.Lock.SWEEP):
        _Pass().advance(clock.now(), running=None)


def wait_for_others() -> None:
    for barrier in hooks.BARRIERS:
        barrier()


def retry(name: str) -> None:
    """Try a deadline that was set aside, and then what waited for it."""
    with locks.owning(locks.Lock.SWEEP):
        if clock.read().sandbox:
            _Pass(name).advance(clock.now(), running=None)
        else:
            _Pass(name).run_until_now()


def _look() -> tuple[list[Due], holds.Holds]:
    dues, doubtful = [], []
    with sql.reusing_answers():
        for each in DEADLINES:
            try:
                if at := each.next_due():
                    dues.append(Due(at, each))
            except Exception:
                doubtful.append(each)
        held = None if doubtful else holds.Holds()
    if held is None:
        # The deadlines' queries share one statement, so each is asked alone to find the faulty one.
        held = holds.Holds()
        dues += filter(None, (_ask_alone(each, held) for each in doubtful))
    return sorted(dues, key=lambda due: (due.at, ties.rank(due.deadline.name))), held


def _ask_alone(each: Deadline, held: holds.Holds) -> Due | None:
    """A deadline whose `next_due` raises is treated as due now, so that it fails visibly."""
    try:
        at = each.next_due()
    except Exception as error:
        if holds.is_passing(error):
            raise

        def ask_again(now: datetime) -> None:
            each.next_due()

        known = held.failures.get(each.name)
        return Due(known.due_at if known else clock.now(), replace(each, run=ask_again))
    return Due(at, each) if at else None


class _Pass:
    """One stretch of work under the sweep's lock."""

    def __init__(self, *retrying: str) -> None:
        self.retrying = set(retrying)
        self.failed: set[str] = set()
        self.rounds = Counter[tuple[str, datetime]]()

    def run_until_now(self) -> None:
        busy = timedelta()
        while True:
            now, is_sandbox, _running = clock.read()
            if not is_sandbox:
                outages.watch(now, upcoming, busy=busy)
            if not (turn := self._first_by(now)):
                return
            if turn[0].deadline.reads_books:
                wait_for_others()
            self._run(*turn)
            busy = LONGEST_RUN

    def advance(self, target: datetime, *, running: bool | None) -> None:
        while True:
            if locks.is_held(locks.Lock.RESTORE):
                raise CutShort(_("The move was cut short by a return to a checkpoint."))
            wait_for_others()
            if turn := self._first_by(target):
                clock.step_to(turn[1])
                self._run(*turn)
                continue
            clock.step_to(target, running=running)
            # A request may have slipped in a new deadline just before that last step.
            if not self._first_by(target):
                return

    def _first_by(self, limit: datetime) -> tuple[Due, datetime] | None:
        """The next to run, and the instant that it is given."""
        dues, held = _look()
        if held:
            dues = self._not_held(dues, held)
        dues = [due for due in dues if due.at <= limit]
        if dues and dues[0].deadline.gathers:
            return dues[0], dues[1].at if dues[1:] else limit
        return (dues[0], dues[0].at) if dues else None

    def _not_held(self, dues: list[Due], held: holds.Holds) -> list[Due]:
        now, is_sandbox, _running = clock.read()
        next_at = {each.name: at for at, each in dues}
        for name, failure in held.failures.items():
            if name not in next_at or next_at[name] > failure.due_at:
                with transaction.atomic():
                    holds.resolve(failure, now)
                    if not is_sandbox:
                        outages.after_failure(failure, dues, now)
                return self._not_held(dues, holds.Holds())
        self.retrying = (self.retrying | held.ripe()) - self.failed
        causes = held.causes(dues, self.retrying)
        if held.outage:
            waiting = [due for due in dues if causes.get(due.deadline.name) == held.outage]
            outages.note_held(held.outage, [due for due in waiting if due.at <= now])
        return [due for due in dues if due.deadline.name not in causes]

    def _run(self, due: Due, at: datetime) -> None:
        each = due.deadline
        self.rounds[each.name, due.at] += 1
        try:
            # A sandbox's deadlines run inside the request that moves its clock, in any language.
            with transaction.atomic(), sentences.in_english():
                if self.rounds[each.name, due.at] > each.rounds:
                    detail = _("It ran %(count)d times, and is still due at the same instant.")
                    raise Conflict(detail % {"count": each.rounds})
                each.run(at)
                sql.execute(RECORD_RUN, [each.name, at])
        except Exception as error:
            if holds.is_passing(error):
                raise
            self.failed.add(each.name)
            holds.set_aside(due, error)
