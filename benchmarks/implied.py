"""A stream over ten maturities and the rolls between them, for the engine's benchmark."""

import random
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, count, pairwise
from typing import Any

from matching.engine.book import Book
from matching.engine.session import Session
from matching.engine.strategies.family import Family
from matching.engine.terms import CENT, SECOND

MATURITIES = 10
CENTRE, CARRY = 10_000, 50  # in cents
STRATEGY_SHARE = 0.2
Routed = tuple[int, str, dict[str, Any]]
# Each roll's near and far maturity, by its key.
Rolls = Mapping[int, tuple[int, int]]
IN_A_ROW: Rolls = dict(enumerate(pairwise(range(MATURITIES)), start=MATURITIES))
EVERY_PAIR: Rolls = dict(enumerate(combinations(range(MATURITIES), 2), start=MATURITIES))


def centre_of(key: int, rolls: Rolls) -> int:
    near, far = rolls.get(key, (None, key))
    return CENTRE + CARRY * far if near is None else CARRY * (far - near)


def open_family(terms: Mapping[str, Any], rolls: Rolls) -> Family:
    keys = [*range(MATURITIES), *rolls]
    family = Family({key: Book(Session(is_signed=key in rolls)) for key in keys})
    day = {"date": "2026-03-02", "next_date": "2026-03-03", "latest_end": 10**15}
    schedule = [(0, "continuous"), (10**15, "closed")]
    for key in keys:
        own = dict(terms)
        if key in rolls:
            legs = [
                {"book": book, "is_buy": weight > 0, "weight": weight}
                for book, weight in zip(rolls[key], (-1, 1), strict=True)
            ]
            own |= {"profile": "strategy", "legs": legs, "implied": True, "leg_tunnels": True}
        session = {"terms": own, "schedule": schedule, "reference": centre_of(key, rolls) * CENT}
        family.apply(key, "open_session", 0, {**session, **day})
    return family


def stream(terms: Mapping[str, Any], rolls: Rolls, size: int) -> tuple[list[Routed], list[Routed]]:
    """The plain benchmark's mix, with 100 orders resting in each maturity and 10 in each roll.

    A fifth of the commands go to the rolls.
    """
    chance, family, ids = random.Random(1), open_family(terms, rolls), count(1)
    commands: list[Routed] = []

    def run(key: int, kind: str, **arguments: Any) -> None:
        family.apply(key, kind, 0, arguments)
        commands.append((key, kind, arguments))

    def new(key: int, away: int) -> None:
        is_buy = chance.random() < 0.5
        cents = centre_of(key, rolls) + (-away if is_buy else away)
        order = {"id": next(ids), "is_buy": is_buy, "price": cents * CENT}
        order |= {"quantity": 100 * chance.randint(1, 10)}
        run(key, "new", terms={**order, "stp_id": f"2{is_buy:d}{chance.randrange(50):010}"})

    resting = {key: 10 if key in rolls else 100 for key in family.books}
    for key, orders in resting.items():
        for _order in range(orders):
            new(key, chance.randint(1, 100))
    first, keys = len(commands), [*rolls]
    for _command in range(size):
        is_roll = chance.random() < STRATEGY_SHARE
        key = chance.choice(keys) if is_roll else chance.randrange(MATURITIES)
        if chance.random() < 0.1:
            new(key, -chance.randint(5, 30))
        elif len(open_ids := [*family.books[key].orders]) < resting[key]:
            new(key, chance.randint(1, 100))
        else:
            run(key, "cancel", id=chance.choice(open_ids))
    fills = [(key, fill) for key, book in family.books.items() for fill in book.fills]
    implied = sum(not (fill.buy.id and fill.sell.id) for _key, fill in fills)
    print(f"With {len(rolls)} rolls there are {len(fills):,} trades, {implied:,} of them implied")
    return commands[:first], commands[first:]


def player(family: Family) -> Callable[[Sequence[Routed]], None]:
    """After each batch it works out the synthetic orders for market data, as the loop does."""

    instants = count(0, 10 * SECOND)

    def play(commands: Sequence[Routed]) -> None:
        for start, instant in zip(range(0, len(commands), 1000), instants, strict=False):
            for key, kind, arguments in commands[start : start + 1000]:
                family.apply(key, kind, instant, arguments)
            family.publish()
            for book in family.books.values():
                book.forget_news()

    return play
