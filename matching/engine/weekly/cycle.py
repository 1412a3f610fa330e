"""The week's phases, its opening auction, and the venue's own commands."""

from collections.abc import Mapping, Sequence
from typing import Any

from matching.engine import auctions, phases
from matching.engine.book import Book, Closing
from matching.engine.orders import CANCELLED, Refusal
from matching.engine.profiles.bee4 import next_reference
from matching.engine.session import (
    CLOSED,
    CONTINUOUS,
    IRREVOCABLE,
    MARKET_HALT,
    MATERIAL_FACT,
    OPENING_AUCTION,
    PRE_OPENING,
    TRADING,
    Auction,
    Session,
)
from matching.engine.terms import NEVER, STORED_TERMS
from matching.engine.weekly import credit

IN_SESSION = (IRREVOCABLE, OPENING_AUCTION, CONTINUOUS)


def settle(book: Book) -> None:
    """Bring the book in line with the timetable and the holds, at the session's time."""
    session = book.session
    phases.run_out_holds(session)
    while session.phase_ends_at <= session.time:
        session.step += 1
    if session.phase != CLOSED:
        _call_or_open(book)
    elif session.step:
        _close(book)
    if not session.is_held:
        session.reopening = 0
    book.refresh()
    if book.state == TRADING:
        credit.match_what_crosses(book)


def tick(book: Book) -> None:
    settle(book)


def open_session(
    book: Book,
    *,
    terms: Mapping[str, Any],
    date: str,
    schedule: Sequence[tuple[int, str]],
    reference: int = 0,
) -> None:
    """The next cycle, or this one at a new time. Orders carry over with their priority."""
    old = book.session
    if old.step:
        _close(book)
    holds = {cause: until for cause, until in old.holds.items() if cause != MARKET_HALT}
    book.session = Session(
        terms=STORED_TERMS.build(**terms),
        time=old.time,
        date=date,
        schedule=list(schedule),
        holds=holds,
        cancel_period=old.cancel_period if holds else 0,
        cancel_until=old.cancel_until,
        reopening=old.reopening if holds or old.cancel_until else 0,
        auction_count=old.auction_count,
        reference=old.reference or reference,
        last_priority=old.last_priority,
        credit=old.credit,
        tallies=dict(sorted(old.tallies.items())[-1:]),
    )
    settle(book)


def configure(book: Book, terms: Mapping[str, Any]) -> None:
    book.session.terms = STORED_TERMS.build(**terms)
    _keep_inside(book, "BEE-19")


def halt(book: Book, cause: str, until: int = NEVER, reopening: int = 0) -> None:
    """A window for cancellations follows every hold, and an auction follows a suspension."""
    session, terms = book.session, book.session.terms
    session.holds[cause] = until
    session.cancel_period = terms.cancel_window
    if cause != MARKET_HALT:
        session.reopening = max(session.reopening, reopening or terms.reopening_auction)
    settle(book)


def resume(book: Book, reopening: int = 0, cause: str | None = None) -> None:
    """Without a cause, it lifts the token's suspensions but not the session's interruption."""
    session = book.session
    ended = [each for each in session.holds if each == cause or (not cause and each != MARKET_HALT)]
    if not ended and cause is None:
        raise Refusal(None, "not_halted")
    if ended:
        session.holds |= dict.fromkeys(ended, session.time)
        session.reopening = max(session.reopening, reopening)
        settle(book)


def auction(book: Book, length: int, cause: str, by_notice: bool = False) -> None:
    if book.state != TRADING:
        raise Refusal("BEE-1", "state_forbids", state=book.state)
    _call(book, cause, book.session.time + length)


def material_fact(book: Book) -> None:
    if book.session.phase in IN_SESSION:
        halt(book, MATERIAL_FACT)


def set_reference(book: Book, price: int, corporate_event: bool = False) -> None:
    session = book.session
    if session.has_opened:
        raise Refusal("BEE-18", "reference_is_fixed")
    session.reference = price
    for order in list(book.orders.values()) if corporate_event else ():
        book.end(order, CANCELLED, "BEE-35")
    if session.auction:
        session.auction.reference = price
    _keep_inside(book, "BEE-16")


def restate(book: Book, date: str, value: int, quantity: int) -> None:
    """A correction has added this to that session's trades."""
    session = book.session
    if tally := session.tallies.get(date):
        tally[1:] = tally[1] + value, tally[2] + quantity
        if not session.has_opened and session.terms.reference_factor:
            set_reference(book, next_reference(session.terms, *tally))


def _call_or_open(book: Book) -> None:
    session = book.session
    if not session.has_opened and not session.auction:
        _keep_inside(book, "BEE-17")
        _call(book, PRE_OPENING, session.start_of(CONTINUOUS))
    if session.is_held:
        return
    if session.reopening and session.phase in IN_SESSION:
        _call(book, "reopening", session.time + session.reopening)
    if session.auction and session.auction.ends_at <= session.time:
        _hold_auction(book, session.auction)


def _call(book: Book, cause: str, ends_at: int) -> None:
    auctions.start(book, [cause], ends_at).reference = book.session.reference
    auctions.reprice(book)


def _hold_auction(book: Book, auction: Auction) -> None:
    """The auction's price ignores credit limits, but its trades respect them."""
    session, price = book.session, auction.price
    if not session.has_opened:
        session.has_opened, session.tallies[session.date] = True, [session.reference, 0, 0]
    book.depth, before, traded = None, session.trade_count, 0
    for buy in credit.in_priority(book, True, price) if price else ():
        for sell in credit.in_priority(book, False, price):
            if not buy.left:
                break
            traded += credit.trade_what_fits(book, buy, sell, price)
    auction.quantity = traded
    if traded:
        session.reference, auction.trades_between = price, [before, session.trade_count]
    else:
        auction.price = auction.surplus = 0
    auctions.finish(book, auction)
    _keep_inside(book, "BEE-18")


def _keep_inside(book: Book, rule: str) -> None:
    book.refresh()
    if book.session.phase == CLOSED:
        return
    low, high = book.limits.static
    for order in [order for order in book.orders.values() if not low <= order.price <= high]:
        book.end(order, CANCELLED, rule)
    auctions.reprice(book)


def _close(book: Book) -> None:
    session = book.session
    if session.auction:
        auctions.abandon(book, session.auction)
    if session.has_opened:
        session.has_opened, session.close = False, session.last_price
        session.reference = next_reference(session.terms, *session.tallies[session.date])
        book.closings.append(Closing(session.date, session.close))
