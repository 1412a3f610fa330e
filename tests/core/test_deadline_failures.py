"""A deadline that fails stops only what depends on it."""

from datetime import datetime, timedelta

import pytest
from django.db import OperationalError, transaction
from django.test import Client

from clearing.settlement.domain import custody_directions
from marketops.db import compiled_queries, sql
from marketops.timekeeping import clock, sweep
from marketops.timekeeping.models import DeadlineFailure
from tests.core.test_monitoring import scrape
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at

NOON = datetime.fromisoformat(at(MONDAY, "12:00"))


@pytest.fixture
def declare(monkeypatch, expected_failures):
    monkeypatch.setattr(sweep, "DEADLINES", list(sweep.DEADLINES))
    expected_failures.append("probe")
    return lambda next_due, run, **more: sweep.deadline("probe", "Probe", next_due, **more)(run)


@pytest.fixture
def overflow(market, monkeypatch, expected_failures):
    """The first step of Wednesday's settlement fails, on Tuesday at 20:30, until it is undone."""
    expected_failures.append("settlement.step")
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100)
    with monkeypatch.context() as fault:
        fault.setattr(
            custody_directions, "fall_silent", lambda *_: sql.execute("SELECT 1000::numeric(2)")
        )
        yield fault


def failures(market):
    return market.house.rows("deadline-failures/")


def retry(market):
    return market.house.post(f"deadline-failures/{failures(market)[0]['id']}/retry/")


def test_trading_goes_on_and_what_depends_on_it_waits_for_the_retry(market, overflow):
    market.go_to(TUESDAY, "11:00")
    unallocated = market.trade("3", "72-1001", 1)

    assert market.go_to(WEDNESDAY, "16:00")["now"] == at(WEDNESDAY, "16:00")

    (failure,) = failures(market)
    assert pick(failure, "deadline", "status") == ("settlement.step", "failing")
    assert failure["due_at"].startswith(f"{TUESDAY}T20:30:00")
    assert "numeric field overflow" in failure["cause"]
    assert market.match("10.00")["status"] == "filled"
    assert pick(market.parts(unallocated), "account") == ["3-error"]
    assert pick(market.house.rows("day-ends/"), "date") == [MONDAY]
    assert pick(retry(market), "status", "tries") == ("failing", 2)

    overflow.undo()

    assert retry(market)["status"] == "resolved"
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]
    assert pick(market.house.rows("day-ends/"), "date") == [MONDAY, TUESDAY]
    for kind in ("deadline.failed", "deadline.resolved"):
        assert (len(market.house.events(kind)), market["3"].events(kind)) == (1, [])


def test_it_shows_in_supervision_health_and_metrics(market, overflow, sign_in):
    market.go_to(TUESDAY, "22:00")

    page = sign_in("ana").get("/supervision/").text

    for words in ("Deadlines set aside", "Set aside", "Waits for a failed deadline"):
        assert words in page
    assert Client().get("/healthz").json()["deadlines"] is False
    assert scrape(market.house)("failing_deadlines") == 1
    assert market["3"].rows("deadline-failures/") == []
    with problem(404):
        market["3"].post(f"deadline-failures/{failures(market)[0]['id']}/retry/")
    assert market.house.put("clock/", next_deadline=True)["now"] == at(WEDNESDAY, "00:00")


def test_it_is_tried_again_by_itself_after_a_pause(market, overflow):
    market.go_to(TUESDAY, "22:00")
    overflow.undo()
    DeadlineFailure.objects.update(retry_at=clock.wall_now() + timedelta(hours=1))
    sweep.run_due()
    assert pick(failures(market), "status") == ["failing"]

    DeadlineFailure.objects.update(retry_at=clock.wall_now())
    sweep.run_due()

    assert pick(failures(market), "status") == ["resolved"]


def test_one_that_makes_no_progress_is_set_aside(empty_market, declare):
    runs = []
    declare(lambda: NOON, runs.append, rounds=3)

    empty_market.go_to(TUESDAY, "10:00")

    assert runs == [NOON] * 3
    assert pick(failures(empty_market), "cause") == [
        "It ran 3 times, and is still due at the same instant."
    ]
    assert pick(empty_market.house.rows("day-ends/"), "status") == ["done"]


def test_one_that_cannot_tell_when_it_is_due_is_set_aside(empty_market, declare):
    declare(lambda: NOON + timedelta.max, lambda now: None)

    empty_market.go_to(TUESDAY, "10:00")

    assert "OverflowError" in failures(empty_market)[0]["cause"]
    assert pick(empty_market.house.rows("day-ends/"), "status") == ["done"]


def test_a_query_that_fails_the_shared_statement_is_found_alone(empty_market, declare, monkeypatch):
    monkeypatch.setattr(compiled_queries, "_SCALARS", list(compiled_queries._SCALARS))
    # Outside a test the sweep asks in no transaction, so a failed statement spoils no other.
    monkeypatch.setattr(sql, "_fetch", transaction.atomic(sql._fetch))
    declare(
        compiled_queries.value("SELECT now() WHERE 1 / (random() * 0)::int = 1"), lambda now: None
    )

    empty_market.go_to(MONDAY, "22:00")

    assert pick(failures(empty_market), "deadline") == ["probe"]
    assert pick(empty_market.house.rows("day-ends/"), "status") == ["done"]
    compiled_queries._all_values.cache_clear()


def test_a_deadlock_is_left_for_the_next_pass(empty_market, declare):
    declare(clock.now, lambda now: sql.execute("DO $$ BEGIN RAISE deadlock_detected; END $$"))

    with pytest.raises(OperationalError):
        sweep.run_due()

    assert failures(empty_market) == []
