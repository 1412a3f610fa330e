"""Seeded streams with RLP, Midpoint and block orders among the usual ones."""

import json
import random
from collections import Counter
from contextlib import suppress

import pytest

from matching.engine.book import Book
from matching.engine.orders import Refusal
from matching.engine.strategies.family import Family
from matching.engine.terms import MINUTE, SECOND
from tests.engine import families
from tests.engine.naive import TICK, NaiveBook, NaiveMidpoint
from tests.engine.test_random_streams import (
    CENTRE,
    EVERY_CONTROL,
    TERMS,
    queues,
    random_command,
    random_supervision,
    trades,
)

CENTRAL, MIDPOINT, BLOCK = 1, 2, 3
MINIMUM_LOT = 300
STEPS = 600
APPOINTED = {3: 1}


def opened(terms):
    beside = {"underlying": CENTRAL, "minimum_lot": MINIMUM_LOT}
    books = {
        CENTRAL: (CENTRE, {**terms, "rlp_counterparties": list(APPOINTED.items())}),
        MIDPOINT: (CENTRE, {"profile": "midpoint", **beside}),
        BLOCK: (CENTRE, {"profile": "block", "r1": 100_000, "reopening_auction": MINUTE, **beside}),
    }
    return families.opened(books, [(0, "continuous"), (10**14, "closed")])


def central_command(chance, book, key):
    """Most limits are close together, so that spreads of one tick and long queues are common."""
    broker, is_buy = chance.randint(1, 3), chance.random() < 0.5
    order = {"id": key, "is_buy": is_buy, "participant": broker}
    order["quantity"] = 100 * chance.randint(1, 10)
    kind = chance.choices(["rlp", "passive", "retail", "any"], [2, 6, 7, 5])[0]
    if kind == "rlp":
        return "new", {"terms": order | {"type": "rlp", "improvement_ticks": chance.randint(1, 3)}}
    if kind != "any":
        # The quotes widen and narrow again every hundred steps.
        away = (
            key // 50 % 2 * 3 + chance.randint(0, 1) if kind == "passive" else -chance.randint(0, 4)
        )
        order["price"] = CENTRE - away * TICK if is_buy else CENTRE + (away + 1) * TICK
        flag = "retail" if kind == "retail" else "waive_priority"
        return "new", {"terms": order | {flag: kind == "retail" or chance.random() < 0.2}}
    kind, arguments = random_command(chance, book, key)
    if kind == "new":
        is_retail = "time_in_force" not in arguments["terms"] and chance.random() < 0.6
        arguments["terms"] |= {"participant": broker, "retail": is_retail}
    return kind, arguments


def large_lot_command(chance, book, key):
    terms = {"price": CENTRE + TICK * chance.randint(-4, 4), "quantity": chance.randint(250, 1200)}
    kind = chance.choices(["new", "amend", "cancel"], [7, 2, 1])[0]
    if kind != "new" and book.orders:
        changed = [chance.choice(list(terms))] if kind == "amend" else []
        return kind, {"id": chance.choice(sorted(book.orders))} | {x: terms[x] for x in changed}
    if chance.random() < 0.3:
        terms["stp_id"] = "a"
        terms["stp_mode"] = chance.choice(["cancel_incoming", "cancel_resting", "cancel_both"])
    return "new", {"terms": {"id": key, "is_buy": chance.random() < 0.5, **terms}}


def is_taken(family, *command):
    try:
        family.apply(*command)
    except Refusal:
        return False
    return True


def open_quantities(orders):
    return {order.id: order.quantity - order.filled for order in orders}


@pytest.mark.rule("SPC-3", "SPC-5", "SPC-17")
@pytest.mark.parametrize("seed", range(12))
def test_the_engine_agrees_with_the_naive_books_on_rlp_and_midpoint(seed):
    chance, joins = random.Random(seed), seed % 3 != 2
    family = opened({**TERMS, "rlp": "joins" if joins else "switches_off"})
    central = NaiveBook(CENTRE, 1, 3, joins, APPOINTED)
    naive = {CENTRAL: central, MIDPOINT: NaiveMidpoint(central, MINIMUM_LOT)}
    book = family.books[CENTRAL]

    for step in range(1, STEPS + 1):
        time, running = step * 5 * SECOND, book.session.auction
        family.apply(MIDPOINT, "tick", time, {})
        if running and running.ended_at:
            central.uncross(goes_on=True)
            naive[MIDPOINT].match()
        key = MIDPOINT if chance.random() < 0.25 else CENTRAL
        command = large_lot_command if key == MIDPOINT else central_command
        kind, arguments = command(chance, family.books[key], step)
        if is_taken(family, key, kind, time, arguments):
            if kind == "auction":
                central.in_auction = True
            else:
                getattr(naive[key], kind)(**arguments)
        naive[MIDPOINT].match()

        for key, its in naive.items():
            assert trades(family.books[key]) == its.trades
            assert open_quantities(family.books[key].orders.values()) == open_quantities(its.orders)

    with_rlp = Counter(x.improvement for x in book.fills if "rlp" in (x.buy.type, x.sell.type))
    assert with_rlp["price"]
    assert bool(with_rlp[""]) == joins
    assert len(family.books[MIDPOINT].fills) > 10


@pytest.mark.parametrize("seed", range(8))
def test_with_every_control_on_a_reload_changes_nothing_and_no_block_is_below_the_lot(seed):
    chance = random.Random(seed)
    family, reloaded = opened(EVERY_CONTROL), opened(EVERY_CONTROL)
    their_trades = {key: [] for key in family.books}

    for step in range(1, STEPS // 2):
        key = chance.choice([CENTRAL, CENTRAL, MIDPOINT, BLOCK])
        time, command = step * 20 * SECOND, central_command if key == CENTRAL else large_lot_command
        kind, arguments = command(chance, family.books[key], step)
        if chance.random() < 0.04:
            kind, arguments = random_supervision(chance, time, step)
        elif key == BLOCK and chance.random() < 0.05:
            kind, arguments = "auction", {"length": 10 * MINUTE, "cause": "supervisor"}
        stored = {key: json.dumps(book.snapshot()) for key, book in reloaded.books.items()}
        reloaded = Family({key: Book.restored(json.loads(text)) for key, text in stored.items()})
        for each in (family, reloaded):
            with suppress(Refusal):
                each.apply(key, kind, time, arguments)

        for other, book in reloaded.books.items():
            their_trades[other] += trades(book)
            assert trades(family.books[other]) == their_trades[other]
            assert queues(family.books[other]) == queues(book)
            # The loop stores only the books that it is told have changed.
            assert other in {key, *reloaded.moved} or json.dumps(book.snapshot()) == stored[other]
        blocks = family.books[BLOCK]
        assert not (blocks.state == "open" and blocks.is_crossed)
        assert all(order.left >= MINIMUM_LOT for order in blocks.orders.values())

    assert min(quantity for *_rest, quantity in their_trades[BLOCK]) >= MINIMUM_LOT
