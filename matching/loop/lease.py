"""A worker serves its partitions for a short lease: an endless task would ignore SIGTERM."""

import time
from collections.abc import Callable

from marketops.db import wakeups
from marketops.monitoring import health
from matching.domain import journal
from matching.loop import batch
from matching.loop.book_cache import BookCache
from matching.loop.partitions import OwnedPartitions, unseat_the_hung
from matching.services import presence

LEASE_SECONDS = 2.0
# Polls for what sends no wake-up: a dead worker, a silent connection, a throttled message.
LOOK_AGAIN_SECONDS = 0.2

_cache = BookCache()
_owned = OwnedPartitions()


def serve(seconds: float = LEASE_SECONDS, is_stopping: Callable[[], bool] = lambda: False) -> None:
    with _owned.seated(), wakeups.listening(journal.SUBMITTED):
        health.beat(health.MATCHING)
        unseat_the_hung()
        end = time.monotonic() + seconds
        look_at = 0.0
        while (now := time.monotonic()) < end and not is_stopping():
            if now >= look_at:
                _owned.deal()
                if 0 in _owned.partitions:
                    presence.cancel_for_the_disconnected()
                look_at = now + LOOK_AGAIN_SECONDS
            if not batch.run(_cache, _owned.partitions):
                wakeups.sleep(min(end, look_at) - now)
