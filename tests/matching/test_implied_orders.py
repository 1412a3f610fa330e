import random
from collections import Counter
from decimal import Decimal

import pytest

from clearing.allocation.models import Trade
from marketops import invariants
from matching.loop import batch
from matching.loop.book_cache import BookCache
from matching.models import PARTITIONS, Listing
from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY
from tests.support.strategies import (
    FAR,
    NEAR,
    ROLL,
    add_future,
    add_strategy,
    booked,
    list_at,
    positions,
    with_a_roll,
)

IN_NEAR, IN_FAR, IN_ROLL = ({"instrument": symbol} for symbol in (NEAR, FAR, ROLL))
REPLAY = "replaying the journal gives the same trades and books"


@pytest.fixture
def roll(market):
    return with_a_roll(market)


def sources(market, **more):
    """The sheet's example: they imply a bid of 30 for 4."""
    return (
        market.buy("3-1001", 10, "5030", **IN_FAR, **more),
        market.sell("3-1002", 4, "5000", **IN_NEAR, **more),
    )


def implied(market, side="bids"):
    levels = market.book(ROLL)[side]
    return pick([each for each in levels if each["implied"]], "price", "implied_quantity")


@pytest.mark.rule("SPC-27", "SPC-30")
def test_the_best_orders_of_the_legs_are_shown_flagged_in_the_strategy(roll, sign_in):
    sources(roll)
    roll.sell("72", 7, "5032", **IN_FAR)
    roll.buy("72", 9, "4999", **IN_NEAR)
    roll.buy("72", 50, "5029", **IN_FAR)
    roll.buy("72", 2, "30", **IN_ROLL)

    book = roll["72"].get(f"books/{ROLL}/")
    assert pick(book["bids"], "price", "quantity", "implied_quantity") == [("30.00", 6, 4)]
    assert pick(book["asks"], "price", "quantity", "implied") == [("33.00", 7, True)]
    assert roll["72"].events("book.implied")[-1] == {
        "instrument": ROLL,
        "bid": {"price": "30.00", "quantity": 4},
        "ask": {"price": "33.00", "quantity": 7},
    }
    assert pick(roll["72"].rows("listings/", implied="true"), "instrument") == [ROLL]
    page = sign_in("staff").get(f"/books/{ROLL}/").text
    assert all(words in page for words in ("4 implied", "7 implied", NEAR, "5,032.00"))


@pytest.mark.rule("SPC-28", "SPC-30")
def test_a_synthetic_order_fills_all_its_legs_after_the_real_ones_and_ignores_stp(roll):
    same = {"stp_id": "252998224725"}
    far, near = sources(roll, **same)
    real = roll.buy("3", 2, "30", **IN_ROLL)

    sale = roll.sell("72-1001", 5, "29", **IN_ROLL, **same)

    assert [roll.order(each, "filled_quantity") for each in (real, far, near, sale)] == [2, 3, 3, 5]
    assert booked(roll)[2:] == [(NEAR, "72", "3", "5000.00", 3), (FAR, "3", "72", "5030.00", 3)]
    assert pick(roll["72"].rows("trades/"), "implied") == [False, False, True, True]
    assert pick(roll["3"].events("strategy.traded"), "price", "implied") == [
        ("30.00", False),
        ("30.00", True),
    ]
    assert pick(roll.house.rows(f"books/{ROLL}/tape/"), "implied") == [True, False]
    assert (roll.book(FAR)["last_price"], implied(roll)) == (None, [("30.00", 1)])


@pytest.mark.rule("SPC-27")
def test_a_synthetic_that_reaches_a_resting_order_trades_at_that_orders_price(roll):
    resting = roll.sell("72-1001", 3, "28", **IN_ROLL)
    roll.sell("3-1002", 4, "5000", **IN_NEAR)

    late = roll.buy("3-1001", 10, "5030", **IN_FAR)

    assert (late["filled_quantity"], roll.order(resting, "status")) == (3, "filled")
    assert booked(roll) == [(NEAR, "72", "3", "5000.00", 3), (FAR, "3", "72", "5028.00", 3)]
    assert pick(roll.house.rows("strategy-trades/"), "price") == ["28.00"]


