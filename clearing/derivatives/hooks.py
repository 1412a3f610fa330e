from collections.abc import Callable, Collection
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from clearing.derivatives.models import SettlementPrice
from clearing.registry.models import Instrument
from marketops.hooks import Signal


class CashBook(NamedTuple):
    bid: Decimal | None
    ask: Decimal | None
    # Whole sessions since the last trade.
    idle_sessions: int
    # A corporate action has adjusted the price, and nothing has traded since.
    has_theoretical_price: bool
    # The quantity reaches the trigger by the issuer's capital.
    needs_notice: bool


# Each gives an asset's book, if it has one, as a trade of that quantity would meet it.
CASH_BOOKS: list[Callable[[Instrument, int], CashBook | None]] = []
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
