import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, START, TUESDAY, WEDNESDAY


@pytest.mark.rule("TRD-6")
def test_the_best_price_trades_first_and_then_the_earliest(market):
    dear = market.sell("72", 100, "10.02")
    early = market.sell("72", 100, "10.01")
    late = market.sell("72", 100, "10.01")

    market.buy("3", 300, "10.05")

    assert pick(market.house.rows("trades/"), "sell_order", "price") == [
        (early["id"], "10.01"),
        (late["id"], "10.01"),
        (dear["id"], "10.02"),
    ]


@pytest.mark.rule("TRD-6")
@pytest.mark.parametrize(
    ("changes", "keeps_its_place"),
    [
        ([{"quantity": 100}], True),
        ([{"quantity": 200, "price": "10.00"}], True),
        ([{"quantity": 300}], False),
        ([{"price": "9.99"}, {"price": "10.00"}], False),
    ],
)
def test_an_amendment_keeps_priority_only_if_it_asks_for_no_more(market, changes, keeps_its_place):
    first, second = market.buy("3", 200, "10.00"), market.buy("3", 200, "10.00")
    for change in changes:
        market.amend(first, **change)

    market.sell("72", 100, "10.00")

    winner = first if keeps_its_place else second
    assert pick(market.house.rows("trades/"), "buy_order") == [winner["id"]]


@pytest.mark.rule("TRD-6")
def test_an_amended_total_includes_the_filled_part(market):
    order = market.buy("3", 500, "10.00")
    market.sell("72", 200, "10.00")

    assert pick(market.amend(order, quantity=300), "filled_quantity", "open_quantity") == (200, 100)
    with refused("TRD-6", "200"):
        market.amend(order, quantity=200)


def test_an_amended_price_may_cross(market):
    order = market.buy("3", 100, "9.90")
    market.sell("72", 100, "10.00")

    assert market.amend(order, price="10.10")["status"] == "filled"
    assert market.tape() == [("10.00", 100)]


@pytest.mark.rule("TRD-7")
def test_a_limit_order_stops_at_its_price_and_rests_there(market):
    market.sell("72", 100, "10.00")
    market.sell("72", 100, "10.02")

    order = market.buy("3", 300, "10.01")

    assert pick(order, "status", "filled_quantity", "open_quantity") == ("open", 100, 200)
    assert (market.levels("bids"), market.levels("asks")) == ([("10.01", 200)], [("10.02", 100)])


@pytest.mark.rule("TRD-7")
def test_a_price_off_the_tick_is_refused(market):
    order = market.buy("3", 100, "10.00")
    with refused("TRD-7", "0.01", "10.005"):
        market.buy("3", 100, "10.005")
    with refused("TRD-7"):
        market.amend(order, price="10.005")
    assert market.levels("bids") == [("10.00", 100)]


@pytest.mark.rule("TRD-8")
def test_a_market_order_takes_one_level_and_rests_at_that_price(market):
    market.sell("72", 100, "10.00")
    market.sell("72", 100, "10.01")

    order = market.buy("3", 300, type="market")

    assert pick(order, "price", "filled_quantity", "open_quantity") == ("10.00", 100, 200)
    assert market.levels("asks") == [("10.01", 100)]
    assert pick(market.sell("72", 100, type="market"), "price", "status") == ("10.00", "filled")


@pytest.mark.rule("TRD-8")
def test_a_market_order_needs_an_opposite_order_and_uses_up_its_id(market):
    with refused("TRD-8"):
        market.buy("3", 100, type="market", client_order_id="a")

    assert pick(market["3"].rows("orders/"), "status", "rule") == [("rejected", "TRD-8")]
    with problem(409, "client_order_id"):
        market.buy("3", 100, "10.00", client_order_id="a")


@pytest.mark.rule("TRD-1")
def test_an_odd_lot_has_its_own_book_and_settles_in_its_asset(market):
    market.add_share("WEGE3F", "odd_lot")
    market.deposit("72-1001", 107)
    with refused("TRD-1", "100"):
        market.buy("3-1001", 107, "10.00")

    market.buy("3-1001", 100, "10.00")
    market.sell("72-1001", 7, "10.00", instrument="WEGE3F")
    assert market.tape() == []
    market.sell("72-1001", 100, "10.00")
    market.buy("3-1001", 7, "10.00", instrument="WEGE3F")
    market.go_to(WEDNESDAY, "16:00")

    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 107)]


def test_a_cancelled_order_leaves_the_book_and_cannot_be_cancelled_again(market):
    order = market.buy("3", 100, "10.00")

    assert pick(market.cancel(order), "status", "open_quantity") == ("cancelled", 0)
    assert market.levels("bids") == []
    with problem(409, "no longer open"):
        market.cancel(order)


