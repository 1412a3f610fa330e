"""10,000 WEGE3 at 25.40 and 3.5% a year. Expected amounts are worked out from the formulas."""

import pytest

from tests.clearing.lending.test_money import download
from tests.support.callers import pick, problem
from tests.support.desk import march
from tests.support.lending import BORROWER, D1, LENDER, LENDER_CARRIED, MATURITY
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at

KIND = "lending_commission"
BOTH = ("lender_commission", "borrower_commission")


def charge(desk, account, loan=None, **terms):
    named = {"loan": loan["id"]} if loan else {}
    return desk[account].post("loan-commissions/", account=account, **named, **terms)


def move(desk, loan, account, to):
    items = [{"position": desk.leg(account)["id"], "quantity": loan["quantity"]}]
    asked = desk[account].post(
        "transfers/", account=account, to_participant=to.partition("-")[0], items=items
    )
    return desk.agree("transfers", desk.receive(asked, to))


def test_a_brokers_published_example(desk):
    """100 at 20.00 and 0.20% for 21 days earn 0.33. Less 30%, the lender keeps 0.23."""
    desk.price("WEGE3", "2026-02-27", "20.00")
    loan = desk.lend(quantity=100, rate="0.20")
    charge(desk, LENDER, loan, share="30")

    owed = desk["3"].get(f"loans/{loan['id']}/accrual/", date=march(31))

    assert pick(owed, "business_days", "remuneration", "lender_commission") == (21, "0.33", "0.10")


def test_a_return_pays_each_broker_and_neither_sees_the_others(desk):
    charge(desk, LENDER, side="lend", share="30")
    loan = desk.lend(quantity=10_000)
    terms = charge(desk, BORROWER, loan, rate="1")

    desk.settle(loan)

    # 30% of 34.67; and 254,000 x (1.01 ^ (1/252) - 1), which is 10.0295.
    assert [desk.cash(each, KIND) for each in (LENDER, "3-1001", BORROWER, "72-1001")] == [
        [(TUESDAY, amount)] for amount in ("-10.40", "10.40", "-10.03", "10.03")
    ]
    assert pick(desk["3"].rows("loan-payments/"), *BOTH) == [("10.40", None)]
    assert pick(desk["72"].rows("loan-payments/"), *BOTH) == [(None, "10.03")]
    assert pick(desk["72"].get(f"loans/{loan['id']}/"), *BOTH) == (None, terms["id"])
    assert desk["72"].get(f"loans/{loan['id']}/accrual/")["lender_commission"] is None
    assert desk["72"].rows("loans/")[0]["accrued_lender_commission"] is None
    assert desk["72"].rows("loan-payments/", lender_commission_from="0") == []
    assert pick(desk["72"].rows("loan-commissions/"), "account") == [BORROWER]
    assert pick(desk["72"].events("loan_commission.set"), "account") == [BORROWER]
    assert pick(desk["72"].rows("cash-entries/", kind=KIND), "account") == [BORROWER, "72-1001"]
    # Each broker's net balance is as it would be with no commission.
    assert desk.balances(TUESDAY, "member") == {"3": "34.67", "72": "-45.20"}


def test_a_withdrawn_return_takes_its_commission_back(desk):
    loan = desk.lend(quantity=10_000)
    charge(desk, LENDER, loan, share="30")
    asked = desk.settle(loan)

    desk.agree("loan-returns", desk.act("72", "loan-returns", asked, "cancel"))

    assert desk.house.rows("cash-entries/", kind=KIND) == []


def test_a_lender_never_pays_more_than_it_receives(desk):
    desk.set("lending.tax_individual", "22.5")
    loan = desk.lend(quantity=10_000)
    charge(desk, LENDER, loan, rate="50")

    desk.settle(loan)

    assert desk.cash(LENDER, KIND) == [(TUESDAY, "-26.87")]


def test_only_the_carrier_sets_it_and_only_to_its_own_account(others):
    desk, loan = others, others.lend()
    with problem(400, "unknown, or not yours"):
        desk["72"].post("loan-commissions/", account=LENDER, loan=loan["id"], share="1")
    with problem(400, "does not have that side"):
        charge(desk, BORROWER, loan, side="lend", share="1")
    with problem(400, "paid_to", "no investor"):
        charge(desk, LENDER, loan, share="1", paid_to="3-21")
    with problem(400, "paid_to", "open one first"):
        charge(desk, LENDER_CARRIED, side="lend", share="1")
    with problem(400, "Give a rate"):
        charge(desk, LENDER, loan)
    with problem(400, "Name a loan, or a side"):
        charge(desk, LENDER, share="1")
    assert desk.house.rows("loan-commissions/") == []


