"""What starts an auction, how it runs, and which trades can be undone."""

from datetime import datetime, timedelta

import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, at

OTHER = {"in_index": False}
DEAR = {**OTHER, "price": "100.00"}


def minutes(market, symbol="WEGE3"):
    """Of the running auction, from 10:30 on Monday."""
    auction = market.book(symbol)["auction"]
    start, end = (
        (datetime.fromisoformat(auction[name]) for name in ("started_at", "ends_at"))
        if auction
        else (0, 0)
    )
    return (end - start) // timedelta(minutes=1) if auction else 0


@pytest.mark.rule("BOV-14")
@pytest.mark.parametrize(
    ("listing", "price", "length"),
    [
        *[({}, "10.29", 0), ({}, "10.30", 5), ({}, "9.11", 5), ({}, "9.10", 15)],
        *[(OTHER, "10.99", 0), (OTHER, "11.00", 5), (OTHER, "11.50", 15), (OTHER, "14.99", 15)],
        *[(OTHER, "15.00", 30), (OTHER, "20.00", 60), (OTHER, "5.01", 15), (OTHER, "5.00", 60)],
        *[(DEAR, "102.99", 0), (DEAR, "103.00", 5), ({"debut": True}, "10.00", 15)],
    ],
)
def test_a_move_from_the_last_price_starts_an_auction(market, price, length):
    market.match(price)
    assert minutes(market) == length


@pytest.mark.rule("BOV-14")
def test_a_size_starts_an_auction_by_the_mean_and_by_the_class(market):
    mean, capital = {"average_quantity": 1000}, {"shares_outstanding": 1_000_000}
    cases = [(3, mean, 4900, 0), (3, mean, 5000, 5), (3, mean, 10_000, 5), (3, mean, 10_100, 60)]
    cases += [
        (3, capital, size, length)
        for size, length in ((4900, 0), (5000, 5), (10_000, 60), (60_000, 1440), (60_100, 2880))
    ]
    cases += [
        (4, capital, size, length)
        for size, length in ((9900, 0), (10_000, 15), (30_000, 60), (50_000, 1440), (200_100, 2880))
    ]
    lengths = []
    for number, (share_class, figures, size, _length) in enumerate(cases):
        symbol = f"AAA{chr(ord('A') + number)}{share_class}"
        market.add_share(symbol, venue="bovespa", tunnels_enabled=True, **figures)
        market.match("10.00", size, instrument=symbol)
        lengths.append(minutes(market, symbol))
    assert lengths == [length for *_case, length in cases]


@pytest.mark.rule("BOV-14", "BOV-19")
@pytest.mark.parametrize("listing", [{"shares_outstanding": 100_000}])
def test_an_auction_of_24_hours_rests_overnight_and_keeps_its_orders(market):
    buy = market.match("10.00", 3000)
    passive = market.buy("3", 100, "9.00")
    assert market.states("16:59:59", "17:00") == ["auction", "closed"]
    assert [market.order(each, "status") for each in (buy, passive)] == ["open", "expired"]
    market.go_to(TUESDAY, "10:10")
    market.buy("3", 4000, "20.00")
    assert market.auction("theoretical_price", "ends_at") == ("20.00", at(TUESDAY, "10:30"))
    market.go_to(TUESDAY, "10:30")
    assert market.tape() == [("20.00", 3000)]


@pytest.mark.rule("BOV-14")
@pytest.mark.parametrize(("day", "length"), [("2026-03-09", 0), ("2026-03-10", 15)])
@pytest.mark.long
def test_five_sessions_without_a_trade_call_for_an_auction(market, day, length):
    market.match("10.00")
    market.go_to(day, "10:30")
    market.match("10.00")
    assert minutes(market) == length


@pytest.mark.rule("BOV-15")
@pytest.mark.parametrize("listing", [OTHER])
def test_the_base_price_is_the_first_trade_and_then_each_of_its_auctions(market):
    assert market.book()["tunnels"]["a1"] == {"low": "8.50", "high": "11.50"}
    for price in ("10.40", "11.20", "11.95", "11.96"):
        market.match(price)
    assert (len(market.tape()), market.auction("causes"), minutes(market)) == (3, ["a1"], 15)
    market.go_to(MONDAY, "10:45")
    assert market.book()["tunnels"]["a1"] == {"low": "10.16", "high": "13.76"}


@pytest.mark.rule("BOV-16")
@pytest.mark.parametrize("listing", [{"average_quantity": 100}])
def test_an_auctioned_size_shortens_later_auctions_but_not_a_cross_s(market):
    market.match("10.00", 2000)
    market.go_to(MONDAY, "11:30")
    market.match("10.00", 400)
    assert minutes(market) == 0
    market.match("10.00", 2000)
    assert minutes(market) == 5
    market.go_to(MONDAY, "11:35")
    market.cross("10.00", 2000, buy_account="3-9", sell_account="3-1001")
    assert minutes(market) == 60


@pytest.mark.rule("BOV-19")
def test_a_price_that_halves_extends_an_auction_once(market):
    market.supervise("auction", minutes=10)
    market.match("5.00")
    market.sell("72", 500, "4.00")
    assert market.ends_at() == "10:55:00"


@pytest.mark.rule("BOV-6")
def test_only_buyers_compete_in_a_special_auction(market):
    market.sell("72", 100, "10.00")
    market.supervise("auction", special=True)
    with refused("BOV-6"):
        market.sell("72", 100, "9.90")
    assert market.buy("3", 100, "10.10")["status"] == "open"
    market.go_to(MONDAY, "10:35")
    market.supervise("auction")
    assert market.sell("72", 100, "9.90")["status"] == "open"


