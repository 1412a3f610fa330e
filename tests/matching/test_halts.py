from datetime import datetime, timedelta

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import Desk
from tests.support.market import MONDAY, TUESDAY, at


def changes(market, *times):
    """The state a second before each time, and then at it."""
    seen = []
    for time in times:
        before = datetime.strptime(f"{time} +0000", "%H:%M %z") - timedelta(seconds=1)
        seen += market.states(f"{before:%H:%M:%S}", time)
    assert seen[1:-1:2] == seen[2::2], seen
    return [seen[0], *seen[1::2]]


HALT = ["forbidden", "cancel_only", "auction", "open"]


@pytest.mark.rule("TRD-65")
@pytest.mark.parametrize("start", [at(MONDAY, "09:00")])
@pytest.mark.parametrize(
    ("notice", "times", "states"),
    [
        ("09:14:59", "09:30 09:45 10:00", ["closed", *HALT[1:]]),
        ("09:15:00", "09:30 09:50 09:55 10:00", ["closed", *HALT]),
        ("09:50:00", "10:10 10:15 10:20", HALT),
        ("11:00:00", "11:20 11:25 11:30", HALT),
        ("16:15:00", "16:35 16:40 16:45", HALT),
        ("16:40:00", "16:50 16:55 17:00", [*HALT[:3], "forbidden"]),
        ("16:50:00", "17:00", ["auction", "forbidden"]),
        ("16:56:00", "17:00 17:30", ["auction", "forbidden", "open"]),
        ("17:35:00", "18:00", ["auction", "closed"]),
    ],
)
def test_the_timetable_of_a_material_fact(market, notice, times, states):
    market.go_to(MONDAY, notice)

    market.supervise("material-fact")

    assert changes(market, *times.split()) == states


@pytest.mark.rule("TRD-65")
@pytest.mark.parametrize("start", [at(MONDAY, "09:00")])
def test_summer_hours_move_that_timetable_along(market):
    for phase, time in {
        "closed": "19:00",
        "after_market": "18:30",
        "pre_closing": "18:00",
        "closing_call": "17:55",
    }.items():
        market.set(f"trading.cash.{phase}", time)
    market.go_to(MONDAY, "17:40")

    market.supervise("material-fact")

    assert changes(market, "17:50", "17:55") == HALT[:3]


@pytest.mark.rule("TRD-66")
def test_a_suspension_lasts_until_resumed_even_overnight(market):
    order = market.buy("3", 100, "9.00", time_in_force="gtc")
    market.supervise("halt")
    with refused("TRD-4", "Forbidden"):
        market.cancel(order)
    assert market.states("09:50", "11:00", day=TUESDAY) == ["forbidden"] * 2

    assert market.supervise("resume")["state"] == "open"

    with problem(409, "not halted"):
        market.supervise("resume")
    market.supervise("halt", minutes=10, auction_minutes=3)
    assert market.states("11:09:59", "11:10", "11:13", day=TUESDAY) == [
        "forbidden",
        "auction",
        "open",
    ]


@pytest.mark.rule("TRD-70")
def test_a_fault_halts_the_options_too_and_leaves_their_own_suspension(market):
    for symbol in ("WEGEC100", "WEGEC110"):
        market.add_option(symbol)
        market.house.post("listings/", instrument=symbol, reference_price="1.00")
    market.add_share("VALE3")
    market.add_option("VALEC100", underlying="VALE3")
    market.house.post("listings/", instrument="VALEC100", reference_price="1.00")
    market.supervise("halt", "WEGEC110")

    market.supervise("halt", fault=True)
    assert pick(market.house.rows("listings/"), "state") == ["forbidden"] * 3 + ["open"] * 2
    with refused("TRD-4", "halted"):
        Desk(market).forward("3-1001", "72-1001")

    market.supervise("resume", minutes=5)
    assert pick(market.house.rows("listings/"), "state") == [
        "auction",
        "auction",
        "forbidden",
        "open",
        "open",
    ]


@pytest.fixture
def index(market):
    """Feeds the index, which closed at 100,000, and gives the book's state."""
    market.house.post("instruments/", symbol="IBOV", kind="index")

    def feed(time, value):
        market.go_to(MONDAY, time)
        market.house.post("index-values/", instrument="IBOV", value=value)
        return market.state()

    with refused("TRD-67", "no close"):
        feed("10:30", "1")
    market.house.post(
        "prices/", instrument="IBOV", date="2026-02-27", close="100000", average="100000"
    )
    return feed


@pytest.mark.rule("TRD-67")
def test_the_circuit_breakers_levels_come_in_turn_and_once(market, index):
    assert index("10:30", "90000.01") == "open"
    assert index("10:31", "79000") == "forbidden"
    assert market.add_share("NOVA3")["state"] == "forbidden"
    index("10:45", "70000")
    assert changes(market, "11:01", "11:06") == ["forbidden", "auction", "open"]
    assert index("11:10", "85000.01") == "open"
    assert index("11:10", "85000") == "forbidden"
    assert changes(market, "12:10", "12:15") == ["forbidden", "auction", "open"]
    assert index("12:20", "80000") == "forbidden"

    market.house.post("interventions/", kind="resume", reason="Calmer")

    assert market.state() == "auction"
    assert index("13:00", "50000") == "open"
    assert pick(market["3"].rows("interventions/"), "level") == [1, 2, 3, None]


@pytest.mark.rule("TRD-68")
def test_no_circuit_breaker_in_the_last_half_hour(index):
    assert index("16:30", "80000") == "open"


@pytest.mark.rule("TRD-68")
def test_a_halt_in_the_last_hour_puts_off_the_close(market, index):
    index("16:10", "90000")

    assert changes(market, "16:40", "16:45", "17:25", "17:30") == [
        "forbidden",
        "auction",
        "open",
        "auction",
        "forbidden",
    ]


@pytest.mark.rule("TRD-71")
def test_a_failover_discards_every_order_without_a_report(market):
    orders = [market.buy("3", 100, "9.00", time_in_force=validity) for validity in ("day", "gtc")]

    market.house.post("interventions/", kind="failover", reason="The main site is down")

    assert [market.order(order, "status", "rule") for order in orders] == [
        ("cancelled", "TRD-71")
    ] * 2
    assert market["3"].events("order.cancelled") == []
    assert changes(market, "10:35") == ["auction", "open"]


@pytest.mark.rule("TRD-90")
def test_a_restart_has_a_cancel_period_and_a_call_and_late_on_may_put_off_the_close(market):
    def intervene(kind, **more):
        market.house.post("interventions/", kind=kind, reason="Outage", **more)

    intervene("suspend")
    market.go_to(MONDAY, "11:00")
    with refused("TRD-90"):
        intervene("restart", minutes=20)
    intervene("restart")
    assert changes(market, "11:05", "11:10") == HALT[1:]

    market.go_to(MONDAY, "16:57")
    intervene("suspend")
    market.go_to(MONDAY, "17:10")
    intervene("restart", minutes=30)

    assert changes(market, "17:15", "17:40") == ["cancel_only", "auction", "forbidden"]
