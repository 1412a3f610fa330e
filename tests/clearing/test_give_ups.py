import json
import re
from datetime import datetime

import pytest

from marketops.api.resources import RESOURCES
from marketops.timekeeping import clock
from tests.support.accounts import (
    ADMINCON,
    GIVES_UP,
    GIVES_UP_ABROAD,
    LATE,
    NEIGHBOUR,
    RECEIVES,
    RESIDENT,
)
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at

pytestmark = pytest.mark.parametrize("start", [at(MONDAY, "11:00")])


def latest(market):
    return market.house.rows("give-ups/")[-1]


def answer(market, who, verb, **body):
    caller = market[who] if who else market.house
    return caller.post(f"give-ups/{latest(market)['id']}/{verb}/", **body)["status"]


def status_at(market, time):
    market.go_to(MONDAY, time)
    return latest(market)["status"]


@pytest.fixture
def trade(accounts):
    return accounts.trade(GIVES_UP, "72-1001", 100)


@pytest.mark.rule("ALC-64", "ALC-80", "ALC-65")
def test_confirmation_moves_the_trade_and_its_settlement_to_the_destination(accounts):
    accounts.sell("72-1001", 100, "10.00")
    accounts.buy(GIVES_UP, 100, "10.00")
    assert pick(latest(accounts), "status", "kind") == ("pending", "tripartite")
    assert accounts.balances(WEDNESDAY, "member") == {"3": "-1000.00", "72": "1000.00"}
    with refused("ALC-64"):
        accounts.undo(accounts["3"].rows("allocations/")[0])
    with problem(403):
        answer(accounts, "3", "approve")

    assert answer(accounts, "8", "approve") == "confirmed"

    assert accounts.balances(WEDNESDAY, "member") == {"8": "-1000.00", "72": "1000.00"}
    assert accounts.instructions(RECEIVES) == [("2101-6", "credit", 100)]


def test_the_destination_sees_that_trade_and_nothing_else_of_the_origin(accounts):
    accounts.trade(RESIDENT, "72-1001", 700)
    trade = accounts.trade(ADMINCON, "72-1001", 300)
    accounts.allocate(accounts.parts(trade)[0], (GIVES_UP, 100), (NEIGHBOUR, 200))
    answer(accounts, "8", "approve")

    # The links name the origin's ends, which the two firms agreed on.
    events = [event for event in accounts["8"].rows("events/") if event["kind"] != "link.active"]
    routes = [each.path for each in RESOURCES.values() if each.path != "links"]
    seen = json.dumps([events, *(accounts["8"].rows(f"{route}/") for route in routes)])

    assert pick(accounts["8"].rows("trades/"), "id") == [trade["id"]]
    assert re.findall(r'"(?:3|72)-\w+', seen) == []


@pytest.mark.rule("ALC-77", "ALC-78", "ALC-79")
@pytest.mark.parametrize(
    ("source", "indicated", "ends", "silence"),
    [
        ("3", "11:15", "11:40", "confirmed"),
        ("3", "11:25", "12:05", "rejected"),
        (ADMINCON, "16:00", "16:40", "confirmed"),
    ],
)
def test_each_window_and_what_silence_means(accounts, source, indicated, ends, silence):
    part = accounts.part(source)
    accounts.go_to(MONDAY, indicated)
    accounts.allocate(part, (GIVES_UP, 100), **LATE)

    assert [status_at(accounts, time) for time in (ends, f"{ends}:01")] == ["pending", silence]
    assert len(accounts["3"].rows("violations/")) == (silence == "rejected")


@pytest.mark.rule("ALC-80")
def test_a_late_sweep_admits_no_late_answer(accounts, trade):
    clock.step_to(datetime.fromisoformat(at(MONDAY, "11:40:01")))

    with refused("ALC-80", "11:40:00"):
        answer(accounts, "8", "reject")


def test_silence_rejects_if_the_destinations_account_has_become_ineligible(accounts, trade):
    accounts.house.patch(f"accounts/{RECEIVES}/", status="suspended")

    assert status_at(accounts, "11:41") == "rejected"


@pytest.mark.rule("ALC-81", "ALC-70")
@pytest.mark.parametrize("confirms_first", [False, True])
def test_a_rejection_in_the_window_goes_to_the_origins_error_account(
    accounts, trade, confirms_first
):
    if confirms_first:
        answer(accounts, "8", "approve")
    accounts.go_to(MONDAY, "11:40")

    assert answer(accounts, "8", "reject") == "rejected"

    assert accounts.where(trade) == [("3-error", 100)]
    assert accounts.balances(WEDNESDAY, "member") == {"3": "-1000.00", "72": "1000.00"}


@pytest.mark.rule("ALC-82", "ALC-83", "ALC-84")
@pytest.mark.parametrize(
    ("verb", "status", "account"),
    [
        ("approve", "rejected", "3-error"),
        ("reject", "confirmed", RECEIVES),
        (None, "confirmed", RECEIVES),
    ],
)
def test_after_the_window_the_origin_decides_on_a_return(accounts, trade, verb, status, account):
    accounts.go_to(MONDAY, "13:00")

    assert answer(accounts, "8", "reject") == status_at(accounts, "13:40") == "return_requested"
    if verb:
        answer(accounts, "3", verb)

    assert (status_at(accounts, "13:40:01"), accounts.where(trade)) == (status, [(account, 100)])


