"""Deposits that wait for a confirmation, and movements that wait to be accepted."""

import pytest
from django.db import DatabaseError, transaction

from clearing.custody.models import Deposit
from tests.support import pages
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at

HUNDRED = {"account": "3-1001", "asset": "WEGE3", "quantity": 100}
HELD = [("WEGE3", "2101-6", 100)]


def answer(caller, route, record, verb="approve"):
    return caller.post(f"{route}/{record['id']}/{verb}/")


def test_a_deposit_enters_only_once_the_house_confirms(market):
    market.turn_on("deposits")

    sent = market["3"].send("POST", "deposits/", HUNDRED)

    assert (sent.status, *pick(sent.body, "status", "movement")) == (202, "pending", None)
    assert pick(sent.body["awaiting"], "participant", "due_at") == [(None, at(MONDAY, "21:00"))]
    assert (market.holdings("3-1001"), market["3"].events("holding.deposit")) == ([], [])
    with problem(403, "not waiting for your answer"):
        answer(market["3"], "deposits", sent.body)
    with problem(404):
        answer(market["72"], "deposits", sent.body)

    assert answer(market.house, "deposits", sent.body)["status"] == "effective"
    with problem(409):
        answer(market.house, "deposits", sent.body)
    assert market.holdings("3-1001") == HELD
    assert pick(market["3"].events("holding.deposit"), "quantity") == [100]
    with pytest.raises(DatabaseError), transaction.atomic():
        Deposit.objects.update(quantity=1)


def test_a_supervisors_own_deposit_needs_another(market, supervisor):
    market.turn_on("deposits")
    deposit = market.house.post("deposits/", **HUNDRED)

    with problem(403, "second supervisor"):
        answer(market.house, "deposits", deposit)
    assert answer(supervisor("second"), "deposits", deposit)["status"] == "effective"


@pytest.mark.parametrize(("time", "last_day"), [("20:59", MONDAY), ("21:30", TUESDAY)])
def test_an_unconfirmed_deposit_lapses_before_the_next_day_end(market, time, last_day):
    market.turn_on("deposits")
    market.go_to(MONDAY, time)
    route = f"deposits/{market.deposit('3-1001', 100)['id']}/"

    market.go_to(last_day, "21:00")
    assert market["3"].get(route)["status"] == "pending"
    market.go_to(last_day, "21:00:01")
    assert (market["3"].get(route)["status"], market.holdings("3-1001")) == ("rejected", [])


def test_a_registrar_confirms_but_not_for_its_own_accounts(market):
    market.house.post("registrars/", asset="WEGE3", participant="72")
    market.turn_on("deposits")

    theirs, own = market.deposit("3-1001", 100), market.deposit("72-1001", 100)

    assert pick(theirs["awaiting"], "participant", "role") == [("72", "registrar")]
    assert pick(own["awaiting"], "participant", "role") == [(None, "house")]
    answer(market["72"], "deposits", theirs)
    assert market.holdings("3-1001") == HELD


def test_a_withdrawal_is_checked_twice_and_its_registrar_learns_no_balance(market):
    market.deposit("3-1001", 100)
    market.house.post("registrars/", asset="WEGE3", participant="72")
    market.turn_on("deposits")
    with problem(409, "100 WEGE3 free"):
        market["3"].post("withdrawals/", **HUNDRED | {"quantity": 101})
    first, second = (market["3"].post("withdrawals/", **HUNDRED | {"quantity": 70}) for _ in "12")
    assert market.holdings("3-1001") == HELD

    answer(market["72"], "withdrawals", first)

    refusal = market["72"].send("POST", f"withdrawals/{second['id']}/approve/")
    assert (refusal.status, "30" in refusal.body["detail"]) == (409, False)
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 30)]


def test_a_file_of_holdings_asks_only_for_what_is_not_asked_yet(market):
    market.turn_on("deposits")

    for quantity in (100, 150):
        done = market["3"].upload(f"account,asset,quantity\n3-1001,WEGE3,{quantity}\n".encode())
        assert done["counts"] == {"awaiting_approval": 1}

    assert pick(market["3"].rows("deposits/"), "quantity") == [100, 50]


