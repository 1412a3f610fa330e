import pytest

from tests.support.callers import pick, problem
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at
from tests.support.order_files import order_file


def replay(market, content=None, **options):
    return market.house.upload(content or order_file(), "replays/", "orders.csv", **options)


def test_orders_enter_as_the_clock_passes_and_trade_at_their_own_instants(market):
    made = replay(market)
    assert pick(made, "status", "commands", "new_firms") == ("playing", 5, ["8", "9"])

    market.go_to(MONDAY, "11:00:00")
    assert market.levels("bids") == []
    market.go_to(MONDAY, "11:00:01")
    assert (market.levels("bids"), market.levels("asks")) == ([("9.90", 100)], [("10.00", 200)])
    market.go_to(MONDAY, "18:00")

    trades = pick(market.house.rows("trades/"), "traded_at", "quantity", "buyer", "seller")
    assert trades == [(at(MONDAY, "11:05:00.500000"), 100, "8", "9")]
    assert pick(market.house.get(f"replays/{made['id']}/"), "status", "sent") == ("finished", 5)


@pytest.mark.long
def test_a_trade_against_it_settles(market):
    replay(market)
    market.go_to(MONDAY, "11:01")
    assert market.buy("3-1001", 200, "10.00")["status"] == "filled"

    market.go_to(WEDNESDAY, "16:00")

    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 200)]


def test_an_old_file_plays_today_from_where_the_clock_is_and_again_tomorrow(market):
    market.go_to(MONDAY, "12:30")
    old = order_file("2015-11-03", "PETR4")

    assert replay(market, old)["date"] == MONDAY
    assert market.levels("bids", "PETR4") == [("9.80", 200)]
    with problem(409, "already sent"):
        replay(market, old)
    replay(market, old, date=TUESDAY)
    market.go_to(TUESDAY, "12:00")
    assert pick(market.house.rows("trades/"), "traded_at") == [
        at(MONDAY, "12:30"),
        at(TUESDAY, "11:05:00.500000"),
    ]


def test_a_stopped_replay_sends_no_more(market):
    made = replay(market)
    market.go_to(MONDAY, "11:01")
    market.house.post(f"replays/{made['id']}/stop/")

    market.go_to(MONDAY, "12:01")

    assert (market.tape(), market.levels("bids")) == ([], [("9.90", 100)])


def test_an_order_that_the_venue_refuses_is_counted_and_the_rest_go_on(market):
    made = replay(market, order_file().replace(b"9.80,200", b"9.80,250"))

    market.go_to(MONDAY, "14:00")

    ended = market.house.get(f"replays/{made['id']}/")
    assert pick(ended, "status", "sent", "refused") == ("finished", 3, 2)
    assert market.tape() == [("10.00", 100)]


def test_a_spreadsheets_copy_in_another_order_reads_the_same(market):
    header, *rows = order_file().decode().replace(",", ";").replace(".", ",").splitlines()
    saved = "\r\n".join([header, *reversed(rows)]).replace("2026-03-02", "02/03/2026")
    replay(market, saved.encode("utf-16"))

    market.go_to(MONDAY, "12:00")

    assert (market.tape(), market.levels("asks")) == ([("10.00", 100)], [("10.00", 100)])


def test_a_bad_file_is_refused_by_line_and_leaves_nothing(market):
    for good, bad, causes in [
        (b"12:00:00", b"25:00:00", ["Line 6", "PriorityTime", "not a time"]),
        (b"9.80,200,0,8\n2026", b"9.80,200,0,9\n2026", ["Line 7", "another member"]),
        (b"300,200", b"300,400", ["Line 5", "TradedQuantity"]),
        (b"Cancel", b"Expire", ["Line 7", "ExecutionType"]),
        (b"02,WEGE3,Buy,4", b"03,WEGE3,Buy,4", ["Line 8", "another date"]),
        (b"3,104", b"3,100", ["Line 6", "same record"]),
        (b"WEGE3,Buy,3", b"WEGEC100,Buy,3", ["Line 6", "InstrumentSymbol"]),
        (b",Member", b",Firm", ["No header row", "Member"]),
    ]:
        with problem(400, *causes):
            replay(market, order_file().replace(good, bad, 2 if b"Buy,3" in good else 1))
    with problem(400, "business day"):
        replay(market, date="2026-03-07")

    assert pick(market.house.rows("participants/"), "code") == ["3", "72"]
    assert market.house.rows("replays/") == []
