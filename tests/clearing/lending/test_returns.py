"""Early settlement and its withdrawal, changes, cover and transfers."""

import pytest

from tests.support.callers import pick, refused
from tests.support.desk import march
from tests.support.lending import (
    BORROWER,
    BORROWER_KEPT,
    D1,
    ETF,
    LENDER,
    LENDER_CARRIED,
    LENDER_KEPT,
    REGISTERED,
    april,
)
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at


@pytest.mark.rule("LND-69", "LND-70")
@pytest.mark.parametrize(
    ("start", "modality", "day", "settles"),
    [
        (at(march(30), "10:00"), REGISTERED, april(1), (april(6), april(7))),
        (at(march(30), "10:00"), ETF, april(1), (april(2), april(6))),
        (at("2026-02-11", "10:00"), D1, "2026-02-12", ("2026-02-18", "2026-02-19")),
        (at("2026-12-28", "10:00"), D1, "2026-12-29", ("2027-01-04", "2027-01-05")),
    ],
)
def test_a_recall_after_half_past_nine_settles_a_day_later(fund, modality, day, settles):
    loan = fund.lend(
        modality, borrower="72-1001", **{} if modality == D1 else {"maturity": april(20)}
    )

    for time, expected in zip(("09:30", "09:30:01"), settles, strict=True):
        fund.go_to(day, time)
        assert fund.settle(loan, "3", quantity=100)["settlement_date"] == expected


@pytest.mark.rule("LND-69", "LND-68", "LND-70")
@pytest.mark.long
def test_how_near_to_maturity_each_side_may_ask(fund):
    fund.set("lending.term_days", 10)
    traded, registered = fund.lend(D1), fund.lend(maturity=march(12))
    etf = fund.lend(ETF, borrower="72-1001", maturity=march(12))
    fund.go_to(march(9), "12:00")
    assert fund.settle(traded, "3", quantity=1)["settlement_date"] == march(12)
    with refused("LND-69"):
        fund.settle(registered, "3")

    fund.go_to(march(10), "19:30")
    assert fund.settle(registered, quantity=1)["settlement_date"] == march(11)
    with refused("LND-70"):
        fund.settle(etf, "3")
    fund.go_to(march(10), "19:30:01")
    with refused("LND-67"):
        fund.settle(registered)
    fund.go_to(march(11), "09:00")
    with refused("LND-68"):
        fund.settle(registered)


@pytest.mark.rule("LND-67")
def test_a_lender_needs_the_grace_date_and_a_callable_loan_or_a_tender_offer(desk):
    loan = desk.lend(callable=False, callable_on_tender=True, grace_date=WEDNESDAY)
    desk.go_to(TUESDAY, "10:00")
    with refused("LND-67", "grace"):
        desk.settle(loan)
    desk.go_to(WEDNESDAY, "10:00")
    with refused("LND-67", "cannot call"):
        desk.settle(loan, "3")
    with refused("LND-67", "carries"):
        desk.settle(loan, "72", side="lend")

    desk.house.post("lending-terms/", asset="WEGE3", tender_offer_until=WEDNESDAY)

    assert desk.settle(loan, "3", quantity=999)["status"] == "effective"
    with refused("LND-67", "quantity"):
        desk.settle(loan, quantity=2)


@pytest.mark.rule("LND-72")
@pytest.mark.parametrize("modality", [REGISTERED, D1])
def test_a_borrower_returns_on_the_first_day_and_pays_one(desk, modality):
    desk.settle(desk.lend(modality, 10_000))

    desk.go_to(TUESDAY, "16:00")

    assert desk.cash(LENDER, "lending_remuneration") == [(TUESDAY, "34.67")]
    assert (desk.loans("status"), desk.held(LENDER)) == (["settled"], {"2101-6": 10_000})


