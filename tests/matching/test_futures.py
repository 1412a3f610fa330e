"""What differs in a derivative's book."""

import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

FUTURE = "WINH26"


@pytest.fixture
def future(market):
    def make(expiry="2026-03-18", **listing):
        market.house.post(
            "instruments/", symbol=FUTURE, kind="future", expiry=expiry, multiplier="0.2", tick="5"
        )
        market.house.post("listings/", instrument=FUTURE, reference_price="100005", **listing)

    return make


def band(market, name):
    return pick(market.book(FUTURE)["tunnels"][name], "low", "high")


def match(market, price, quantity=1):
    market.sell("72-1001", quantity, price, instrument=FUTURE)
    return market.buy("3-1001", quantity, price, instrument=FUTURE)


@pytest.mark.rule("TRD-3")
@pytest.mark.long
def test_after_hours_cancels_day_orders_and_dates_its_trades_tomorrow(market, future):
    future()
    match(market, "100000")
    day, lasting = (
        market.buy("3", 1, "99000", instrument=FUTURE, time_in_force=each)
        for each in ("day", "gtc")
    )
    market.go_to(MONDAY, "17:30")
    assert [market.order(each, "status", "rule") for each in (day, lasting)] == [
        ("cancelled", "TRD-3"),
        ("open", None),
    ]

    match(market, "100100", 10)
    market.go_to(TUESDAY, "11:00")
    match(market, "100200")
    market.go_to(TUESDAY, "21:00:01")

    assert pick(market.house.rows("trades/"), "trade_date", "settlement_date") == [
        (MONDAY, TUESDAY),
        (TUESDAY, WEDNESDAY),
        (TUESDAY, WEDNESDAY),
    ]
    # 1 x 200 x 0.20 carried, and 10 x 100 x 0.20 from the night before.
    assert pick(market["3"].rows("cash-entries/"), "settlement_date", "amount") == [
        (WEDNESDAY, "240.00")
    ]


@pytest.mark.rule("TRD-41")
def test_after_hours_r1_is_centred_on_the_days_settlement_price(market, future):
    future()
    match(market, "100100")

    market.go_to(MONDAY, "17:30")

    # With none entered, the last trade gives the settlement price.
    assert band(market, "r1") == ("50050.00", "150150.00")


@pytest.mark.rule("TRD-44", "TRD-41", "TRD-45")
def test_r1_goes_by_the_settlement_price_and_the_tick_and_is_off_on_the_last_day(market, future):
    future(expiry=WEDNESDAY)
    assert band(market, "r1") == ("50005.00", "150005.00")
    assert band(market, "r2") == ("80000.00", "120010.00")
    match(market, "100000")
    market.house.post(
        "prices/",
        instrument=FUTURE,
        date=MONDAY,
        close="100000",
        average="100000",
        settlement="100100",
    )
    market.go_to(TUESDAY, "11:00")
    with refused("TRD-42", "50050.00"):
        market.buy("3", 1, "50045", instrument=FUTURE)

    market.go_to(WEDNESDAY, "11:00")

    assert market.buy("3", 1, "50045", instrument=FUTURE)["status"] == "open"
    assert market.states("17:40", symbol=FUTURE, day=WEDNESDAY) == ["closed"]


@pytest.mark.rule("TRD-87")
@pytest.mark.long
def test_each_days_first_trade_is_auctioned_with_r2_off_until_then(market, future):
    future(first_trade_auction=True)
    for day in (MONDAY, TUESDAY):
        market.go_to(day, "11:00")
        market.cancel(market.buy("3", 1, "130000", instrument=FUTURE))

        match(market, "100000")

        assert market.states("11:01:59", "11:02", symbol=FUTURE, day=day) == ["auction", "open"]
        with refused("TRD-45"):
            market.buy("3", 1, "130000", instrument=FUTURE)
        assert match(market, "100000")["status"] == "filled"


@pytest.mark.rule("TRD-87")
def test_a_derivative_may_trade_by_auction_only_and_its_sales_need_no_cover(market, future):
    future(auction_only="derivative")

    order = match(market, "100000")

    assert (order["status"], market.states("10:45", symbol=FUTURE)) == ("open", ["forbidden"])
    assert market.order(order, "status") == "filled"


@pytest.mark.rule("TRD-47")
def test_a_futures_tunnels_may_follow_a_better_bid(market, future):
    future(follows_best_price=True)
    match(market, "100000")

    bid = market.buy("3", 1, "102000", instrument=FUTURE)
    assert band(market, "r2") == ("81600.00", "122400.00")
    market.cancel(bid)

    assert band(market, "r2") == ("80000.00", "120000.00")


@pytest.mark.rule("TRD-54", "TRD-47")
@pytest.mark.parametrize(
    ("price", "a2", "a3"), [("100495", "97480.00", "95000.00"), ("100500", "97485.00", "95475.00")]
)
def test_an_outside_price_centres_a3_from_a_move_of_half_a_percent(market, future, price, a2, a3):
    future()
    match(market, "100000")

    market.house.post(f"listings/{FUTURE}/outside-price/", price=price)

    assert (band(market, "a2")[0], band(market, "a3")[0]) == (a2, a3)


@pytest.mark.rule("ALC-7")
def test_a_sponsored_connection_is_an_automated_session(market, future, connect, client_account):
    future()
    market.house.patch(f"instruments/{FUTURE}/", capture_blocks=True)
    market["3"].patch("accounts/3-9/", capture_blocks=True)
    market["3"].post("client-limits/", account="3-9", order_quantity=100)
    robot = connect(means="sponsored", account="3-9")
    for size in (1, 2):
        market.sell("72", size, "100000", instrument=FUTURE)

    robot.order("buy", 3, "100000", instrument=FUTURE, account="3-9")

    assert pick(market["3"].rows("blocks/"), "kind", "quantity", "session") == [
        ("capture", 3, robot.id)
    ]
