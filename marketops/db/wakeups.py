"""Waiting for another process's commit, by LISTEN and NOTIFY. A wake-up carries no data.

These waits keep their thread. `marketops.web.long_polls` has those that do not.
"""

import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import Error, connection

from marketops.db import sql

LOOK_AGAIN_SECONDS = 0.5

# One participant may take a fifth of the threads that may wait for one kind of thing.
SHARES = 5

_seating = threading.Lock()
_seated: Counter[Hashable] = Counter()


def notify(channel: str) -> None:
    """Wake the channel's listeners when this transaction commits."""
    sql.execute(f"NOTIFY {channel}")


@contextmanager
def listening(channel: str) -> Iterator[None]:
    sql.execute(f"LISTEN {channel}")
    try:
        yield
    finally:
        with suppress(Error):
            sql.execute(f"UNLISTEN {channel}")


def sleep(seconds: float) -> None:
    """Sleep until a channel that this connection listens to is notified, or the time is up."""
    with connection.wrap_database_errors:
        for _ in connection.connection.notifies(timeout=max(seconds, 0), stop_after=1):
            pass


def wait_until(condition: Callable[[], bool], channel: str, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    with listening(channel):
        while not condition():
            left = deadline - time.monotonic()
            if left <= 0:
                return False
            sleep(min(left, LOOK_AGAIN_SECONDS))
    return True


@contextmanager
def seat(kind: str, participant: Hashable = None) -> Iterator[bool]:
    """Yields whether this request may wait: waiters must not take every thread of a WSGI server."""
    seats = settings.WAITING_REQUESTS_MAX[kind]
    limits: dict[Hashable, int] = {kind: seats}
    if participant is not None:
        limits[kind, participant] = max(seats // SHARES, 1)
    with _seating:
        if seated := all(_seated[key] < most for key, most in limits.items()):
            _seated.update(limits.keys())
    try:
        yield seated
    finally:
        if seated:
            with _seating:
                _seated.subtract(limits.keys())