def test_terms_on_an_electronic_loan_outlast_the_other_sides_allocation(desk):
    desk.open("72-13", 13)
    loan = desk.lend(D1, borrower="72-capture")
    terms = charge(desk, LENDER, loan, share="30")

    desk.allocate(desk.sides(loan)[0], (BORROWER, 600), ("72-13", 400))

    assert desk.loans("quantity", "lender_commission") == [(600, terms["id"]), (400, terms["id"])]


@pytest.mark.long
def test_a_renewal_pays_it_and_passes_it_on(desk):
    loan = desk.lend(quantity=10_000)
    terms = charge(desk, LENDER, loan, share="30")
    desk.go_to(TUESDAY, "10:00")

    desk.renew(loan, quantity=4000, maturity="2026-05-04")

    # 30% of 101,600 x (1.035 ^ (1/252) - 1), which is 13.87.
    assert desk.cash(LENDER, KIND) == [(WEDNESDAY, "-4.16")]
    assert desk.loans("lender_commission") == [terms["id"]] * 2


@pytest.fixture
def moved(others):
    """After a day at broker 3, which takes 30%, the lender goes to broker 8, which takes 10%."""
    others.house.post("accounts/", participant="8", number="1001")
    charge(others, LENDER, side="lend", share="30")
    charge(others, LENDER_CARRIED, side="lend", share="10")
    loan = others.lend(quantity=10_000)
    others.go_to(TUESDAY, "10:00")
    return loan, move(others, loan, LENDER, LENDER_CARRIED)


@pytest.mark.long
def test_a_client_that_changes_brokers_pays_each_for_its_own_days(desk, moved):
    desk.go_to(WEDNESDAY, "10:00")
    desk.settle(moved[0])

    assert desk.cash("3-1001", KIND) == [(WEDNESDAY, "10.40")]
    # Three days earn 104.04, and the first 34.67: 10.40 less 3.47.
    assert desk.cash("8-1001", KIND) == [(THURSDAY, "6.93")]
    assert [pick(desk[each].rows("loan-payments/"), "cause", BOTH[0]) for each in "38"] == [
        [("transfer", "10.40"), ("early_settlement", None)],
        [("early_settlement", "6.93")],
    ]
    assert pick(desk["72"].rows("loan-payments/"), "cause") == ["early_settlement"]


@pytest.mark.long
def test_an_undone_transfer_refunds_it_and_restores_the_terms(desk, moved):
    loan, transfer = moved

    desk.act(None, "transfers", transfer, "cancel", reason="The wrong broker")

    assert desk.cash(LENDER, KIND) == [(WEDNESDAY, "-10.40"), (WEDNESDAY, "10.40")]
    # 30% of the 833.55 of LND-46's example.
    assert desk["3"].get(f"loans/{loan['id']}/accrual/", date=MATURITY)[BOTH[0]] == "250.07"


@pytest.mark.parametrize("start", [at("2026-12-28", "10:00")])
@pytest.mark.long
def test_the_income_statement_is_net_of_it(desk):
    desk.set("lending.tax_individual", "22.5")
    charge(desk, LENDER, side="lend", share="30")
    desk.settle(desk.lend(quantity=10_000, maturity="2027-02-01"))

    desk.go_to("2027-01-01", "00:00")

    (statement,) = desk["3"].rows("income-statements/")
    assert pick(statement, "tax", "commission", "net") == ("7.80", "10.40", "16.47")
    sealed = download(desk["3"], statement, password="her own word")
    sealed.decrypt("her own word")
    assert "34.67 7.80 10.40 16.47" in sealed.pages[0].extract_text()


def test_revenue_is_by_client_and_month_and_the_brokers_own(desk):
    desk.set("lending.tax_individual", "22.5")
    charge(desk, LENDER, side="lend", share="30")
    for _loan in range(2):
        desk.settle(desk.lend(quantity=5000))
    figures = ("account", "month", "earned", "tax", "paid", "fees", "commission", "net")

    # Each earns 17.33, of which 3.90 is tax and 5.20 commission. Its fee is 5.26.
    assert pick(desk["3"].download("lending-revenue.csv"), *figures) == [
        (LENDER, march(1), "34.66", "7.80", "0.00", "0.00", "10.40", "16.46")
    ]
    assert pick(desk["72"].rows("lending-revenue/", month_to=MONDAY), *figures) == [
        (BORROWER, march(1), "0.00", "0.00", "34.66", "10.52", "0.00", "-45.18")
    ]
