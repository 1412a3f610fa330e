"""Collateral, margin, margin calls and concentration."""

from decimal import Decimal

import pytest

from clearing.positions.domain.risk import DEFAULT_MARGINS
from clearing.positions.models import PositionKind
from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, ANA_AT_72, BRUNO, CARLA, FUTURE, NIGHT
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY


@pytest.fixture
def rated(desk):
    desk.price("WEGE3", MONDAY, "10.00")
    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="15", haircut="25")
    return desk


def margin(desk, account=ANA, *names):
    return pick(
        desk[account].get(f"accounts/{account}/margin/"),
        *names or ("required", "collateral", "shortfall"),
    )


def pledge(desk, action="deposit", account=ANA, **what):
    return desk[account].post("collateral/", action=action, account=account, **what)


def test_a_new_market_calls_no_margin(desk):
    desk.write(ANA, 1000)
    desk.go_to(TUESDAY, "09:00")

    assert (margin(desk), desk.house.rows("margin-calls/")) == (("0.00", "0.00", "0.00"), [])


def test_margin_is_the_rate_on_each_uncovered_exposure(rated):
    rated.add_option("WEGEO120", right="put", strike="12.00")
    rated.house.post("risk-terms/", instrument=FUTURE, margin_rate="5")
    rated.write_covered(ANA, 300)
    rated.write(ANA, 700)  # 700 x 10.00 x 15% = 1,050.00
    rated.write(ANA, 100, symbol="WEGEO120")  # 100 x 12.00 x 15% = 180.00
    rated.trade(ANA, BRUNO, 2, "100000", FUTURE)  # 2 x 20,000.00 x 5% = 2,000.00
    rated.forward()  # 1,000 x 10.10 x 15% = 1,515.00
    rated.trade(ANA, CARLA, 100)  # 100 x 10.00 x 15% = 150.00
    rated.deposit(ANA, 100, carteira="2390-6")

    assert margin(rated) == ("4895.00", "750.00", "4145.00")
    assert margin(rated, BRUNO)[0] == "3515.00"


@pytest.mark.rule("STL-3")
@pytest.mark.long
def test_a_call_is_debited_and_once_paid_is_collateral_that_is_kept_while_needed(rated):
    rated.write(ANA, 1000)
    rated.go_to(TUESDAY, "16:00")
    assert pick(rated["3"].rows("margin-calls/"), "account", "amount", "status") == [
        (ANA, "1500.00", "paid")
    ]
    assert rated.balances(TUESDAY, "investor")[ANA] == "-1000.00"
    with refused("POS-60", "Risk check"):
        pledge(rated, "withdraw", amount="0.01")

    rated.write(BRUNO, 1000, holder=ANA)
    with problem(409, "less than 1500.01"):
        pledge(rated, "withdraw", amount="1500.01")
    pledge(rated, "withdraw", amount="1500.00")

    rated.go_to(WEDNESDAY, "16:00")
    assert (rated.cash(ANA, "collateral"), len(rated["3"].rows("margin-calls/"))) == (
        [(WEDNESDAY, "1500.00")],
        1,
    )


@pytest.mark.rule("STL-3")
@pytest.mark.parametrize(
    ("time", "shares", "left", "status"),
    [
        ("13:30", 200, "0.00", "dropped"),
        ("13:30", 100, "750.00", "paid"),
        ("13:30:01", 200, "1500.00", "paid"),
    ],
)
def test_collateral_lessens_a_call_until_half_past_one(rated, time, shares, left, status):
    rated.write(ANA, 1000)
    rated.deposit(ANA, 200)
    rated.go_to(TUESDAY, time)

    pledge(rated, asset="WEGE3", quantity=shares)

    rated.go_to(TUESDAY, "16:00")
    assert pick(rated["3"].rows("margin-calls/"), "amount", "status") == [(left, status)]
    assert Decimal(rated.balances(TUESDAY, "investor")[ANA]) == 500 - Decimal(left)


def test_pledged_cash_counts_once_paid_and_is_not_called_twice(rated):
    rated.write(ANA, 1000)
    pledge(rated, amount="1000.00")
    assert margin(rated)[1] == "0.00"

    rated.go_to(TUESDAY, "16:00")

    assert (pick(rated["3"].rows("margin-calls/"), "called"), margin(rated)[1]) == (
        ["500.00"],
        "1500.00",
    )


