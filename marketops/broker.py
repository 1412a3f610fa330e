"""Redis, which only carries offers of work: whether it answers, and how many offers it keeps."""

import logging
import threading

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

# Enough for each worker of a queue to find one. All the offers on a queue say the same.
OFFERS_KEPT = 10
# How long a caller waits for another's probe before it takes the last result instead.
PROBE_WAIT_SECONDS = 0.1

logger = logging.getLogger(__name__)


class Probe:
    """One caller asks at a time, so a silent broker holds one thread however many want to know."""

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
    """By count and not by age: an expiry is judged by the worker's clock, if there is a worker."""
    with app.connection_or_acquire() as broker:
        broker.default_channel.client.ltrim(queue, 0, OFFERS_KEPT - 1)
