"""The engine in memory, with tunnels and self-trade prevention on, against three others."""

import gc
import importlib
import random
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks import implied, rivals
from benchmarks.measure import ROUNDS, Ratio, median_rates, seconds, sized
from benchmarks.rivals import Command, Play
from marketops.runtime.collector import collect_seldom
from matching.engine.book import Book
from matching.engine.commands import apply
from matching.engine.terms import CENT, MINUTE, SECOND

COMMANDS = sized(100_000, quick=30_000)
CENTRE = 10_000  # in cents
TERMS = {
    **{"r1": 500_000, "r2": 200_000, "a1": 100_000, "a2": 30_000, "a3": 50_000},
    **{"protection": 100_000, "least_width": 5 * CENT, "average_interval": 5 * MINUTE},
    **{"largest_order": 10**6, "average_quantity": 10**6, "shares_outstanding": 10**9},
}
# order-matching scans its book for each command, and would need minutes for them all.
SLOWEST_COMMANDS = sized(2000, quick=500)
TARGET = 1.5
# The last commit whose engine knew no strategies.
BEFORE_STRATEGIES = "98d4c1d"
# And the last that knew no RLP and no large lots.
BEFORE_HIDDEN_ORDERS = "75a39de"
TURN = 5000  # commands
Stream = tuple[list[Command], list[Command]]


def open_book(
    phase: str = "continuous", kind: type[Book] = Book, apply: Callable[..., None] = apply
) -> Book:
    book = kind()
    day = {"date": "2026-03-02", "next_date": "2026-03-03", "latest_end": 10**15}
    schedule = [(0, phase), (10**15, "closed")]
    apply(
        book,
        "open_session",
        0,
        {"terms": TERMS, "schedule": schedule, "reference": CENTRE * CENT, **day},
    )
    return book


def stream(resting: int) -> Stream:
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


def rate(play: Play, commands: Stream) -> float:
    play(commands[0])
    gc.collect()
    return len(commands[1]) / seconds(lambda: play(commands[1]))


def ours(book: Book, apply: Callable[..., None] = apply) -> Play:
    instants = count(0, 10 * SECOND)

    def play(commands: list[Command]) -> None:
        for start, instant in zip(range(0, len(commands), 1000), instants, strict=False):
            for kind, arguments in commands[start : start + 1000]:
                apply(book, kind, instant, arguments)
            book.forget_news()

    return play


def check_same_trades(commands: Stream, *others: type[rivals.Rival]) -> None:
    rate(ours(book := open_book()), commands)
    for kind in others:
        rate((rival := kind()).play, commands)
        if rival.trades != book.session.trade_count:
            raise RuntimeError(f"{kind.__name__} made another number of trades")


def earlier_engine(scratch: Path, commit: str) -> Callable[[], Play]:
    """That commit's engine, under another name, so that the two can take turns in one process."""

    def git(*arguments: str) -> str:
        return subprocess.check_output(
            ["git", *arguments], cwd=Path(__file__).parent.parent, text=True
        )

    tree, package = f"{commit}:matching/engine", f"engine_{commit}"
    for name in git("ls-tree", "-r", "--name-only", tree).split():
        (file := scratch / package / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(git("show", f"{tree}/{name}").replace("matching.engine", package))
    sys.path.append(str(scratch))
    commands = importlib.import_module(f"{package}.commands")
    return lambda: ours(open_book(kind=commands.Book, apply=commands.apply), commands.apply)


def cpu_rates(contenders: Mapping[str, tuple[Callable[[], Any], Any]]) -> list[float]:
    """Each has a player's maker and a stream. A busy machine slows even the processor's own time,
    so they take turns many times a round."""
    spent = dict.fromkeys(contenders, 0.0)
    for _round in range(ROUNDS):
        players = {name: make() for name, (make, _stream) in contenders.items()}
        for name, (_make, commands) in contenders.items():
            players[name](commands[0])
        gc.collect()
        for first in range(0, COMMANDS, TURN):
            for name, (_make, commands) in contenders.items():
                start = time.process_time()
                players[name](commands[1][first : first + TURN])
                spent[name] += time.process_time() - start
    for name, total in spent.items():
        print(f"{name}: {ROUNDS * COMMANDS / total:,.0f} commands a second of processor time")
    return [ROUNDS * COMMANDS / total for total in spent.values()]


def with_strategies(scratch: Path, plain: Stream) -> list[Ratio]:
    def over(rolls: implied.Rolls) -> tuple[Callable[[], Any], Any]:
        commands = implied.stream(TERMS, rolls, COMMANDS)
        return lambda: implied.player(implied.open_family(TERMS, rolls)), commands

    before, unhidden, now, in_a_row, in_pairs = cpu_rates(
        {
            "Engine before strategies": (earlier_engine(scratch, BEFORE_STRATEGIES), plain),
            "Engine before hidden orders": (earlier_engine(scratch, BEFORE_HIDDEN_ORDERS), plain),
            "Engine, a book without strategies": (lambda: ours(open_book()), plain),
            "Engine, 10 maturities and 9 rolls": over(implied.IN_A_ROW),
            "Engine, 10 maturities and 45 rolls": over(implied.EVERY_PAIR),
        }
    )
    return [
        Ratio("a book without strategies against the engine before them", now / before, 0.9),
        Ratio("a book without hidden orders against the engine before them", now / unhidden, 0.9),
        Ratio("10 maturities and 9 implied rolls against a plain book", in_a_row / now, 0.334),
        Ratio("10 maturities and 45 implied rolls against a plain book", in_pairs / now, 0.334),
    ]


def run(scratch: Path) -> list[Ratio]:
    collect_seldom()  # as the matching worker does
    small, large = stream(1_000), stream(100_000)
    short = small[0], small[1][:SLOWEST_COMMANDS]
    check_same_trades(small, rivals.Liquibook, rivals.Light)
    check_same_trades(short, rivals.OrderMatching)

    def of(kind: type[rivals.Rival], commands: Stream) -> Callable[[], float]:
        return lambda: rate(kind().play, commands)

    def in_auction(commands: Stream) -> float:
        entries = [command for command in commands[1] if command[0] == "new"][:5000]
        return rate(ours(open_book("pre_opening")), (commands[0], entries))

    *others, shallow, liquibook_deep, light_deep, deep, call, call_deep = median_rates(
        {
            "liquibook, 1,000 resting, commands": of(rivals.Liquibook, small),
            "lightmatchingengine, 1,000 resting, commands": of(rivals.Light, small),
            "order-matching, 1,000 resting, commands": of(rivals.OrderMatching, short),
            "Engine, 1,000 resting, commands": lambda: rate(ours(open_book()), small),
            "liquibook, 100,000 resting, commands": of(rivals.Liquibook, large),
            "lightmatchingengine, 100,000 resting, commands": of(rivals.Light, large),
            "Engine, 100,000 resting, commands": lambda: rate(ours(open_book()), large),
            "Auction, 1,000 resting, orders": lambda: in_auction(small),
            "Auction, 100,000 resting, orders": lambda: in_auction(large),
        }
    )
    fastest_deep = max(liquibook_deep, light_deep)
    return [
        Ratio("engine against the fastest at 1,000 resting", shallow / max(others), TARGET),
        Ratio("engine against the fastest at 100,000 resting", deep / fastest_deep, TARGET),
        Ratio("engine at 100,000 resting orders against 1,000", deep / shallow, 0.7),
        Ratio("auction at 100,000 resting orders against 1,000", call_deep / call, 0.7),
        *with_strategies(scratch, small),
    ]
