"""The passing of time: the timetable's phases, the end of holds, and the end of auctions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matching.engine import auctions, continuous
from matching.engine.book import Book, Closing
from matching.engine.orders import CANCELLED, EXPIRED, Order
from matching.engine.session import (
    AFTER_MARKET,
    AFTER_MARKET_CALL,
    AWAITING_COVER,
    CALLS,
    CLOSED,
    CONTINUOUS,
    COVERED,
    FROZEN,
    MARKET_HALT,
    MATERIAL_FACT,
    PRE_CLOSING,
    Session,
)
from matching.engine.terms import MINUTE, NEVER, STORED_TERMS

RESUMED_AUCTION = 5 * MINUTE
HOLDER_SESSIONS = 5
DEBUT_AUCTION = 15 * MINUTE
FIRST_TRADE = "first_trade"


def advance(book: Book, time: int, settle: Callable[[Book], None]) -> None:
    """Run all that is due by then, each thing at its own instant."""
    session = book.session
    while book.due_at <= time:
        session.time = max(session.time, book.due_at)
        settle(book)
    session.time = max(session.time, time)


def tick(book: Book) -> None:
    """Only lets time pass."""


def settle(book: Book) -> None:
    """Bring the book in line with the timetable and the holds, at the session's time."""
    session = book.session
    _end_holds(book)
    while session.phase_ends_at <= session.time:
        session.step += 1
    _start_due_auction(book)
    price = 0
    if session.auction and session.auction_ends_at <= session.time:
        price = auctions.reach_end(book, session.auction)
    _end_periods(book)
    _start_due_auction(book)
    book.refresh()
    if price:
        continuous.fire_stops(book, price, price)


def open_session(
    book: Book,
    *,
    terms: Mapping[str, Any],
    date: str,
    next_date: str,
    schedule: Sequence[tuple[int, str]],
    latest_end: int,
    reference: int = 0,
    debut: bool = False,
    settled: int = 0,
) -> None:
    """`reference` is a price from outside, for a book that did not close on one of its own.
    `settled` is a future's settlement price, which goes before its close.
    """
    old = book.session
    if old.step and not old.day_over:
        _end_day(book)
    holds = {
        cause: until
        for cause, until in old.holds.items()
        if cause not in (MARKET_HALT, MATERIAL_FACT)
    }
    first_trade = old.first_trade
    idle = 0 if old.last_price else old.idle_sessions + bool(old.schedule)
    if not first_trade and idle >= book.profile.idle_sessions:
        first_trade = ("untraded", DEBUT_AUCTION)
    if not first_trade or first_trade[0] == FIRST_TRADE:
        length = terms.get("first_trade_auction", 0)
        first_trade = (FIRST_TRADE, length) if length else None
    book.session = Session(
        terms=STORED_TERMS.build(**terms),
        time=old.time,
        date=date,
        next_date=next_date,
        schedule=list(schedule),
        latest_end=latest_end,
        holds=holds,
        reopening=old.reopening if holds else 0,
        auction_count=old.auction_count,
        notice_until=old.notice_until,
        idle_sessions=idle,
        first_trade=("debut", DEBUT_AUCTION) if debut else first_trade,
        # After-hours trades bear the new session's date, so its numbers go on from theirs.
        trade_count=old.trade_count if old.terms.after_hours else 0,
        reference=old.next_reference or settled or old.close or reference or old.reference,
        holder_sales={
            holder: [*sales[1 - HOLDER_SESSIONS :], 0] for holder, sales in old.holder_sales.items()
        },
        last_priority=old.last_priority,
        is_signed=old.is_signed,
    )
    # After a day closed at short notice, or never run, some orders may have expired unseen.
    for order in list(book.orders.values()):
        if (not schedule and not next_date) or (order.expires_on or date) < date:
            book.end(order, EXPIRED, "TRD-18")
    settle(book)


def configure(book: Book, terms: Mapping[str, Any], schedule: Sequence[tuple[int, str]]) -> None:
    """A new timetable counts only while the day has not begun."""
    session = book.session
    if terms["average_interval"] != session.terms.average_interval:
        session.interval_end = 0
    session.terms = STORED_TERMS.build(**terms)
    if not session.step:
        session.schedule = list(schedule)
    settle(book)


def confirm_cover(book: Book, uncovered: Sequence[int]) -> None:
    auction = book.session.auction
    assert auction
    assert auction.stage == AWAITING_COVER
    for key in uncovered:
        book.end(book.orders[key], CANCELLED, "TRD-34")
    auction.stage = COVERED
    auctions.reprice(book)
    settle(book)


def run_out_holds(session: Session) -> None:
    """The last hold to end is followed by its cancel-only period."""
    now = session.time
    if session.holds:
        session.holds = {cause: until for cause, until in session.holds.items() if until > now}
        if not session.holds:
            session.cancel_until, session.cancel_period = now + session.cancel_period, 0
    if session.cancel_until <= now:
        session.cancel_until = 0


