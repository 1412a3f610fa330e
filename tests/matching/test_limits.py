"""Pre-trade limits and market protection."""

import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY


@pytest.mark.rule("TRD-79")
def test_limits_on_one_order(market):
    market["3"].post("client-limits/", account="3-1001", order_quantity=500, order_value="4000")
    market["3"].post("client-limits/", account="3-capture", order_quantity=0)
    order = market.buy("3-1001", 400, "10.00")

    with refused("TRD-79", "500", "600"):
        market.buy("3-1001", 600, "1.00")
    with refused("TRD-79", "4000.00", "4004.00"):
        market.amend(order, price="10.01")
    with refused("TRD-79", "3-capture"):
        market.buy("3", 100, "10.00")
    assert market.buy("3-1002", 600, "10.00")["status"] == "open"
    with refused("TRD-79", "4000.00", "5000.00"):
        market.buy("3-1001", 500, type="market")
    with refused("TRD-79", "500", "600"):
        market.cross("1.00", 600, buy_account="3-1001", sell_account="3-1002")
    market["3"].post("client-limits/", account="3-1002", daily_sell_value="1000")
    with refused("TRD-79", "1000.00", "1100.00"):
        market.sell("3-1002", 100, "11.00")


@pytest.mark.rule("TRD-79")
def test_a_days_value_counts_fills_open_orders_and_what_is_still_on_its_way(market, loop):
    market["3"].post("client-limits/", account="3-1001", daily_buy_value="5000")
    market.sell("72", 200, "10.00")
    order = market.buy("3-1001", 300, "10.00")
    loop.stopped = True
    market.amend(order, quantity=400)
    commands = [{"action": "new", **market.terms("3-1001", "buy", 100, "10.00")} for _ in range(2)]

    assert pick(market["3"].post("orders/batch/", commands=commands)["results"], "status") == [
        "pending",
        422,
    ]

    loop.stopped = False
    market.sell("3-1001", 900, "11.00")
    market.cancel(order)
    assert market.buy("3-1001", 200, "10.00")["status"] == "open"
    market.go_to(TUESDAY, "11:00")
    assert market.buy("3-1001", 500, "10.00")["status"] == "open"


@pytest.fixture
def maker(market, connect):
    system = connect()
    system.protect = lambda **limits: market["3"].post(
        "market-protections/",
        **{"connection": system.id, "instrument": "WEGE3", "interval_ms": 10_000, **limits},
    )
    return system


@pytest.mark.rule("TRD-80")
@pytest.mark.parametrize(
    ("limit", "trips_at"),
    [
        ({"filled_orders": 1}, 3),
        ({"fills": 2}, 2),
        ({"quantity": 300}, 3),
        ({"net_quantity": 200}, 4),
    ],
)
def test_each_counter_cancels_and_bars_until_reset(market, maker, limit, trips_at):
    maker.protect(**limit)
    maker.order("buy", 900, "9.90")
    maker.order("sell", 200, "10.10")
    maker.order("sell", 900, "10.20")

    for step in range(trips_at):
        assert market["3"].events("protection.tripped") == []
        market.buy("72", 100, "10.20") if step else market.sell("72", 100, "9.90")

    assert market.levels("bids") == market.levels("asks") == []
    assert set(pick(market["3"].events("order.cancelled"), "rule")) == {"TRD-80"}
    with refused("TRD-80", *limit):
        maker.order("buy", 100, "9.00")
    maker.order("buy", 100, "9.00", reset_protection=True)
    assert maker.order("buy", 100, "9.00")["status"] == "open"


@pytest.mark.rule("TRD-80")
def test_delta_is_summed_over_an_assets_options(market, maker):
    for symbol, right, delta in (("WEGEC100", "call", "0.6"), ("WEGEO100", "put", "-0.4")):
        market.add_option(symbol, right=right)
        market.house.post("listings/", instrument=symbol, reference_price="1.00", delta=delta)
    maker.protect(options=True, delta=100)
    call = maker.order("buy", 900, "1.00", instrument="WEGEC100")
    maker.order("sell", 900, "1.00", instrument="WEGEO100")
    share = maker.order("buy", 100, "9.00")
    market.sell("72", 100, "1.00", instrument="WEGEC100")
    assert market.order(call, "status") == "open"

    market.buy("72", 100, "1.00", instrument="WEGEO100")

    assert [market.order(order, "status") for order in (call, share)] == ["cancelled", "open"]


@pytest.mark.rule("TRD-81")
def test_a_sweep_is_never_cut_short_but_the_next_order_finds_nothing(market, maker):
    maker.protect(fills=1)
    for price in ("10.00", "10.01", "10.02"):
        maker.order("sell", 100, price)
    commands = [
        {"action": "new", **market.terms("72", "buy", size, "10.02")} for size in (200, 100)
    ]

    results = market["72"].post("orders/batch/", commands=commands)["results"]

    assert pick(results, "filled_quantity") == [200, 0]


@pytest.mark.rule("TRD-81")
def test_counters_restart_each_interval_on_a_change_and_each_day(market, maker):
    maker.protect(fills=2)
    older = maker.order("sell", 900, "10.00")
    market.buy("72", 100, "10.00")
    market.go_to(MONDAY, "10:30:10")
    market.buy("72", 100, "10.00")
    maker.protect(fills=2)
    newer = maker.order("sell", 100, "11.00")
    market.buy("72", 100, "10.00")
    assert market.order(newer, "status") == "open"

    market.buy("72", 100, "10.00")

    assert [market.order(order, "status") for order in (older, newer)] == ["open", "cancelled"]
    market.go_to(TUESDAY, "11:00")
    assert maker.order("sell", 100, "11.00")["status"] == "open"
