"""Requests that a corporate action may stand in the way of."""

from datetime import date
from enum import Enum

from marketops.signals import Signal


class Request(Enum):
    EXERCISE = "exercise"
    FORWARD_SETTLEMENT = "forward_settlement"
    LOAN_RETURN = "loan_return"
    LOAN_RENEWAL = "loan_renewal"
    LOAN_CHANGE = "loan_change"
    BUY_IN_EXECUTION = "buy_in_execution"
    BUY_IN_CANCELLATION = "buy_in_cancellation"


asked = Signal()


def ask(
    request: Request,
    asset_id: int | None,
    day: date,
    *,
    contract: int | None = None,
    settles: date | None = None,
) -> None:
    """A receiver refuses by raising a problem. `settles` is when the request would take effect."""
    asked.send(request, asset_id=asset_id, day=day, contract=contract, settles=settles)
