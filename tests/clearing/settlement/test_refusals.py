"""Broker 8 keeps no assets. Its client directs deliveries to custodian 90, which refuses them."""

import pytest

from tests.support.callers import pick, problem
from tests.support.corporate import CorporateDesk
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.settlement import BOND, BUYER, SELLER_KEPT

CLIENT, ERROR, MANDATORY = "8-11", "8-error", "90-800"

pytestmark = pytest.mark.rule("STL-20")


@pytest.fixture(autouse=True)
def broker(desk):
    desk.add_broker("8", roles=["PNP", "MC"], accounts=())
    desk.open(CLIENT, 11)
    desk.house.post("accounts/", participant="90", number="800")
    desk.link("mandatory_custodian", ERROR, MANDATORY)


def direct(desk, side, quantity, price="10.00", instrument="WEGE3"):
    ends = (BUYER, "8") if side == "sell" else ("8", BUYER)
    (part,) = desk.parts(desk.trade(*ends, quantity, price, instrument), side)
    desk.allocate(part, (CLIENT, quantity, "2101-6", SELLER_KEPT))


def answer(desk, verb, day=WEDNESDAY, **body):
    return desk.act("90", "instructions", desk.instruction(SELLER_KEPT, day), verb, **body)


def deliveries(desk, day=WEDNESDAY):
    rows = desk["8"].rows("instructions/", settlement_date=day)
    return sorted(pick(rows, "trading_account", "account", "side", "quantity"))


@pytest.mark.parametrize("by_silence", [False, True])
def test_the_position_its_cash_and_its_fail_are_the_error_accounts(desk, by_silence):
    direct(desk, "sell", 100)

    if by_silence:
        desk.go_to(TUESDAY, "20:30:01")
    else:
        answer(desk, "refuse")

    assert (desk.positions(CLIENT), desk.positions(ERROR)) == ([], [("WEGE3", -100)])
    assert desk.balances(WEDNESDAY, "investor") == {ERROR: "1000.00", BUYER: "-1000.00"}
    assert deliveries(desk) == [(ERROR, MANDATORY, "debit", 100)]
    assert pick(desk["8"].events("allocation.diverted"), "account", "quantity") == [(ERROR, 100)]
    with problem(422, "awaits no answer", rule="STL-13"):
        desk.act("90", "instructions", desk.instruction(MANDATORY), "refuse")
    desk.go_to(WEDNESDAY, "12:00")
    assert pick(desk["8"].rows("fails/"), "account", "quantity") == [(ERROR, 100)]


def test_a_day_trade_stays_with_its_investor(desk):
    direct(desk, "buy", 300)
    direct(desk, "sell", 200, "11.00")

    answer(desk, "refuse")

    assert deliveries(desk) == [(ERROR, MANDATORY, "credit", 100)]
    balances = desk.balances(WEDNESDAY, "investor")
    assert (balances[CLIENT], balances[ERROR]) == ("200.00", "-1000.00")


def test_the_refused_part_of_fixed_income_goes_alone(desk):
    desk.add_bond()
    direct(desk, "buy", 100, instrument=BOND)

    answer(desk, "authorise", TUESDAY, quantity=70)

    assert deliveries(desk, TUESDAY) == [
        (CLIENT, SELLER_KEPT, "credit", 70),
        (ERROR, MANDATORY, "credit", 30),
    ]
    assert desk.instruction(SELLER_KEPT, TUESDAY)["authorised_quantity"] == 70


def test_what_a_split_gave_goes_with_it(desk, supervisor):
    desk.price("WEGE3", MONDAY, "10.00")
    direct(desk, "buy", 300)
    direct(desk, "sell", 200)
    CorporateDesk(desk.market, supervisor("second")).apply("split", factor="2")
    desk.go_to(TUESDAY, "17:00")

    answer(desk, "refuse")

    assert deliveries(desk) == [(ERROR, MANDATORY, "credit", 200)]


def test_a_forwards_delivery_goes_there_too(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.link("optional_custodian", CLIENT, SELLER_KEPT)
    desk.forward(CLIENT, BUYER)
    desk.deposit(BUYER, 1000, carteira="2601-8")
    if not desk.covered(BUYER, "WEGE3T"):
        desk.cover(BUYER, 1000, "WEGE3T")
    desk.go_to(TUESDAY, "11:00")
    position = desk.position(CLIENT, "WEGE3T")["id"]
    desk["8"].post("forward-settlements/", position=position, quantity=1000, timing="two_days")

    answer(desk, "refuse", THURSDAY)

    assert deliveries(desk, THURSDAY) == [(ERROR, MANDATORY, "credit", 1000)]
