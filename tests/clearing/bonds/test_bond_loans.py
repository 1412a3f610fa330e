"""What a loan of federal bonds has of its own."""

import pytest

from tests.support.bonds import BILL, BUYER, BUYER_CARRIED, SELLER, SELLER_GIVES_UP, TPF
from tests.support.callers import pick, refused
from tests.support.desk import march
from tests.support.lending import MATURITY, REGISTERED
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY


@pytest.mark.rule("LND-12")
def test_it_ends_by_the_banking_day_before_the_bond_does(bonds):
    with refused("LND-12", "2026-12-31"):
        bonds.offer_bonds(maturity="2027-01-04")
    loan = bonds.lend_bonds(maturity=None)
    assert pick(loan, "maturity", "renew_by") == ("2026-12-31", "2026-12-23")

    bonds.go_to(TUESDAY, "10:00")
    with refused("LND-12"):
        bonds.ask_renewal(loan, maturity="2027-01-04")
    assert pick(bonds.renew(loan), "status", "maturity") == ("effective", "2026-12-31")


@pytest.mark.rule("LND-16")
@pytest.mark.parametrize("side", ["lend", "borrow"])
def test_either_side_needs_a_selic_link(bonds, side):
    bonds.open("72-13", 13)
    with refused("LND-16", "72-13"):
        bonds.offer_bonds("72-13", side=side)
    offer = bonds.offer_bonds(side=side)
    with refused("LND-16", "72-13"):
        bonds.take(offer, "72-13")


@pytest.mark.rule("LND-2", "LND-3", "LND-13")
def test_a_pl_may_borrow_and_a_short_lender_is_refused_on_entry(chain):
    with refused("LND-2", "modality"):
        chain.offer(modality=REGISTERED, asset=BILL)
    chain.house.post("instruments/", symbol="WEGE3", kind="share")
    with refused("LND-2", "modality"):
        chain.offer(modality=TPF)
    with refused("LND-13"):
        chain.offer_bonds(SELLER_GIVES_UP, 10_001)

    wanted = chain.offer_bonds(BUYER_CARRIED, side="borrow", anonymous=True)
    assert chain["3"].get(f"loan-offers/{wanted['id']}/")["participant"] is None
    chain.take(wanted, SELLER)
    assert chain.purposes(BUYER_CARRIED) == {"21": 1000}
    assert chain.deposited_cash(SELLER) == "0.00"


@pytest.mark.rule("LND-71", "LND-68", "REP-31")
def test_a_recall_takes_four_days_at_any_hour_and_a_return_one(bonds):
    loan, short = bonds.lend_bonds(), bonds.lend_bonds(maturity=march(9))
    bonds.go_to(TUESDAY, "19:30")
    with refused("LND-71", "2026-03-09"):
        bonds.settle(short, by="3")

    assert bonds.settle(loan, by="3", quantity=600)["settlement_date"] == march(9)
    assert bonds.settle(loan)["settlement_date"] == WEDNESDAY
    # 600 x 912.345678 x (1.005^(5/252) - 1) = 54.173..., and at the fee's cap of 0.05%, 5.429...
    assert (march(9), "54.17") in bonds.cash(SELLER, "lending_remuneration")
    assert (march(9), "-5.43") in bonds.cash(BUYER, "lending_fee")


@pytest.mark.rule("LND-34", "LND-36", "LND-35")
def test_its_offers_and_deals_close_at_17_45(bonds):
    bonds.go_to(MONDAY, "17:45")
    offer = bonds.offer_bonds(valid_until=TUESDAY)
    bonds.take(offer, quantity=1)
    bonds.go_to(MONDAY, "17:45:01")
    with refused("LND-34"):
        bonds.offer_bonds()
    with refused("LND-36"):
        bonds.take(offer)
    with refused("LND-35"):
        bonds.act("3", "loan-offers", offer, "cancel")


@pytest.mark.rule("REP-30", "LND-43")
def test_a_floating_loan_earns_the_factor_less_one(bonds):
    bonds.enter_rates(dict.fromkeys(["2026-02-27", MONDAY, TUESDAY], "14.9"), "SELIC")
    loan = bonds.lend_bonds(rate=None, index="SELIC", percentage="1")

    owed = bonds["3"].get(f"loans/{loan['id']}/accrual/", date=WEDNESDAY)

    # A day of 14.9% is 0.00055131, and 912,345.678 x (1.0000055131^2 - 1) = 10.059...
    assert pick(owed, "remuneration", "estimated_from") == ("10.05", None)
    assert owed["post_trading_rate"] == "0.0298"
    later = bonds["3"].get(f"loans/{loan['id']}/accrual/", date=MATURITY)
    assert later["estimated_from"] == WEDNESDAY
