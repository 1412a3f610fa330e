from contextlib import nullcontext

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at

EARLY = [at(MONDAY, "08:00")]


@pytest.mark.rule("TRD-4", "TRD-24")
@pytest.mark.parametrize("start", EARLY)
def test_the_phases_of_a_day(market):
    times = "09:29:59 09:30 09:45 09:59:59 10:00 16:54:59 16:55 17:00 17:30 17:59:59 18:00"
    states = "closed cancel_only auction auction open open auction forbidden open open closed"

    assert market.states(*times.split()) == states.split()


@pytest.mark.rule("TRD-4")
@pytest.mark.parametrize(
    ("day", "time", "may_cancel"),
    [(MONDAY, "17:10", False), (MONDAY, "19:00", False), (TUESDAY, "09:35", True)],
)
def test_what_each_state_allows(market, day, time, may_cancel):
    order = market.buy("3", 100, "9.00", time_in_force="gtc")
    market.go_to(day, time)

    with refused("TRD-4"):
        market.buy("3", 100, "9.00")
    with refused("TRD-4"):
        market.amend(order, price="9.01")
    with nullcontext() if may_cancel else refused("TRD-4"):
        market.cancel(order)


@pytest.mark.rule("TRD-2")
def test_orders_carry_into_the_after_market_and_the_close_stays_the_regular_one(market):
    market.match("10.20", 300)
    market.go_to(MONDAY, "16:55")
    market.match("10.10")
    carried = market.sell("72", 100, "10.30")
    market.go_to(MONDAY, "17:30")

    market.buy("3", 100, "10.30")
    market.go_to(TUESDAY, "09:00")

    assert market.order(carried, "status") == "filled"
    assert set(pick(market.house.rows("trades/"), "trade_date")) == {MONDAY}
    assert pick(
        market.house.rows("prices/"),
        "date",
        "open",
        "high",
        "low",
        "close",
        "average",
        "trades",
        "quantity",
        "volume",
    ) == [(MONDAY, "10.20", "10.30", "10.10", "10.10", "10.20", 3, 500, "5100.00")]
    assert pick(market.book(), "reference_price", "last_price") == ("10.10", None)


def test_a_price_entered_by_hand_is_not_overwritten_and_serves_an_untraded_book(market):
    market.add_share("VALE3")
    for symbol in ("WEGE3", "VALE3"):
        market.house.post("prices/", instrument=symbol, date=MONDAY, close="12.00", average="12.00")
    market.match("10.10")

    market.go_to(TUESDAY, "09:00")

    assert pick(market.house.rows("prices/"), "close") == ["12.00", "12.00"]
    assert pick(market.house.rows("listings/"), "reference_price") == ["10.10", "12.00"]


@pytest.mark.rule("TRD-24")
@pytest.mark.parametrize("start", EARLY)
def test_each_group_has_its_own_timetable_and_may_have_an_intraday_call(market):
    market.add_option()
    market.house.post("listings/", instrument="WEGEC100", reference_price="1.00")
    market.set("trading.options.intraday_call_minutes", 10)
    with problem(400, "order"):
        market.set("trading.cash.closing_call", "17:10")

    assert market.states("13:00", symbol="WEGEC100") == ["auction"]
    assert market.state() == "open"
    assert market.states("13:10", "17:30", symbol="WEGEC100") == ["open", "closed"]


@pytest.mark.parametrize("start", [at(MONDAY, "09:50")])
def test_a_new_listing_joins_the_current_phase(market):
    assert (market.state(), market.ends_at()) == ("auction", "10:00:00")


def test_a_new_tick_reaches_the_book(market):
    market.house.patch("instruments/WEGE3/", tick="0.05")
    market.sell("72", 100, "10.00")

    assert market.buy("3", 200, type="market_protected")["price"] == "10.50"


ASH_WEDNESDAY = "2026-02-18"
BEFORE_CARNIVAL = pytest.mark.parametrize("start", [at("2026-02-13", "20:00")])


@BEFORE_CARNIVAL
def test_ash_wednesday_opens_at_one_and_closes_as_usual(market):
    market.set("trading.cash.intraday_call_minutes", 10)
    market.add_share("VALE3", venue="bovespa")
    market.add_option()
    market.house.post(
        "instruments/", symbol="WINJ26", kind="future", expiry="2026-04-15", multiplier="0.2"
    )
    for symbol in ("WEGEC100", "WINJ26"):
        market.house.post("listings/", instrument=symbol, reference_price="10.00")
    # The state of B3's three groups, and of Bovespa's book.
    expected = {
        "12:29:59": ("closed", "closed"),
        "12:30": ("cancel_only", "closed"),
        "12:45": ("auction", "auction"),
        "12:59:59": ("auction", "auction"),
        "13:00": ("open", "open"),
        "16:55": ("auction", "open"),
    }

    for time, (b3, bovespa) in expected.items():
        market.go_to(ASH_WEDNESDAY, time)
        states = [market.state(each) for each in ("WEGE3", "WEGEC100", "WINJ26", "VALE3")]
        assert states == [b3, b3, b3, bovespa], time
    assert market.states("10:00", "13:00", day="2026-02-19") == ["open", "auction"]


@BEFORE_CARNIVAL
@pytest.mark.parametrize(
    ("opening", "before", "opens"), [("14:00", "13:59:59", "14:00"), ("08:00", "09:59:59", "10:00")]
)
def test_ash_wednesdays_opening_can_be_moved_but_is_never_early(market, opening, before, opens):
    market.set("trading.ash_wednesday_opening", opening)

    assert market.states(before, opens, day=ASH_WEDNESDAY) == ["auction", "open"]


@BEFORE_CARNIVAL
def test_what_goes_by_the_session_waits_for_ash_wednesdays_opening(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.house.post("prices/", instrument="IBOV", date="2026-02-13", close="100", average="100")
    market.add_option()
    market.go_to(ASH_WEDNESDAY, "12:59:59")

    with refused("MKT-41", "13:00"):
        market["3"].post("exercises/", account="3-1001", instrument="WEGEC100", quantity=100)
    market.house.post("index-values/", instrument="IBOV", value="89")
    assert market.house.rows("interventions/") == []
    market.go_to(ASH_WEDNESDAY, "13:00")
    market.house.post("index-values/", instrument="IBOV", value="89")
    assert pick(market.house.rows("interventions/"), "kind") == ["circuit_breaker"]