@pytest.mark.rule("TRD-4")
def test_the_close_ends_day_orders_and_refuses_new_ones(market):
    order = market.buy("3", 100, "10.00")
    market.go_to(MONDAY, "19:00")

    assert market.order(order, "status") == "expired"
    with refused("TRD-4", "Closed"):
        market.buy("3", 100, "10.00")
    market.go_to(TUESDAY, "10:00")
    assert market.book()["state"] == "open"


@pytest.mark.parametrize("start", ["2026-04-03T11:00:00-03:00", "2026-03-07T11:00:00-03:00"])
def test_books_stay_closed_on_a_holiday_and_a_weekend(market):
    assert market.book()["state"] == "closed"


def test_client_order_ids_are_each_participants_own(market):
    market.buy("3", 100, "9.00", client_order_id="same")
    assert market.buy("72", 100, "9.00", client_order_id="same")["status"] == "open"


def test_a_batch_runs_in_order_and_a_bad_command_stops_no_other(market):
    commands = [
        {"action": "new", **market.terms("3", "buy", 100, "10.00", client_order_id="a")},
        {"action": "new", **market.terms("3", "buy", 150, "10.00")},
        {"action": "amend", "client_order_id": "a", "quantity": 300},
        {"action": "cancel", "client_order_id": "unknown"},
        "nonsense",
        {"action": "new", **market.terms("3", "buy", 100, "10.00", client_order_id="a")},
        {"action": "new", **market.terms("3", "sell", 200, "10.00", client_order_id="b")},
        {"action": "cancel", "client_order_id": "b"},
    ]

    results = market["3"].post("orders/batch/", commands=commands)["results"]

    assert pick(results, "status") == ["open", 422, "open", 404, 400, 409, "filled", 409]
    assert market.levels("bids") == [("10.00", 100)]


def test_a_command_takes_nothing_from_the_one_before_it(market):
    changes = [
        {"time_in_force": "gtc", "tag": 1},
        {"tag": True},
        {"account": "72-1001"},
        {"account": "72-1001"},
        {"account": None, "price": "9.00"},
    ]
    commands = [
        {"action": "new", **market.terms("3-1001", "buy", 100, "10.00"), **each} for each in changes
    ]

    first, *refused_ones, last = market["3"].post("orders/batch/", commands=commands)["results"]

    assert [list(each["errors"]) for each in refused_ones] == [["tag"], ["account"], ["account"]]
    assert pick([first, last], "account", "price", "time_in_force", "tag") == [
        ("3-1001", "10.00", "gtc", 1),
        (None, "9.00", "day", None),
    ]
    assert last["created_at"] == START


@pytest.mark.parametrize("size", [0, 1001])
def test_a_batch_has_1_to_1000_commands(market, size):
    with problem(400, "commands"):
        market["3"].post("orders/batch/", commands=[{"action": "cancel"}] * size)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("instrument", "NOPE3"),
        ("instrument", "WEGE3\0"),
        ("instrument", ["WEGE3"]),
        ("quantity", 0),
        ("quantity", -100),
        ("quantity", 10**30),
        ("quantity", "1.000"),
        ("quantity", 100.5),
        ("quantity", True),
        ("quantity", None),
        ("price", "NaN"),
        ("price", float("nan")),
        ("price", float("inf")),
        ("price", "1e400"),
        ("price", "0"),
        ("price", "10,00"),
        ("price", "9" * 30),
        ("price", None),
        ("client_order_id", "a\0b"),
        ("client_order_id", "\ud800"),
        ("client_order_id", "x" * 65),
        ("side", "hold"),
        ("side", {"buy": 1}),
        ("account", "72-1001"),
        ("colour", "red"),
    ],
)
def test_bad_input_names_its_field_and_changes_nothing(market, field, value):
    with problem(400, field):
        market["3"].post("orders/", **market.terms("3", "buy", 100, "10.00") | {field: value})
    assert market.house.rows("orders/") == []


def test_another_brokers_order_does_not_exist_for_you(market):
    order = market.buy("3", 100, "10.00")
    route = f"orders/{order['id']}/"

    answers = [
        market["72"].send("GET", route),
        market["72"].send("PATCH", route, {"quantity": 200}),
        market["72"].send("POST", f"{route}cancel/"),
    ]

    assert [answer.status for answer in answers] == [404, 404, 404]
    assert market.order(order, "status", "quantity") == ("open", 100)


def test_a_supervisor_cancels_an_order_but_enters_none(market):
    order = market.buy("3", 100, "10.00")
    assert market.house.post(f"orders/{order['id']}/cancel/")["status"] == "cancelled"
    with problem(403):
        market.house.post("orders/", **market.terms("3", "buy", 100, "10.00"))


def test_the_largest_order_at_the_largest_price_is_captured_to_the_cent(market):
    market.add_share("HUGE3", price="999999999.99")
    market.trade("3-1001", "72-1001", 10**12, "999999999.99", "HUGE3")
    assert market.balances(WEDNESDAY, "member")["72"] == "999999999990000000000.00"
