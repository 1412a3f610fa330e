"""Parts of a page that refreshes itself, and that on a large day take seconds to work out."""

from collections.abc import Callable, Hashable
from time import monotonic
from typing import Any, TypeVar, cast

T = TypeVar("T")

SLOW_SECONDS = 0.1
KEPT_SECONDS = 60

_kept: dict[Hashable, tuple[float, Any]] = {}


def kept_if_slow(key: Hashable, work: Callable[[], T]) -> T:
    """A quick answer is always fresh. A slow one serves this process for a minute."""
    began = monotonic()
    until, answer = _kept.get(key, (began, None))
    if began < until:
        return cast(T, answer)
    answer = work()
    if (ended := monotonic()) - began > SLOW_SECONDS:
        for old, (until, _answer) in _kept.copy().items():
            if until < ended:
                _kept.pop(old, None)
        _kept[key] = ended + KEPT_SECONDS, answer
    return answer
