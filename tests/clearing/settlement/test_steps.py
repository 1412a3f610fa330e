from clearing.settlement.domain import day_steps, timetable
from tests.support.callers import pick
from tests.support.market import WEDNESDAY


def test_a_day_under_way_goes_on_by_name_when_steps_are_added(market, monkeypatch):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100)
    market.go_to(WEDNESDAY, "11:30")
    first, *middle, last = day_steps.STEPS
    passed = day_steps.Step("passed", timetable.OPENING, lambda day, now: None)
    to_come = day_steps.Step("to_come", timetable.EXCHANGE, lambda day, now: None)
    monkeypatch.setattr(day_steps, "STEPS", [first, passed, *middle, to_come, last])

    market.go_to(WEDNESDAY, "19:00")

    taken = market.house.rows("audit-entries/", subject_type="settlement.settlementday")
    assert pick(taken, "action") == [
        f"settlement.{step.name}" for step in (first, *middle, to_come, last)
    ]
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]