@pytest.fixture
def sender(market):
    market.deposit("3-1001", 100)
    market.turn_on("incoming_movements")
    return lambda to: market["3"].send(
        "POST", "movements/", {**HUNDRED, "to_account": to, "reason": "A gift"}
    )


def test_assets_reach_another_firm_only_once_it_accepts(market, sender):
    sent = sender("72-1001")

    assert (sent.status, pick(sent.body["awaiting"], "participant")) == (202, ["72"])
    assert (market.holdings("3-1001"), market.holdings("72-1001")) == (HELD, [])
    with problem(403):
        answer(market["3"], "movements", sent.body)
    answer(market["72"], "movements", sent.body)
    assert (market.holdings("3-1001"), market.holdings("72-1001")) == ([], HELD)
    assert len(market["72"].events("holding.moved")) == 1


def test_a_rejected_movement_leaves_the_assets_where_they_were(market, sender):
    assert answer(market["72"], "movements", sender("72-1001").body, "reject")["movement"] is None
    assert (market.holdings("3-1001"), market.holdings("72-1001")) == (HELD, [])


def test_a_movement_within_a_firm_does_not_wait(market, sender):
    assert (sender("3-1002").status, market.holdings("3-1002")) == (201, HELD)


def test_only_the_receiver_learns_that_its_account_cannot_take_it(market, sender):
    real, unopened = sender("72-1001"), sender("72-404")

    assert (unopened.status, unopened.body["awaiting"]) == (202, real.body["awaiting"])
    assert market["72"].send("POST", f"movements/{unopened.body['id']}/approve/").status == 422
    assert market.holdings("3-1001") == HELD


def test_the_page_says_that_a_deposit_waits(market, sign_in):
    market.turn_on("deposits")

    page = pages.send(sign_in("clerk", "3"), "/deposits/new/", **HUNDRED)

    pages.said(page, "warning", "not finished yet", "awaits the house")


@pytest.mark.parametrize(
    ("route", "more"),
    [
        ("deposits/", {}),
        ("withdrawals/", {}),
        ("movements/", {"to_account": "3-1002"}),
        ("collateral/", {"action": "deposit"}),
    ],
)
def test_a_deactivated_participant_moves_no_assets(market, route, more):
    market.deposit("3-1001", 100)
    market.house.patch("participants/3/", active=False)

    with problem(403, "deactivated"):
        market["3"].post(route, **HUNDRED, **more)
    assert market.holdings("3-1001") == HELD


def test_the_house_can_empty_a_deactivated_participant_but_nobody_fills_it(market):
    market.deposit("3-1001", 100)
    market.house.patch("participants/3/", active=False)

    with problem(409, "deactivated"):
        market.house.post("deposits/", **HUNDRED)
    market.house.post("movements/", **HUNDRED, to_account="72-1001", reason="Wound up")
    with problem(409, "deactivated"):
        market["72"].post(
            "movements/", **HUNDRED | {"account": "72-1001"}, to_account="3-1001", reason="Back"
        )
    assert market.holdings("72-1001") == HELD


def test_what_was_asked_before_a_deactivation_is_not_carried_out(market, sender):
    sent = sender("72-1001").body
    market.house.patch("participants/3/", active=False)

    with problem(409, "can no longer"):
        answer(market["72"], "movements", sent)


def test_what_a_deactivated_participant_owes_still_settles(market):
    market.deposit("3-1001", 100)
    market.trade("72-1001", "3-1001", 100)
    market.house.patch("participants/3/", active=False)

    market.go_to(WEDNESDAY, "16:00")

    assert (market.holdings("3-1001"), market.holdings("72-1001")) == ([], HELD)


def test_custody_never_holds_more_than_was_issued(market, supervisor):
    market.house.patch("listings/WEGE3/", shares_outstanding=5_000_000)
    market.deposit("72-1001", 4_999_900)
    market.turn_on("deposits")
    with problem(409, "5000000 that were issued"):
        market.deposit("3-1001", 101)
    first, second = (market.deposit("3-1001", 100) for _ in "12")
    correction = market.house.post("ledger-corrections/", **HUNDRED, reason="A miscount")

    answer(market.house, "deposits", first)

    for route, record in (("deposits", second), ("ledger-corrections", correction)):
        with problem(409, "that were issued"):
            answer(supervisor("second"), route, record)
    assert market.holdings("3-1001") == HELD
