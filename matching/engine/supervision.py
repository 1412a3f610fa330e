"""The venue's own commands: halts, auctions by hand, and new prices for the tunnels."""

from matching.engine import auctions, phases
from matching.engine.book import Book
from matching.engine.orders import CANCELLED, EXPIRED, Refusal
from matching.engine.session import (
    AFTER_MARKET,
    AUCTION,
    CANCELLATION,
    CLOSING_CALL,
    CONTINUOUS,
    MARKET_HALT,
    MATERIAL_FACT,
    PRE_CLOSING,
    PRE_OPENING,
    Session,
)
from matching.engine.signed import true_price
from matching.engine.terms import MINUTE, NEVER, WHOLE

FACT_LEAD = 15 * MINUTE
FACT_SUSPENSION = 20 * MINUTE
FACT_STEP = 5 * MINUTE  # of the cancel-only phase, and of the auction after it
EVENT_AUCTION = 5 * MINUTE


def halt(
    book: Book,
    cause: str,
    until: int = NEVER,
    cancel_period: int = 0,
    reopening: int = 0,
    close_at: int = 0,
) -> None:
    """Holds with different causes run side by side, and trading waits for the last."""
    session = book.session
    session.holds[cause] = until
    session.cancel_period = max(session.cancel_period, cancel_period)
    session.reopening = max(session.reopening, reopening)
    _put_off_close(session, close_at)
    phases.settle(book)


def resume(book: Book, reopening: int = 0, cause: str | None = None) -> None:
    """End the hold with that cause, if there is one; or else every hold."""
    session = book.session
    ended = [each for each in session.holds if cause in (None, each)]
    if not ended and cause is None:
        raise Refusal(None, "not_halted")
    if ended:
        session.holds |= dict.fromkeys(ended, session.time)
        session.reopening = max(session.reopening, reopening)
        phases.settle(book)


def fail_over(book: Book, reopening: int) -> None:
    for order in list(book.orders.values()):
        book.end(order, CANCELLED, "TRD-71")
    if book.session.auction:
        auctions.abandon(book, book.session.auction)
    book.session.notice_until = 0
    halt(book, MARKET_HALT, book.session.time, reopening=reopening)


def purge(book: Book, rule: str, participant: int | None = None, type: str | None = None) -> None:
    """Cancel every order, or every one of a broker's or of a type, whatever the book's state."""
    for order in list(book.orders.values()):
        if participant in (None, order.participant) and type in (None, order.type):
            book.end(order, CANCELLED, rule)
    auctions.reprice(book)


def auction(
    book: Book, length: int, cause: str, by_notice: bool = False, special: bool = False
) -> None:
    """Start an auction, or extend the one that is running."""
    session = book.session
    if session.is_held or (
        session.phase not in (CONTINUOUS, AFTER_MARKET) and book.state != AUCTION
    ):
        raise Refusal("TRD-4", "state_forbids", state=book.state)
    if session.auction and book.state == AUCTION:
        session.auction.extensions.append(cause)
        started = auctions.start(book, [], session.auction.ends_at + length)
    else:
        if session.auction:
            session.auction.ends_at = 0
        started = auctions.start(book, [cause], session.time + length)
    started.by_notice |= by_notice
    started.buyers_only |= special


def material_fact(book: Book) -> None:
    """Every time is taken from the day's timetable, so that summer hours move them along."""
    session, now = book.session, book.session.time
    first, call = (
        min(session.start_of(CANCELLATION), session.start_of(PRE_OPENING)),
        session.regular_call,
    )
    if now < first - FACT_LEAD or session.day_over:
        return
    if now < call - FACT_STEP:
        until = min(max(now, first) + FACT_SUSPENSION, call - FACT_STEP)
        halt(book, MATERIAL_FACT, until, cancel_period=FACT_STEP, reopening=FACT_STEP)
        return
    if now < call:
        session.schedule = [
            (now if phase == CLOSING_CALL else time, phase) for time, phase in session.schedule
        ]
    elif now > session.start_of(PRE_CLOSING):
        session.after_market_auction = True
        if session.phase == AFTER_MARKET and session.auction:
            auctions.start(book, ["material_fact"], session.phase_ends_at)
    phases.settle(book)


def set_reference(book: Book, price: int, corporate_event: bool = False) -> None:
    """Once the day is over, the price is the next session's."""
    session = book.session
    if session.auction:
        raise Refusal("TRD-4", "state_forbids", state=book.state)
    if session.day_over:
        session.next_reference = price
    else:
        session.reference = price
    if corporate_event:
        # No price from before the event may remain, in an order or as a tunnel's centre.
        for order in list(book.orders.values()):
            book.end(order, EXPIRED, "TRD-18")
        session.last_price = session.close = session.interval_quantity = session.interval_value = 0
        session.a1_centre = session.a2_centre = session.a3_centre = 0
        session.first_trade = session.first_trade or ("corporate_event", EVENT_AUCTION)
    book.refresh()


def set_outside_price(book: Book, price: int, replaces_average: bool, least_move: int = 0) -> None:
    session = book.session
    session.a2_centre = price
    centre = session.a3_centre or session.latest_price
    has_moved = least_move * abs(true_price(centre)) <= abs(price - centre) * WHOLE
    if replaces_average or (least_move and centre and has_moved):
        session.roll_interval()
        session.a3_centre = price
    book.refresh()


def _put_off_close(session: Session, close_at: int) -> None:
    """Move the closing call, and all that follows, so that the regular period ends then."""
    call, delay = session.regular_call, close_at - session.start_of(PRE_CLOSING)
    if delay <= 0 or session.day_over:
        return
    session.schedule = [
        (min(time + delay, session.latest_end) if time >= call else time, phase)
        for time, phase in session.schedule
    ]
    session.step = sum(time <= session.time for time, _phase in session.schedule)
    session.regular_over = False
    if session.auction and CLOSING_CALL in session.auction.causes:
        session.auction.ends_at = min(close_at, session.latest_end)
