"""The SELIC run, and what the house finds for a fail. A bill is worth 900.00 on the eve."""

import pytest

from tests.support.bond_fails import CREDITOR, DEBTOR
from tests.support.bonds import BILL, NOTE
from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

NEIGHBOUR = "72-13"


def fines(desk):
    return pick(desk.house.rows("fines/"), "account", "base", "amount", "settlement_date")


@pytest.mark.rule("STL-12", "STL-32")
def test_returns_of_loans_and_repos_net_in_purpose_21_alone_and_are_taken_at_noon(lent):
    lent.pay_in(CREDITOR)
    lent.lend_bonds(1000, maturity=TUESDAY)
    lent.repo(300, DEBTOR, CREDITOR, counterparty="3", maturity=TUESDAY)
    lent.repo(50, DEBTOR, CREDITOR, {"carteira": "22"}, counterparty="3", maturity=TUESDAY)

    lent.go_to(TUESDAY, "11:59:59")
    assert lent.instructions(DEBTOR, TUESDAY) == [("2101-6", "debit", 650)]
    assert lent.instructions(CREDITOR, TUESDAY) == [
        ("2101-6", "credit", 700),
        ("2201-2", "debit", 50),
    ]
    assert lent.purposes(DEBTOR) == {"21": 650}
    (debit,) = lent.house.rows("instructions/", account=DEBTOR)
    with refused("STL-22"):
        lent.act(DEBTOR, "instructions", debit, "change-carteira", carteira="2105-9")

    lent.go_to(TUESDAY, "12:00")
    assert (lent.purposes(DEBTOR), lent.outcome(DEBTOR)) == ({}, [("debit", 650, 0, "settled")])
    lent.go_to(TUESDAY, "15:50")
    assert lent.purposes(CREDITOR) == {"21": 10_000}


@pytest.mark.rule("STL-32")
@pytest.mark.parametrize(
    ("name", "time", "before"),
    [
        ("settlement.delivery", "12:30", "12:29:59"),
        ("settlement.debt_delivery", "11:30", "11:29:59"),
    ],
)
@pytest.mark.release
def test_the_selic_run_gives_way_to_a_run_that_was_moved_past_it(lent, name, time, before):
    lent.set(name, time)
    lent.lend_bonds(10, maturity=TUESDAY)

    held = [lent.go_to(TUESDAY, each) and lent.purposes(DEBTOR) for each in (before, time)]

    assert held == [{"21": 10}, {}]


@pytest.mark.rule("STL-31")
def test_a_debit_is_not_settled_with_what_its_deposit_account_is_to_receive(lent):
    """In equities the optimisation would settle 400, across the two trading accounts."""
    lent.add_broker("90", roles=["AC"], accounts=())
    for account in ("90-12", "90-13", "72-22", NEIGHBOUR):
        lent.open_linked(account, 13 if account.endswith("13") else 12)
    for account, kept in ((DEBTOR, "90-12"), ("72-22", "90-12"), (NEIGHBOUR, "90-13")):
        lent.link("optional_custodian", account, kept)
    lent.deposit("90-13", 1000, BILL)
    lent.lend_bonds(1000, lender=NEIGHBOUR, maturity=TUESDAY)
    lent.lend_bonds(400, lender="72-22", borrower=CREDITOR, counterparty="3", maturity=TUESDAY)
    lent.withdraw("90-12", 600)

    lent.go_to(TUESDAY, "12:00")

    assert lent.outcome("90-12") == [
        ("credit", 0, 0, "to_be_settled"),
        ("debit", 0, 1000, "unsettled"),
    ]


@pytest.mark.rule("STL-73")
def test_what_cannot_be_borrowed_is_fined(lent):
    lent.fall_short()
    lent.go_to(TUESDAY, "10:00")
    lent.offer_bonds(quantity=400, certified=True)

    lent.go_to(TUESDAY, "12:00")

    assert lent.outcome(DEBTOR) == [("debit", 400, 600, "partly_settled")]
    assert fines(lent) == [(DEBTOR, "540000.00", "1080.00", TUESDAY)]


