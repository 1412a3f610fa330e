"""Gross and bilateral settlement."""

import pytest

from tests.support.callers import pick, refused
from tests.support.live import LiveVenue
from tests.support.market import MONDAY, at
from tests.support.settlement import BOND, BUYER, SELLER


@pytest.fixture
def desk(desk):
    desk.add_bond(mode="gross")
    desk.deposit(SELLER, 10, BOND)
    return desk


def enter(desk, payer=BUYER, payee=SELLER, amount="9800.00", **terms):
    return desk.house.post(
        "gross-trades/", payer_account=payer, payee_account=payee, amount=amount, **terms
    )


def trade(desk, *accounts):
    return enter(desk, *accounts, asset=BOND, quantity=10)


def hold_banks(desk):
    for code in ("3", "72"):
        desk.house.post("bank-delays/", date=MONDAY, participant=code)


def messages(desk, kind="gross_trade"):
    return [
        each["data"]["message"]
        for each in desk["72"].rows("events/")
        if each["kind"].startswith(kind) and each["data"]["message"]
    ]


@pytest.mark.rule("STL-82", "STL-83", "POS-2")
def test_a_gross_trade_is_delivered_notified_confirmed_and_paid_by_itself(desk):
    hold_banks(desk)
    made = trade(desk)
    with refused("STL-83"):
        desk.act(None, "gross-trades", made, "pay")
    seen = desk.act("3", "gross-trades", made, "deliver")
    desk.act(None, "gross-trades", made, "answer")
    assert (desk.house.rows("holdings/"), seen["payer_account"]) == ([], None)

    desk.act(None, "gross-trades", made, "pay")

    assert (desk.held(BUYER, BOND), desk.settled_cash()) == (
        {"2101-6": 10},
        {BUYER: "-9800.00", SELLER: "9800.00"},
    )
    assert messages(desk) == ["LTR0001", "LTR0002", "LTR0005"]
    assert desk.house.rows("net-balances/") == desk.house.rows("positions/") == []


@pytest.mark.rule("STL-84")
def test_two_clients_of_one_bank_get_its_own_two_messages(desk):
    desk.house.post("banks/", code="1", name="Banco")
    for code in ("3", "72"):
        desk[code].post("bank-clients/", bank="1")

    assert enter(desk)["status"] == "settled"
    assert messages(desk) == ["LTR0007", "LTR0008"]


@pytest.mark.rule("STL-85", "STL-86")
@pytest.mark.parametrize("start", [at(MONDAY, "07:59:59")])
def test_what_is_not_paid_by_six_is_cancelled_and_its_asset_goes_back(desk):
    hold_banks(desk)
    with refused("STL-85"):
        trade(desk)
    desk.go_to(MONDAY, "17:30")
    delivered, forgotten, paid = (
        desk.act("3", "gross-trades", trade(desk), "deliver"),
        trade(desk),
        enter(desk),
    )
    desk.go_to(MONDAY, "17:30:01")
    with refused("STL-85"):
        desk.act("3", "gross-trades", forgotten, "deliver")
    desk.go_to(MONDAY, "18:00")
    desk.act(None, "gross-trades", paid, "pay")

    desk.go_to(MONDAY, "18:00:01")

    with refused("STL-86"):
        desk.act(None, "gross-trades", delivered, "pay")
    assert pick(desk.house.rows("gross-trades/"), "status", "message") == [
        *[("unsettled", "LTR0012")] * 2,
        ("settled", "LTR0005"),
    ]
    assert desk.held(SELLER, BOND) == {"2101-6": 10}


@pytest.mark.rule("ACC-43", "ALC-61", "ALC-3")
def test_a_gross_trades_investors_are_identified_within_the_hour(desk):
    with refused("ALC-3"):
        trade(desk, "72-error")
    named, swept = trade(desk, "72-capture"), trade(desk, "72-capture")
    with refused("ACC-43"):
        desk.act("3", "gross-trades", named, "deliver")

    desk.go_to(MONDAY, "11:30")
    desk.act("72", "gross-trades", named, "allocate", account=BUYER)
    desk.go_to(MONDAY, "11:30:01")

    with refused("ALC-61"):
        desk.act("72", "gross-trades", swept, "allocate", account=BUYER)
    assert pick(desk["72"].rows("gross-trades/"), "payer_account") == [BUYER, "72-error"]
    desk.go_to(MONDAY, "16:30")
    assert trade(desk, "72-capture")["allocate_by"] == at(MONDAY, "17:00")


@pytest.mark.rule("ACC-45")
def test_the_instrument_decides_whether_a_bond_is_guaranteed(desk):
    desk.add_bond("PETR25")

    with refused("ACC-45"):
        desk.trade(BUYER, SELLER, 1, instrument=BOND)
    with refused("ACC-45"):
        enter(desk, asset="PETR25", quantity=1)


@pytest.fixture
def net(desk):
    hold_banks(desk)
    enter(desk, amount="500.00", bilateral=True)
    desk.go_to(MONDAY, "11:10")
    enter(desk, "3-1001", "72-1001", "120.00", bilateral=True)
    desk.go_to(MONDAY, "11:10:01")
    return desk["72"].rows("bilateral-nets/")[0]


@pytest.mark.rule("STL-88", "STL-89", "STL-90")
def test_a_pairs_amounts_are_paid_as_one_and_only_in_full(desk, net):
    assert pick(net, "payer", "payee", "amount") == ("72", "3", "380.00")
    with refused("STL-88"):
        enter(desk, bilateral=True)
    desk.go_to(MONDAY, "12:15")
    with refused("STL-89"):
        desk.act(None, "bilateral-nets", net, "answer", confirmed=False)

    assert pick(
        desk.act(None, "bilateral-nets", net, "pay", amount="379.99"), "status", "returned"
    ) == ("awaiting_payment", "379.99")
    assert pick(
        desk.act(None, "bilateral-nets", net, "pay", amount="400.00"), "status", "returned"
    ) == ("settled", "399.99")
    assert desk.settled_cash() == {
        BUYER: "-500.00",
        SELLER: "500.00",
        "3-1001": "-120.00",
        "72-1001": "120.00",
    }


@pytest.mark.rule("STL-91", "STL-89")
def test_a_disputed_net_is_cancelled_and_its_amounts_settle_gross(desk, net):
    desk.act(None, "bilateral-nets", net, "answer", confirmed=False)
    with refused("STL-89"):
        desk.act(None, "bilateral-nets", net, "pay")
    desk.house.post("bank-delays/", date=MONDAY, participant="3", minutes=0)

    desk.go_to(MONDAY, "12:15:01")

    assert desk.reread("bilateral-nets", net, "status", "message") == ("unsettled", "LTR0012")
    assert pick(desk.house.rows("gross-trades/"), "status") == ["awaiting_payment", "settled"]


def test_an_outage_moves_the_close_of_gross_payments(desk, monkeypatch):
    venue = LiveVenue(desk, monkeypatch)
    made = enter(desk)
    venue.run_to(MONDAY, "17:00")

    # 18:00 was an hour into it, which is twenty minutes at three times the pace.
    venue.resume(venue.down_until(MONDAY, "18:45"), resumes_at=at(MONDAY, "19:00"))

    venue.run_to(MONDAY, "19:20")
    assert desk.reread("gross-trades", made) == "awaiting_payment"
    venue.run_to(MONDAY, "19:20:01")
    assert desk.reread("gross-trades", made) == "unsettled"