@pytest.mark.rule("BOV-20", "BOV-21")
def test_an_order_at_the_opening_price_fills_first_and_rests_there(market):
    market.supervise("set-reference", price="10.04")
    market.supervise("auction")
    for enter, quantity, price in [
        (market.buy, 300, "10.10"),
        (market.buy, 200, "10.00"),
        (market.sell, 300, "10.00"),
        (market.sell, 100, "10.10"),
    ]:
        enter("3", quantity, price)
    assert market.auction("theoretical_price") == "10.04"
    opening = market.buy("72", 600, type="market", time_in_force="moa")
    market.go_to(MONDAY, "10:35")
    assert {order for order, _quantity in market.fills("buy")} == {opening["id"]}
    assert market.order(opening, "status", "price", "open_quantity") == ("open", "10.10", 200)


@pytest.mark.rule("BOV-21")
@pytest.mark.parametrize(("moves_back", "filled"), [(False, 100), (True, 0)])
def test_a_stop_takes_part_while_the_theoretical_price_reaches_it(market, moves_back, filled):
    stop = market.buy("3", 100, "10.20", type="stop", stop_price="10.10")
    market.supervise("auction")
    market.sell("72", 200, "10.10")
    market.buy("3", 100, "10.10")
    assert market.auction("theoretical_price", "theoretical_quantity") == ("10.10", 200)
    if moves_back:
        market.sell("72", 500, "10.00")
    market.go_to(MONDAY, "10:35")
    assert market.order(stop, "filled_quantity", "place") == (
        filled,
        "stopped" if moves_back else None,
    )


@pytest.mark.rule("BOV-22")
def test_an_order_that_forms_the_price_is_never_cancelled(market):
    market.supervise("auction")
    buy = market.match("10.00", 200)
    rest = market.sell("72", 100, "10.50", time_in_force="ioc")
    for change in (
        lambda: market.cancel(buy, operational_error="A slip"),
        lambda: market.amend(buy, quantity=100),
        lambda: market.sell("72", 5000, "10.00", display_quantity=1000),
    ):
        with refused("BOV-22"):
            change()
    assert market.amend(buy, price="10.05")["status"] == "open"
    market.go_to(MONDAY, "10:35")
    assert market.order(rest, "status") == "cancelled"


@pytest.mark.rule("BOV-23")
def test_late_changes_extend_an_auction_a_change_of_fills_among_them(market):
    market.supervise("auction")
    market.match("10.00")
    behind = market.sell("72", 100, "10.00")
    ends = []
    for time, change in [
        ("10:33:00", lambda: market.amend(behind, price="9.99")),
        ("10:35:29", lambda: market.sell("72", 100, "10.00")),
        ("10:35:30", lambda: market.buy("3", 100, "10.00")),
        ("10:36:45", lambda: market.buy("3", 100, "10.00")),
    ]:
        market.go_to(MONDAY, time)
        change()
        ends.append(market.ends_at())
    assert ends == ["10:36:00", "10:36:00", "10:37:00", "10:38:00"]
    market.go_to(MONDAY, "16:58")
    market.match("10.00")
    assert market.ends_at() == "17:05:00"


def ask(market, kind, trade, **body):
    return market["3"].post(
        "trade-corrections/", kind=kind, trades=[trade["id"]], reason="A slip", **body
    )


@pytest.mark.rule("BOV-42")
def test_a_correction_must_leave_the_day_s_figures_and_come_by_19(market):
    market.supervise("auction")
    market.match("10.00")
    market.go_to(MONDAY, "10:35")
    for price, quantity in (("10.20", 100), ("10.10", 100), ("10.10", 200), ("10.05", 1500)):
        market.match(price, quantity)
    auctioned, highest, small, large, _last = market.house.rows("trades/")
    market.go_to(MONDAY, "19:00")
    for trade, words in ((auctioned, "auction"), (highest, "high"), (large, "2000")):
        with refused("BOV-42", words):
            ask(market, "cancel", trade)
    with refused("BOV-42", "low"):
        ask(market, "correct", small, price="9.99")
    request = ask(market, "cancel", small)
    assert pick(request, "status", "late") == ("pending", False)
    market.go_to(MONDAY, "19:00:01")
    with refused("BOV-42", "19:00"):
        ask(market, "correct", small, price="10.11", justification="The desk was busy")


@pytest.mark.rule("BOV-55")
@pytest.mark.parametrize("listing", [{"tunnels_enabled": False}])
def test_a_trade_beyond_the_allowed_move_ends_its_order_and_needs_everyone(market, supervisor):
    market.match("10.00")
    market.sell("72", 100, "10.30")
    order = market.buy("3", 500, "10.30")
    trade = market.house.rows("trades/")[-1]
    with refused("BOV-55"):
        ask(market, "grave_error", trade, loss="20000000")
    route = f"trade-corrections/{ask(market, 'cancel', trade)['id']}/approve/"
    market.go_to(MONDAY, "10:31")
    assert market.order(order, "status", "filled_quantity") == ("cancelled", 100)
    statuses = [
        caller.post(route)["status"]
        for caller in (market.house, market["72"], supervisor("second"))
    ]
    assert statuses == ["pending", "pending", "effective"]
