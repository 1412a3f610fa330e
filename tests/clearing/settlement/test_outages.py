"""The house's own outage costs no member anything."""

import pytest
from django.test import Client

from clearing.settlement.domain import payments
from tests.support.callers import pick, problem, refused
from tests.support.live import LiveVenue
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at

NEXT_MONDAY, NEXT_TUESDAY = "2026-03-09", "2026-03-10"


@pytest.fixture
def venue(market, monkeypatch):
    return LiveVenue(market, monkeypatch)


@pytest.fixture
def bought(market, venue):
    """On Wednesday, 3 owes R$ 1,000 for 100 shares."""
    market.deposit("72-1001", 200)
    return market.trade("3-1001", "72-1001", 100)


def pay(market, **body):
    (owed,) = market.house.rows("payments/", participant="3", status="due")
    return market.house.post(f"payments/{owed['id']}/confirm/", **body)


def moves(outage):
    return {each["deadline"]: (each["due_at"][:19], each["moved_to"]) for each in outage["held"]}


def test_a_settlement_day_waits_for_new_times_and_then_runs_at_them(market, venue, bought):
    venue.run_to(WEDNESDAY, "09:50")

    outage = venue.down_until(WEDNESDAY, "19:00")

    assert pick(outage, "began_at", "ended_at", "status", "days_lost") == (
        at(WEDNESDAY, "09:50"),
        at(WEDNESDAY, "19:00"),
        "holding",
        0,
    )
    assert moves(outage) == {"settlement.step": (f"{WEDNESDAY}T10:30:00", None)}
    assert market.house.rows("payments/") == []
    assert Client().get("/healthz").json()["deadlines"] is False
    assert pick(market["3"].events("outage.ended"), "status") == ["holding"]

    # Ten hours behind, at three times the pace: five hours, of which 50 minutes are on Thursday.
    outage = venue.resume(outage, resumes_at=at(WEDNESDAY, "19:50"))
    assert pick(outage, "status", "caught_up_by") == ("resumed", at(THURSDAY, "06:50"))
    assert moves(outage)["settlement.step"][1] == at(WEDNESDAY, "20:04")

    venue.run_to(WEDNESDAY, "21:49")
    assert pick(market["3"].events("payment.ordered"), "due_at") == [at(WEDNESDAY, "21:50")]
    pay(market)
    venue.run_to(THURSDAY, "10:00")

    day = market.house.get(f"settlement-days/{WEDNESDAY}/")
    assert pick(day, "delivered_at", "final_at", "settled_at") == tuple(
        at(WEDNESDAY, time) for time in ("20:14", "21:17", "21:50")
    )
    assert market.house.get(f"day-ends/{WEDNESDAY}/")["started_at"][:16] == f"{WEDNESDAY}T23:34"
    assert market.house.rows("fines/") == []
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]
    assert Client().get("/healthz").json()["deadlines"] is True


def test_a_member_that_misses_the_new_time_is_fined_as_ever(market, venue, bought):
    venue.run_to(WEDNESDAY, "14:20")
    outage = venue.down_until(WEDNESDAY, "16:00")

    # 14:50 was half an hour into it, which is ten minutes at three times the pace.
    venue.resume(outage, resumes_at=at(WEDNESDAY, "16:20"))
    venue.run_to(WEDNESDAY, "16:31")
    pay(market)

    orders = pick(market["3"].events("payment.ordered"), "due_at")
    assert orders == [at(WEDNESDAY, "14:50"), at(WEDNESDAY, "16:30")]
    assert pick(market.house.rows("fines/"), "kind") == ["late_payment"]


def test_a_payment_confirmed_before_the_resumption_is_not_late(market, venue, bought):
    venue.run_to(WEDNESDAY, "14:20")
    venue.down_until(WEDNESDAY, "19:00")

    assert pay(market)["status"] == "paid"
    assert market.house.rows("fines/") == []


@pytest.mark.rule("OFC-42", "OFC-56", "OFC-62")
def test_whole_days_lost_move_what_fell_on_them(market, venue, bought):
    venue.run_to(TUESDAY, "11:00")
    later = market.trade("3-1001", "72-1001", 100)
    venue.run_to(TUESDAY, "19:00")

    outage = venue.down_until(FRIDAY, "08:00")

    assert pick(outage, "status", "first_lost_day", "days_lost") == ("holding", WEDNESDAY, 2)
    assert pick(market["72"].events("settlement.stopped"), "cause", "resumes_on") == [
        ("house_outage", FRIDAY)
    ]
    trades = [market.house.get(f"trades/{each['id']}/") for each in (bought, later)]
    assert pick(trades, "settlement_date") == [FRIDAY, NEXT_MONDAY]

    # Five hours of Tuesday and three of Friday are owed, and take four hours to catch up.
    outage = venue.resume(outage, resumes_at=at(FRIDAY, "09:00"))
    assert outage["caught_up_by"] == at(FRIDAY, "13:00")
    assert moves(outage)["day_end"][1][:16] == f"{FRIDAY}T09:40"
    venue.run_to(FRIDAY, "14:30")
    assert market.trade("3-1002", "3-1001", 1)["settlement_date"] == NEXT_TUESDAY
    pay(market)
    venue.run_to(NEXT_MONDAY, "14:30")
    pay(market)
    venue.run_to(NEXT_MONDAY, "19:00")

    assert pick(market.house.rows("day-ends/"), "date") == [MONDAY, TUESDAY, FRIDAY]
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 200)]
    assert market.house.rows("fines/") == []


