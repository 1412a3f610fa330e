"""All of a book's state but its orders."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from matching.engine.layout import Layout
from matching.engine.terms import NEVER, STORED_TERMS, Terms

# The timetable's phases.
CLOSED, CANCELLATION, PRE_OPENING, CONTINUOUS = (
    "closed",
    "cancellation",
    "pre_opening",
    "continuous",
)
INTRADAY_CALL, CLOSING_CALL = "intraday_call", "closing_call"
PRE_CLOSING, AFTER_MARKET = "pre_closing", "after_market"
AFTER_MARKET_CALL = "after_market_call"
CALLS = frozenset({PRE_OPENING, INTRADAY_CALL, CLOSING_CALL, AFTER_MARKET_CALL})
# A weekly cycle has these before its continuous trading.
REVOCABLE, IRREVOCABLE, OPENING_AUCTION = "revocable", "irrevocable", "opening_auction"

# A book's states, beside CLOSED.
TRADING, AUCTION, CANCEL_ONLY, FORBIDDEN = "open", "auction", "cancel_only", "forbidden"
STATE_OF_PHASE = {
    CLOSED: CLOSED,
    CANCELLATION: CANCEL_ONLY,
    CONTINUOUS: TRADING,
    AFTER_MARKET: TRADING,
}

# An auction's stages. A frozen one is a crossed after-market book, which never trades. In an
# auction-only asset, sales are checked for cover between the bidding and the trades.
BIDDING, FROZEN, AWAITING_COVER, COVERED = "bidding", "frozen", "awaiting_cover", "covered"

# Holds with these causes end with the day; a suspension lasts until its own end.
MARKET_HALT, MATERIAL_FACT = "market", "material_fact"
# A strategy has this hold for as long as one of its legs has any.
LEG_HALTED = "leg"
WITH_ITS_ASSET = "underlying"


@dataclass(slots=True)
class Auction:
    number: int
    causes: list[str]
    started_at: int
    ends_at: int
    reference: int
    stage: str = BIDDING
    by_notice: bool = False
    whole_lot: int = 0  # in a sale of control: the only quantity that may be bid
    buyers_only: bool = False

    price: int = 0
    quantity: int = 0
    surplus: int = 0  # positive on the buying side
    extensions: list[str] = field(default_factory=list)
    ended_at: int | None = None
    trades_between: list[int] = field(default_factory=list)


@dataclass(slots=True)
class Session:
    terms: Terms = field(default_factory=Terms)
    time: int = 0
    date: str = ""
    next_date: str = ""  # empty on the instrument's last day
    schedule: list[tuple[int, str]] = field(default_factory=list)
    step: int = 0  # how many of the schedule's phases have begun
    latest_end: int = NEVER  # nothing is extended past it
    regular_over: bool = False
    day_over: bool = False

    # Until when trading is held, by cause; and what follows once the last hold ends.
    holds: dict[str, int] = field(default_factory=dict)
    cancel_period: int = 0
    reopening: int = 0
    cancel_until: int = 0
    paused_until: int = 0
    after_market_auction: bool = False

    auction: Auction | None = None
    auction_count: int = 0
    # The end of an auction that runs for days. It pauses while the market is closed.
    notice_until: int = 0
    idle_sessions: int = 0
    # The cause and length of the auction that the next trade must go through.
    first_trade: tuple[str, int] | None = None

    # Prices are 0 while there is none.
    reference: int = 0
    next_reference: int = 0
    last_price: int = 0
    close: int = 0
    a1_centre: int = 0
    a2_centre: int = 0
    a3_centre: int = 0
    # The best bid if it is above the last price, or the best ask if it is below.
    best_centre: int = 0
    # The first instant of after-hours trading, once it has begun.
    after_hours_from: int = NEVER
    interval_end: int = 0
    interval_value: int = 0
    interval_quantity: int = 0

    raised_average: int = 0
    # What each controlling holder sold in the latest sessions, today's last.
    holder_sales: dict[str, list[int]] = field(default_factory=dict)
    trade_count: int = 0
    last_priority: int = 0

    # In a weekly cycle: whether the opening auction has been held; the value that each pair of
    # brokers may still trade; and the weekly reference, value and quantity of the latest sessions.
    has_opened: bool = False
    credit: dict[str, int] = field(default_factory=dict)
    tallies: dict[str, list[int]] = field(default_factory=dict)

    # Whether its prices may be zero or negative. It is set when the book is made, for good.
    is_signed: bool = False
    # For a strategy: the low and the high limit of R1, R2, A1, A2 and A3, from its legs';
    # and the side, price and quantity of each synthetic order that the market was last shown.
    leg_limits: list[int] = field(default_factory=list)
    implied_orders: list[list[int]] = field(default_factory=list)
    # In FX spot: R2's centre, and when it next moves to the last price.
    r2_centre: int = 0
    recentres_at: int = 0
    # Empty; or the `move` of a maturity's centre off its reference; or an option's limits.
    model: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        auction = stored.get("auction") and STORED_AUCTION.build(**stored["auction"])
        terms = STORED_TERMS.build(**stored.get("terms", {}))
        return cls(**STORED_SESSION.by_field({**stored, "terms": terms, "auction": auction}))

    def as_json(self, *, with_terms: bool = True) -> dict[str, Any]:
        """Lists are not copied, since that would take longer than most batches."""
        stored = STORED_SESSION.stored(self)
        stored["auction"] = self.auction and STORED_AUCTION.stored(self.auction)
        if with_terms:
            stored["terms"] = STORED_TERMS.stored(self.terms)
        else:
            del stored["terms"]
        return stored

    @property
    def phase(self) -> str:
        return self.schedule[self.step - 1][1] if self.step else CLOSED

    @property
    def phase_ends_at(self) -> int:
        return self.schedule[self.step][0] if self.step < len(self.schedule) else NEVER

    def start_of(self, phase: str) -> int:
        return next((time for time, each in self.schedule if each == phase), NEVER)

    @property
    def regular_call(self) -> int:
        """When continuous trading ends, with a closing call or without."""
        return min(self.start_of(CLOSING_CALL), self.start_of(PRE_CLOSING))

    @property
    def latest_auction_end(self) -> int:
        return max(self.latest_end, self.notice_until)

    @property
    def latest_price(self) -> int:
        return self.last_price or self.reference

    @property
    def is_held(self) -> bool:
        return bool(self.holds or self.cancel_until)

    @property
    def auction_ends_at(self) -> int:
        """NEVER, unless an auction is running against the clock."""
        if self.auction and not self.is_held and self.auction.stage in (BIDDING, COVERED):
            return self.auction.ends_at
        return NEVER

    @property
    def state(self) -> str:
        if self.phase == CLOSED and not self.auction:
            return CLOSED
        if self.is_held:
            return FORBIDDEN if self.holds else CANCEL_ONLY
        if self.auction:
            if self.phase == OPENING_AUCTION:
                return FORBIDDEN
            return AUCTION if self.auction.stage == BIDDING else CANCEL_ONLY
        state = STATE_OF_PHASE.get(self.phase, FORBIDDEN)
        return FORBIDDEN if state == TRADING and self.terms.cycle_auction else state

    @property
    def due_at(self) -> int:
        """When something next happens without a command."""
        return min(
            self.phase_ends_at,
            self.auction_ends_at,
            self.cancel_until or NEVER,
            self.paused_until or NEVER,
            self.recentres_at or NEVER,
            *self.holds.values(),
        )

    def roll_interval(self) -> None:
        """The interval just ended gives the average price; an empty one gives none."""
        length = self.terms.average_interval
        is_recent = self.interval_quantity and self.time < self.interval_end + length
        self.a3_centre = self.interval_value // self.interval_quantity if is_recent else 0
        self.interval_end = (self.time // length + 1) * length
        self.interval_value = self.interval_quantity = 0


STORED_AUCTION = Layout(
    Auction,
    """
    number causes started_at ends_at reference stage by_notice whole_lot buyers_only price quantity
    surplus extensions ended_at trades_between
    """,
)
STORED_SESSION = Layout(
    Session,
    """
    terms time date next_date schedule step latest_end regular_over day_over holds cancel_period
    reopening cancel_until paused_until after_market_auction auction auction_count notice_until
    idle_sessions first_trade reference next_reference last_price close a1_centre a2_centre
    a3_centre best_centre after_hours_from interval_end interval_value interval_quantity
    raised_average holder_sales trade_count last_priority has_opened credit tallies
    is_signed leg_limits implied_orders r2_centre recentres_at model
    """,
)