@pytest.mark.rule("SPC-26")
def test_only_resting_limits_count_and_an_iceberg_for_what_it_shows(roll):
    roll.sell("3", 100, "5000", display_quantity=10, **IN_NEAR)
    roll.buy("72", 50, "5031", type="stop", stop_price="5031", **IN_FAR)
    assert implied(roll) == []

    roll.sell("72", 1, "5031", **IN_FAR)
    roll.buy("3", 6, type="market", **IN_FAR)  # five of it rest, and it triggers the stop
    assert implied(roll) == [("31.00", 10)]

    roll.add_option()
    roll.add_option("WEGEC110", strike="11")
    add_strategy(roll, "TRAVA", WEGEC100=1, WEGEC110=-1)
    with refused("SPC-26", "maturities of one future"):
        list_at(roll, "TRAVA", "0", implied=True)


def test_fill_or_kill_and_market_orders_count_the_depth_behind_the_synthetic(roll):
    sources(roll)
    roll.sell("3", 5, "5001", **IN_NEAR)

    assert roll.sell("72", 10, "29", time_in_force="fok", **IN_ROLL)["status"] == "cancelled"
    assert booked(roll) == []
    assert roll.sell("72", 1, type="market", **IN_ROLL)["price"] == "30.00"
    assert roll.sell("72", 8, "29", time_in_force="fok", **IN_ROLL)["status"] == "filled"
    assert pick(roll.house.rows("strategy-trades/"), "price", "quantity") == [
        *[("30.00", 1), ("30.00", 3), ("29.00", 5)]
    ]


@pytest.mark.rule("SPC-29")
def test_a_synthetic_follows_its_sources_and_needs_every_book_open(roll):
    far, near = sources(roll)
    roll.amend(far, price="5031")
    assert implied(roll) == [("31.00", 4)]
    roll.buy("72", 1, "5000", **IN_NEAR)
    assert implied(roll) == [("31.00", 3)]

    for symbol, ends in ((ROLL, "10:31"), (NEAR, "10:32")):
        roll.supervise("auction", symbol, minutes=1)
        assert implied(roll) == []
        roll.go_to(MONDAY, ends)
        assert implied(roll) == [("31.00", 3)]
    roll.house.patch(f"listings/{ROLL}/", implied=False)
    assert implied(roll) == []
    roll.house.patch(f"listings/{ROLL}/", implied=True)
    assert implied(roll) == [("31.00", 3)]
    roll.cancel(near)
    assert implied(roll) == []


@pytest.mark.rule("SPC-29")
def test_a_resting_order_trades_when_a_legs_auction_ends(roll):
    roll.supervise("auction", NEAR)
    sources(roll)
    resting = roll.sell("72", 4, "30", **IN_ROLL)
    assert resting["status"] == "open"

    roll.go_to(MONDAY, "10:40")

    assert [each[11:19] for each in pick(roll.house.rows("trades/"), "traded_at")] == [
        "10:35:00"
    ] * 2


@pytest.mark.rule("SPC-29")
def test_no_synthetic_is_made_beyond_a_tunnel_or_a_quantity_limit(market):
    with_a_roll(market, True)
    market.sell("3", 10**6, "5000", **IN_NEAR)
    far = market.buy("3", 4, "5181", **IN_FAR)  # 3% above 5,030 is 5,180.90
    sale = market.sell("72", 1, "100", **IN_ROLL)
    assert (implied(market), sale["status"]) == ([], "open")

    market.amend(far, price="5180.5", quantity=10**6)
    assert (implied(market), market.order(sale, "status")) == ([("180.50", 10**6 - 1)], "filled")
    market.sell("3", 2, "5000", **IN_NEAR)
    market.buy("3", 2, "5180.5", **IN_FAR)
    assert implied(market) == []


def test_legs_of_different_partitions_are_joined_with_their_resting_and_pending_orders(
    market, loop
):
    add_future(market, NEAR, "5000")
    add_future(market, FAR, "5030")
    add_strategy(market, ROLL, **{NEAR: -1, FAR: 1})
    partitions = Listing.objects.filter(group="futures").order_by("pk").values_list("partition")
    (kept,), (left,) = partitions.all()
    market.match("5030", 1, **IN_FAR)
    market.sell("3", 4, "5000", **IN_NEAR)
    loop.stopped = True
    pending = market.buy("3", 10, "5030", **IN_FAR)
    list_at(market, ROLL, "30", implied=True)
    market.amend(pending, quantity=3)

    assert kept != left
    assert batch.run(BookCache(), [left]) == 0
    assert batch.run(BookCache(), [kept]) == 3
    loop.stopped = False
    assert market.sell("72", 5, "30", **IN_ROLL)["filled_quantity"] == 3
    assert set(partitions.all()) == {(kept,)}


