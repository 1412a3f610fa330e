"""Ana lends to Bruno, at a reference price of 25.40."""

from datetime import date

import pytest

from clearing.corporate.domain import statements
from marketops.timekeeping import clock
from tests.support.callers import pick, problem, refused
from tests.support.corporate import DIEGO, ELISA, NEW, OTHER_CLASS, SPUN, gives
from tests.support.desk import ANA, BRUNO, CARLA, march
from tests.support.lending import D1, REGISTERED, april
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

TERMS = ("asset", "quantity", "reference_price")


@pytest.fixture
def lend(desk):
    """Bruno passes the shares on, so that only the loan pays or charges the two of them."""
    desk.price("WEGE3", "2026-02-27", "25.40")

    def make(quantity=1000, **terms):
        desk.deposit(ANA, quantity)
        loan = desk.lend(quantity=quantity, **terms)
        if not terms.get("modality"):
            desk["72"].post("withdrawals/", account=BRUNO, asset="WEGE3", quantity=quantity)
        return loan

    return make


def open_loans(desk, *fields):
    return desk.loans(*fields or TERMS, status="open")


@pytest.mark.rule("LND-85")
@pytest.mark.parametrize(
    ("kind", "terms", "expected"),
    [
        ("split", {"factor": "2"}, ("open", 1000)),
        ("reverse_split", {"factor": "1/10"}, ("open", 100)),
        ("dividend", {"amount": "1"}, ("open", 1000)),
        ("bonus", {"results": [gives(OTHER_CLASS, "0.1", price="5")]}, ("open", 1000)),
        ("merger", {"results": [gives(NEW, "1")]}, ("cancelled",)),
    ],
)
def test_an_offer_only_shrinks_or_is_cancelled(desk, kind, terms, expected):
    desk.deposit(ANA, 1000)
    offer = desk.agree("loan-offers", desk.offer(certified=True, valid_until=FRIDAY))

    desk.apply(kind, **terms)

    assert desk.reread("loan-offers", offer, "status", "open_quantity")[: len(expected)] == expected


@pytest.mark.rule("LND-85")
def test_an_intermediation_accounts_offer_of_all_that_it_has_outlives_a_bonus(desk, lend):
    desk.open("3-7", kind="intermediation")
    desk.deposit(ANA, 1000)
    desk.offer(modality=REGISTERED, counter_account="3-7")
    offer = desk.offer("3-7", modality=REGISTERED)

    desk.apply("bonus", factor="1.035")

    assert desk.reread("loan-offers", offer, "status", "open_quantity") == ("open", 1000)
    assert desk.held("3-7") == {"2201-2": 1035}


@pytest.mark.rule("LND-85")
def test_an_offer_whose_shares_cannot_be_frozen_again_ends_and_the_event_goes_on(desk):
    desk.deposit(ANA, 1000)
    offer = desk.agree("loan-offers", desk.offer(certified=True, valid_until=FRIDAY))
    desk.house.patch(f"accounts/{ANA}/", status="suspended", reason="An order of court")

    desk.apply("split", factor="2")

    status, rule, detail = desk.reread("loan-offers", offer, "status", "rule", "detail")
    assert (status, rule, "Suspended" in detail) == ("cancelled", "LND-85", True)
    assert desk.held(ANA) == {"2101-6": 2000}


@pytest.mark.rule("LND-86")
def test_a_loan_that_opens_tomorrow_is_not_reimbursed(desk, lend):
    lend(modality=D1)

    desk.apply("dividend", amount="1.00")
    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({TUESDAY: "1000.00"}, {})

    desk.apply("dividend", TUESDAY, amount="2.00")
    assert pick(desk.house.rows("adjustments/", subject="reimbursement"), "amount") == ["2000.00"]


@pytest.mark.rule("LND-88")
def test_a_loans_first_delivery_is_not_rounded_with_the_trades_beside_it(desk, lend):
    for seller in (CARLA, ELISA):
        desk.trade(DIEGO, seller, 5, "25.40")
    desk.go_to(TUESDAY, "11:00")
    lend(modality=D1)

    desk.apply("bonus", TUESDAY, factor="1.1")

    assert open_loans(desk, "quantity") == [1100]
    # Each seller's 5.5 is cut to 5, which is the buyer's loss and not the borrower's.
    assert [desk.instructions(each, fields=["quantity"]) for each in (BRUNO, DIEGO)] == [
        [1100],
        [10],
    ]


@pytest.mark.rule("LND-87")
def test_the_borrower_reimburses_when_the_issuer_pays_and_not_if_it_does_not(desk, lend):
    lend()
    event = desk.apply("interest_on_capital", amount="0.50", payment_date=FRIDAY)
    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({FRIDAY: "425.00"}, {FRIDAY: "-425.00"})
    assert open_loans(desk) == [("WEGE3", 1000, "25.40")]

    desk.on(event, "mark-unpaid", reason="The issuer defaulted")

    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({}, {})
    with problem(409):
        desk.on(event, "mark-unpaid", reason="Again")


@pytest.mark.rule("LND-87")
def test_a_reimbursement_is_assigned_until_two_days_before_it_is_paid(desk, lend):
    lend()
    lend(500)
    desk.apply("dividend", amount="1.00", payment_date=FRIDAY)
    first, second = pick(desk["3"].rows("adjustments/", subject="reimbursement"), "id")
    desk.go_to(WEDNESDAY, "19:30:00")
    with refused("LND-87", "investors_consent"):
        desk["3"].post("credit-assignments/", adjustment=first, to_account=DIEGO)

    asked = desk["3"].post(
        "credit-assignments/", adjustment=first, to_account=DIEGO, investors_consent=True
    )
    desk.agree("credit-assignments", asked)

    assert (desk.paid(ANA), desk.paid(DIEGO)) == ({FRIDAY: "500.00"}, {FRIDAY: "1000.00"})
    desk.go_to(WEDNESDAY, "19:30:01")
    with refused("LND-87"):
        desk["3"].post(
            "credit-assignments/", adjustment=second, to_account=DIEGO, investors_consent=True
        )


