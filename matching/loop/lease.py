"""A worker serves its partitions for a short lease: an endless task would ignore SIGTERM."""

import time
from collections.abc import Callable

from marketops import health, wakeups
from matching import journal
from matching.loop import batch
from matching.loop.sharing import Share, unseat_the_hung
from matching.loop.shelf import Shelf
from matching.services import presence

LEASE_SECONDS = 2.0
# Nothing wakes the loop for a worker or a heartbeat that has stopped, or a queued message's turn.
LOOK_AGAIN_SECONDS = 0.2

_shelf = Shelf()
_share = Share()


def serve(seconds: float = LEASE_SECONDS, is_stopping: Callable[[], bool] = lambda: False) -> None:
    with _share.seated(), wakeups.listening(journal.SUBMITTED):
        health.beat(health.MATCHING)
        unseat_the_hung()
        end = time.monotonic() + seconds
        look_at = 0.0
        while (now := time.monotonic()) < end and not is_stopping():
            if now >= look_at:
                _share.deal()
                if 0 in _share.partitions:
                    presence.cancel_for_the_disconnected()
                look_at = now + LOOK_AGAIN_SECONDS
            if not batch.run(_shelf, _share.partitions):
                wakeups.sleep(min(end, look_at) - now)
