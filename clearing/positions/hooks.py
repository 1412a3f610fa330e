from collections.abc import Callable, Collection
from datetime import date, datetime
from enum import Enum

from marketops.hooks import Signal

# Each turns derivative trades into positions, given a settlement date, accounts and the time now.
CONTRACT_PROJECTIONS: list[Callable[[date, list[int], datetime], None]] = []
# Each is SQL for what is margined but is no position: account_id, instrument_id, kind, exposure.
OTHER_EXPOSURES: list[str] = []


class Request(Enum):
    EXERCISE = "exercise"
    FORWARD_SETTLEMENT = "forward_settlement"
    LOAN_RETURN = "loan_return"
    LOAN_RENEWAL = "loan_renewal"
    LOAN_CHANGE = "loan_change"
    BUY_IN_EXECUTION = "buy_in_execution"
    BUY_IN_CANCELLATION = "buy_in_cancellation"


@Signal
def request_made(
    *, asset_id: int | None, day: date, contract: int | None, settles: date | None
) -> None:
    """The sender is a `Request`, and `settles` is when it would take effect."""


@Signal
def carried_out(*, closures: Collection[int], now: datetime) -> None:
    """The delivery of these closures of contracts has begun."""


@Signal
def covered_by_request(*, positions: list[int], now: datetime) -> None:
    """A participant's request has covered these positions."""
