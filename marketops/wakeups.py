"""Waiting for another process's commit, by LISTEN and NOTIFY. A wake-up carries no data."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import Error, connection

from marketops import sql

LOOK_AGAIN_SECONDS = 0.5

_seats = {
    name: threading.BoundedSemaphore(count) for name, count in settings.WAITING_REQUESTS_MAX.items()
}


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
def seat(kind: str) -> Iterator[bool]:
    """Yields whether this request may wait: waiters must not take every web thread."""
    seated = _seats[kind].acquire(blocking=False)
    try:
        yield seated
    finally:
        if seated:
            _seats[kind].release()