@pytest.mark.rule("LND-67", "LND-73")
@pytest.mark.long
def test_a_borrowers_custodian_answers_its_return_and_the_withdrawal(others):
    desk = others
    loan = desk.lend(taking={"deposit_account": BORROWER_KEPT})
    hasty, undone, kept, silent = (
        desk.settle(loan, quantity=each) for each in (100, 200, 300, 400)
    )
    assert desk.waits(hasty) == [("90", "19:45", "reject")]
    assert desk.act("72", "loan-returns", hasty, "cancel")["status"] == "cancelled"
    for each in (undone, kept):
        desk.agree("loan-returns", each)
        assert desk.waits(desk.act("72", "loan-returns", each, "cancel")) == [
            ("90", "19:45", "reject")
        ]
        assert desk.waits(desk.act("90", "loan-returns", each, "approve")) == [
            ("3", "19:45", "reject")
        ]

    desk.go_to(MONDAY, "19:45")
    desk.act("3", "loan-returns", undone, "approve")
    desk.go_to(TUESDAY, "09:00")

    with refused("LND-73"):
        desk.act("72", "loan-returns", kept, "cancel")
    assert [desk.reread("loan-returns", each) for each in (undone, kept, silent)] == [
        "cancelled",
        "effective",
        "rejected",
    ]
    desk.go_to(TUESDAY, "16:00")
    assert (desk.held(BORROWER_KEPT), pick(desk.house.rows("loan-payments/"), "quantity")) == (
        {"2101-6": 700},
        [300],
    )


@pytest.mark.rule("LND-74")
def test_a_recall_is_withdrawn_until_its_eve(desk):
    loan = desk.lend()
    desk.go_to(TUESDAY, "09:00")
    first, second = (desk.settle(loan, "3", quantity=500) for _each in range(2))

    desk.go_to(WEDNESDAY, "19:30")
    assert (
        desk.agree("loan-returns", desk.act("3", "loan-returns", first, "cancel"))["status"]
        == "cancelled"
    )
    for day, time in ((WEDNESDAY, "19:30:01"), (THURSDAY, "09:00")):
        desk.go_to(day, time)
        with refused("LND-74"):
            desk.act("3", "loan-returns", second, "cancel")
    assert desk.instructions(LENDER, THURSDAY) == [("2101-6", "credit", 500)]


@pytest.mark.rule("LND-49", "LND-50", "LND-66")
@pytest.mark.long
def test_terms_change_on_a_registered_loan_if_the_counterparty_agrees_that_day(desk):
    loan, traded = desk.lend(maturity=THURSDAY), desk.lend(D1)
    with refused("LND-49"):
        desk.change(loan, callable=False)
    desk.go_to(TUESDAY, "19:30")
    with refused("LND-50"):
        desk.change(traded, callable=False)
    done = desk.agree("loan-changes", desk.change(loan, callable=False))
    ignored = desk.change(loan, grace_date=THURSDAY)
    with refused("LND-66"):
        desk.act("72", "loan-changes", done, "cancel")
    desk.go_to(TUESDAY, "19:30:01")
    with refused("LND-49"):
        desk.change(loan, callable=True)

    desk.go_to(WEDNESDAY, "10:00")
    desk.set_risk(margin_rate="10")

    assert desk.agree("loan-changes", desk.change(loan, callable=True))["rule"] == "LND-50"
    assert (desk.reread("loan-changes", ignored), desk.loan(loan, "callable", "grace_date")) == (
        "rejected",
        (False, TUESDAY),
    )
    desk.go_to(THURSDAY, "09:00")
    with refused("LND-49"):
        desk.change(loan, carteira="2906-8")


@pytest.mark.rule("LND-51", "LND-52", "LND-53")
def test_custody_changes_with_its_custodian_and_a_scheduled_return_follows(others):
    desk = others
    loan = desk.lend(taking={"carteira": "2201-2"})
    desk.go_to(TUESDAY, "10:00")
    desk.settle(loan)
    with refused("LND-51", "covered"):
        desk.change(loan, deposit_account=BORROWER_KEPT)
    for by, carteira in (("3", "2201-2"), ("72", "2390-6")):
        with refused("LND-52"):
            desk.change(loan, by, carteira=carteira)

    assert desk.change(loan, "3", carteira="2390-6")["status"] == "effective"
    moving = desk.change(loan, "3", deposit_account=LENDER_KEPT)
    assert (desk.waits(moving), desk["72"].rows("loan-changes/")) == (
        [("90", "19:45", "reject")],
        [],
    )
    desk.agree("loan-changes", moving)
    desk.go_to(WEDNESDAY, "16:00")

    assert desk.held(LENDER_KEPT) == {"2101-6": 10_000, "2390-6": 1000}


