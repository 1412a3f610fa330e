"""The matching loop, without its worker."""

from matching.loop import batch
from matching.loop.book_cache import BookCache
from matching.models import PARTITIONS


class InlineLoop:
    """Stands in for the worker: it runs the real loop's batches while a request waits."""

    def __init__(self):
        self.cache = BookCache()
        self.stopped = False

    def drain(self):
        while batch.run(self.cache, range(PARTITIONS)):
            pass

    def wait_until(self, condition, channel, seconds):
        if not self.stopped:
            self.drain()
        return condition()