def test_a_settlement_day_cut_short_is_finished_days_later(market, venue, bought):
    venue.run_to(WEDNESDAY, "09:50")
    outage = venue.down_until(NEXT_MONDAY, "07:00")
    assert outage["days_lost"] == 2

    venue.resume(outage, resumes_at=at(NEXT_MONDAY, "07:20"))
    venue.run_to(NEXT_MONDAY, "09:00")

    # 15:50 was six hours into the outage, and so is two hours after the resumption.
    assert pick(pay(market), "settlement_date", "due_at") == (WEDNESDAY, at(NEXT_MONDAY, "09:20"))
    venue.run_to(NEXT_TUESDAY, "10:00")
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]
    assert market.house.rows("fines/") == []


def test_answers_and_allocations_get_their_time_back(market, venue):
    market.link("give_up", market.open("3-2001", 1), market.open("72-2001", 1))
    given_up = market.trade("3-2001", "72-1001", 100)
    (part,) = market.parts(market.trade("3", "72-1001", 100))
    venue.run_to(MONDAY, "10:40")

    outage = venue.down_until(MONDAY, "21:30")
    assert {"approvals.silence", "allocation.limits", "day_end"} <= moves(outage).keys()
    (give_up,) = market.house.rows("give-ups/", trade=given_up["id"])
    assert give_up["status"] == "pending"

    venue.resume(outage, resumes_at=at(MONDAY, "21:40"))
    venue.run_to(MONDAY, "21:50")
    assert market["72"].post(f"give-ups/{give_up['id']}/reject/")["status"] == "rejected"
    # It had used ten of its thirty minutes.
    venue.run_to(MONDAY, "22:00")
    market.allocate(part, ("3-1001", 50))
    venue.run_to(MONDAY, "22:00:01")
    with refused("ALC-39", "22:00:00"):
        market.allocate(part, ("3-1001", 50))
    assert market.house.rows("violations/") == []


def test_a_late_allocation_is_no_violation_while_an_outage_holds(market, venue):
    (part,) = market.parts(market.trade("3", "72-1001", 100))
    venue.down_until(MONDAY, "12:00")

    market.allocate(part, ("3-1001", 100), out_of_hours=True, justification="The venue was down")

    assert market.house.rows("violations/") == []


def test_a_gap_that_touches_no_limit_holds_nothing(market, venue, bought):
    venue.run_to(TUESDAY, "03:00")

    assert venue.down_until(TUESDAY, "03:01") is None
    assert pick(venue.down_until(TUESDAY, "04:00"), "status", "held") == ("resumed", [])


def test_a_limit_just_after_a_gap_is_held_too(market, venue, bought):
    venue.run_to(WEDNESDAY, "10:35")

    outage = venue.down_until(WEDNESDAY, "10:59")

    assert moves(outage) == {"settlement.step": (f"{WEDNESDAY}T11:00:00", None)}


def test_a_second_outage_moves_the_new_times_again(market, venue, bought):
    venue.run_to(WEDNESDAY, "14:20")
    venue.resume(venue.down_until(WEDNESDAY, "16:00"), resumes_at=at(WEDNESDAY, "16:20"))
    venue.run_to(WEDNESDAY, "16:21")
    first = venue.down_until(WEDNESDAY, "16:40")
    venue.down_until(WEDNESDAY, "17:00")

    venue.resume(first, resumes_at=at(WEDNESDAY, "17:01"))

    assert set(pick(market.house.rows("outages/"), "status")) == {"resumed"}
    assert pay(market)["due_at"] == at(WEDNESDAY, "17:04")


def test_what_waited_for_a_failed_step_gets_new_times_too(
    market, venue, bought, monkeypatch, expected_failures
):
    expected_failures.append("settlement.step")
    with monkeypatch.context() as broken:
        broken.setattr(payments, "address", lambda payment, now: 1 / 0)
        venue.run_to(WEDNESDAY, "19:00")
    (failure,) = market.house.rows("deadline-failures/")

    assert market.house.post(f"deadline-failures/{failure['id']}/retry/")["status"] == "resolved"

    (outage,) = market.house.rows("outages/")
    assert pick(outage, "began_at", "status") == (at(WEDNESDAY, "14:10"), "holding")
    assert set(pick(market.house.rows("payments/"), "status")) == {"due"}


def test_a_resumption_is_refused_with_its_cause(market, venue, bought):
    venue.run_to(WEDNESDAY, "09:50")
    outage = venue.down_until(WEDNESDAY, "19:00")

    with problem(400, "resumes_at"):
        venue.resume(outage, resumes_at=at(WEDNESDAY, "18:59"))
    with problem(400, "caught_up_by", "a quarter"):
        venue.resume(outage, caught_up_by=at(WEDNESDAY, "21:00"))
    with problem(404):
        market["3"].post(f"outages/{outage['id']}/resume/")
    assert venue.resume(outage)["resumes_at"] == at(WEDNESDAY, "19:15")
    with problem(409, "holds nothing"):
        venue.resume(outage)


def test_a_resumption_at_the_weekend_takes_effect_on_monday_morning(market, venue):
    venue.run_to(FRIDAY, "20:00")

    outage = venue.resume(venue.down_until("2026-03-07", "10:00"))

    assert outage["resumes_at"] == at(NEXT_MONDAY, "06:00")
    assert moves(outage)["day_end"][1][:16] == f"{NEXT_MONDAY}T06:20"
