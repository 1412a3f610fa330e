"""Seeded streams of every kind of order, through the engine and through the naive book."""

import json
import random
from collections import Counter
from contextlib import suppress

import pytest

from matching.engine.book import Book
from matching.engine.commands import apply
from matching.engine.orders import Refusal
from matching.engine.terms import MINUTE, SECOND
from tests.engine.naive import TICK, NaiveBook

CENTRE = 1000 * TICK
STEPS = 500
CLOSE = STEPS * 5 * SECOND
TERMS = {
    "a2": 10_000,
    "tunnel_auction": MINUTE,
    "protection_ticks": 3,
    "free_cancellation": 20 * SECOND,
}


def opened(terms=TERMS, close=CLOSE):
    schedule = [(0, "continuous"), (close - 2 * MINUTE, "closing_call"), (close, "pre_closing")]
    schedule += [(close + 5 * MINUTE, "after_market"), (close + 15 * MINUTE, "closed")]
    day = {"date": "2026-03-02", "next_date": "2026-03-03", "latest_end": 10**12}
    book = Book()
    apply(
        book, "open_session", 0, {"terms": terms, "schedule": schedule, "reference": CENTRE, **day}
    )
    return book


def random_command(chance, book, key):
    def lots(most):
        return 100 * chance.randint(1, most)

    def near(reach=12):
        return book.session.latest_price + TICK * chance.randint(-reach, reach)

    kind = chance.choices(["new", "amend", "cancel", "auction"], [70, 18, 12, 0.5])[0]
    if kind == "auction":
        return kind, {"length": MINUTE, "cause": "supervisor"}
    if kind != "new" and book.orders:
        changes = {
            "price": near(),
            "quantity": lots(12),
            "display_quantity": lots(3),
            "min_quantity": lots(3),
        }
        changes["time_in_force"] = chance.choice(["ioc", "fok", "gtc"])
        chosen = chance.choices(list(changes), [5, 5, 1, 1, 1], k=2) if kind == "amend" else []
        return kind, {
            "id": chance.choice(sorted(book.orders)),
            **{name: changes[name] for name in chosen},
        }
    is_buy, trigger = chance.random() < 0.5, near(8)
    variety = [
        *[{}] * 6,
        {"type": "market", "price": 0},
        {"type": "market_protected", "price": 0},
        {"type": "stop", "stop_price": trigger, "price": trigger + TICK * (4 if is_buy else -4)},
        {"type": "stop_protected", "stop_price": trigger, "price": 0},
        *[{"display_quantity": lots(3)}] * 2,
        {"min_quantity": lots(5)},
        *({"time_in_force": validity} for validity in ("ioc", "fok", "gtc", "loc")),
        {"type": "market", "price": 0, "time_in_force": chance.choice(["moa", "moa", "moc"])},
    ]
    terms = {
        "id": key,
        "is_buy": is_buy,
        "quantity": lots(10),
        "price": near(),
        **chance.choice(variety),
    }
    if chance.random() < 0.4:
        terms["stp_id"] = chance.choice("ab")
        terms["stp_mode"] = chance.choice(["cancel_incoming", "cancel_resting", "cancel_both"])
    return "new", {"terms": terms}


def trades(book):
    return [(fill.buy.id, fill.sell.id, fill.price, fill.quantity) for fill in book.fills]


def queues(book):
    return [
        [
            (order.id, order.left, order.shown)
            for price in side.prices()
            for order in side.levels[price].values()
        ]
        for side in (book.bids, book.asks)
    ]


def is_taken(book, kind, time, arguments):
    before = book.snapshot(), len(book.fills)
    try:
        apply(book, kind, time, arguments)
    except Refusal:
        assert (book.snapshot(), len(book.fills)) == before
        return False
    return True