def test_a_worker_gives_up_commands_whose_book_moved_after_it_read_them(market, loop, monkeypatch):
    add_future(market, NEAR, "5000")
    add_future(market, FAR, "5030")
    add_strategy(market, ROLL, **{NEAR: -1, FAR: 1})
    loop.stopped = True
    order = market.buy("3", 10, "5030", **IN_FAR)
    honest = batch._apply_isolating_faults

    def overtaken(cache, commands):
        list_at(market, ROLL, "30")
        honest(cache, commands)

    with monkeypatch.context() as patched:
        patched.setattr(batch, "_apply_isolating_faults", overtaken)
        batch.run(BookCache(), range(PARTITIONS))

    assert market.order(order, "status") == "pending"
    loop.drain()
    assert market.order(order, "status") == "open"


def test_a_worker_reloads_a_leg_that_another_changed_through_the_strategy(roll, loop):
    sources(roll)
    loop.stopped = True
    roll.sell("72", 4, "30", **IN_ROLL)
    batch.run(BookCache(), range(PARTITIONS))
    loop.stopped = False

    assert roll.buy("72", 4, "5000", **IN_NEAR)["filled_quantity"] == 0


def test_verify_finds_a_leg_that_differs_from_its_replay_or_stands_alone(roll, damaged):
    sources(roll)
    roll.sell("72", 4, "30", **IN_ROLL)
    leg = Trade.objects.filter(instrument__symbol=FAR)

    leg.update(price=5031)
    assert "trade number 1" in invariants.run()[REPLAY][0]
    leg.update(price=5030, strategy_trade=None)
    damaged += ["no leg of a strategy stands alone", REPLAY]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_random_days_leave_longs_equal_to_shorts_and_cash_at_zero(roll, loop, seed):
    """The fixture's `verify` then replays the journal, and looks for crossed books."""
    chance, third = random.Random(seed), "WDOM26"
    add_future(roll, third, "5030")
    centres = {NEAR: 5000, FAR: 5030, third: 5030, ROLL: 30}

    def command(broker, mine):
        symbol, side = chance.choice([*centres]), chance.choice(["buy", "sell"])
        price = str(centres[symbol] + chance.randint(-6, 6) / 2)
        if mine and chance.random() < 0.25:
            name = {"client_order_id": chance.choice(mine)}
            return {
                **name,
                **chance.choice([{"action": "cancel"}, {"action": "amend", "quantity": 9}]),
            }
        more = chance.choice(
            [
                {},
                {},
                {"display_quantity": 10},
                *({"time_in_force": x} for x in ("gtc", "ioc", "fok")),
            ]
        )
        terms = roll.terms(f"{broker}-1001", side, chance.randint(10, 30), price, instrument=symbol)
        mine.append(terms["client_order_id"])
        return {"action": "new", **terms, **more}

    for day in (MONDAY, TUESDAY):
        for time in ("10:30", "10:34", "11:00", "16:29"):
            roll.go_to(day, time)
            for broker in ("3", "72"):
                mine = []
                roll[broker].post(
                    "orders/batch/", commands=[command(broker, mine) for _ in range(25)]
                )
            if time == "10:34":
                loop.cache.forget()
            elif chance.random() < 0.5:
                verb = chance.choice(["halt", "auction"])
                roll.supervise(verb, chance.choice([*centres]), minutes=5)
            if (day, time) == (MONDAY, "10:34"):
                add_strategy(roll, "WD1K26M26", **{FAR: -1, third: 1})
                list_at(roll, "WD1K26M26", "0", implied=True)
                centres["WD1K26M26"] = 0
    roll.go_to(WEDNESDAY, "09:00")

    held, cash = Counter(), Counter()
    for (_account, symbol), quantity in positions(roll).items():
        held[symbol] += quantity
    for entry in roll.house.rows("cash-entries/"):
        cash[entry["settlement_date"]] += Decimal(entry["amount"])
    assert held == dict.fromkeys((NEAR, FAR, third), 0)
    assert cash == dict.fromkeys((TUESDAY, WEDNESDAY), 0)
    made = Counter(pick(roll.house.rows("strategy-trades/"), "implied"))
    assert min(made[True], made[False]) >= 5
