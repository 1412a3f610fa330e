from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from clearing.allocation.models import Allocation, Trade, TradeCorrection
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, Instrument
from marketops.hooks import Signal
from marketops.timekeeping.calendars import Calendar

if TYPE_CHECKING:
    from clearing.allocation.domain.allocations import Portion


class Ending(NamedTuple):
    last_traded: date
    # Of a bankrupt issuer: the special auction, and the day on which its contracts settle for good.
    auction: date | None = None
    last_settlement: date | None = None


# Each makes a venue's check of who may trade what. A check is used for one transaction only.
# It may have a method `watches(instrument)`, so that files need not ask it about the others.
VENUE_CHECKS: list[Callable[[], Callable[[Account, Instrument], None]]] = []
# Each gives the ids of the instruments that are halted at that instant.
HALTS: list[Callable[[Collection[Instrument], datetime], Collection[int]]] = []
# Each gives, by id, the assets whose trading ended before that day.
ENDINGS: list[Callable[[Collection[int], date], Mapping[int, Ending]]] = []
# Each gives the end of an instrument's session on a day, if it knows.
SESSION_ENDS: list[Callable[[Instrument, date], datetime | None]] = []
# Each gives the ids of the futures that are in their delivery period on that day.
IN_DELIVERY: list[Callable[[date, Calendar], Collection[int]]] = []


@Signal
def calls_placed_in_cover(*, parts: list[Allocation], now: datetime) -> None:
    """These sales of calls have just been allocated to carteira 2701-4."""


@Signal
def earlier_trades_moved(*, days: Collection[date], now: datetime) -> None:
    """Trades of these dates have changed account. Today counts too: its day end may have run."""


@Signal
def correction_asked(
    *, correction: TradeCorrection, trades: Sequence[Trade], now: datetime
) -> None:
    """A correction is about to be stored. A venue may refuse it, or mark it as late."""


@Signal
def trades_cancelled(*, correction: TradeCorrection, trades: list[Trade], now: datetime) -> None:
    """A correction has cancelled these trades."""


@Signal
def allocation_cancelling(*, part: Allocation, now: datetime) -> None:
    """A part is about to leave its account, because its allocation is cancelled."""


@Signal
def loan_moving(*, part: Allocation) -> None:
    """A part of an electronic loan is about to move, by any kind of request."""


@Signal
def loan_allocating(*, part: Allocation, share: "Portion", directory: Directory) -> None:
    """A part of an electronic loan is about to be allocated as `share` asks."""


@Signal
def loan_cancelling(*, part: Allocation) -> None:
    """An electronic loan's allocation is about to be cancelled."""


@Signal
def loan_moved(*, trades: Collection[int], now: datetime) -> None:
    """The parts of these electronic loans have changed."""
