"""Long polls wait here, with no thread and no database connection of their own."""

import asyncio
import logging
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager

import psycopg
from django.conf import settings
from django.db import connection

from marketops.records import feed
from marketops.web.attempts import Poll

RECONNECT_SECONDS = 0.5

logger = logging.getLogger(__name__)


class LongPolls:
    """One connection listens for all of them, and wakes only those that may have news."""

    def __init__(self) -> None:
        # Notifications are numbered, to tell whether one came while a poll was being run.
        self.heard = 0
        self._last_for_all = 0
        self._last_for: dict[Hashable, int] = {}
        self._parked: dict[Hashable, set[asyncio.Future[None]]] = defaultdict(set)
        self._count: Counter[int | None] = Counter()
        self._listener: asyncio.Task[None] | None = None

    @contextmanager
    def place(self, poll: Poll) -> Iterator[bool]:
        """Yields whether the participant may have one more poll waiting."""
        self._count[poll.participant_id] += 1
        try:
            yield self._count[poll.participant_id] <= settings.LONG_POLLS_MAX
        finally:
            self._count[poll.participant_id] -= 1

    @contextmanager
    def news(self, poll: Poll, since: int) -> Iterator[asyncio.Future[None]]:
        """A future that is done once there may be news later than that value of `heard`."""
        if self._listener is None:
            self._listener = asyncio.create_task(self._listen())
        woken = asyncio.get_running_loop().create_future()
        if max(self._last_for_all, self._last_for.get(poll.reader, 0)) > since:
            woken.set_result(None)
        self._parked[poll.reader].add(woken)
        try:
            yield woken
        finally:
            self._parked[poll.reader].discard(woken)

    def _hear(self, readers: Iterable[str]) -> None:
        """Wakes those readers' polls. An empty list wakes them all."""
        self.heard += 1
        if named := list(readers):
            concerned: Iterable[Hashable] = [*named, None]
            self._last_for.update(dict.fromkeys(concerned, self.heard))
        else:
            concerned, self._last_for_all = list(self._parked), self.heard
        for reader in concerned:
            for woken in self._parked.pop(reader, ()):
                if not woken.done():
                    woken.set_result(None)

    async def _listen(self) -> None:
        # Django's cursors are not for an asynchronous connection.
        options = connection.get_connection_params()
        options.update(cursor_factory=None, autocommit=True)
        while True:
            try:
                async with await psycopg.AsyncConnection.connect(**options) as listener:
                    await listener.execute(f"LISTEN {feed.CHANNEL}")
                    # For whatever was committed while nobody listened.
                    self._hear([])
                    async for notification in listener.notifies():
                        self._hear(notification.payload.split())
            except psycopg.Error as error:
                logger.warning("Long polls cannot listen for news: %s", error)
                await asyncio.sleep(RECONNECT_SECONDS)
