"""The engine's one door."""

from collections.abc import Callable, Mapping
from typing import Any

from matching.engine import entry, phases, supervision
from matching.engine.book import Book
from matching.engine.orders import Refusal
from matching.engine.weekly import cycle, trading

Commands = dict[str, Callable[..., None]]


def _by_name(*commands: Callable[..., None]) -> Commands:
    return {command.__name__: command for command in commands}


DAILY = _by_name(
    *(entry.new, entry.amend, entry.cancel, entry.cancel_many, entry.cross),
    *(phases.tick, phases.open_session, phases.configure, phases.confirm_cover),
    *(supervision.halt, supervision.resume, supervision.fail_over, supervision.auction),
    *(supervision.material_fact, supervision.set_reference, supervision.set_outside_price),
    supervision.purge,
)
WEEKLY = _by_name(
    *(trading.new, trading.amend, trading.cancel, trading.cancel_many, supervision.purge),
    *(cycle.tick, cycle.open_session, cycle.configure, cycle.halt, cycle.resume, cycle.auction),
    *(cycle.material_fact, cycle.set_reference, cycle.restate),
)
# By profile: its commands, and what brings a book in line with the time.
CYCLES = {
    "b3": (DAILY, phases.settle),
    "bovespa": (DAILY, phases.settle),
    "bee4": (WEEKLY, cycle.settle),
}


def apply(book: Book, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
    """Run what is due by then, and then the command. A refused command raises `Refusal`."""
    if kind == "set_credit":
        # It lets no time pass: an auction that is overdue must already go by it.
        book.session.credit = dict(arguments["credit"])
        return
    commands, settle = CYCLES[book.session.terms.profile]
    if time >= book.due_at:
        phases.advance(book, time, settle)
    elif time > book.session.time:
        book.session.time = time
    try:
        commands[kind](book, **arguments)
    except Refusal as refusal:
        refusal.rule = refusal.rule and book.profile.rules.get(refusal.rule, refusal.rule)
        raise
    if book.session.terms.follows_best_price:
        book.follow_best_price()
