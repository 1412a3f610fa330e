"""The clock, parameters and calendars."""

from datetime import datetime

import pytest

from marketops.timekeeping import clock
from tests.support.callers import pick, problem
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
