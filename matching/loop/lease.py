"""A worker owns partitions for a short lease: an endless task would ignore SIGTERM."""

import time
from contextlib import ExitStack

from marketops import health, locks, wakeups
from matching import journal
from matching.loop import batch
from matching.loop.shelf import Shelf
from matching.models import PARTITIONS

LEASE_SECONDS = 2.0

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
        while (left := end - time.monotonic()) > 0:
            if not batch.run(_shelf, owned):
                wakeups.sleep(left)
    return True