@pytest.mark.rule("ALC-66")
def test_part_of_a_trade_is_given_up_only_if_the_instrument_allows(accounts):
    accounts.allocate(accounts.part(), (GIVES_UP, 40))
    accounts.house.patch("instruments/WEGE3/", partial_give_ups=False)

    with refused("ALC-66"):
        accounts.allocate(accounts.part(), (GIVES_UP, 40))
    assert pick(accounts["8"].rows("give-ups/"), "quantity") == [40]


@pytest.fixture
def brokerage(accounts):
    """A give-up between brokerage accounts, confirmed at 11:30."""
    accounts.link("give_up", *(accounts.open(f"{code}-77", None, "brokerage") for code in "38"))
    trade = accounts.trade("3-77", "72-1001", 200)
    accounts.go_to(MONDAY, "11:30")
    answer(accounts, "8", "approve")
    return trade


@pytest.mark.rule("ALC-67", "ALC-45", "ACC-9")
def test_the_destination_names_the_investor_within_thirty_minutes_of_confirming(
    accounts, brokerage
):
    (part,) = accounts.parts(brokerage)
    accounts.go_to(MONDAY, "12:00")
    accounts.allocate(part, (RECEIVES, 100))
    accounts.go_to(MONDAY, "12:00:01")

    with refused("ALC-39", "12:00:00"):
        accounts.allocate(part, (RECEIVES, 100))
    assert latest(accounts)["kind"] == "brokerage"


@pytest.mark.rule("ALC-69")
def test_once_allocated_onward_only_the_house_rejects(accounts, brokerage):
    accounts.allocate(accounts.parts(brokerage)[0], (RECEIVES, 50))

    with refused("ALC-69", "house"):
        answer(accounts, "8", "reject")

    assert answer(accounts, None, "reject", reason="Agreed by both") == "rejected"
    assert accounts.where(brokerage) == [("3-error", 150), ("3-error", 50)]


@pytest.mark.rule("ALC-68")
def test_only_the_house_rejects_a_co_located_investors_trade(accounts):
    accounts.trade(GIVES_UP, "72-1001", 100, buy_access="co_location")

    with refused("ALC-68"):
        accounts["8"].post(f"approvals/{latest(accounts)['approval']}/reject/")
    answer(accounts, "8", "approve")
    with refused("ALC-68"):
        answer(accounts, "8", "reject")
    assert answer(accounts, None, "reject") == "rejected"


@pytest.mark.rule("ALC-86")
def test_giving_up_for_another_holder_out_of_the_error_account(accounts, trade):
    answer(accounts, "8", "reject")
    (part,) = accounts.parts(trade)
    accounts.allocate(part, (GIVES_UP, 50))

    with refused("ALC-86", "justification"):
        accounts.allocate(part, (GIVES_UP_ABROAD, 50))
    accounts.allocate(part, (GIVES_UP_ABROAD, 50), justification="Wrong client")

    assert pick(accounts["3"].rows("violations/"), "kind", "quantity") == [
        ("give_up_holder_change", 50)
    ]


@pytest.mark.rule("ALC-85", "ALC-87")
def test_a_violation_names_who_is_at_fault_and_is_reviewed_after_the_other_agrees(accounts):
    part = accounts.part()
    accounts.go_to(MONDAY, "12:00")
    accounts.allocate(part, (GIVES_UP, 100), at_fault="destination", **LATE)
    review = f"violations/{accounts['8'].rows('violations/')[0]['id']}/review/"
    with refused("ALC-87", "other party"):
        accounts.house.post(review, accepted=True)

    answer(accounts, "8", "approve")
    accounts.house.post(review, accepted=True)
    accounts.go_to(MONDAY, "13:00")
    answer(accounts, "8", "reject", justification="Not our client", at_fault="origin")

    assert pick(
        accounts.house.rows("violations/"), "kind", "participant", "justification", "status"
    ) == [
        ("late_give_up", "8", LATE["justification"], "accepted"),
        ("late_return", "3", "Not our client", "awaiting"),
    ]


@pytest.mark.rule("ALC-88")
@pytest.mark.long
def test_give_up_violations_come_in_a_daily_file_and_a_monthly_list(accounts):
    part = accounts.part(quantity=200)
    accounts.go_to(MONDAY, "12:00")
    accounts.allocate(part, (GIVES_UP, 100), (RESIDENT, 100), **LATE)

    for kind, eve, day in (("daily", MONDAY, TUESDAY), ("monthly", "2026-03-31", "2026-04-01")):
        accounts.go_to(eve, "23:59:59")
        assert accounts["3"].events(f"violations.{kind}_file") == []
        accounts.go_to(day, "00:00")
        (notice,) = accounts["3"].events(f"violations.{kind}_file")
        assert pick(accounts["3"].download(notice["file"].removeprefix("/api/v1/")), "kind") == [
            "late_give_up"
        ]
