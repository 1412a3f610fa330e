"""A buy-in of 1,000 bills at 900.00, issued on Tuesday."""

import pytest

from tests.support.bond_fails import CREDITOR, DEBTOR
from tests.support.bonds import BILL
from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

CANCELLATIONS = "buy-in-cancellations"


def approve(desk, request, *parties):
    for party in parties:
        request = desk.act(party, CANCELLATIONS, request, "approve")
    return request


@pytest.mark.rule("STL-75")
def test_the_house_buys_what_the_creditor_has_paid_for_and_refunds_the_rest(bought_in):
    desk = bought_in
    desk.on_buy_in(CREDITOR, "request-execution")
    assert desk.deposited_cash(CREDITOR) == "100000.00"

    executed = desk.on_buy_in(None, "execute", price="903.00", quantity=600, expenses="25.00")

    assert pick(executed, "status", "open_quantity", "requested_quantity") == ("open", 400, 0)
    assert (desk.purposes(CREDITOR), desk.deposited_cash(CREDITOR)) == ({"21": 9600}, "460000.00")
    assert desk.cash(DEBTOR, "buy_in") == [(WEDNESDAY, "-1825.00")]
    assert desk.cash(CREDITOR, "buy_in") == []


@pytest.mark.rule("STL-75")
def test_a_creditor_pays_on_the_next_day_for_what_the_house_buys_unasked(bought_in):
    assert bought_in.on_buy_in(None, "execute", price="899.00")["status"] == "executed"

    assert bought_in.cash(CREDITOR, "buy_in") == [(WEDNESDAY, "-900000.00")]
    assert (bought_in.cash(DEBTOR, "buy_in"), bought_in.purposes(CREDITOR)) == ([], {"21": 10_000})


@pytest.mark.rule("STL-75")
def test_a_request_needs_its_deposit_which_comes_back_if_the_house_finds_nothing(bought_in):
    desk = bought_in
    desk.order("cash_withdrawal", CREDITOR, amount="100000.01")
    with refused("STL-75", "900000.00", "899999.99"):
        desk.on_buy_in(CREDITOR, "request-execution")
    for who, verb, body in (
        (DEBTOR, "request-execution", {}),
        (CREDITOR, "execute", {"price": "900.00"}),
        (None, "refund", {}),
    ):
        with refused("STL-75"):
            desk.on_buy_in(who, verb, **body)
    desk.on_buy_in(CREDITOR, "request-execution", quantity=999)
    with refused("STL-75"):
        desk.on_buy_in(CREDITOR, "request-execution", quantity=1)
    with refused("STL-69"):
        desk.ask_to_cancel(2)
    with problem(403):
        desk.on_buy_in(CREDITOR, "refund")

    refunded = desk.on_buy_in(None, "refund")

    assert pick(refunded, "status", "open_quantity") == ("open", 1000)
    assert desk.deposited_cash(CREDITOR) == "899999.99"


@pytest.mark.rule("STL-64", "STL-66", "STL-68")
@pytest.mark.long
def test_the_limits_of_the_second_day_and_the_reversal_on_the_third(bought_in):
    desk = bought_in
    desk.go_to(THURSDAY, "17:00")
    desk.on_buy_in(CREDITOR, "request-execution", quantity=10)
    desk.go_to(THURSDAY, "17:00:01")
    with refused("STL-64"):
        desk.on_buy_in(CREDITOR, "request-execution", quantity=10)
    desk.go_to(THURSDAY, "18:00")
    desk.ask_to_cancel(5)
    desk.go_to(THURSDAY, "18:00:01")
    with refused("STL-66"):
        desk.ask_to_cancel(5)
    desk.price(BILL, THURSDAY, "904.25")

    desk.go_to(FRIDAY, "00:00")

    assert (desk.buy_ins("status"), desk.purposes(DEBTOR)) == (["reversed"], {"21": 5})
    assert desk.cash(CREDITOR, "buy_in") == [(FRIDAY, "4250.00")]
    assert desk.cash(DEBTOR, "buy_in") == [(FRIDAY, "-4250.00")]
    assert desk.deposited_cash(CREDITOR) == "1000000.00"


@pytest.mark.rule("STL-67", "ACC-38")
def test_bonds_wait_in_purpose_25_and_settle_that_day_if_asked_for_by_noon(bought_in):
    desk = bought_in
    desk.go_to(WEDNESDAY, "12:00")
    in_time = desk.ask_to_cancel(600)
    desk.go_to(WEDNESDAY, "12:00:01")
    late, rejected = desk.ask_to_cancel(300), desk.ask_to_cancel(100)
    assert desk.blocked(DEBTOR) == {"25": (1000, 1000)}

    desk.act(CREDITOR, CANCELLATIONS, rejected, "reject", reason="Not needed")
    for request in (in_time, late):
        approve(desk, request, CREDITOR, None)
    desk.go_to(WEDNESDAY, "16:00")

    assert (desk.purposes(DEBTOR), desk.purposes(CREDITOR)) == ({"21": 100}, {"21": 9600})
    assert desk.cash(CREDITOR, "buy_in") == [(WEDNESDAY, "-540000.00"), (THURSDAY, "-270000.00")]


@pytest.mark.rule("STL-74")
def test_the_houses_own_buy_in_is_cancelled_with_no_creditor_or_executed(sought):
    sought.find("repo", "902.00")
    with refused("STL-75"):
        sought.on_buy_in(None, "request-execution")

    assert approve(sought, sought.ask_to_cancel(700), None)["status"] == "settled"
    assert sought.on_buy_in(None, "execute", price="903.00", quantity=200)["open_quantity"] == 100

    assert sought.cash(DEBTOR, "buy_in") == [(TUESDAY, "631400.00"), (WEDNESDAY, "-200.00")]
    sought.go_to(TUESDAY, "16:00")
    assert (sought.purposes(DEBTOR), sought.purposes(CREDITOR)) == ({}, {"21": 10_000})
    # The books must also verify while the rest is open, and some of it is in purpose 25.
    sought.ask_to_cancel(40)
    assert sought.purposes(DEBTOR) == {"25": 40}


@pytest.mark.release
def test_a_bond_that_matures_under_a_buy_in_is_delivered_no_more(lent):
    bond = lent.add_bond("LTN", THURSDAY, "999.00")
    lent.deposit(CREDITOR, 10, bond)
    lent.fall_short(10, bond)
    lent.go_to(WEDNESDAY, "12:00")
    asked = approve(lent, lent.ask_to_cancel(1), CREDITOR)
    lent.go_to(WEDNESDAY, "15:00")
    with refused("STL-69", "matured"):
        approve(lent, asked, None)
    with refused("STL-69", "matured"):
        lent.ask_to_cancel(1)

    lent.go_to(THURSDAY, "10:00")
    with refused("STL-75", "matured"):
        lent.on_buy_in(CREDITOR, "request-execution")
    with refused("STL-75", "matured"):
        lent.on_buy_in(None, "execute", price="999.00")
    lent.go_to(FRIDAY, "00:00")
    assert lent.buy_ins("status") == ["reversed"]
