"""Ana lends 1,000 WEGE3 at 25.40 and 3.5%, and her broker takes 30% of what she earns."""

import pytest

from tests.support.corporate import SPUN, gives
from tests.support.desk import ANA
from tests.support.market import TUESDAY


@pytest.fixture
def terms(desk):
    desk.price("WEGE3", "2026-02-27", "25.40")
    desk.deposit(ANA, 1000)
    made = desk["3"].post("loan-commissions/", account=ANA, side="lend", share="30")
    desk.lend(quantity=1000)
    return made["id"]


@pytest.mark.long
def test_a_redemption_pays_it_on_the_part_that_ends(desk, terms):
    desk.apply("redemption", amount="30.00", factor="0.6", payment_date=TUESDAY, ex_price="25.00")

    # 30% of 400 x 25.40 x (1.035 ^ (1/252) - 1), which is 1.38.
    assert desk.cash(ANA, "lending_commission") == [(TUESDAY, "-0.41")]


@pytest.mark.long
def test_the_loans_of_a_spin_off_share_it(desk, terms):
    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="10.16")])
    desk.go_to(TUESDAY, "10:00")

    # Volumes of 20,320 and 5,080 earn 2.77 and 0.69 in a day.
    assert desk.loans("lender_commission", "accrued_lender_commission", status="open") == [
        (terms, "0.83"),
        (terms, "0.21"),
    ]
