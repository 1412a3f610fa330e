from decimal import Decimal

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at


@pytest.mark.rule("ALC-4", "ACC-10")
def test_a_side_without_an_account_waits_in_the_capture_account(market):
    market.buy("3", 100, "10.00")
    market.sell("72-1001", 100, "10.00")

    assert pick(market.house.rows("allocations/"), "side", "account", "due_at") == [
        ("buy", "3-capture", at(TUESDAY, "15:00")),
        ("sell", "72-1001", None),
    ]


@pytest.mark.rule("ALC-1")
def test_only_cleared_instruments_and_trading_participants_are_captured(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.add_broker("9", roles=["AC"])

    with refused("ALC-1", "IBOV"):
        market.trade("3", "72", 100, instrument="IBOV")
    with refused("ALC-1", "buyer"):
        market.trade("9", "72", 100)
    with refused("ALC-1", "own day"):
        market.trade("3", "72", 100, traded_at="2026-02-27T11:00:00-03:00")
    assert market.tape() == []


def test_an_outside_trade_number_is_used_once(market):
    trade = market.trade("3", "72", 7, "10.123")
    with problem(409, "number"):
        market.house.post(
            "trades/",
            instrument="WEGE3",
            number=trade["number"],
            price="1",
            quantity=1,
            buyer="3",
            seller="72",
        )


@pytest.mark.rule("ALC-13")
def test_a_side_is_allocated_in_steps(market):
    (part,) = market.parts(market.trade("3", "72", 1000))

    first = market.allocate(part, ("3-1001", 300))
    second = market.allocate(part, ("3-1002", 600), ("3-1001", 100, "2105-9"))

    assert pick(first, "account", "quantity") == [("3-capture", 700), ("3-1001", 300)]
    assert pick(second, "account", "quantity", "carteira") == [
        ("3-1001", 300, "2101-6"),
        ("3-1002", 600, "2101-6"),
        ("3-1001", 100, "2105-9"),
    ]


@pytest.mark.rule("ALC-13")
def test_parts_stay_within_the_quantity_and_the_brokers_accounts(market):
    trade = market.trade("3", "72", 1000)
    (part,) = market.parts(trade)
    route = f"allocations/{part['id']}/allocate/"

    with refused("ALC-13", "1001", "1000"):
        market.allocate(part, ("3-1001", 600), ("3-1002", 401))
    with refused("ALC-13", "72-1001"):
        market.house.post(route, parts=[{"account": "72-1001", "quantity": 1}])
    with problem(400, "parts.1.account"):
        market.allocate(part, ("3-1001", 1), ("72-1001", 1))
    with problem(404):
        market["72"].post(route, parts=[{"account": "72-1001", "quantity": 1}])
    assert market.parts(trade) == [part]


def test_split_amounts_add_back_up(market):
    (part,) = market.parts(market.trade("3", "72", 3, "0.333333"))

    market.allocate(part, ("3-1001", 1), ("3-1002", 1))

    amounts = [Decimal(each) for each in pick(market["3"].rows("cash-entries/"), "amount")]
    assert sorted(amounts) == [Decimal("-0.34"), Decimal("-0.33"), Decimal("-0.33")]


@pytest.mark.rule("ALC-15")
@pytest.mark.parametrize(
    ("side", "carteira"),
    [
        ("sell", "2701-4"),
        ("sell", "2601-8"),
        ("sell", "2201-2"),
        ("buy", "2409-0"),
        ("buy", "2390-6"),
    ],
)
def test_some_carteiras_do_not_take_a_side(market, side, carteira):
    (part,) = market.parts(market.trade("3", "3", 100), side)
    with refused("ALC-15", carteira):
        market.allocate(part, ("3-1001", 100, carteira))


@pytest.mark.rule("ALC-18")
def test_a_part_in_a_final_account_takes_no_other(market):
    (part,) = market.parts(market.trade("3-1001", "72", 100))
    with refused("ALC-18"):
        market.allocate(part, ("3-1002", 100))


@pytest.mark.rule("ALC-41", "ACC-7")
def test_the_cut_off_is_in_time_and_a_second_later_the_rest_is_swept(market):
    trade = market.trade("3", "72-1001", 300)
    (part,) = market.parts(trade)

    market.go_to(TUESDAY, "15:00:00")
    market.allocate(part, ("3-1001", 100))
    market.go_to(TUESDAY, "15:00:01")

    assert pick(market.parts(trade), "account", "quantity") == [("3-error", 200), ("3-1001", 100)]
    assert market.balances(WEDNESDAY, "investor")["3-error"] == "-2000.00"
    assert pick(market["3"].events("allocations.swept"), "account", "count") == [("3-error", 1)]
    with refused("ALC-41", "15:00:00"):
        market.allocate(part, ("3-1001", 100))


@pytest.mark.rule("ALC-41")
def test_options_are_swept_on_the_trade_date(market):
    market.add_option()
    trade = market.trade("3", "72-1001", 100, "0.50", "WEGEC100")

    market.go_to(MONDAY, "20:30:00")
    assert pick(market.parts(trade), "account") == ["3-capture"]
    market.go_to(MONDAY, "20:30:01")
    assert pick(market.parts(trade), "account") == ["3-error"]


@pytest.mark.parametrize("start", ["2026-04-02T11:00:00-03:00"])
def test_terms_skip_a_holiday_and_a_weekend(market):
    trade = market.trade("3", "72", 100)
    assert trade["settlement_date"] == "2026-04-07"
    assert pick(market.parts(trade), "due_at") == [at("2026-04-06", "15:00")]
