from collections.abc import Callable
from datetime import date, datetime

from marketops.access.actors import Actor
from marketops.hooks import Signal
from marketops.timekeeping.catch_up import CatchUp

# Called before a sandbox clock steps. Each waits until another process has finished the work
# handed to it, or raises `Unavailable`.
BARRIERS: list[Callable[[], None]] = []


@Signal
def day_closing(*, day: date) -> None:
    """The day is about to become a holiday. The sender is the calendar's name."""


@Signal
def resuming(*, catch_up: CatchUp, ended_at: datetime, now: datetime) -> None:
    """A supervisor resumes work after an outage, so each app moves its stored limits."""


@Signal
def clock_moving(*, actor: Actor, now: datetime, until: datetime) -> None:
    """A supervisor is about to move a sandbox's clock."""


@Signal
def scenario_asked(*, source: str) -> None:
    """A new sandbox is to start from the scenario of that name, or in that file."""
