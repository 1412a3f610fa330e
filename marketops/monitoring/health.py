"""Whether the installation can do its work right now."""

from datetime import timedelta

from django.db import Error
from django.db.models.functions import Now

from marketops.celery import app
from marketops.db import locks, sql
from marketops.runtime import broker
from marketops.timekeeping.holds import Holds
from marketops.timekeeping.models import Heartbeat

MATCHING = "matching_loop"
SWEEP = "deadline_sweep"
FILES = "files_worker"
WEBHOOKS = "webhooks_worker"
# Not a worker: the sweep's last sign of life, from which it measures an outage.
LAST_SWEEP = "last_sweep"
# Workers that send no heartbeat during long work, and the lock that shows they are busy.
BUSY_UNDER = {SWEEP: locks.Lock.SWEEP, FILES: locks.Lock.IMPORT_JOB}
SILENCE_MAX = timedelta(seconds=6)

_probe = broker.Probe(app)


def beat(name: str) -> None:
    sql.execute(
        "INSERT INTO timekeeping_heartbeat (name, at) VALUES (%s, clock_timestamp())"
        " ON CONFLICT (name) DO UPDATE SET at = excluded.at",
        [name],
    )


def forget_heartbeats() -> None:
    """So that heartbeats from the last run do not count for workers that are yet to start."""
    Heartbeat.objects.exclude(name=LAST_SWEEP).delete()


def broker_answers() -> bool:
    return _probe.answers()


def report() -> dict[str, bool]:
    """The parts without which the market stops."""
    return _report(MATCHING, SWEEP)


def full_report() -> dict[str, bool]:
    return _report(MATCHING, SWEEP, FILES, WEBHOOKS)


def deadlines_run() -> bool:
    """False while a deadline is set aside, or an outage awaits a supervisor."""
    try:
        return not Holds()
    except Error:
        return False


def _report(*workers: str) -> dict[str, bool]:
    try:
        recent = Heartbeat.objects.filter(at__gt=Now() - SILENCE_MAX)
        alive = set(recent.values_list("name", flat=True))
        silent = set(workers).intersection(BUSY_UNDER) - alive
        alive |= {name for name in silent if locks.is_held(BUSY_UNDER[name])}
        database = True
    except Error:
        alive, database = set(), False
    return {
        "database": database,
        "broker": broker_answers(),
        **{name: name in alive for name in workers},
    }
