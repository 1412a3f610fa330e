from datetime import datetime

import pytest

from marketops.db import sql
from marketops.timekeeping import clock, sweep
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at


@pytest.fixture
def auction(market):
    """Running from 10:30 to 10:35."""
    market.supervise("auction")
    return market


def enter(market, buys, sells):
    orders = []
    for place, entries in ((market.buy, buys), (market.sell, sells)):
        for entry in entries.split():
            quantity, _at, price = entry.partition("@")
            terms = {} if price else {"type": "market", "time_in_force": "moa"}
            orders.append(place("3", int(quantity), price or None, **terms))
    return orders


@pytest.mark.rule("TRD-25", "TRD-26", "TRD-27")
@pytest.mark.parametrize(
    ("last", "buys", "sells", "price", "quantity"),
    [
        ("10.04", "300@10.10 200@10.00", "300@10.00 100@10.10", "10.04", 300),
        ("9.50", "300@10.10 200@10.00", "300@10.00 100@10.10", "10.00", 300),
        ("9.50", "500@10.10", "300@10.00", "10.10", 300),
        ("11.00", "300@10.10", "500@10.00", "10.00", 300),
        ("10.00", "100 100@6.00", "100", "10.00", 100),
        ("10.00", "100@10.30 400@10.20", "200@10.10 300@10.20", "10.20", 500),
        ("10.00", "100@9.99", "100@10.00", None, 0),
        ("10.00", "100", "", None, 0),
    ],
)
def test_the_theoretical_price(market, last, buys, sells, price, quantity):
    market.match(last)
    market.supervise("auction")

    enter(market, buys, sells)

    assert market.auction("theoretical_price", "theoretical_quantity") == (price, quantity)
    market.go_to(MONDAY, "10:35")
    trades = market.tape()[1:]
    assert ({each for each, _ in trades} or {None}, sum(size for _, size in trades)) == (
        {price},
        quantity,
    )


@pytest.mark.rule("TRD-28")
def test_market_orders_fill_first_and_then_price_and_time_with_no_sharing(market):
    loc = market.buy("3", 100, "10.00", time_in_force="loc")
    resting = market.buy("3", 100, "10.00")
    moc = market.buy("3", 100, type="market", time_in_force="moc")
    market.go_to(MONDAY, "16:55")
    _late, better, moa, _sale = enter(market, "100@10.00 100@10.05 100", "500@10.00")

    market.go_to(MONDAY, "17:00")

    assert market.fills("buy") == [(order["id"], 100) for order in (moc, moa, better, loc, resting)]


@pytest.mark.rule("TRD-29")
def test_an_order_inside_the_price_is_locked_after_30_seconds(auction):
    free, inside, outside, _sale = enter(auction, "100@10.00 200@10.00 100@9.99", "200@10.00")
    auction.go_to(MONDAY, "10:30:30")
    auction.cancel(free)
    auction.go_to(MONDAY, "10:30:31")

    with refused("TRD-29", "10.00"):
        auction.cancel(inside)
    for change in ({"quantity": 100}, {"price": "9.99"}, {"price": "10.01", "quantity": 100}):
        with refused("TRD-29"):
            auction.amend(inside, **change)

    assert auction.amend(inside, price="10.01", quantity=300)["open_quantity"] == 300
    assert auction.cancel(auction.amend(outside, price="9.00"))["status"] == "cancelled"
    assert auction.cancel(inside, operational_error="Wrong ticker")["status"] == "cancelled"
    assert auction.auction("theoretical_price") is None


@pytest.mark.rule("TRD-30")
def test_an_icebergs_hidden_part_counts_last_and_amending_shows_it(market):
    iceberg = market.sell("72", 5000, "10.00", display_quantity=1000)
    other = market.sell("72", 5000, "11.00", display_quantity=1000)
    market.supervise("auction")
    _buy, plain = enter(market, "3000@10.00", "500@10.00")
    market.amend(other, price="10.90")
    assert market.auction("theoretical_quantity") == 3000

    market.go_to(MONDAY, "10:35")

    assert market.fills("sell") == [
        (iceberg["id"], 1000),
        (plain["id"], 500),
        (iceberg["id"], 1500),
    ]
    assert market.levels("asks") == [("10.00", 1000), ("10.90", 5000)]


