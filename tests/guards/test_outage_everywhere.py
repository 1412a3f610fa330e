"""An outage in a market that has something under way in every area."""

from datetime import datetime

import pytest

from marketops import invariants
from marketops.dayend.models import DayEndStep
from marketops.timekeeping import sweep
from tests.support.callers import pick
from tests.support.live import LiveVenue
from tests.support.market import THURSDAY

NEXT_TUESDAY, NEXT_WEDNESDAY = "2026-03-10", "2026-03-11"
PENALTIES = ("fines/", "violations/")


@pytest.mark.parametrize(("day", "time"), [(THURSDAY, "22:30"), (NEXT_TUESDAY, "11:00")])
def test_nothing_counts_against_anyone_before_the_resumption(demo_market, monkeypatch, day, time):
    house, venue = demo_market.house, LiveVenue(demo_market, monkeypatch)

    def standing():
        pending = pick(house.rows("approvals/", status="pending"), "id")
        return pending, [len(house.rows(route)) for route in PENALTIES]

    before = standing()
    outage = venue.resume(venue.down_until(day, time))

    assert before[0]
    assert standing() == before
    resumes_at = datetime.fromisoformat(outage["resumes_at"])
    assert [each.name for at, each in sweep.upcoming() if each.strict and at < resumes_at] == []

    venue.run_to(NEXT_WEDNESDAY, "09:00")
    assert house.rows("deadline-failures/") == []
    assert not DayEndStep.objects.filter(detail__contains="unexpected").exists()
    assert [name for name, breaches in invariants.run().items() if breaches] == []
