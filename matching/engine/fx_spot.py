"""FX spot's day: the daily commands, with no auction, and a tunnel that moves by the clock."""

from collections.abc import Callable, Mapping
from typing import Any

from matching.engine import phases
from matching.engine.book import Book

Command = Callable[..., None]


def settle(book: Book) -> None:
    session = book.session
    if 0 < session.recentres_at <= session.time:
        session.r2_centre, session.recentres_at = session.last_price, 0
    phases.settle(book)


def commands(daily: Mapping[str, Command]) -> dict[str, Command]:
    return {
        **daily,
        **{kind: _then_time_the_centre(daily[kind]) for kind in ("new", "amend")},
        **{kind: _without_auction(daily[kind]) for kind in ("halt", "resume", "fail_over")},
    }


def _then_time_the_centre(command: Command) -> Command:
    def run(book: Book, **arguments: Any) -> None:
        command(book, **arguments)
        session = book.session
        if session.last_price != session.r2_centre and not session.recentres_at:
            interval = session.terms.average_interval
            session.recentres_at = (session.time // interval + 1) * interval
            book.refresh()

    return run


def _without_auction(command: Command) -> Command:
    """A halt of the whole market asks every book for a reopening auction."""
    return lambda book, **arguments: command(book, **{**arguments, "reopening": 0})
