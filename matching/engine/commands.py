"""The engine's one door."""

from collections.abc import Callable, Mapping
from typing import Any

from matching.engine import entry, phases, supervision
from matching.engine.book import Book

COMMANDS: dict[str, Callable[..., None]] = {
    command.__name__: command
    for command in (
        *(entry.new, entry.amend, entry.cancel, entry.cancel_many, entry.cross),
        *(phases.tick, phases.open_session, phases.configure, phases.confirm_cover),
        *(supervision.halt, supervision.resume, supervision.fail_over, supervision.auction),
        *(supervision.material_fact, supervision.set_reference, supervision.set_outside_price),
    )
}


def apply(book: Book, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
    """Run what is due by then, and then the command. A refused command raises `Refusal`."""
    if time >= book.due_at:
        phases.advance(book, time)
    elif time > book.session.time:
        book.session.time = time
    COMMANDS[kind](book, **arguments)
    if book.session.terms.follows_best_price:
        book.follow_best_price()
