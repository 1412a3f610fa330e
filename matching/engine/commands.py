"""The engine's only entry point."""

from collections.abc import Callable, Mapping
from typing import Any

from matching.engine import entry, fx_spot, model_command, phases, signed, supervision
from matching.engine.book import Book
from matching.engine.large_lots import blocks, midpoint
from matching.engine.orders import Refusal
from matching.engine.weekly import cycle, trading

Commands = dict[str, Callable[..., None]]

# By the kind that the journal holds. It holds each command's keywords too, so a function that
# renames one must go on taking the old name.
DAILY: Commands = {
    "new": entry.new,
    "amend": entry.amend,
    "cancel": entry.cancel,
    "cancel_many": entry.cancel_many,
    "cross": entry.cross,
    "tick": phases.tick,
    "open_session": phases.open_session,
    "configure": phases.configure,
    "confirm_cover": phases.confirm_cover,
    "halt": supervision.halt,
    "resume": supervision.resume,
    "fail_over": supervision.fail_over,
    "auction": supervision.auction,
    "material_fact": supervision.material_fact,
    "set_reference": supervision.set_reference,
    "set_outside_price": supervision.set_outside_price,
    "set_model": model_command.set_model,
    "purge": supervision.purge,
}
WEEKLY: Commands = {
    "new": trading.new,
    "amend": trading.amend,
    "cancel": trading.cancel,
    "cancel_many": trading.cancel_many,
    "purge": supervision.purge,
    "tick": cycle.tick,
    "open_session": cycle.open_session,
    "configure": cycle.configure,
    "halt": cycle.halt,
    "resume": cycle.resume,
    "auction": cycle.auction,
    "material_fact": cycle.material_fact,
    "set_reference": cycle.set_reference,
    "restate": cycle.restate,
}
# By profile: its commands, and what brings a book in line with the time.
CYCLES = {
    "b3": (DAILY, phases.settle),
    "bovespa": (DAILY, phases.settle),
    "strategy": (DAILY, phases.settle),
    "bee4": (WEEKLY, cycle.settle),
    "fx": (fx_spot.commands(DAILY), fx_spot.settle),
    "midpoint": (DAILY | midpoint.COMMANDS, phases.settle),
    "block": (DAILY | blocks.COMMANDS, blocks.settle),
}


def apply(book: Book, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
    """Run what is due by then, and then the command. A refused command raises `Refusal`."""
    if kind == "set_credit":
        # Credit is set before time advances, so that an overdue auction already uses it.
        book.session.credit = dict(arguments["credit"])
        return
    commands, settle = CYCLES[book.session.terms.profile]
    if time >= book.due_at:
        phases.advance(book, time, settle)
    elif time > book.session.time:
        book.session.time = time
    if book.origin:
        arguments = signed.shifted(kind, arguments)
    try:
        commands[kind](book, **arguments)
    except Refusal as refusal:
        refusal.rule = refusal.rule and book.profile.rules.get(refusal.rule, refusal.rule)
        for name, fact in refusal.facts.items():
            if type(fact) is int:
                refusal.facts[name] = signed.true_price(fact)
        raise
    if book.session.terms.follows_best_price:
        book.follow_best_price()
