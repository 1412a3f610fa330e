"""The clock, parameters and calendars."""

from datetime import datetime

import pytest

from marketops.timekeeping import clock
from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, MONDAY, START, THURSDAY, TUESDAY, WEDNESDAY, at


def test_a_sandbox_clock_moves_forward_only_and_for_supervisors_only(market):
    assert market.go_to(MONDAY, "11:00")["now"] == at(MONDAY, "11:00")
    with problem(400, "only moves forward"):
        market.go_to(MONDAY, "10:59:59")
    with problem(403):
        market["3"].put("clock/", now=at(MONDAY, "12:00"))


def test_a_live_clock_cannot_be_moved_or_made_a_sandbox(supervisor):
    clock.start()

    assert not clock.start(datetime.fromisoformat(START))
    with problem(403, "live"):
        supervisor("house").put("clock/", now="2099-01-01T10:00:00-03:00")


@pytest.mark.long
def test_one_jump_runs_each_deadline_at_its_own_instant(market):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100)

    market.go_to(FRIDAY, "09:00")

    day = market.house.get(f"settlement-days/{WEDNESDAY}/")
    assert pick(day, "delivered_at", "final_at", "settled_at") == tuple(
        at(WEDNESDAY, time) for time in ("11:00", "14:10", "15:50")
    )


def test_a_parameter_applies_from_its_date(market):
    market.set("settlement.cash_days", 3, valid_from=at(TUESDAY, "00:00"))

    before = market.trade("3", "72", 100)
    market.go_to(TUESDAY, "11:00")
    after = market.trade("3", "72", 100)

    assert pick([before, after], "settlement_date") == [WEDNESDAY, FRIDAY]


def test_a_timetable_changed_during_the_session_says_that_it_counts_from_tomorrow(market):
    change = market.set("trading.cash.closing_call", "12:00", valid_from=at(MONDAY, "15:00"))

    assert change["valid_from"] == at(TUESDAY, "00:00")
    assert TUESDAY in change["warnings"][0]["detail"]
    assert market.states("15:00", "16:55") == ["open", "auction"]
    assert market.states("11:59", "12:00", day=TUESDAY) == ["open", "auction"]


@pytest.mark.parametrize("start", [at(MONDAY, "09:00")])
def test_a_time_that_is_already_past_when_it_takes_effect_starts_then(market):
    name = "trading.cash.closing_call"
    market.set(name, "12:00", valid_from=at(MONDAY, "15:00"))

    def shown_and_running(time):
        market.go_to(MONDAY, time)
        shown = {row["name"]: row["value"] for row in market.house.get("parameters/")["results"]}
        return shown[name], market.state()

    assert shown_and_running("14:59:59") == ("16:55:00", "open")
    assert shown_and_running("15:00") == ("12:00:00", "auction")


@pytest.mark.parametrize(
    ("value", "valid_from", "starts"),
    [("22:00", "20:00", "22:00"), ("22:00", "21:30", "21:00"), ("20:10", "20:20", "20:20")],
)
def test_a_deadline_goes_by_the_time_in_force_when_it_comes(market, value, valid_from, starts):
    market.set("day_end.starts", value, valid_from=at(MONDAY, valid_from))

    market.go_to(MONDAY, "23:00")

    assert market.house.get(f"day-ends/{MONDAY}/")["started_at"][11:16] == starts


@pytest.mark.parametrize(
    ("name", "value", "starts"),
    [
        ("day_end.starts", "11:00", "20:00"),
        ("trading.futures.closed", "22:00", "22:00"),
        ("trading.bovespa.closed", "22:10", "22:10"),
        ("allocation.capture_cut_off", "22:20", "22:20"),
        ("lending.deals_close", "22:30", "22:30"),
        ("settlement.close", "22:40", "22:40"),
        ("corporate.elections_close", "22:50", "22:50"),
    ],
)
def test_day_end_waits_until_nothing_more_can_be_added_to_its_day(market, name, value, starts):
    market.set(name, value)

    market.go_to(TUESDAY, "23:00")

    assert market.house.get(f"day-ends/{TUESDAY}/")["started_at"][11:16] == starts


def test_capture_cannot_be_moved_past_day_end(market):
    market.house.post("cut-off-moves/", cut_off="capture", at=at(MONDAY, "22:00"), reason="Late")
    market.go_to(MONDAY, "21:00")
    assert market.trade("3", "72", 100)["quantity"] == 100

    market.go_to(MONDAY, "21:00:01")

    with refused("ALC-5"):
        market.trade("3", "72", 100)


def test_a_figure_applies_from_its_hour(market):
    market.set("settlement.cash_days", 3, valid_from=at(MONDAY, "15:00"))
    market.set("allocation.general_minutes", 5, valid_from=at(MONDAY, "10:32"))

    before = market.trade("3", "72", 100)
    limits = pick(market.parts(before), "due_at")
    market.go_to(MONDAY, "10:32")
    limits += pick(market.parts(before), "due_at")
    market.go_to(MONDAY, "15:00")
    after = market.trade("3", "72", 100)

    assert pick([before, after], "settlement_date") == [WEDNESDAY, THURSDAY]
    assert limits == [at(MONDAY, "11:00"), at(MONDAY, "10:35")]


@pytest.mark.parametrize(
    ("name", "value", "more", "words"),
    [
        ("settlement.cash_dayz", 3, {}, "no parameter"),
        ("settlement.cash_days", 0, {}, "value"),
        ("settlement.delivery", "25:00", {}, "value"),
        ("settlement.delivery", "15:00", {}, "order"),
        ("settlement.cash_days", 3, {"valid_from": at(MONDAY, "09:00")}, "past"),
    ],
)
def test_a_bad_parameter_change_is_refused(empty_market, name, value, more, words):
    with problem(400, words):
        empty_market.set(name, value, **more)
    assert empty_market.house.rows("parameter-changes/") == []


def test_a_closed_day_moves_later_settlement_but_a_day_counted_on_stays_open(market):
    def close(day):
        market.house.post(
            "calendar-overrides/", calendar="exchange", date=day, is_business_day=False, reason="x"
        )

    close(TUESDAY)

    assert market.trade("3", "72", 100)["settlement_date"] == THURSDAY
    with problem(409, THURSDAY):
        close(THURSDAY)
