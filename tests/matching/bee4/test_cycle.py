"""The week, its tunnels and its auction."""

import pytest

from tests.support.bee4 import NEXT_WEDNESDAY, SELLER, TOKEN, TokenDesk
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at


@pytest.mark.rule("BEE-1", "BEE-3")
def test_a_week_runs_through_its_phases(bee4):
    seen = []
    for day, time in [
        (WEDNESDAY, "10:59:59"),
        (WEDNESDAY, "11:00"),
        (WEDNESDAY, "12:00"),
        (WEDNESDAY, "17:00"),
        (THURSDAY, "17:59:59"),
    ]:
        bee4.go_to(day, time)
        seen.append(bee4.token_book("phase", "state"))
    assert seen == [
        ("revocable", "auction"),
        ("irrevocable", "auction"),
        ("continuous", "open"),
        *[("closed", "closed")] * 2,
    ]
    with refused("BEE-3"):
        bee4.bid(1, "10.00")
    bee4.go_to(THURSDAY, "18:00")
    order = bee4.amend(bee4.bid(7, "10.00"), quantity=3, price="9.00")
    assert bee4.cancel(order)["status"] == "cancelled"
    assert pick(bee4.session(), "date", "settlement_date") == (NEXT_WEDNESDAY, "2026-03-12")


@pytest.mark.rule("BEE-1")
@pytest.mark.parametrize(
    "terms",
    [
        {"time_in_force": "ioc"},
        {"type": "market", "price": None},
        {"min_quantity": 5},
        {"price": "10.005"},
    ],
)
def test_only_plain_limit_orders_are_taken(bee4, terms):
    with refused("BEE-1"):
        bee4.bid(10, **{"price": "10.00", **terms})


def test_a_token_is_kept_out_of_the_clearing_house(bee4):
    with refused("ALC-1", "token"):
        bee4.trade("3-1001", SELLER, 10, instrument=TOKEN)
    with problem(409, "wallet transfer"):
        bee4[SELLER].post(
            "movements/", account=SELLER, to_account="72-1002", asset=TOKEN, quantity=1
        )
    with problem(409, "already listed"):
        bee4.list_token("WEGE3", "10.00")
    with problem(400, "in_index"):
        bee4.add_token("MELL3", in_index=True)


@pytest.mark.rule("BEE-2")
@pytest.mark.parametrize(
    ("start", "session", "settles"),
    [
        ("2025-07-07T10:00:00-03:00", "2025-07-10", "2025-07-11"),
        ("2024-01-22T10:00:00-03:00", "2024-01-24", "2024-01-26"),
    ],
)
def test_the_state_s_and_the_city_s_holidays_are_observed(bee4, session, settles):
    assert pick(bee4.session(), "date", "settlement_date") == (session, settles)


@pytest.mark.rule("BEE-2", "BEE-51")
def test_moving_a_session_takes_48_hours_notice_or_a_contingency(bee4):
    bee4.ask(10, "10.00")
    bee4.bid(10, "10.00")
    with refused("BEE-2", "Move the session"):
        bee4.house.post(
            "calendar-overrides/",
            calendar="bee4",
            date=WEDNESDAY,
            is_business_day=False,
            reason="Works",
        )
    bee4.go_to(MONDAY, "11:00")
    assert bee4.rule_session("move", auction_at=at(THURSDAY, "12:00"))["date"] == THURSDAY
    bee4.go_to(TUESDAY, "11:00:01")
    with refused("BEE-2", "48 hours"):
        bee4.rule_session("move", auction_at=at(WEDNESDAY, "14:00"))
    bee4.rule_session("move", auction_at=at(WEDNESDAY, "14:00"), ground="technical")
    bee4.wednesday("13:59:59")
    assert (bee4.token_book("phase"), bee4.tape()) == ("irrevocable", [])
    bee4.wednesday("14:00")
    assert bee4.tape() == [("10.00", 10)]


@pytest.mark.rule("BEE-4", "BEE-5")
def test_an_irrevocable_order_may_only_improve(bee4):
    buy, sell = bee4.bid(100, "9.00"), bee4.ask(100, "11.00")
    bee4.wednesday("11:00")
    late = bee4.bid(5, "8.50")
    for order in (buy, sell, late):
        with refused("BEE-5"):
            bee4.cancel(order, operational_error="A slip")
    for order, change in [
        (buy, {"price": "8.99"}),
        (sell, {"price": "11.01"}),
        (sell, {"quantity": 99}),
        (sell, {"quantity": 200, "price": "11.50"}),
    ]:
        with refused("BEE-5"):
            bee4.amend(order, **change)
    bee4["3"].post("mass-cancels/")
    assert bee4.wallet() == (100_000, 100)
    assert pick(bee4.amend(buy, price="9.10", quantity=150), "price", "quantity") == ("9.10", 150)
    assert bee4.amend(sell, price="10.90")["price"] == "10.90"
    bee4.wednesday("12:00")
    assert bee4["3"].post("mass-cancels/")["cancelled"] == 1