@pytest.mark.parametrize("seed", range(20))
def test_the_engine_agrees_with_the_naive_book(seed):
    chance, book, naive = random.Random(seed), opened(), NaiveBook(CENTRE, 1, 3)

    for step in range(1, STEPS + 1):
        time, running = step * 5 * SECOND, book.session.auction
        apply(book, "tick", time, {})
        if book.session.phase == "closing_call":
            naive.in_auction = naive.closing = True
        elif running and running.ended_at:
            naive.uncross(goes_on=step < STEPS)
        kind, arguments = random_command(chance, book, step)
        if is_taken(book, kind, time, arguments):
            if kind == "auction":
                naive.in_auction = True
            else:
                getattr(naive, kind)(**arguments)

        assert trades(book) == naive.trades
        assert {key: order.left for key, order in book.orders.items()} == {
            order.id: order.quantity - order.filled for order in naive.orders
        }
        assert queues(book) == [
            [(o.id, o.quantity - o.filled, o.shown) for o in naive.active(is_buy) if o.price]
            for is_buy in (True, False)
        ]
        auction = book.session.auction
        assert bool(auction) == naive.in_auction
        assert (
            (auction.price, auction.quantity) == naive.theoretical()
            if auction
            else not book.is_crossed
        )

    assert len(book.fills) > 50
    assert book.session.auction_count > 1


EVERY_CONTROL = {
    **TERMS,
    **{"r1": 50_000, "r2": 20_000, "a1": 15_000, "a1_after_market": 5000, "a3": 12_000},
    **{"protection": 5000, "protection_extension": MINUTE, "average_interval": MINUTE},
    **{"average_quantity": 45, "extension": 20 * SECOND, "extension_windows": [10 * SECOND, 0]},
}


BOVESPA = {
    **EVERY_CONTROL,
    "profile": "bovespa",
    "protection": 0,
    "in_index": True,
    "base_auction": MINUTE,
    "average_quantity": 190,
}


def random_supervision(chance, time, key):
    side = {"quantity": 500, "price": CENTRE + TICK * chance.randint(-9, 9)}
    cross = {
        "buy": {**side, "id": key, "is_buy": True},
        "sell": {**side, "id": -key, "is_buy": False},
    }
    return chance.choice(
        [
            (
                "halt",
                {
                    "cause": "suspension",
                    "until": time + MINUTE,
                    "reopening": chance.choice([0, MINUTE]),
                },
            ),
            ("halt", {"cause": "market", "until": time + SECOND, "cancel_period": MINUTE}),
            ("resume", {}),
            (
                "cancel_many",
                {
                    "rule": chance.choice(["TRD-72", "TRD-80", "TRD-83"]),
                    "where": {"is_buy": [True]},
                },
            ),
            ("cross", {**cross, "reason": chance.choice(["", "close_out", "control_sale"])}),
            ("set_outside_price", {"price": side["price"], "replaces_average": True}),
        ]
    )


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("terms", [EVERY_CONTROL, BOVESPA], ids=["b3", "bovespa"])
def test_with_every_control_on_quantities_are_conserved_and_a_reload_changes_nothing(terms, seed):
    chance = random.Random(seed)
    book, reloaded = (opened(terms, CLOSE - 14 * MINUTE) for _ in range(2))
    their_trades = []

    for step in range(1, STEPS + 1):
        time = step * 5 * SECOND
        is_supervised = chance.random() < 0.02
        kind, arguments = (
            random_supervision(chance, time, step)
            if is_supervised
            else random_command(chance, book, step)
        )
        reloaded = Book.restored(json.loads(json.dumps(reloaded.snapshot())))
        for each in (book, reloaded):
            with suppress(Refusal):
                apply(each, kind, time, arguments)
        their_trades += trades(reloaded)

        assert (trades(book), queues(book), book.limits) == (
            their_trades,
            queues(reloaded),
            reloaded.limits,
        )
        assert not (book.state == "open" and book.is_crossed)

    traded = Counter()
    for fill in book.fills:
        traded.update({fill.buy.id: fill.quantity, fill.sell.id: fill.quantity})
    for order in book.changed.values():
        assert traded[order.id] == order.filled <= order.quantity
        assert (order.status == "filled") == (order.filled == order.quantity)
        assert (order.status == "open") == (order.id in book.orders)
