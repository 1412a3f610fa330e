"""The threads that send, so that a slow receiver holds up one of them and nothing else."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor

from django.db import close_old_connections

from marketops.records import feed
from marketops.webhooks import delivery, queries

THREADS = 16

logger = logging.getLogger(__name__)


class Senders:
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(THREADS, "webhook")
        self._turns: dict[int, Future[None]] = {}

    def offer(self) -> None:
        """Queue a turn for each webhook that has news and has none queued. It does not wait."""
        self._turns = {key: turn for key, turn in self._turns.items() if not turn.done()}
        feed.number_committed()
        for webhook in queries.ready().exclude(pk__in=self._turns).order_by("failures", "pk"):
            if feed.has_news(queries.reader(webhook), webhook.cursor):
                self._turns[webhook.pk] = self._pool.submit(_take_turn, webhook.pk)


def _take_turn(webhook_id: int) -> None:
    try:
        close_old_connections()
        delivery.take_turn(webhook_id)
    except Exception:
        # Logged here, since nobody reads the future. The cursor has not moved, so it is tried
        # again.
        logger.exception("Webhook %s could not be sent", webhook_id)