@pytest.mark.rule("BEE-6")
def test_nothing_changes_during_the_auction(market):
    market.set("bee4.auction_seconds", 120)
    bee4 = TokenDesk(market).open()
    order = bee4.bid(10, "10.00")
    bee4.ask(10, "10.00")
    bee4.wednesday("12:01:59")
    for change in (
        lambda: bee4.bid(1, "10.00"),
        lambda: bee4.amend(order, quantity=20),
        lambda: bee4.cancel(order),
    ):
        with refused("BEE-6"):
            change()
    bee4.wednesday("12:02")
    assert bee4.tape() == [("10.00", 10)]


@pytest.mark.rule("BEE-7", "BEE-13", "BEE-16")
def test_the_reference_moves_with_the_capital_traded_and_is_published(bee4):
    bee4.ask(6000, "11.00")
    assert bee4.auction("theoretical_price", symbol=TOKEN) is None
    bee4.bid(6000, "11.00")
    assert bee4["3"].get(f"books/{TOKEN}/")["auction"]["theoretical_price"] == "11.00"
    bee4.wednesday("12:00")
    bee4.deal(4000, "12.00")
    bee4.go_to(THURSDAY, "09:00")
    assert (bee4.token_book("reference_price"), bee4.tunnel()) == ("10.28", ("8.23", "12.33"))
    assert bee4["3"].events("token.reference") == [
        {"instrument": TOKEN, "price": "10.28", "low": "8.23", "high": "12.33"}
    ]
    assert pick(bee4["3"].get(f"books/{TOKEN}/tape/")["results"], "price") == ["12.00", "11.00"]
    bee4.go_to(THURSDAY, "18:00")
    for price in ("8.22", "12.34"):
        with refused("BEE-16", "8.23 to 12.33"):
            bee4.bid(1, price)
    assert [bee4.ask(1, "12.33")["status"], bee4.bid(1, "8.23")["status"]] == ["open"] * 2


@pytest.mark.rule("BEE-13")
@pytest.mark.parametrize(
    ("quantity", "reference"),
    [(0, "10.00"), (49_999, "10.95"), (25_000, "10.48"), (60_000, "10.95")],
)
def test_the_reference_is_the_average_from_a_twentieth_of_the_capital(bee4, quantity, reference):
    bee4.wednesday("12:00")
    if quantity:
        bee4.deal(quantity, "10.95")
    bee4.wednesday("17:00")
    assert bee4.token_book("reference_price") == reference


@pytest.mark.rule("BEE-15")
def test_fixed_income_keeps_the_par_price_that_the_venue_enters(bee4):
    bee4.add_token("FAVO11", "debenture", "1000.00", shares_outstanding=10)
    bee4.deposit(SELLER, 10, "FAVO11")
    bee4.wednesday("12:00")
    bee4.deal(10, "1050.00", instrument="FAVO11")
    bee4.wednesday("17:00")
    assert bee4.token_book("reference_price", symbol="FAVO11") == "1000.00"
    bee4.supervise("set-reference", "FAVO11", price="1002.50")
    assert bee4.tunnel("FAVO11") == ("802.00", "1203.00")


@pytest.mark.rule("BEE-17", "BEE-18", "BEE-10")
@pytest.mark.long
def test_each_new_tunnel_cancels_what_lies_outside_it(bee4):
    low, high = bee4.bid(10, "9.89"), bee4.ask(10, "12.00")
    first, second = bee4.bid(10, "10.00"), bee4.bid(10, "10.00", "3-1002")
    bee4.ask(100, "11.00")
    bee4.bid(100, "11.00")
    bee4.wednesday("12:00")
    assert bee4.tunnel() == ("9.90", "12.10")
    assert bee4.order(low, "status", "rule") == ("cancelled", "BEE-18")
    with refused("BEE-18"):
        bee4.bid(1, "9.89")
    higher = bee4.ask(10, "12.10")
    bee4.go_to(THURSDAY, "17:59")
    assert (bee4.tunnel(), bee4.wallet()[1]) == (("8.00", "12.00"), 20)
    bee4.go_to(THURSDAY, "18:00")
    assert [bee4.order(each, "status", "rule") for each in (high, higher)] == [
        ("open", None),
        ("cancelled", "BEE-17"),
    ]
    assert bee4.wallet()[1] == 10
    bee4.amend(bee4.ask(5, "11.00"), price="10.00")
    bee4.go_to(NEXT_WEDNESDAY, "12:00")
    assert [bee4.order(each, "filled_quantity") for each in (first, second)] == [5, 0]