def _end_holds(book: Book) -> None:
    session, now = book.session, book.session.time
    if session.paused_until <= now:
        session.paused_until = 0
    if not session.is_held:
        return
    run_out_holds(session)
    auction = session.auction
    if not session.is_held and auction and auction.ends_at <= now:
        auctions.start(book, ["reopening"], now + RESUMED_AUCTION)


def _start_due_auction(book: Book) -> None:
    session, phase = book.session, book.session.phase
    if session.is_held or phase not in (*CALLS, CONTINUOUS, AFTER_MARKET):
        return
    if not book.profile.holds_auctions or (phase == AFTER_MARKET_CALL and not session.regular_over):
        return
    if phase in CALLS and not (session.auction and phase in session.auction.causes):
        auctions.start(book, [phase], session.phase_ends_at)
    if session.notice_until and not (session.auction and session.auction.by_notice):
        auctions.start(book, ["capital"], session.notice_until).by_notice = True
    if session.reopening:
        auctions.start(book, ["reopening"], session.time + session.reopening)
        session.reopening = 0
    if session.auction:
        return
    if phase == AFTER_MARKET and session.after_market_auction:
        auctions.start(book, ["material_fact"], session.phase_ends_at)
    elif session.terms.cycle_auction:
        if phase == CONTINUOUS and not session.paused_until:
            auctions.start(book, ["auction_only"], session.time + session.terms.cycle_auction)
    elif book.is_crossed:
        auctions.start(book, ["reopening"], session.time + session.terms.reopening_auction)


def _end_periods(book: Book) -> None:
    """Both the regular period and the day wait for an auction that is still running."""
    session, auction = book.session, book.session.auction
    if not session.step or session.day_over:
        return
    if session.notice_until > session.latest_end and session.phase in (PRE_CLOSING, CLOSED):
        _close_early(book)
    elif session.phase == CLOSED and (not auction or session.is_held or auction.stage == FROZEN):
        _end_day(book)
    elif session.phase in (PRE_CLOSING, AFTER_MARKET_CALL, AFTER_MARKET) and not auction:
        if book.profile.bands_the_after_market and not session.regular_over:
            _start_banded_after_market(book)
        _end_regular_period(book)
        if (
            session.phase == AFTER_MARKET
            and session.terms.after_hours
            and session.after_hours_from == NEVER
        ):
            _start_after_hours(book)


def _close_early(book: Book) -> None:
    session = book.session
    session.schedule = [*session.schedule[: session.step - 1], (session.time, CLOSED)]
    _end_day(book)


def _start_banded_after_market(book: Book) -> None:
    """Only assets traded today have one. Orders beyond its band wait for the next session."""
    _end_regular_period(book)
    book.refresh()
    if book.session.close:
        beyond = [
            order for order in book.orders.values() if auctions.is_beyond_the_band(book, order)
        ]
        auctions.set_aside(book, beyond)
    else:
        _close_early(book)


def _start_after_hours(book: Book) -> None:
    session = book.session
    session.after_hours_from, session.reference = session.time, session.close or session.reference
    for order in list(book.orders.values()):
        if not _lasts_until(order, session.next_date):
            book.end(order, CANCELLED, "TRD-3")


def _end_regular_period(book: Book) -> None:
    session = book.session
    if not session.regular_over:
        session.regular_over, session.close, session.reopening = True, session.last_price, 0
        book.closings.append(Closing(session.date, session.close))


def _end_day(book: Book) -> None:
    session = book.session
    # An auction by notice continues tomorrow, and the orders that form its price stay in it.
    goes_on = session.notice_until and session.next_date
    kept = {
        order for order in book.orders.values() if goes_on and auctions.forms_the_price(book, order)
    }
    if auction := session.auction:
        auctions.abandon(book, auction)
        if auction.stage == FROZEN:
            since = session.start_of(AFTER_MARKET)
            for order in [order for order in book.orders.values() if order.stated_at >= since]:
                book.end(order, CANCELLED, "TRD-53")
    _end_regular_period(book)
    session.day_over = True
    book.closings.append(Closing(session.date, session.close))
    for order in list(book.orders.values()):
        if order in kept:
            order.expires_on = order.expires_on and max(order.expires_on, session.next_date)
            book.changed[order.id] = order
        elif not _lasts_until(order, session.next_date):
            book.end(order, EXPIRED, "TRD-18")
    auctions.wake(book, list(book.orders.values()))


def _lasts_until(order: Order, date: str) -> bool:
    if order.time_in_force == "gtd":
        return bool(date) and date <= (order.expires_on or "")
    return bool(date) and order.time_in_force == "gtc"
