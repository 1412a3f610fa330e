"""The engine in memory, with tunnels and self-trade prevention on, against liquibook."""

import gc
import random
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import liquibook

from benchmarks.measure import Ratio, median_rates, seconds
from marketops.runtime.collector import collect_seldom
from matching.engine.book import Book
from matching.engine.commands import apply
from matching.engine.terms import CENT, MINUTE

COMMANDS = 100_000
CENTRE = 10_000  # in cents
TERMS = {
    **{"r1": 500_000, "r2": 200_000, "a1": 100_000, "a2": 30_000, "a3": 50_000},
    **{"protection": 100_000, "least_width": 5 * CENT, "average_interval": 5 * MINUTE},
    **{"largest_order": 10**6, "average_quantity": 10**6, "shares_outstanding": 10**9},
}
Command = tuple[str, dict[str, Any]]


def open_book(phase: str = "continuous") -> Book:
    book = Book()
    day = {"date": "2026-03-02", "next_date": "2026-03-03", "latest_end": 10**15}
    schedule = [(0, phase), (10**15, "closed")]
    apply(
        book,
        "open_session",
        0,
        {"terms": TERMS, "schedule": schedule, "reference": CENTRE * CENT, **day},
    )
    return book


def stream(resting: int) -> tuple[list[Command], list[Command]]:
    """Orders that fill a book to that size, and commands that keep it there.

    Half of the commands add a passive order, a tenth cross the spread, and the rest cancel an
    order picked anywhere in the book. Buyers and sellers have ids apart, so that self-trade
    prevention checks every trade and stops none: liquibook, which lacks it, makes the same trades.
    """
    chance, book, ids = random.Random(1), open_book(), count(1)
    commands: list[Command] = []
    entered: list[int] = []

    def run(kind: str, **arguments: Any) -> None:
        apply(book, kind, 0, arguments)
        commands.append((kind, arguments))

    def new(away: int) -> None:
        is_buy, key = chance.random() < 0.5, next(ids)
        cents = CENTRE - away if is_buy else CENTRE + away
        stp_id = f"2{is_buy:d}{chance.randrange(50):010}"
        terms = {"id": key, "is_buy": is_buy, "price": cents * CENT, "stp_id": stp_id}
        run("new", terms={**terms, "quantity": 100 * chance.randint(1, 10)})
        entered.append(key)

    def cancel() -> None:
        key = 0
        while key not in book.orders:
            index = chance.randrange(len(entered))
            entered[index], entered[-1] = entered[-1], entered[index]
            key = entered.pop()
        run("cancel", id=key)

    for _order in range(resting):
        new(chance.randint(1, 100))
    for _command in range(COMMANDS):
        if chance.random() < 0.1:
            new(-chance.randint(5, 30))
        elif len(book.orders) < resting:
            new(chance.randint(1, 100))
        else:
            cancel()
    return commands[:resting], commands[resting:]


def rate(
    play: Callable[[list[Command]], None], commands: tuple[list[Command], list[Command]]
) -> float:
    play(commands[0])
    gc.collect()
    return len(commands[1]) / seconds(lambda: play(commands[1]))


def ours(book: Book) -> Callable[[list[Command]], None]:
    def play(commands: list[Command]) -> None:
        for start in range(0, len(commands), 1000):
            for kind, arguments in commands[start : start + 1000]:
                apply(book, kind, start * 10_000, arguments)
            book.forget_news()

    return play


class Results(liquibook.OrderListener):
    """The binding's only way to learn which orders traded, and what became of each."""

    def __init__(self) -> None:
        super().__init__()
        self.fills: list[tuple[Any, ...]] = []

    def on_fill(self, *fill: Any) -> None:
        self.fills.append(fill)

    def on_accept(self, order: Any) -> None:
        pass

    on_cancel = on_accept


def theirs(results: Results | None) -> Callable[[list[Command]], None]:
    book, orders = liquibook.DepthOrderBook(), {}
    if results:
        book.set_order_listener(results)

    def play(commands: list[Command]) -> None:
        for kind, arguments in commands:
            if kind == "new":
                terms = arguments["terms"]
                order = liquibook.SimpleOrder(
                    terms["is_buy"], terms["price"] // CENT, terms["quantity"]
                )
                orders[terms["id"]] = order
                book.add(order)
            else:
                book.cancel(orders[arguments["id"]])

    play.listener = results  # the book does not keep it alive
    return play


def run(scratch: Path) -> list[Ratio]:
    collect_seldom()  # as the matching worker does
    small, large = stream(1_000), stream(100_000)
    book, results = open_book(), Results()
    for play in (ours(book), theirs(results)):
        rate(play, small)
    if len(results.fills) != book.session.trade_count:
        raise RuntimeError("the two engines made different numbers of trades")

    def in_auction(commands: tuple[list[Command], list[Command]]) -> float:
        entries = [command for command in commands[1] if command[0] == "new"][:5000]
        return rate(ours(open_book("pre_opening")), (commands[0], entries))

    _silent, liqui, liqui_deep, shallow, deep, *auction = median_rates(
        {
            "liquibook, 1,000 resting, no listener, commands": lambda: rate(theirs(None), small),
            "liquibook, 1,000 resting, commands": lambda: rate(theirs(Results()), small),
            "liquibook, 100,000 resting, commands": lambda: rate(theirs(Results()), large),
            "Engine, 1,000 resting, commands": lambda: rate(ours(open_book()), small),
            "Engine, 100,000 resting, commands": lambda: rate(ours(open_book()), large),
            "Auction, 1,000 resting, orders": lambda: in_auction(small),
            "Auction, 100,000 resting, orders": lambda: in_auction(large),
        }
    )
    return [
        Ratio("engine against liquibook at 1,000 resting orders", shallow / liqui, 1),
        Ratio("engine against liquibook at 100,000 resting orders", deep / liqui_deep, 1),
        Ratio("engine at 100,000 resting orders against 1,000", deep / shallow, 0.7),
        Ratio("auction at 100,000 resting orders against 1,000", auction[1] / auction[0], 0.7),
    ]
