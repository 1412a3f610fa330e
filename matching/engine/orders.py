from dataclasses import dataclass
from typing import Any, NamedTuple

from matching.engine.layout import Layout

OPEN, FILLED, CANCELLED, EXPIRED = "open", "filled", "cancelled", "expired"

# Where a live order is: in the book, in an auction without a limit, waiting for its trigger, or
# set aside until an auction begins or ends.
BOOKED, AT_MARKET, STOPPED, ASLEEP = "booked", "at_market", "stopped", "asleep"
# An RLP order waits out of sight, and has no price until a retail order meets it.
HIDDEN = "hidden"
RLP = "rlp"

OUTLAST_THE_DAY = frozenset({"gtc", "gtd"})
FOR_THE_CLOSE = frozenset({"moc", "loc"})
FOR_AUCTIONS = frozenset({"moa", *FOR_THE_CLOSE})
# The id of an implied order, which no stored order has.
SYNTHETIC = 0


@dataclass(slots=True, eq=False)
class Order:
    id: int
    is_buy: bool
    quantity: int
    price: int = 0  # 0 while it has no limit
    type: str = "limit"
    time_in_force: str = "day"
    expires_on: str | None = None
    stop_price: int = 0
    display_quantity: int = 0
    min_quantity: int = 0
    stp_id: str | None = None
    stp_mode: str = "cancel_incoming"

    participant: int = 0
    account: int | None = None
    connection: int | None = None
    tag: int | None = None
    # The investor, if it controls the issuer and this is a sale.
    holder: int | None = None

    status: str = OPEN
    place: str = BOOKED
    filled: int = 0
    slice: int = 0  # what is left of an iceberg's visible part
    priority: int = 0
    stated_at: int = 0  # when it was entered or last amended
    rule: str | None = None
    mass_cancel: int | None = None

    retail: bool = False
    waive_priority: bool = False
    improvement_ticks: int = 0  # of an RLP order

    @property
    def left(self) -> int:
        return self.quantity - self.filled

    @property
    def shown(self) -> int:
        return self.slice or self.quantity - self.filled

    def reaches(self, price: int) -> bool:
        """Whether it would trade at that price."""
        return not self.price or (self.price >= price if self.is_buy else self.price <= price)


STORED_ORDER = Layout(
    Order,
    """
    id is_buy quantity price type time_in_force expires_on stop_price display_quantity min_quantity
    stp_id stp_mode participant account connection tag holder status place filled slice priority
    stated_at rule mass_cancel retail waive_priority improvement_ticks
    """,
)


class LegFill(NamedTuple):
    """A trade in a strategy's leg. Each order is the strategy's, or one in the leg's own book."""

    book: int
    buy: Order
    sell: Order
    price: int
    quantity: int


class Fill(NamedTuple):
    number: int
    time: int
    buy: Order
    sell: Order
    price: int
    quantity: int
    date: str = ""  # set if it is not the session's own
    after_market: bool = False
    legs: tuple[LegFill, ...] = ()  # of a strategy's trade
    # What an RLP order gave that the book would not have: "price", "quantity" or nothing.
    improvement: str = ""


class Refusal(Exception):
    """A command that a rule forbids. It has changed nothing.

    `reason` names a sentence that the caller words; `facts` are the figures for it.
    """

    def __init__(self, rule: str | None, reason: str, **facts: Any) -> None:
        super().__init__(rule, reason, facts)
        self.rule = rule
        self.reason = reason
        self.facts = facts
