import re

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY
from tests.support.strategies import add_future, list_at

DIT = {"instrument": "DITF28"}


@pytest.fixture
def dit(market):
    market.house.post("instruments/", symbol="DI1F28", kind="future", contract="DI1")
    add_future(market, "DITF28", "0", tunnels_enabled=True)
    return market


def test_zero_is_a_price_in_orders_books_trades_and_auctions(dit, loop, sign_in):
    zero = dit.sell("72", 10, "0", **DIT)
    below = dit.buy("3", 4, "-0.005", **DIT)
    stop = dit.sell("72", 1, "-0.005", type="stop", stop_price="-0.005", **DIT)
    loop.cache.forget()
    assert (zero["price"], below["price"], stop["stop_price"]) == ("0.00", "-0.005", "-0.005")
    assert dit.levels("asks", "DITF28") == [("0.00", 10)]

    dit.buy("3", 3, type="market", **DIT)
    assert pick(dit.book("DITF28"), "last_price", "reference_price") == ("0.00", "0.00")
    dit.amend(zero, price="-0.005", quantity=5)
    assert dit.tape() == [("0.00", 3), ("-0.005", 2), ("-0.005", 1)]

    dit.supervise("auction", "DITF28")
    dit.match("0", 7, **DIT)
    assert dit.auction("theoretical_price", "theoretical_quantity", symbol="DITF28") == ("0.00", 7)
    browser = sign_in("staff")
    assert "nothing crosses" not in browser.get("/books/DITF28/").text
    assert browser.get("/books/").status_code == 200


def test_tunnels_around_zero_are_taken_of_twenty_times_their_least_reach(dit, sign_in):
    tunnels = dit.book("DITF28")["tunnels"]

    # 50%, 20% and 10% of 20 x 0.05; 3% of it is under the least reach.
    assert [pick(tunnels[name], "low", "high") for name in ("r1", "r2", "a1", "a2")] == [
        ("-0.50", "0.50"),
        ("-0.20", "0.20"),
        ("-0.10", "0.10"),
        ("-0.05", "0.05"),
    ]
    with refused("TRD-42", "-0.501 is outside today's limits, -0.50 to 0.50"):
        dit.buy("3", 1, "-0.501", **DIT)
    with refused("TRD-45", "above -0.20"):
        dit.sell("3", 1, "-0.20", **DIT)
    dit.match("0", 1, **DIT)
    assert re.search(r"<text[^>]*>-0\.\d+</text>", sign_in("staff").get("/books/DITF28/").text)
    dit.match("-0.05", 1, **DIT)
    assert dit.state("DITF28") == "auction"


def test_a_close_of_zero_is_the_next_days_reference(market):
    add_future(market, "DDIF28", "0.5")
    market.match("0", 1, instrument="DDIF28")
    market.buy("3", 1, "-1.5", time_in_force="gtc", instrument="DDIF28")
    market.house.post("rates/", name="PTAX", date="2026-02-27", value="5")
    market.go_to(MONDAY, "17:10")
    assert pick(market.house.events("price.closed"), "close") == ["0.00"]

    market.go_to(TUESDAY, "10:00")

    assert market.book("DDIF28")["reference_price"] == "0.00"
    assert market.levels("bids", "DDIF28") == [("-1.50", 1)]


@pytest.mark.parametrize("price", ["0", "-1"])
def test_other_instruments_refuse_a_price_of_zero_or_less(market, price):
    resting = market.buy("3", 100, "10.00")
    market.house.post("instruments/", symbol="WDOJ26", kind="future", contract="WDO")

    for field, attempt in (
        ("price", lambda: market.buy("3", 100, price)),
        ("stop_price", lambda: market.sell("3", 100, type="stop_protected", stop_price=price)),
        ("price", lambda: market.amend(resting, price=price)),
        ("price", lambda: market.cross(price)),
        ("price", lambda: market.supervise("set-reference", price=price)),
        ("reference_price", lambda: list_at(market, "WDOJ26", price)),
    ):
        with problem(400, field, "above zero"):
            attempt()
    assert market.levels("bids") == [("10.00", 100)]


def test_a_rate_is_a_possible_one_and_trades_only_under_b3s_rules(market):
    market.house.post("instruments/", symbol="DI1F28", kind="future", contract="DI1")
    with problem(400, "venue"):
        list_at(market, "DI1F28", "14", venue="bovespa")
    list_at(market, "DI1F28", "14")
    with problem(400, "no such rate"):
        market.buy("3", 1, "-100", instrument="DI1F28")
