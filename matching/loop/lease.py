"""A worker owns partitions for a short lease: an endless task would ignore SIGTERM."""

import time
from contextlib import ExitStack

from marketops import health, locks, wakeups
from matching import journal
from matching.loop import batch
from matching.loop.shelf import Shelf
from matching.models import PARTITIONS
from matching.services import presence

LEASE_SECONDS = 2.0
# Nothing wakes the loop for a heartbeat that has stopped, or for a queued message's turn.
LOOK_AGAIN_SECONDS = 0.2

_shelf = Shelf()


def serve(seconds: float = LEASE_SECONDS) -> bool:
    """Serve every partition that is free. False if there was none."""
    with ExitStack() as stack:
        # The locks are on the connection that writes, so a worker that loses one loses both.
        owned = [
            number
            for number in range(PARTITIONS)
            if stack.enter_context(locks.owning(locks.Lock.PARTITION, number, wait=False))
        ]
        if not owned:
            return False
        health.beat(health.MATCHING)
        stack.enter_context(wakeups.listening(journal.SUBMITTED))
        end = time.monotonic() + seconds
        look_at = 0.0
        while (now := time.monotonic()) < end:
            if now >= look_at:
                presence.cancel_for_the_disconnected()
                look_at = now + LOOK_AGAIN_SECONDS
            if not batch.run(_shelf, owned):
                wakeups.sleep(min(end, look_at) - now)
    return True
