from collections.abc import Callable, Collection
from datetime import date, datetime
from decimal import Decimal

from clearing.derivatives.models import SettlementPrice
from clearing.registry.models import Instrument
from marketops.hooks import Signal

# Each gives a book's reference price, for an instrument that has no close.
ADJUSTED_CLOSES: list[Callable[[Instrument], Decimal | None]] = []
# Each gives the value at which an index's derivatives expire that day.
SETTLEMENT_INDICES: list[Callable[[Instrument, date], Decimal | None]] = []


@Signal
def exercised(*, trades: Collection[int], now: datetime, automatic: bool) -> None:
    """Options were exercised, and these are the trades that result."""


@Signal
def forward_declaring(*, asset: Instrument, quantity: int) -> None:
    """A forward is about to be declared."""


@Signal
def futures_expiring(*, marks: Collection[SettlementPrice], now: datetime) -> None:
    """Futures were settled at these final prices. What is still open is about to lapse."""