@pytest.mark.rule("BEE-19")
@pytest.mark.parametrize(("annual_float", "significant"), [(10_000_000, 20_001), (100_000, 5000)])
def test_large_orders_at_a_limit_alert_the_venue_which_may_change_it(
    bee4, annual_float, significant
):
    bee4.house.patch(f"tokens/{TOKEN}/", annual_float=annual_float)
    order = bee4.bid(significant - 1, "12.00")
    assert bee4.house.rows("tunnel-alerts/") == []
    bee4.bid(1, "12.00")
    assert pick(bee4.house.rows("tunnel-alerts/"), "side", "quantity") == [("buy", significant)]
    bee4.house.patch(f"tokens/{TOKEN}/", tunnel="30")
    assert bee4.tunnel() == ("7.00", "13.00")
    bee4.house.patch(f"tokens/{TOKEN}/", tunnel="15")
    assert bee4.order(order, "status", "rule") == ("cancelled", "BEE-19")


def auction_of(bee4, buys, sells, reference):
    bee4.supervise("set-reference", TOKEN, price=reference)
    for enter, orders in ((bee4.bid, buys), (bee4.ask, sells)):
        for order in orders:
            enter(*order)
    bee4.wednesday("12:00")
    return {price for price, _quantity in bee4.tape()}


@pytest.mark.rule("BEE-20", "BEE-21")
@pytest.mark.parametrize(
    ("reference", "price"), [("10.20", "10.20"), ("11.00", "10.50"), ("9.00", "9.50")]
)
def test_with_no_surplus_the_auction_takes_the_reference(bee4, reference, price):
    assert auction_of(bee4, [(100, "10.50")], [(100, "9.50")], reference) == {price}


@pytest.mark.rule("BEE-22")
@pytest.mark.parametrize(("reference", "price"), [("10.06", "10.10"), ("10.05", "10.00")])
def test_equal_surpluses_go_by_the_reference_and_then_to_the_lower_price(bee4, reference, price):
    buys, sells = [(300, "10.10"), (100, "10.00")], [(300, "10.00"), (100, "10.10")]
    assert auction_of(bee4, buys, sells, reference) == {price}


@pytest.mark.rule("BEE-23")
@pytest.mark.parametrize(("bought", "sold", "price"), [(500, 300, "10.10"), (300, 500, "10.00")])
def test_a_surplus_on_one_side_takes_that_side_s_price(bee4, bought, sold, price):
    assert auction_of(bee4, [(bought, "10.10")], [(sold, "10.00")], "10.05") == {price}


@pytest.mark.rule("BEE-22")
def test_b3_and_bee4_price_one_book_differently(bee4):
    buys, sells = [(300, "10.10"), (200, "10.00")], [(300, "10.00"), (100, "10.10")]
    bee4.supervise("set-reference", price="10.04")
    bee4.supervise("auction")
    for enter, account, orders in ((bee4.buy, "3", buys), (bee4.sell, "72", sells)):
        for order in orders:
            enter(account, *order)
    auction_of(bee4, buys, sells, "10.04")
    assert pick(bee4.house.rows("trades/"), "venue", "price", "quantity") == [
        ("b3", "10.04", 300),
        ("bee4", "10.10", 300),
    ]


@pytest.mark.rule("BEE-24")
def test_orders_fill_by_price_and_time_at_the_resting_price(bee4):
    bee4.wednesday("12:00")
    grown, cut, plain, cheap = (
        bee4.ask(10, price) for price in ("10.00", "10.00", "10.00", "9.90")
    )
    bee4.amend(grown, quantity=11)
    bee4.amend(cut, quantity=9)
    bee4.bid(40, "10.50")
    assert bee4.fills("sell") == [
        (cheap["id"], 10),
        (cut["id"], 9),
        (plain["id"], 10),
        (grown["id"], 11),
    ]
    assert [price for price, _quantity in bee4.tape()] == ["9.90", "10.00", "10.00", "10.00"]
