"""Seeded streams of every kind of order, over three maturities and the strategies between them."""

import json
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

from matching.engine.book import Book
from matching.engine.commands import apply
from matching.engine.orders import Refusal
from matching.engine.session import Session
from matching.engine.signed import true_price
from matching.engine.strategies.family import Family
from matching.engine.terms import MINUTE, SECOND, WHOLE
from tests.engine import test_random_streams as streams
from tests.engine.families import leg, opened
from tests.engine.naive import TICK

STEPS = 700
CLOSE = STEPS * 5 * SECOND
SCHEDULE = [(0, "continuous"), (CLOSE - MINUTE, "closing_call"), (CLOSE, "pre_closing")]
SCHEDULE += [(CLOSE + MINUTE, "closed")]
PLAIN = {"protection_ticks": 3, "reopening_auction": 10 * SECOND}
TUNNELS = {**PLAIN, "a2": 12_000, "a3": 14_000, "r2": 30_000, "average_interval": MINUTE}
TUNNELS |= {"tunnel_auction": 20 * SECOND, "largest_order": 1000}
# Two rolls, a spread with a fractional ratio, a butterfly, and a roll without implied orders.
STRATEGIES = {
    11: [leg(1, -1), leg(2, 1)],
    12: [leg(2, -1), leg(3, 1)],
    13: [leg(1, -1, ratio=1_850_000, lot=100), leg(3, 1)],
    14: [leg(1, 1), leg(2, -2), leg(3, 1)],
    15: [leg(1, -1), leg(3, 1)],
}


def a_family(terms):
    books = dict.fromkeys((1, 2, 3), (streams.CENTRE, terms))
    for key, legs in STRATEGIES.items():
        own = {"legs": legs, "lot": 100, "implied": key != 15, "leg_tunnels": True}
        books[key] = (0, {**terms, **own})
    return opened(books, SCHEDULE)


def as_journalled(value, shift):
    """A command made from a signed book's own prices, with true prices and with None for none."""
    if not isinstance(value, dict):
        return value
    return {
        name: (each - shift if each else None)
        if name in ("price", "stop_price")
        else as_journalled(each, shift)
        for name, each in value.items()
    }


def random_command(chance, family, step):
    key = chance.choice([1, 2, 3] * 3 + [*STRATEGIES])
    book = family.books[key]
    if chance.random() < 0.005:
        return key, "halt", {"cause": "suspension", "until": step * 5 * SECOND + 30 * SECOND}
    kind, arguments = streams.random_command(chance, book, step)
    return key, kind, as_journalled(arguments, book.origin) if book.origin else arguments


def trades(family):
    return {
        key: [
            [(x[0], x.buy.id, x.sell.id, x.price, x.quantity) for x in (fill, *fill.legs)]
            for fill in book.fills
        ]
        for key, book in family.books.items()
    }


def implied_reaches_an_order(family, key):
    """Worked out from the orders alone, for books without tunnels."""
    legs, own = STRATEGIES[key], family.books[key]
    if any(book.state != "open" for book in (own, *(family.books[x["book"]] for x in legs))):
        return False
    for is_buy in (True, False):
        price, is_enough = 0, True
        for each in legs:
            side = each["is_buy"] == is_buy
            orders = booked(family.books[each["book"]], side)
            best = (max if side else min)((order.price for order in orders), default=0)
            shown = sum(order.shown for order in orders if order.price == best)
            is_enough &= shown >= wanted(each, 100)
            price += each["weight"] * best
        limits = [true_price(order.price) for order in booked(own, not is_buy)]
        if is_enough and any(price >= limit if is_buy else price <= limit for limit in limits):
            return True
    return False


def booked(book, is_buy):
    return [
        each for each in book.orders.values() if (each.place, each.is_buy) == ("booked", is_buy)
    ]


def wanted(each, quantity):
    lots = Fraction(each["ratio"] * quantity, WHOLE * each["lot"])
    return int(lots + Fraction(1, 2)) * each["lot"]