@pytest.mark.rule("POS-58", "POS-73", "POS-61")
@pytest.mark.long
def test_a_loan_borrowed_into_cover_is_covered_on_arrival_and_returned_from_it_first(others):
    desk = others
    loan = desk.lend(D1, taking={"carteira": "2201-2"})
    desk.go_to(TUESDAY, "15:00")
    assert desk.leg(BORROWER)["covered_quantity"] == 0
    desk.go_to(TUESDAY, "16:00")
    assert desk.blocked(BORROWER) == {"2201-2": (1000, 1000)}
    desk.cover(BORROWER, 400, "WEGE3", "withdraw", carteira="2101-6")
    with refused("POS-61"):
        desk.cover(BORROWER, 1, "WEGE3", deposit_account=BORROWER_KEPT)

    desk.settle(loan)

    assert desk.instructions(BORROWER) == [("2101-6", "debit", 400), ("2201-2", "debit", 600)]
    desk.go_to(WEDNESDAY, "16:00")
    assert (desk.held(BORROWER), desk.held(LENDER)) == ({}, {"2101-6": 10_000})


def test_cover_stays_with_what_is_not_renewed_and_the_rest_goes_on(desk):
    loan = desk.lend()
    desk.cover(BORROWER, 600, "WEGE3", carteira="2101-6")
    desk.go_to(TUESDAY, "10:00")

    desk.renew(loan, quantity=700)

    assert desk.positions(BORROWER, "quantity", "covered_quantity") == [(-300, 300), (-700, 300)]


@pytest.mark.rule("POS-32", "POS-35")
def test_a_transfer_keeps_custody_and_cover_unless_it_names_other_custody(others):
    desk = others
    desk.open("8-12", 12)
    loan = desk.lend(taking={"carteira": "2201-2"})

    desk.transfer(BORROWER, "8-12", 1000, "WEGE3")
    assert pick(desk.leg("8-12"), "deposit_account", "covered_quantity") == (BORROWER, 1000)
    assert desk.loan(loan, "borrower_account", "borrower_executor") == ("8-12", "72")
    with refused("POS-32"):
        desk.ask("8-12", BORROWER, 1000, "WEGE3", passes_execution=True)

    moved = desk.ask(
        LENDER, LENDER_CARRIED, 1000, "WEGE3", deposit_account=LENDER_KEPT, passes_execution=True
    )
    desk.agree("transfers", desk.receive(moved, LENDER_CARRIED))
    assert (desk.leg(LENDER_CARRIED)["deposit_account"], desk.loan(loan, "lender_executor")) == (
        LENDER_KEPT,
        "8",
    )
    desk.act(None, "transfers", moved, "cancel")
    assert (desk.leg(LENDER)["deposit_account"], desk.loan(loan, "lender_executor")) == (
        LENDER,
        "3",
    )


@pytest.mark.rule("POS-33", "POS-35")
def test_a_loan_that_changes_holder_takes_the_new_holders_custody_uncovered(others):
    desk = others
    desk.add_broker("5", roles=["PNP", "MC"], accounts=())
    for account in ("5-13", "90-13"):
        desk.open(account, 13)
    desk.lend(taking={"carteira": "2201-2"})
    transfer = desk.ask(BORROWER, "5", 1000, "WEGE3", grounds="wrong_allocation")
    with refused("POS-33"):
        desk.receive(transfer, "5-13")

    desk.link("optional_custodian", "5-13", "90-13")
    desk["72"].upload(b"letter", "transfer-documents/", transfer=transfer["id"])
    desk.agree("transfers", desk.receive(transfer, "5-13"))

    assert pick(desk.leg("5-13"), "deposit_account", "covered_quantity") == ("90-13", 0)


@pytest.mark.rule("POS-24", "POS-26")
def test_a_transfer_and_the_other_requests_exclude_each_other(others):
    desk = others
    loan = desk.lend()
    desk.go_to(TUESDAY, "10:00")
    with refused("POS-26"):
        desk.ask(LENDER, "8", 500, "WEGE3")
    for route, request in (
        ("loan-renewals", lambda: desk.ask_renewal(loan, quantity=1)),
        ("loan-changes", lambda: desk.change(loan, callable=False)),
    ):
        waiting = request()
        with refused("POS-24"):
            desk.ask(LENDER, "8", 1000, "WEGE3")
        desk.act("72", route, waiting, "cancel")

    desk.ask(LENDER, "8", 1000, "WEGE3")

    with refused("LND-58"):
        desk.ask_renewal(loan, quantity=1)
    with refused("LND-67"):
        desk.settle(loan, quantity=1)
