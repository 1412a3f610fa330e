"""Coupons and redemptions."""

import pytest

from tests.support.bonds import BUYER, NOTE, SELLER
from tests.support.callers import pick, problem, refused
from tests.support.market import THURSDAY, TUESDAY, WEDNESDAY


def passed_on(desk):
    rows = desk.house.rows("selic-orders/", kind="pass_through")
    return pick(rows, "participant", "message", "amount")


def test_a_bond_is_stored_with_all_its_payments(bonds):
    rows = bonds["3"].rows("bond-payments/", asset=bonds.add_bond("NTN-F", "2027-01-01"))
    assert pick(rows, "kind", "date", "payment_date", "unit_amount") == [
        ("coupon", "2026-07-01", "2026-07-01", "48.80885"),
        ("redemption", "2027-01-01", "2027-01-04", "1048.80885"),
    ]
    with problem(409, NOTE):
        bonds.house.post(
            "instruments/",
            symbol="TWIN",
            kind="government_bond",
            bond_type="NTN-F",
            maturity="2027-03-16",
        )


@pytest.mark.rule("REP-11", "REP-32", "COR-55")
def test_each_custodian_gets_one_total_by_noon_and_the_borrower_pays_the_lender(bonds):
    note, bill = bonds.add_bond("NTN-F", "2027-03-03"), bonds.add_bond("LTN", TUESDAY)
    bonds.open_linked("3-13", 13)
    for account, bond, quantity in ((SELLER, note, 1000), ("3-13", note, 3), ("3-13", bill, 2)):
        bonds.deposit(account, quantity, bond)
    loan = bonds.lend_bonds(101, asset=note)
    bonds.offer_repo(quantity=99, asset=note)
    bonds.order("pledge", SELLER, asset=note, quantity=200)

    bonds.go_to(TUESDAY, "11:59:59")
    bonds.deposit(SELLER, 5000, note)
    assert passed_on(bonds) == []
    bonds.go_to(TUESDAY, "12:00")

    # At 48.80885 each, 699 give 34,117.38, 3 give 146.42, and 101 give 4,929.69.
    assert passed_on(bonds) == [("3", "LDL0009", "36263.80"), ("72", "LDL0009", "4929.69")]
    # The 200 that are pledged give 9,761.77.
    assert bonds.balances(TUESDAY, "investor") == {SELLER: "14691.46", BUYER: "-4929.69"}
    assert bonds.loan(loan, "quantity", "reference_price") == (101, "912.345678")
    assert bonds.purposes("3-13", bill) == {}
    assert {row["account"] for row in bonds["72"].rows("bond-entitlements/")} == {BUYER}
    with refused("REP-9", "matured"):
        bonds.deposit(SELLER, 1, bill)


@pytest.mark.rule("REP-11")
@pytest.mark.parametrize(
    ("bond_type", "maturity", "name", "each"),
    [
        # 4,000.123456 x 0.02956301 = 118.2556897...
        ("NTN-B", "2030-03-03", "VNANTNB", "118.255689"),
        ("NTN-C", TUESDAY, "VNANTNC", "4118.379145"),
        ("LFT", TUESDAY, "VNALFT", "4000.123456"),
    ],
)
def test_an_indexed_bond_waits_for_its_vna(bonds, bond_type, maturity, name, each):
    bond = bonds.add_bond(bond_type, maturity)
    bonds.deposit(SELLER, 1_000_000, bond)
    bonds.go_to(TUESDAY, "15:00")
    assert bonds.house.events("bond_payment.awaiting_vna")[0]["rate"] == name
    assert passed_on(bonds) == []

    bonds.enter_rates({TUESDAY: "4000.123456"}, name)
    bonds.go_to(TUESDAY, "15:00:01")

    assert passed_on(bonds) == [("3", "LDL0009", f"{each.replace('.', '')}.00")]
    with problem(409, "has been paid"):
        bonds.enter_rates({TUESDAY: "4100"}, name)


@pytest.mark.rule("REP-32")
def test_a_vna_is_corrected_until_it_is_paid_by(bonds):
    bond = bonds.add_bond("NTN-B", "2030-03-03")
    bonds.deposit(SELLER, 100, bond)
    bonds.repo(100, asset=bond)
    bonds.enter_rates({TUESDAY: "40000"}, "VNANTNB")
    bonds.go_to(TUESDAY, "09:00")

    bonds.enter_rates({TUESDAY: "4000"}, "VNANTNB")
    bonds.go_to(TUESDAY, "12:00")

    assert bonds.cash(SELLER, "bond_payment") == [(TUESDAY, "11825.20")]
    assert passed_on(bonds) == [("72", "LDL0009", "11825.20")]


@pytest.mark.long
def test_a_redemption_ends_pending_orders_and_follows_a_new_holiday(bonds):
    bill = bonds.add_bond("LTN", WEDNESDAY)
    bonds.deposit(SELLER, 10, bill)
    bonds["3"].post("selic-rehearsals/", answer="silent")
    order = bonds.order("bond_withdrawal", SELLER, asset=bill, quantity=4)
    bonds.house.post(
        "calendar-overrides/",
        calendar="banking",
        date=WEDNESDAY,
        is_business_day=False,
        reason="Mourning",
    )

    bonds.go_to(WEDNESDAY, "16:00")
    assert passed_on(bonds) == []
    bonds.go_to(THURSDAY, "12:00")

    assert passed_on(bonds) == [("3", "LDL0009", "10000.00")]
    assert bonds.reread("selic-orders", order, "status", "detail") == (
        "failed",
        f"{bill} matured on {WEDNESDAY}.",
    )