@pytest.mark.rule("LND-88", "LND-90")
def test_a_bonus_keeps_the_volume_and_the_borrower_pays_for_the_fraction(desk, lend):
    loan = lend(1004)

    desk.apply("bonus", factor="1.1", fraction_price="23.00")

    assert desk.loan(loan, *TERMS) == ("WEGE3", 1104, "23.09927536")
    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({TUESDAY: "9.20"}, {TUESDAY: "-9.20"})


@pytest.mark.rule("LND-89")
def test_a_spin_off_makes_a_loan_of_each_asset(desk, lend):
    lend()

    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="10.16")])

    assert open_loans(desk) == [("WEGE3", 1000, "20.32"), (SPUN, 500, "10.16")]


@pytest.mark.rule("LND-91")
def test_a_redemption_reduces_the_loan_and_pays_for_that_part(desk, lend):
    lend()

    desk.apply("redemption", amount="30.00", factor="0.6", payment_date=FRIDAY, ex_price="25.00")

    assert (open_loans(desk), desk.paid(ANA)) == ([("WEGE3", 600, "25.40")], {FRIDAY: "12000.00"})
    # 400 x 25.40 x (1.035 ^ (1/252) - 1)
    assert desk.cash(BRUNO, "lending_remuneration") == [(TUESDAY, "-1.38")]


@pytest.mark.long
def test_a_loan_lives_through_a_dividend_a_split_and_a_renewal(desk, lend):
    loan = lend()
    desk.apply("dividend", amount="1.00")
    desk.apply("split", TUESDAY, factor="2")
    desk.go_to(THURSDAY, "10:00")

    desk.renew(loan, maturity=april(8))
    desk.deposit(BRUNO, 2000)
    assert open_loans(desk) == [("WEGE3", 2000, "12.20")]
    desk.go_to(march(9), "10:00")
    desk.settle(desk.house.rows("loans/", status="open")[0])
    desk.night(march(10))

    assert (desk.held(ANA), desk.paid(ANA)) == ({"2101-6": 2000}, {TUESDAY: "1000.00"})
    # 25,400.00 for three days, then 2,000 x (25.40 - 1.00) / 2 for three more, at 3.5% a year.
    assert desk.cash(BRUNO, "lending_remuneration") == [(FRIDAY, "-10.40"), (march(10), "-9.99")]


@pytest.mark.rule("LND-96")
def test_after_a_tender_offer_the_borrower_pays_for_the_shares(desk, lend):
    lend()
    desk.apply("tender_offer", price="30.00")

    desk.night(THURSDAY)

    assert (open_loans(desk), desk.paid(ANA)) == ([], {FRIDAY: "30000.00"})
    assert desk.cash(BRUNO, "lending_remuneration") == [(FRIDAY, "-13.87")]


@pytest.mark.rule("COR-58")
def test_a_bankrupt_issuers_loan_matures_early_and_is_not_renewed_past_that(desk, lend):
    loan = lend()
    desk.apply("bankruptcy", date=march(10), price="0.40")
    desk.go_to(WEDNESDAY, "10:00")

    assert desk.loan(loan, "maturity") == march(12)
    with refused("COR-58"):
        desk.ask_renewal(loan, maturity=april(8))


@pytest.mark.rule("LND-100")
def test_a_loan_converts_whole_and_its_remainder_stays_lent(desk, lend):
    loan, small = lend(), lend(100)
    event = desk.event(
        "conversion", WEDNESDAY, results=[gives(NEW, "1/3")], elections_close=TUESDAY, minimum=100
    )
    with refused("LND-100", "minimum"):
        desk["3"].post("elections/", event=event["id"], loan=small["id"])
    with problem(403):
        desk["72"].post("elections/", event=event["id"], loan=loan["id"])
    desk["3"].post("elections/", event=event["id"], loan=loan["id"])

    desk.night(WEDNESDAY)

    assert sorted(open_loans(desk)) == [
        (NEW, 333, "76.20"),
        ("WEGE3", 1, "25.40"),
        ("WEGE3", 100, "25.40"),
    ]
    assert len(desk["72"].events("election.requested")) == 1


@pytest.mark.rule("LND-101")
def test_a_lender_gets_a_statement_of_its_reimbursements(desk, lend, sign_in):
    lend()
    desk.apply("dividend", amount="1.00")

    statements.issue(clock.instant(date(2026, 12, 31)))
    assert desk["3"].rows("reimbursement-statements/") == []
    for _again in range(2):
        statements.issue(clock.instant(date(2027, 1, 1)))

    (row,) = desk["3"].rows("reimbursement-statements/")
    assert pick(row, "first_day", "last_day", "amount") == ("2026-01-01", "2026-12-31", "1000.00")
    assert desk["72"].rows("reimbursement-statements/") == []
    clerk = sign_in("clerk", "3")
    assert "Download as PDF" in clerk.get(f"/reimbursement-statements/{row['id']}/").text
    pdf = clerk.post(f"/reimbursement-statements/{row['id']}/file/", {"password": "a secret"})
    assert b"/Encrypt" in pdf.getvalue()


def test_a_renewed_loan_is_split_and_the_one_before_it_stays_as_it_was(desk, lend):
    loan = lend()
    desk.go_to(TUESDAY, "10:00")
    desk.renew(loan, quantity=400, maturity=april(20))

    desk.apply("split", TUESDAY, factor="2")

    assert open_loans(desk, "quantity") == [1200, 800]
