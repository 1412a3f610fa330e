"""One run of Django for a request. The front runs a request again instead of letting it wait."""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple


class Poll(NamedTuple):
    """A long poll that found nothing."""

    participant_id: int | None
    # The name under which its news is announced. None for a caller that reads everyone's.
    reader: Hashable
    seconds: float


@dataclass
class Attempt:
    arrived: float = field(default_factory=perf_counter)
    is_first: bool = True
    # Seconds already spent waiting for a thread or a lock.
    waited: float = 0
    # If set, the request waits only this long for a clearing step's lock, and is then run again.
    clearing_seconds: float | None = None

    # Set while Django runs the request, and read by the front afterwards.
    is_blocked: bool = False
    poll: Poll | None = None
    # Logs and counts the request, if this attempt's answer is the one sent.
    record: Callable[[], None] = lambda: None


# None under a WSGI server, where a request waits in its thread.
current: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


def waited() -> float:
    attempt = current.get()
    return attempt.waited if attempt else 0
