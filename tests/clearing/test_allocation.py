from decimal import Decimal

import pytest

from tests.support.accounts import (
    ABROAD,
    ALSO_LINKED,
    GIVES_UP,
    LATE,
    LINKED,
    LINKED_ABROAD,
    MASTER,
    NEIGHBOUR,
    RESIDENT,
)
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at


@pytest.mark.rule("ALC-4", "ACC-10")
def test_a_side_without_an_account_waits_in_the_capture_account(market):
    market.buy("3", 100, "10.00")
    market.sell("72-1001", 100, "10.00")

    assert pick(market.house.rows("allocations/"), "side", "account", "due_at") == [
        ("buy", "3-capture", at(MONDAY, "11:00")),
        ("sell", "72-1001", None),
    ]


@pytest.mark.rule("ALC-1")
def test_only_cleared_instruments_and_trading_participants_are_captured(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.add_broker("9", roles=["AC"])
    market.add_option("WEGEB100", expiry="2026-02-27")
    market.add_option("WEGEC100", expiry=MONDAY)

    with refused("ALC-1", "IBOV"):
        market.trade("3", "72", 100, instrument="IBOV")
    with refused("ALC-1", "expired"):
        market.trade("3", "72", 100, instrument="WEGEB100")
    with refused("ALC-1", "buyer"):
        market.trade("9", "72", 100)
    with refused("ALC-1", "own day"):
        market.trade("3", "72", 100, traded_at="2026-02-27T11:00:00-03:00")
    market.trade("3", "72", 100, "0.50", "WEGEC100")
    assert market.tape() == [("0.50", 100)]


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


@pytest.mark.rule("ALC-18")
def test_the_error_account_takes_a_new_account_and_a_final_one_a_new_carteira(back_office):
    (part,) = back_office.allocate(back_office.part("3-error"), ("3-1001", 100))

    assert pick(back_office.allocate(part, ("3-1001", 40, "2105-9")), "carteira", "quantity") == [
        ("2101-6", 60),
        ("2105-9", 40),
    ]


@pytest.mark.rule("ALC-14")
@pytest.mark.parametrize("bar", [{"barred_markets": ["options"]}, {"barred_assets": ["WEGE3"]}])
def test_an_account_must_be_enabled_for_the_market_and_the_asset(back_office, bar):
    back_office.add_option()
    back_office.add_share("VALE3")
    back_office["3"].patch("accounts/3-1001/", **bar)

    with refused("ALC-14", "WEGEC100"):
        back_office.allocate(back_office.part(instrument="WEGEC100"), ("3-1001", 100))
    assert back_office.part("3-1001", instrument="VALE3")["account"] == "3-1001"


@pytest.mark.rule("ALC-19")
def test_a_master_leads_only_to_its_own_and_later_is_the_only_way_to_them(accounts):
    in_master, direct = accounts.part(MASTER), accounts.part(quantity=200)
    with refused("ALC-19", RESIDENT):
        accounts.allocate(in_master, (RESIDENT, 100))
    accounts.go_to(MONDAY, "11:00")
    accounts.allocate(direct, (LINKED, 100))
    accounts.go_to(MONDAY, "11:00:01")

    for account in (LINKED, LINKED_ABROAD):
        with refused("ALC-19", "11:00:00"):
            accounts.allocate(direct, (account, 100), **LATE)
    assert pick(accounts.allocate(in_master, (LINKED, 100)), "account") == [LINKED]


@pytest.mark.rule("ALC-33", "ALC-37")
def test_a_cancelled_allocation_goes_to_its_master_or_to_the_error_account(accounts):
    (through_master,) = accounts.allocate(accounts.part(MASTER), (LINKED, 100))
    (direct,) = accounts.allocate(accounts.part(), (LINKED, 100))

    back = [accounts.undo(part)[0] for part in (through_master, direct)]

    assert pick(back, "account", "due_at") == [(MASTER, at(MONDAY, "20:30")), ("3-error", None)]
    assert pick(accounts.allocate(back[1], (LINKED, 100)), "account") == [LINKED]
    assert accounts.undo(back[0])[0]["account"] == "3-error"
    assert accounts["3"].rows("violations/") == []


@pytest.mark.rule("ALC-34")
def test_a_cancellation_has_the_allocations_deadline(accounts):
    first, second = accounts.part(RESIDENT), accounts.part(RESIDENT)
    with refused("ALC-34", "nothing to cancel"):
        accounts.undo(accounts.part())
    accounts.go_to(MONDAY, "11:00")
    accounts.undo(first)
    accounts.go_to(MONDAY, "11:00:01")

    with refused("ALC-39", "ALC-45"):
        accounts.undo(second)
    accounts.undo(second, **LATE)

    assert pick(accounts["3"].rows("violations/"), "kind") == ["late_allocation"]


@pytest.mark.rule("ALC-35")
def test_a_direct_access_allocation_is_cancelled_only_with_a_justification(accounts):
    made = accounts["3"].post("connections/", name="client")
    accounts["3"].post(
        "trading-connections/", connection=made["id"], means="sponsored", account=RESIDENT
    )
    accounts.sell("72", 100, "10.00")
    accounts.connect(made["token"]).post("orders/", **accounts.terms("3", "buy", 100, "10.00"))
    (part,) = accounts["3"].rows("allocations/")

    with refused("ALC-35", "justification"):
        accounts.undo(part)
    (back,) = accounts.undo(part, justification="The account was registered wrongly")

    assert pick(accounts.allocate(back, ("3-operational-error", 100)), "account") == [
        "3-operational-error"
    ]


@pytest.mark.rule("ALC-38", "ALC-40")
@pytest.mark.parametrize(
    ("start_in", "first", "second", "day", "is_violation"),
    [
        ("3", RESIDENT, NEIGHBOUR, MONDAY, True),
        (MASTER, LINKED, ALSO_LINKED, MONDAY, False),
        (MASTER, LINKED, LINKED_ABROAD, TUESDAY, True),
    ],
)
def test_a_change_of_investor_needs_a_justification_even_in_time(
    accounts, start_in, first, second, day, is_violation
):
    (back,) = accounts.undo(accounts.allocate(accounts.part(start_in), (first, 100))[0])
    accounts.go_to(day, "10:40")

    if is_violation:
        with refused("ALC-38", "justification"):
            accounts.allocate(back, (second, 100))
    accounts.allocate(back, (second, 100), justification="Wrong client" * is_violation)

    assert pick(accounts["3"].rows("violations/"), "kind") == ["holder_change"] * is_violation


@pytest.mark.rule("ALC-39", "ALC-40")
@pytest.mark.long
def test_a_late_allocation_is_flagged_and_justified_and_owes_its_letters(accounts):
    part = accounts.part(quantity=300)
    accounts.go_to(MONDAY, "12:00")
    for half in ({"out_of_hours": True}, {"justification": "Sorry"}):
        with refused("ALC-39", "11:00:00"):
            accounts.allocate(part, (RESIDENT, 100), **half)
    accounts.allocate(part, *[(RESIDENT, 100)] * 3, **LATE)
    signed, provisional, _silent = accounts["3"].rows("violations/")

    def send(violation, signed_by):
        return accounts["3"].post(
            f"violations/{violation['id']}/letter/", signed_by=signed_by, reference="L-1"
        )

    def letters(day, time):
        accounts.go_to(day, time)
        return pick(accounts["3"].rows("violations/"), "letter")

    send(signed, "attorneys_with_assent")
    send(provisional, "attorneys")

    assert letters(MONDAY, "23:59:59") == ["received", "provisional", "due"]
    assert letters("2026-03-09", "23:59:59") == ["received", "provisional", "overdue"]
    assert letters("2026-03-10", "00:00") == ["received", "overdue", "overdue"]
    with refused("ALC-40", "director"):
        send(provisional, "attorneys")
    assert send(provisional, "director")["letter"] == "received"


@pytest.fixture
def large_lot(accounts):
    accounts.house.patch("instruments/WEGE3/", minimum_large_lot=1000)
    manager = accounts.document(21)
    for number in (41, 42):
        accounts.open(f"3-{number}", number, resident=False, manager=manager)
    with refused("ALC-23", "large_lot"):
        accounts.trade("3", "72-1001", 999, large_lot=True)
    return accounts.trade("3", "72-1001", 3000, large_lot=True)


@pytest.mark.rule("ALC-23", "ALC-24")
@pytest.mark.parametrize(
    ("shares", "is_regular"),
    [
        ([(RESIDENT, 2000), (NEIGHBOUR, 1000)], True),
        ([(RESIDENT, 2001), (NEIGHBOUR, 999)], False),
        ([(RESIDENT, 2500)], False),
        ([(LINKED, 2900), (ALSO_LINKED, 100)], True),
        ([("3-41", 2900), ("3-42", 100)], True),
        ([("3-41", 2900), (ABROAD, 100)], False),
        ([(RESIDENT, 2900), (GIVES_UP, 100)], False),
    ],
)
def test_a_large_lot_in_small_parts_is_warned_of_and_then_swept_whole(
    accounts, large_lot, shares, is_regular
):
    accounts.allocate(accounts.parts(large_lot)[0], *shares)
    assert bool(accounts["3"].events("large_lot.irregular")) != is_regular
    accounts.go_to(TUESDAY, "15:00")
    assert "3-error" not in dict(accounts.where(large_lot))

    accounts.go_to(TUESDAY, "15:00:01")

    assert set(dict(accounts.where(large_lot))) == (
        set(dict(shares)) if is_regular else {"3-error"}
    )
    assert accounts.where(large_lot, "sell") == [("72-1001", 3000)]
    assert set(pick(accounts.house.rows("give-ups/"), "status")) <= {"rejected"}