@pytest.mark.rule("POS-60")
@pytest.mark.parametrize("route", ["collateral/", "movements/", "withdrawals/"])
def test_no_door_releases_collateral_that_the_margin_needs(rated, route):
    rated.write(ANA, 1000)
    rated.deposit(ANA, 250, carteira="2390-6")
    terms = {"action": "withdraw"} if route == "collateral/" else {"carteira": "2390-6"}

    with refused("POS-60"):
        rated["3"].post(route, account=ANA, asset="WEGE3", quantity=51, **terms)
    rated["3"].post(route, account=ANA, asset="WEGE3", quantity=50, **terms)

    assert margin(rated) == ("1500.00", "1500.00", "0.00")


@pytest.mark.rule("ACC-23")
def test_consolidated_margin_is_called_in_one_account(rated):
    main = rated.open("3-111", 11)
    rated.link("margin_consolidation", ANA, main)
    rated.write(ANA, 1000)
    rated.write(main, 200)
    rated.deposit(ANA, 100, carteira="2390-6")

    rated.go_to(MONDAY, NIGHT)

    assert pick(rated["3"].rows("margin-calls/"), "account", "required", "amount") == [
        (main, "1800.00", "1050.00")
    ]


@pytest.mark.rule("ALC-34")
def test_an_allocation_that_offsets_a_risk_cannot_be_cancelled(rated):
    rated.write(ANA, 1000)
    (hedge,) = rated.parts(rated.write(BRUNO, 1000, holder=ANA))

    with refused("ALC-34", "Risk check"):
        rated.undo(hedge)
    rated.deposit(ANA, 200, carteira="2390-6")

    assert pick(rated.undo(hedge), "account") == ["3-error"]


def test_one_holders_limit_counts_across_brokers(desk):
    desk.house.post("risk-terms/", instrument=FUTURE, position_limit=10)
    for account, quantity in ((ANA, 6), (ANA_AT_8, 4), (CARLA, 1)):
        desk.trade(account, BRUNO, quantity, "100000", FUTURE)
    assert desk.transfer(ANA, ANA_AT_72, 6, FUTURE)["status"] == "effective"

    over = desk.receive(desk.ask(CARLA, "3", 1, FUTURE, grounds="wrong_allocation"), ANA)
    desk.go_to(MONDAY, NIGHT)

    assert (over["status"], "limit of 10" in over["detail"]) == ("rejected", True)
    assert desk["72"].events("position.over_limit") == [
        {"instrument": FUTURE, "limit": 10, "account": BRUNO}
    ]


def test_under_its_control_a_product_without_a_rate_takes_its_classs_default(desk):
    desk.price("WEGE3", MONDAY, "10.00")
    desk.write(ANA, 3000)  # 3,000 x 10.00 x 20% = 6,000.00
    desk.trade(ANA, BRUNO, 2, "100000", FUTURE)  # 2 x 20,000.00 x 15% = 6,000.00
    desk.forward()  # 1,000 x 10.10 x 20% = 2,020.00
    desk.trade(ANA, CARLA, 100)  # 100 x 10.00 x 15% = 150.00
    assert margin(desk)[0] == "0.00"

    desk.turn_on("default_margin")
    assert margin(desk)[0] == desk["3"].get(f"account-margins/{ANA}/")["required"] == "14170.00"
    desk.set("risk.default_margin.option", "10")
    assert margin(desk)[0] == "11170.00"
    desk.house.post("risk-terms/", instrument=FUTURE, margin_rate="0")
    assert margin(desk)[0] == "5170.00"


def test_the_default_margin_is_called_where_no_rate_was_ever_set(desk):
    desk.turn_on("default_margin")
    desk.write(ANA, 3000)  # With no price of the share, the strike of 10.00 stands in.
    desk.go_to(TUESDAY, "09:00")

    assert pick(desk["3"].rows("margin-calls/"), "account", "amount") == [(ANA, "6000.00")]


def test_every_kind_of_position_has_a_default_margin():
    assert DEFAULT_MARGINS.keys() == set(PositionKind)