@pytest.mark.rule("STL-73")
def test_the_fine_is_capped(lent):
    lent.deposit(CREDITOR, 60_000, BILL)
    lent.fall_short(60_000)

    lent.go_to(TUESDAY, "12:00")

    assert fines(lent) == [(DEBTOR, "54000000.00", "100000.00", TUESDAY)]


@pytest.mark.rule("STL-74", "STL-63", "STL-31")
def test_what_the_house_does_not_find_goes_to_a_buy_in_at_half_past_one(sought):
    sought.go_to(TUESDAY, "13:29:59")
    sought.find("purchase", "890.00", quantity=100)
    assert (sought.buy_ins("id"), sought.fail()["status"]) == ([], "sought")

    sought.go_to(TUESDAY, "13:30")

    assert sought.buy_ins("quantity", "creditor", "debtor_price", "buy_by", "reverses_on") == [
        (900, "3", "900.00", THURSDAY, FRIDAY)
    ]
    assert sought.cash(DEBTOR, "fail") == [(TUESDAY, "-90000.00"), (TUESDAY, "-810000.00")]
    assert sought.cash(CREDITOR, "fail") == [(TUESDAY, "810000.00")]
    assert pick(sought.fail(), "status", "covered_quantity") == ("bought_in", 100)
    with refused("STL-74"):
        sought.find("purchase", "890.00")


@pytest.mark.rule("STL-74", "STL-31")
def test_an_outright_purchase_serves_the_creditor_at_the_debtors_cost(sought):
    assert sought.find("purchase", "901.50")["charge"] == "901500.00"

    sought.go_to(TUESDAY, "16:00")

    assert sought.outcome(DEBTOR) == [("debit", 1000, 0, "treated")]
    assert sought.outcome(CREDITOR) == [("credit", 1000, 0, "settled")]
    assert (sought.purposes(CREDITOR), sought.purposes(DEBTOR)) == ({"21": 10_000}, {})
    assert (sought.buy_ins("id"), sought.cash(CREDITOR, "fail")) == ([], [])
    assert pick(sought.house.rows("fails/"), "status") == ["treated", "treated"]
    assert pick(sought[CREDITOR].events("delivery.covered"), "quantity") == [1000]
    assert (len(sought[DEBTOR].rows("fail-covers/")), sought[CREDITOR].rows("fail-covers/")) == (
        1,
        [],
    )


@pytest.mark.rule("STL-74")
@pytest.mark.long
def test_repos_leave_the_debtor_owing_the_house_and_a_paired_one_restricts_it(lent):
    lent.deposit(DEBTOR, 7, NOTE)
    lent.lend_bonds(
        7, asset=NOTE, lender=DEBTOR, borrower=CREDITOR, counterparty="3", maturity=TUESDAY
    )
    lent.fall_short()
    lent.go_to(TUESDAY, "12:00")

    lent.find("repo", "902.00", quantity=600)
    with refused("STL-74"):
        lent.find("purchase", "900.00")
    lent.find("paired_repo", "905.00", sale_value="360000.00")
    lent.go_to(TUESDAY, "16:00")

    assert lent.cash(DEBTOR, "fail") == [(TUESDAY, "-541200.00"), (TUESDAY, "-2000.00")]
    assert lent.buy_ins("quantity", "creditor", "creditor_price", "debtor_price") == [
        (600, None, "902.00", "902.00"),
        (400, None, "905.00", "5.00"),
    ]
    assert (lent.purposes(CREDITOR), lent[CREDITOR].rows("buy-ins/")) == ({"21": 10_000}, [])
    assert pick(lent.house.rows("withholdings/"), "account", "asset", "quantity") == [
        (DEBTOR, NOTE, 7)
    ]

    # At 910.00 the debtor has paid 910,000.00 in all, as if it had bought the bills itself.
    lent.price(BILL, THURSDAY, "910.00")
    lent.go_to(FRIDAY, "00:00")
    assert lent.cash(DEBTOR, "buy_in") == [(FRIDAY, "-4800.00"), (FRIDAY, "-362000.00")]


