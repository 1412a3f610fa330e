"""Which partitions a worker serves.

Each worker at work holds a numbered seat, and the partitions are dealt round the seats. Seats and
partitions are advisory locks on the connection that writes, so a dead worker loses all at once.
One that hangs has that connection ended by another.
"""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from itertools import chain, count

from marketops.db import locks
from marketops.db.locks import Lock
from matching.models import PARTITIONS

# A healthy worker sends a statement five times a second, but a batch may take longer.
IDLE_MAX, AT_WORK_MAX = timedelta(seconds=5), timedelta(seconds=60)

logger = logging.getLogger(__name__)


def unseat_the_hung() -> None:
    for seat in locks.disconnect_silent(Lock.SEAT, idle=IDLE_MAX, at_work=AT_WORK_MAX):
        logger.warning("The matching worker in seat %d fell silent, and was disconnected", seat)


class OwnedPartitions:
    """The partitions that this worker holds.

    Kept between leases, so its cached books stay useful.
    """

    def __init__(self) -> None:
        self._seat = 0
        self._seats: list[int] = []
        self._seats_last_seen: list[int] = []
        self._owned: dict[int, ExitStack] = {}

    @property
    def partitions(self) -> list[int]:
        return sorted(self._owned)

    @contextmanager
    def seated(self) -> Iterator[None]:
        for seat in chain([self._seat], count()):
            with locks.owning(Lock.SEAT, seat, wait=False) as is_ours:
                if is_ours:
                    self._seat = seat
                    try:
                        yield
                    finally:
                        self._keep_only(range(0))
                    return

    def deal(self) -> None:
        """Give up what is now another's, and take what is ours and free."""
        seen = locks.held(Lock.SEAT)
        # A seat is empty for a moment between two leases, so a change must be seen twice.
        if seen == self._seats_last_seen or self._seat not in self._seats:
            self._seats = seen
        self._seats_last_seen = seen
        ours = range(self._seats.index(self._seat), PARTITIONS, len(self._seats))
        self._keep_only(ours)
        for number in set(ours) - self._owned.keys():
            with ExitStack() as lock:
                if lock.enter_context(locks.owning(Lock.PARTITION, number, wait=False)):
                    self._owned[number] = lock.pop_all()

    def _keep_only(self, ours: range) -> None:
        for number in self._owned.keys() - set(ours):
            self._owned.pop(number).close()
