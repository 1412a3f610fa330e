"""What differs between venues outside the engine. Each venue's app registers its own."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from clearing.allocation.domain import capture
from clearing.registry.domain import debt_codes
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from matching.domain.exposure import Commitment, Exposure
from matching.engine.book import Book
from matching.engine.terms import Terms
from matching.models import Intervention, Listing, Venue


@dataclass
class OpenBook:
    listing_id: int
    instrument_id: int
    symbol: str
    venue: str
    sequence: int
    book: Book
    stored_state: str
    turn: int = 0
    stored_implied: Sequence[Sequence[int]] = ()
    settles_gross: bool = False
    hidden_commands: int = 0
    # What this process last wrote to the listing's `engine_state`.
    stored_session: dict[str, Any] = field(default_factory=dict)
    stored_terms: Terms | None = None


class OrderChecks:
    """A venue's own checks on the commands of one request. Each may raise a problem."""

    reserves = False

    def __init__(self, now: datetime, participant_id: int) -> None:
        self.now = now
        self.participant_id = participant_id

    def new(self, terms: dict[str, Any]) -> None:
        """It may complete the terms."""

    def amend(self, instrument: Instrument, changes: Mapping[str, Any]) -> None:
        pass

    def cross(self, buy: Mapping[str, Any], sell: Mapping[str, Any]) -> None:
        pass

    def reserve(self, exposure: Exposure, account_id: int, key: int, wanted: Commitment) -> None:
        """The last step that can refuse a command, and so the only one that may write."""


class Rulebook:
    """B3's rulebook. Another venue overrides what differs."""

    # False if the venue opens its own sessions, and stores and settles its own trades.
    is_daily = True
    order_checks: type[OrderChecks] | None = None
    # The terms of a listing that no other venue has, and those of B3's that this one lacks.
    own_terms: Collection[str] = ()
    lacks: Collection[str] = ()

    def check_instrument(self, instrument: Instrument, today: date) -> None:
        if debt_codes.is_otc(instrument):
            capture.check_trading_day(instrument, today)
        else:
            capture.check_instrument(instrument, today)

    def prepare_listing(
        self, actor: Actor, now: datetime, instrument: Instrument, terms: dict[str, Any]
    ) -> None:
        """Before the listing is stored. It takes out the terms that are not the listing's."""

    def start(self, actor: Actor, now: datetime, listing: Listing) -> list[int]:
        """Open a new listing's first session, if the venue is not a daily one."""
        return []

    def configure(self, actor: Actor, now: datetime, listings: Sequence[Listing]) -> list[int]:
        """Send the books their terms again, if the venue is not a daily one."""
        return []

    def adapter(
        self, day: date, now: datetime
    ) -> Callable[[Listing, dict[str, Any]], dict[str, Any]]:
        """What turns the day's terms and schedule under B3's rules into this venue's."""
        return lambda listing, configuration: configuration

    def breaker(self, done: Intervention) -> tuple[datetime | None, datetime | None] | None:
        """The end of the halt, and the new close; or None if the venue trades on."""
        return done.until, done.closes_at

    def announce(
        self, now: datetime, kind: str, listing: Listing, reason: str, until: datetime | None
    ) -> None:
        """Notifies others, such as the issuer, of what a supervisor has done to a book."""

    def tokens_of(self, listing: Listing) -> list[Any]:
        """The venue's own record of the instrument, if it keeps one."""
        return []

    def latest_sessions(self) -> list[Any]:
        """Those that may be interrupted now, if the venue is not a daily one."""
        return []

    def credit(self) -> dict[str, int]:
        """What each pair of brokers may still trade, if the venue is not a daily one."""
        return {}

    def store(self, now: datetime, books: Sequence[OpenBook]) -> None:
        """Keep a batch's trades, if the venue is not a daily one."""

    def release(self, instrument_ids: Collection[int]) -> None:
        """Free what was reserved for commands that have now run."""


RULEBOOKS: dict[str, Rulebook] = {Venue.B3: Rulebook()}


def weekly_venues() -> list[str]:
    return [venue for venue, rulebook in RULEBOOKS.items() if not rulebook.is_daily]
