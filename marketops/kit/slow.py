"""Parts of a page that refreshes itself, and that on a large day take seconds to work out."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from threading import Lock
from time import monotonic
from typing import Any, TypeVar, cast

from cachetools import TTLCache

T = TypeVar("T")

SLOW_SECONDS = 0.1
KEPT_SECONDS = 60

_kept: TTLCache[Hashable, Any] = TTLCache(maxsize=10_000, ttl=KEPT_SECONDS)
_lock = Lock()


def kept_if_slow(key: Hashable, work: Callable[[], T]) -> T:
    """A quick answer is always fresh. A slow one serves this process for a minute."""
    with _lock, suppress(KeyError):
        return cast(T, _kept[key])
    began, answer = monotonic(), work()
    if monotonic() - began > SLOW_SECONDS:
        with _lock:
            _kept[key] = answer
    return answer
