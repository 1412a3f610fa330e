"""Parts of a page that refreshes itself, and that on a large day take seconds to work out."""

from collections.abc import Callable, Hashable
from threading import Lock
from time import monotonic
from typing import Any, TypeVar, cast

from cachetools import TTLCache

from marketops.timekeeping import clock

T = TypeVar("T")

SLOW_SECONDS = 0.1
KEPT_SECONDS = 60

_kept: TTLCache[Hashable, Any] = TTLCache(maxsize=10_000, ttl=KEPT_SECONDS)
_lock = Lock()


def kept_if_slow(key: Hashable, work: Callable[[], T]) -> T:
    """A quick answer is always fresh. A slow one serves for a minute, or until a rewind."""
    with _lock:
        kept = _kept.get(key)
    if kept and kept[0] == clock.rewinds():
        return cast(T, kept[1])
    began, answer = monotonic(), work()
    if monotonic() - began > SLOW_SECONDS:
        rewinds = clock.rewinds()
        with _lock:
            _kept[key] = rewinds, answer
    return answer
