"""Redis, which only prompts workers to look for work: its health, and its queues' lengths."""

import logging
import threading

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

# Enough for each worker of a queue to get one. All the tasks on a queue are identical.
OFFERS_KEPT = 10
# How long a caller waits for another's probe before it takes the last result instead.
PROBE_WAIT_SECONDS = 0.1

logger = logging.getLogger(__name__)


class Probe:
    """Only one caller probes at a time, so a hung broker ties up a single thread."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._asking = threading.Lock()
        self._failure = ""

    def answers(self) -> bool:
        if self._asking.acquire(timeout=PROBE_WAIT_SECONDS):
            try:
                self._ask()
            finally:
                self._asking.release()
        return not self._failure

    def _ask(self) -> None:
        try:
            with self._app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
        except (OperationalError, RedisError, OSError) as error:
            failure = str(error) or type(error).__name__
            # The embedded broker's socket is missing for a moment at every start.
            if failure != self._failure and "No such file" not in failure:
                logger.warning("The broker does not answer: %s", failure)
            self._failure = failure
        else:
            self._failure = ""


def drop_old_offers(app: Celery, queue: str) -> None:
    """Trims by count, not by age: only a running worker would discard expired tasks."""
    with app.connection_or_acquire() as broker:
        broker.default_channel.client.ltrim(queue, 0, OFFERS_KEPT - 1)