@pytest.mark.rule("STL-74")
def test_the_creditor_furthest_from_the_debtor_is_served_first(lent):
    lent.open_linked(NEIGHBOUR, 13)
    lent.deposit(NEIGHBOUR, 200, BILL)
    lent.fall_short(200, lender=NEIGHBOUR)
    lent.fall_short(300)
    lent.go_to(TUESDAY, "12:00")

    lent.find("purchase", "900.00", quantity=350)
    lent.go_to(TUESDAY, "16:00")

    assert lent.outcome(CREDITOR) == [("credit", 300, 0, "settled")]
    assert lent.outcome(NEIGHBOUR) == [("credit", 50, 150, "partly_settled")]
    assert lent.buy_ins("creditor_account", "quantity") == [(NEIGHBOUR, 150)]


def test_a_wrong_cover_is_refused_and_changes_nothing(sought):
    with refused("STL-74"):
        sought.find("purchase", "900.00", quantity=1001)
    with refused("STL-74"):
        sought.find("purchase", "900.00", fail=sought.fail(CREDITOR)["id"])
    for source, more in (("paired_repo", {}), ("repo", {"sale_value": "1.00"})):
        with problem(400, "sale_value"):
            sought.find(source, "900.00", **more)
    with problem(403):
        sought.find("purchase", "900.00", by=DEBTOR)

    assert (sought.house.rows("fail-covers/"), sought.cash(DEBTOR, "fail")) == ([], [])


@pytest.mark.rule("STL-45")
@pytest.mark.parametrize(
    ("time", "asset", "status"),
    [("17:45", BILL, "released"), ("17:45:01", BILL, "withheld"), ("17:45:01", None, "kept")],
)
def test_a_restriction_on_bonds_is_lifted_until_a_quarter_to_six(sought, time, asset, status):
    """The house keeps them, since the restrictor's error account has no SELIC link."""
    sought.find("purchase", "900.00")
    terms = {"asset": asset} if asset else {}
    restriction = sought[CREDITOR].post("restrictions/", account=CREDITOR, **terms)
    sought.go_to(TUESDAY, time)

    if status == "withheld":
        with refused("STL-45"):
            sought.act(CREDITOR, "restrictions", restriction, "lift")
    else:
        lifted = sought.act(CREDITOR, "restrictions", restriction, "lift")
        assert pick(lifted.get("warnings", []), "rule") == ["STL-45"] * (status == "kept")

    assert pick(sought.house.rows("withholdings/"), "status") == [status]
    assert sought.purposes(CREDITOR) == {"21": 10_000 if status == "released" else 9000}


@pytest.mark.rule("STL-46")
@pytest.mark.release
def test_a_bond_that_the_house_kept_goes_to_no_unlinked_account_and_not_once_matured(lent):
    bond = lent.add_bond("LTN", WEDNESDAY, "999.00")
    lent.deposit(CREDITOR, 10, bond)
    lent.lend_bonds(10, asset=bond, maturity=TUESDAY)
    lent.go_to(TUESDAY, "12:00")
    lent[CREDITOR].post("restrictions/", account=CREDITOR)
    lent.go_to(TUESDAY, "18:31")
    (kept,) = lent.house.rows("withholdings/", status="kept")

    with refused("STL-46", "SELIC"):
        lent.act(None, "withholdings", kept, "dispose", reason="Sold", to_account="3-error")
    lent.go_to(WEDNESDAY, "00:00")
    with problem(409, "matured"):
        lent.act(None, "withholdings", kept, "dispose", reason="Paid")


@pytest.mark.release
def test_a_return_that_its_borrower_cannot_make_is_foreseen(lent):
    lent.fall_short()

    rows = lent.house.get("shortfalls/", settlement_date=TUESDAY)["results"]

    assert pick(rows, "account", "asset", "short") == [(DEBTOR, BILL, 1000)]
