"""Manual debits, credits and fee refunds."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.pages import link, said, send
from tests.support.settlement import BUYER, SELLER, SELLER_KEPT

ROUTE = "cash-adjustments"


@pytest.fixture
def second(supervisor):
    return supervisor("second")


def ask(desk, kind="manual_debit", account=BUYER, amount="150.00", reason="Courier", **more):
    return desk.house.post(
        f"{ROUTE}/", kind=kind, account=account, amount=amount, reason=reason, **more
    )


def approve(second, adjustment):
    return second.post(f"{ROUTE}/{adjustment['id']}/approve/")


def refund(desk, fee, amount=None, **more):
    return ask(desk, "fee_refund", **{"account": None, **more}, amount=amount, fee=fee["id"])


@pytest.fixture
def fee(desk):
    """0.025% of 100,000.00, which settles on Wednesday."""
    desk.house.post("trading-fees/", product="cash", valid_from=MONDAY, clearing_rate="0.025")
    desk.deposit(SELLER, 10_000)
    desk.trade(BUYER, SELLER, 10_000, "10.00")
    desk.go_to(WEDNESDAY, "10:00")
    (row,) = desk.house.rows("cash-entries/", account=BUYER, kind="clearing_fee")
    return row


def test_it_takes_a_second_supervisor_and_goes_through_the_balance_and_the_ledger(desk, second):
    with problem(403):
        desk["72"].post(f"{ROUTE}/", kind="manual_credit", account=BUYER, amount="1", reason="Mine")
    debit, credit = ask(desk), ask(desk, "manual_credit", SELLER, "40.25", "Interest")
    with problem(409, f"Adjustment {debit['id']} says the same"):
        ask(desk)
    with problem(403, "second supervisor"):
        approve(desk.house, debit)
    with problem(404):
        approve(desk["72"], debit)
    assert desk.balances(TUESDAY, "member") == {}

    assert pick(approve(second, debit), "status", "settlement_date") == ("effective", TUESDAY)
    approve(second, credit)

    with problem(409, "no longer pending"):
        approve(second, debit)
    assert desk.balances(TUESDAY, "member") == {"72": "-150.00", "3": "40.25"}
    assert pick(desk["72"].rows(f"{ROUTE}/"), "id") == [debit["id"]]
    assert pick(desk["72"].events("cash_adjustment.effective"), "amount") == ["-150.00"]
    desk.go_to(TUESDAY, "16:00")
    assert desk.settled_cash() == {BUYER: "-150.00", SELLER: "40.25"}
    statement = desk["72"].get(f"investors/{desk.document(12)}/statement/")
    assert pick(statement["entries"], "description", "amount", "status") == [
        ("Manual debit · Courier", "-150.00", "settled")
    ]


def test_a_final_balance_is_never_changed(desk, second):
    desk.go_to(MONDAY, "14:00")
    in_time = ask(desk, same_day=True)
    late, next_day = ask(desk, amount="7.00", same_day=True), ask(desk, amount="20.00")
    assert pick(late["awaiting"], "due_at")[0] < at(MONDAY, "14:10")
    approve(second, in_time)
    desk.go_to(MONDAY, "14:10")

    with problem(409, "same_day", "are final"):
        ask(desk, amount="8.00", same_day=True)
    with problem(409, "no longer pending"):
        approve(second, late)
    approve(second, next_day)

    assert pick(desk.house.rows("payments/"), "settlement_date", "amount") == [(MONDAY, "-150.00")]
    assert [desk.balances(day, "member") for day in (MONDAY, TUESDAY)] == [
        {"72": "-150.00"},
        {"72": "-20.00"},
    ]


def test_a_fee_is_refunded_once_settled_and_never_beyond_what_was_charged(desk, second, fee):
    with problem(409, "once it has"):
        refund(desk, fee)
    desk.go_to(WEDNESDAY, "16:00")
    with problem(409, "25.00 of it is left"):
        refund(desk, fee, "25.01")
    with problem(400, f"charged to {BUYER}"):
        refund(desk, fee, account=SELLER)
    with problem(400, "not a fee"):
        refund(desk, desk.house.rows("cash-entries/", account=BUYER, kind="trade")[0])
    approve(second, refund(desk, fee, "10.00"))
    waiting = refund(desk, fee, "9.00")
    with problem(409, "6.00 of it is left"):
        refund(desk, fee, "6.01")
    second.post(f"{ROUTE}/{waiting['id']}/reject/")

    assert approve(second, refund(desk, fee))["amount"] == "15.00"

    with problem(409, "0.00 of it is left"):
        refund(desk, fee)
    desk.go_to(THURSDAY, "16:00")
    assert desk.settled_cash()[BUYER] == "-100000.00"


def test_the_account_must_be_able_to_settle_when_asked_and_when_approved(desk, second):
    with refused("ACC-4", "no clearing member"):
        ask(desk, account=SELLER_KEPT)
    for wrong, field in (({"amount": "-5"}, "amount"), ({"account": None}, "account")):
        with problem(400, field):
            ask(desk, **wrong)
    adjustment = ask(desk)
    desk.house.patch(f"accounts/{BUYER}/", status="inactive")

    with refused("ACC-20"):
        approve(second, adjustment)

    desk.go_to(TUESDAY, "10:31")
    assert (desk.reread(ROUTE, adjustment), desk.cash(BUYER, "manual_debit")) == ("rejected", [])


def test_it_moves_with_an_extraordinary_holiday(desk, second):
    adjustment = approve(second, ask(desk))

    desk.house.post("extraordinary-holidays/", first_day=TUESDAY, business_days=3, reason="Flood")

    assert desk.reread(ROUTE, adjustment, "settlement_date") == FRIDAY
    assert desk.balances(FRIDAY, "member") == {"72": "-150.00"}


def test_a_refund_starts_from_its_fees_page_and_the_page_says_when_it_is_paid(desk, fee, sign_in):
    desk.go_to(WEDNESDAY, "16:00")
    browser = sign_in("chief")
    form = link(browser.get(f"/cash-entries/{fee['id']}/"), "Refund")

    said(send(browser, form, reason="Wrong table"), "warning", "awaits the house")
    (asked,) = desk.house.rows(f"{ROUTE}/")
    page = send(sign_in("deputy"), f"/{ROUTE}/{asked['id']}/approve/")

    said(page, "success", f"Account {BUYER} receives 25.00", THURSDAY)
