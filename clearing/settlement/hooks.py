from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from marketops.hooks import Signal

if TYPE_CHECKING:
    from clearing.settlement.domain.postponements import Postponement


@Signal
def expiries_moving(*, postponement: "Postponement") -> None:
    """Days were lost, and the expiries that are left in them are about to move."""


@Signal
def postponed(*, postponement: "Postponement") -> None:
    """Business days were lost, so each app moves its own dates."""


@Signal
def describing(*, entries: Iterable[Any], movements: Iterable[Any]) -> None:
    """An investor's statement is being built. A handler may improve each line's `description`."""
