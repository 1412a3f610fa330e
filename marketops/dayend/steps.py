"""What each area does at day end. It declares its steps in its `deadlines` module."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any, NamedTuple

from django_stubs_ext import StrOrPromise

from marketops.dayend import hooks
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Values, time_of_day, values_on
from marketops.timekeeping import catch_up, clock

STARTS = time_of_day(
    "day_end.starts", _("Day end starts, unless the day's business is set to close later"), "21:00"
)

# The steps, as they run.
ORDER = (
    "positions",
    "transfer_reversals",
    *("large_lot_closes", "rlp_caps"),
    # Before expiries and maturities, which would otherwise take the contracts that an event ends.
    *("corporate_endings", "baskets"),
    *("option_expiry", "futures", "linked_purchases", "forwards", "forward_fines", "loans"),
    *("swap_accrual", "otc_maturities", "fail_fines", "fees", "dollars"),
    *("corporate_books", "corporate_actions"),
    *("margin", "concentration", "shortfalls", "base_legs", "position_file"),
)


@dataclass
class Night:
    """One run of one step."""

    day: date
    now: datetime
    # The first day whose balances are surely still open, even if the step is run again late.
    settles: date
    # What the step had to leave undone. The rest of its work is kept.
    obstacles: list[str] = field(default_factory=list)

    @property
    def keys(self) -> dict[str, Any]:
        """The night's dates, as parameters of an SQL statement."""
        return {"day": self.day, "now": self.now, "settles": self.settles}


Work = Callable[[Night], int]


class Step(NamedTuple):
    place: float
    label: StrOrPromise
    work: Work
    # Runs before the step takes its lock, and so may wait for another process.
    wait: Callable[[Night], None] | None = None


STEPS: dict[str, Step] = {}


def step(
    name: str, label: StrOrPromise, wait: Callable[[Night], None] | None = None
) -> Callable[[Work], Work]:
    """Register work that returns how many records it touched, and is safe to run again."""

    def register(work: Work) -> Work:
        STEPS[name] = Step(ORDER.index(name), label, work, wait)
        return work

    return register


def hour(values: Values) -> time:
    return max(values[each] for each in (STARTS, *hooks.CLOSING_TIMES))


def starts_at(day: date) -> datetime:
    """When that day's day end starts, allowing for any outage."""
    return catch_up.since(day)(clock.instant(day, hour(values_on(day))))
