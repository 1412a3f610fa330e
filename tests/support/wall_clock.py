"""A wall clock that a test moves from outside the product, through libfaketime."""

import os
import time
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from unittest import mock

from marketops.monitoring.health import LAST_SWEEP
from marketops.runtime import postgres
from marketops.runtime.folder import DataFolder
from tests.support.needs import libfaketime
from tests.support.stack import eventually

# Under an hour, which is the longest silence of the sweep that a venue can be set to overlook.
STRIDE = timedelta(minutes=55)


@contextmanager
def faked(installation, start):
    """Runs the installation's PostgreSQL, whose wall clock every process reads, from that instant.

    Only it is faked, since libfaketime 0.9.10 would break Python's sleep.
    """
    clock = WallClock(installation, start)
    (installation.folder / "data").mkdir(mode=0o700, exist_ok=True)
    variables = {
        "LD_PRELOAD": libfaketime(),
        "FAKETIME_TIMESTAMP_FILE": str(clock.file),
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    with ExitStack() as stack:
        with mock.patch.dict(os.environ, variables):
            stack.enter_context(postgres.running(DataFolder(installation.folder / "data")))
        yield clock


class WallClock:
    """It runs at the usual pace between moves."""

    def __init__(self, installation, start):
        self.installation, self.file = installation, installation.folder / "faketime"
        self._set(datetime.fromisoformat(start))

    def run_to(self, instant):
        """In strides, letting the sweep run after each, so that the venue sees no outage."""
        target = datetime.fromisoformat(instant)
        with self.installation.database() as database:
            database.autocommit = True
            while (now := self._now()) < target:
                self._set(reached := min(now + STRIDE, target))
                eventually(lambda: _has_swept(database, reached))

    def _now(self):
        return datetime.fromtimestamp(time.time() + self.offset).astimezone()

    def _set(self, instant):
        self.offset = int(instant.timestamp() - time.time()) + 1
        draft = self.file.with_suffix(".new")
        draft.write_text(f"{self.offset:+}")
        draft.replace(self.file)


def _has_swept(database, instant):
    query = "SELECT at >= %s FROM timekeeping_heartbeat WHERE name = %s"
    return database.execute(query, [instant, LAST_SWEEP]).fetchone() == (True,)