@pytest.mark.rule("SPC-27", "SPC-28", "MKT-58")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("terms", [PLAIN, TUNNELS], ids=["plain", "tunnels"])
def test_no_leg_fills_alone_no_book_is_left_crossed_and_a_reload_changes_nothing(terms, seed):
    chance, family, reloaded = random.Random(seed), a_family(terms), a_family(terms)
    limits = {}

    for step in range(1, STEPS + 1):
        key, kind, arguments = random_command(chance, family, step)
        if step % 5 == 0:
            reloaded.publish()
            before = reloaded.books
            stored = {
                each: json.loads(json.dumps(book.snapshot())) for each, book in before.items()
            }
            reloaded = Family({each: Book.restored(book) for each, book in stored.items()})
            for each, book in reloaded.books.items():
                book.fills = before[each].fills
        counts = {each: len(book.fills) for each, book in family.books.items()}
        for each in (family, reloaded):
            with suppress(Refusal):
                each.apply(key, kind, step * 5 * SECOND, arguments)

        for each, book in family.books.items():
            assert not (book.state == "open" and book.is_crossed)
            if each in STRATEGIES and each != 15 and terms is PLAIN:
                assert not implied_reaches_an_order(family, each)
            if each in STRATEGIES and book.strategy.is_crossed:
                book.strategy.follow_tunnels()
                found = filter(None, map(book.strategy.synthetic, (True, False)))
                assert all(x.price != book.ladders[not x.is_buy].best for x in found)
            for fill in book.fills[counts[each] :]:
                limits[id(fill)] = [(x.buy.price, x.sell.price) for x in fill.legs]
                assert fill.buy.reaches(fill.price)
                assert fill.sell.reaches(fill.price)

    assert trades(family) == trades(reloaded)
    traded, kinds = Counter(), Counter()
    for key, book in family.books.items():
        for fill in book.fills:
            traded.update({fill.buy.id: fill.quantity, fill.sell.id: fill.quantity})
            if key not in STRATEGIES:
                continue
            kinds["real" if fill.buy.id and fill.sell.id else "implied"] += 1
            real, value = fill.buy if fill.buy.id else fill.sell, 0
            for each in STRATEGIES[key]:
                parts = [part for part in fill.legs if part.book == each["book"]]
                assert sum(part.quantity for part in parts) == wanted(each, fill.quantity)
                buys = real.is_buy == each["is_buy"]
                assert all((part.buy if buys else part.sell) is real for part in parts)
                (price,) = {part.price for part in parts}
                value += each["weight"] * price
            assert value == true_price(fill.price)
            for part, (bid, ask) in zip(fill.legs, limits[id(fill)], strict=True):
                if not (fill.buy.id and fill.sell.id):
                    source = part.sell if part.buy is real else part.buy
                    traded[source.id] += part.quantity
                    assert part.price <= bid if source.is_buy else part.price >= ask
    for book in family.books.values():
        for order in book.changed.values():
            assert traded[order.id] == order.filled <= order.quantity
            assert (order.status == "filled") == (order.filled == order.quantity)
            assert (order.status == "open") == (order.id in book.orders)
    assert min(kinds["real"], kinds["implied"]) >= 5


@pytest.mark.parametrize("seed", range(8))
def test_a_signed_book_around_zero_trades_as_a_plain_one_does_around_ten_reais(seed):
    chance, plain, signed = random.Random(seed), Book(), Book(Session(is_signed=True))
    day = {"date": "2026-03-02", "next_date": "", "latest_end": 10**15, "schedule": SCHEDULE}
    apply(plain, "open_session", 0, {**day, "terms": PLAIN, "reference": streams.CENTRE})
    apply(signed, "open_session", 0, {**day, "terms": PLAIN, "reference": 0})

    for step in range(1, STEPS + 1):
        kind, arguments = streams.random_command(chance, plain, step)
        for book, given in ((plain, arguments), (signed, as_journalled(arguments, streams.CENTRE))):
            with suppress(Refusal):
                apply(book, kind, step * 5 * SECOND, given)

    assert [
        (buy, sell, true_price(price), size) for buy, sell, price, size in streams.trades(signed)
    ] == [
        (buy, sell, price - streams.CENTRE, size)
        for buy, sell, price, size in streams.trades(plain)
    ]
    assert any(true_price(fill.price) < TICK for fill in signed.fills)