@pytest.mark.rule("TRD-31")
def test_late_changes_extend_within_ever_shorter_windows(auction):
    auction.sell("72", 5000, "10.00")

    def end_after_a_bid(time, price="10.00"):
        auction.go_to(MONDAY, time)
        auction.buy("3", 100, price)
        return auction.ends_at()

    assert end_after_a_bid("10:32:59") == "10:35:00"
    assert end_after_a_bid("10:33:00", "9.00") == "10:35:00"
    assert end_after_a_bid("10:33:00") == "10:36:00"
    assert end_after_a_bid("10:35:29") == "10:36:00"
    assert end_after_a_bid("10:35:30") == "10:37:00"
    assert end_after_a_bid("10:36:44") == "10:37:00"
    assert end_after_a_bid("10:36:45") == "10:38:00"
    assert end_after_a_bid("10:37:59") == "10:39:00"
    auction.supervise("auction", minutes=3)
    assert auction.states("10:41:59", "10:42") == ["auction", "open"]


@pytest.mark.rule("TRD-31", "TRD-4")
def test_a_closing_call_first_extends_by_five_minutes_into_the_pre_closing(market):
    market.go_to(MONDAY, "16:59")
    market.match("10.00")

    assert market.states("17:04:59", "17:05") == ["auction", "forbidden"]
    assert pick(market.house.rows("trades/"), "traded_at") == [at(MONDAY, "17:05")]


@pytest.mark.rule("TRD-32")
@pytest.mark.parametrize(
    ("price", "by_notice", "ends_at"),
    [
        ("20.00", False, "10:50:00"),
        ("19.99", False, "10:35:00"),
        ("5.00", False, "10:50:00"),
        ("5.01", False, "10:35:00"),
        ("20.00", True, "10:35:00"),
    ],
)
def test_a_price_that_doubles_or_halves_extends_once(market, price, by_notice, ends_at):
    market.supervise("auction", by_notice=by_notice)

    market.match(price)
    market.match(price)

    assert market.ends_at() == ends_at


@pytest.mark.rule("TRD-33")
def test_an_auction_halted_past_its_end_resumes_for_five_minutes(auction):
    auction.match("10.00")
    auction.supervise("halt", fault=True, minutes=20)

    assert auction.states("10:49:59", "10:54:59") == ["forbidden", "auction"]
    assert auction.tape() == []
    assert auction.states("10:55") == ["open"]
    assert auction.tape() == [("10.00", 100)]


@pytest.mark.rule("TRD-34")
def test_an_auction_only_asset_goes_in_cycles_and_drops_uncovered_sales(market):
    market.deposit("72-1001", 300)
    market.house.patch("listings/WEGE3/", auction_only="untraded")
    covered = market.sell("72-1001", 200, "10.00")
    uncovered = [market.sell("72-1001", 200, "10.00"), market.sell("72", 100, "9.90")]
    market.buy("3", 500, "10.00")

    assert market.states("10:44:59", "10:45", "10:49:59") == [
        "auction",
        "cancel_only",
        "cancel_only",
    ]
    assert ([market.order(order, "rule") for order in uncovered], market.tape()) == (
        ["TRD-34"] * 2,
        [],
    )
    assert market.states("10:50", "10:59:59", "11:00") == ["forbidden", "forbidden", "auction"]
    assert market.fills("sell") == [(covered["id"], 200)]
    with refused("TRD-34", "four months"):
        market.house.patch("listings/WEGE3/", auction_only="untraded")


@pytest.mark.rule("TRD-36")
def test_only_a_supervisor_starts_an_auction_and_the_market_is_told(market):
    with problem(403):
        market["3"].post("listings/WEGE3/auction/", reason="Please")

    assert market.supervise("auction", minutes=7)["state"] == "auction"

    assert pick(market["72"].events("auction.updated"), "causes", "ends_at") == [
        (["supervisor"], at(MONDAY, "10:37"))
    ]


def test_an_auction_that_the_loop_slept_through_uncrosses_once_and_first(auction, loop):
    auction.match("10.00")
    loop.stopped = True
    clock.step_to(datetime.fromisoformat(at(MONDAY, "10:50")))
    auction.sell("72", 100, "9.00")
    for _pass in range(2):
        sweep.run_due()
    loop.stopped = False
    loop.cache.forget()

    auction.go_to(MONDAY, "10:51")

    assert pick(auction.house.rows("trades/"), "price", "traded_at") == [
        ("10.00", at(MONDAY, "10:35"))
    ]
    assert auction.levels("asks") == [("9.00", 100)]


def test_a_closing_call_slept_through_till_morning_trades_under_its_own_date(market, loop):
    market.go_to(MONDAY, "16:56")
    market.match("10.50")
    sql.execute("UPDATE matching_listing SET due_at = NULL")

    market.go_to(TUESDAY, "09:00")

    assert pick(market.house.rows("trades/"), "traded_at") == [at(MONDAY, "17:00")]
    assert market.book()["reference_price"] == "10.50"
