"""Renewal by request, and by itself."""

from contextlib import nullcontext
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing.lending.domain import renewals
from marketops.timekeeping import clock
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.lending import (
    BORROWER,
    BORROWER_GIVES_UP,
    BORROWER_KEPT,
    D0,
    D1,
    ETF,
    LENDER,
    LENDER_GIVES_UP,
    LENDER_KEPT,
    MATURITY,
    REGISTERED,
    april,
    next_second,
)
from tests.support.market import FRIDAY, MONDAY, TUESDAY, at


@pytest.mark.rule("LND-63", "LND-64", "LND-65")
@pytest.mark.long
def test_the_rulebooks_automatic_renewal(desk):
    loan = desk.lend(D0, 10_000)
    desk.deposit("3-1001", 1)
    desk.lend(REGISTERED, 1, "3-1001", "72-1001")
    desk.price("WEGE3", march(30), "26.10")
    desk.price("WEGE3", march(31), "99.00")

    desk.go_to(march(31), "20:00")
    assert desk.loans("status") == ["open", "open"]
    desk.go_to(march(31), "20:00:01")
    renewals.renew_automatically(clock.now())
    desk.go_to(april(1), "23:00")

    assert desk.loans("status") == ["renewed", "open", "open"]
    assert desk.loans(
        "quantity", "rate", "reference_price", "start_date", "maturity", renewed_from=loan["id"]
    ) == [(10_000, "3.50", "26.10", march(31), "2026-05-04")]
    assert desk.cash(LENDER, "lending_remuneration") == [(april(1), "729.20")]
    assert desk.cash(BORROWER, "lending_fee") == [(april(1), "-14.81"), (april(1), "-132.97")]
    assert desk.house.rows("instructions/", settlement_date=april(1)) == []


@pytest.mark.rule("LND-63", "LND-74")
@pytest.mark.long
def test_a_loan_lives_through_three_automatic_renewals_and_a_partial_recall(desk):
    desk.lend(D1, 10_000, certified=True)
    for day, price in ((march(30), "26.00"), ("2026-04-27", "24.00"), ("2026-05-26", "28.00")):
        desk.price("WEGE3", day, price)

    def current():
        return desk.house.rows("loans/", status="open")[-1]

    desk.go_to("2026-04-27", "09:00")
    desk.settle(current(), "3", quantity=4000)
    desk.go_to("2026-05-28", "10:00")
    desk.settle(current())
    desk.go_to("2026-05-29", "16:00")

    assert desk.loans("start_date", "original_quantity", "status") == [
        (MONDAY, 10_000, "renewed"),
        (march(31), 10_000, "settled"),
        ("2026-04-28", 6000, "renewed"),
        ("2026-05-27", 6000, "settled"),
    ]
    assert (desk.blocked(LENDER), desk.held(BORROWER)) == ({"2101-6": (10_000, 0)}, {})
    spans = [
        (10_000 * 25.40, 21),
        (4000 * 26, 19),
        (6000 * 26, 18),
        (6000 * 24, 20),
        (6000 * 28, 2),
    ]
    earned = sum(int(100 * volume * (1.035 ** (days / 252) - 1)) for volume, days in spans)
    fees = sum(
        round(100 * volume * ((1 + rate) ** (days / 252) - 1))
        for volume, days in spans
        for rate in (0.0007, 0.0063)
    )
    cents = {
        row["account"]: Decimal(row["amount"]) * 100 for row in desk.house.rows("cash-balances/")
    }
    house = sum(Decimal(row["amount"]) for row in desk.house.rows("ledger-entries/", book="house"))
    assert (cents, house * 100) == ({LENDER: earned, BORROWER: -earned - fees}, fees)


@pytest.mark.rule("LND-74", "LND-63")
@pytest.mark.long
def test_what_is_freed_after_the_automatic_run_is_not_renewed(desk):
    loan = desk.lend(D1)
    desk.go_to(march(31), "12:00")
    recall = desk.settle(loan, "3", quantity=400)
    desk.go_to(april(1), "10:00")

    desk.agree("loan-returns", desk.act("3", "loan-returns", recall, "cancel"))
    desk.go_to(MATURITY, "16:00")

    assert (desk.loans(), desk.held(LENDER)) == (
        [(400, "settled"), (600, "open")],
        {"2101-6": 9400},
    )


@pytest.mark.rule("LND-63")
@pytest.mark.long
def test_automatic_renewal_takes_as_many_queries_for_many_loans_as_for_few(desk):
    def queries(day):
        desk.go_to(day, "20:00")
        with CaptureQueriesContext(connection) as seen:
            renewals.renew_automatically(clock.now() + timedelta(seconds=1))
        return len(seen)

    desk.set("lending.term_days", 10)
    desk.lend(D1, 10)
    desk.go_to(TUESDAY, "10:00")
    for _each in range(6):
        desk.lend(D1, 10)

    assert queries(march(9)) == queries(march(10))
    assert desk.loans("status").count("renewed") == 7


@pytest.mark.rule("LND-58", "LND-65")
@pytest.mark.long
def test_a_partial_renewal_is_previewed_and_leaves_the_rest_as_it_was(desk):
    loan = desk.lend(quantity=10_000)
    desk.price("WEGE3", march(27), "27.00")
    desk.go_to(march(31), "10:00")
    terms = {"quantity": 4000, "rate": "4.25", "maturity": "2026-06-06", "callable": False}

    seen = desk["72"].get("loan-renewals/preview/", loan=loan["id"], **terms)
    assert desk.house.rows("loan-renewals/") == []
    desk.renew(loan, **terms)

    # 4,000 of the rulebook's 10,000 that earn 729.2056 in 21 days. June 6 is a Saturday.
    assert pick(seen, "maturity", "reference_price", "payment_date", "remaining_quantity") == (
        "2026-06-08",
        "27.00",
        april(1),
        6000,
    )
    assert (seen["accrued"]["remuneration"], pick(seen["approvals"], "participant")) == (
        "291.68",
        ["3"],
    )
    assert desk.cash(LENDER, "lending_remuneration") == [(april(1), "291.68")]
    assert desk.loans("quantity", "rate", "reference_price", "maturity", "callable", "status") == [
        (6000, "3.50", "25.40", MATURITY, True, "open"),
        (4000, "4.25", "27.00", "2026-06-08", False, "open"),
    ]
    assert desk.held(BORROWER) == {"2101-6": 10_000}


@pytest.mark.rule("LND-58", "LND-66")
@pytest.mark.long
def test_what_a_renewal_may_not_ask_and_its_withdrawal(desk):
    traded, loan = desk.lend(D1), desk.lend()
    desk.go_to(march(10), "10:00")
    desk.settle(loan, quantity=100)
    waiting = desk.ask_renewal(loan, quantity=500)
    for which, terms in (
        (loan, {"quantity": 401}),
        (loan, {"maturity": MATURITY}),
        (traded, {"maturity": "2026-06-01"}),
        (traded, {"callable": False}),
    ):
        with refused("LND-58", *terms):
            desk.ask_renewal(which, **terms)

    with problem(403):
        desk.act("3", "loan-renewals", waiting, "cancel")
    assert desk.act("72", "loan-renewals", waiting, "cancel")["status"] == "cancelled"
    done = desk.renew(loan, "3")
    assert (done["quantity"], desk.renew(traded)["maturity"]) == (900, "2026-04-13")
    with refused("LND-66"):
        desk.act("3", "loan-renewals", done, "cancel")


@pytest.mark.rule("LND-56", "LND-1")
@pytest.mark.parametrize(
    ("start", "modality", "grace_date", "maturity", "last_day", "too_late"),
    [
        (
            at("2026-02-09", "10:00"),
            REGISTERED,
            "2026-02-11",
            "2026-02-19",
            "2026-02-12",
            "2026-02-13",
        ),
        (at("2026-02-09", "10:00"), ETF, "2026-02-11", "2026-02-19", "2026-02-13", "2026-02-18"),
        (
            at("2026-12-21", "10:00"),
            REGISTERED,
            "2026-12-23",
            "2027-01-05",
            "2026-12-29",
            "2026-12-30",
        ),
    ],
)
def test_the_window_across_carnival_and_year_end(
    fund, start, modality, grace_date, maturity, last_day, too_late
):
    loan = fund.lend(modality, borrower="72-1001", grace_date=grace_date, maturity=maturity)
    moments = [
        (start[:10], "13:00"),
        (grace_date, "00:00"),
        (last_day, "14:00"),
        (last_day, "14:00:01"),
        (too_late, "09:00"),
    ]

    for (day, time), is_open in zip(moments, [False, True, True, False, False], strict=True):
        fund.go_to(day, time)
        with nullcontext() if is_open else refused("LND-56"):
            fund.ask_renewal(loan, quantity=1)


@pytest.mark.rule("LND-55", "LND-1")
def test_a_lenders_executor_asks_too_if_it_is_a_pnp_and_until_the_time_the_house_sets(others):
    at_pl = others.open("9-11", 11)
    others.deposit(at_pl, 1000)
    pnps, pls = (others.lend(lender=each, grace_date=MONDAY) for each in (LENDER, at_pl))
    others.set("lending.renewals_close", "14:10")
    others.go_to(MONDAY, "14:10")

    assert others.ask_renewal(pnps, "3")["side"] == "lend"
    with refused("LND-55"):
        others.ask_renewal(pls, "9")


@pytest.fixture
def carried(others):
    """A loan with every party there can be, on a day that it can be renewed."""
    loan = others.lend(lender=LENDER_GIVES_UP, borrower=BORROWER_GIVES_UP)
    others.go_to(TUESDAY, "10:00")
    for carrier, account in (("8", LENDER_KEPT), ("9", BORROWER_KEPT)):
        others.agree("loan-changes", others.change(loan, carrier, deposit_account=account))
    return loan


@pytest.mark.rule("LND-55", "LND-59", "LND-61")
@pytest.mark.long
def test_the_chain_runs_in_order_and_a_silent_carrying_participant_approves(desk, carried):
    for carrier in ("8", "9"):
        with refused("LND-55"):
            desk.ask_renewal(carried, carrier)
    request = desk.ask_renewal(carried)

    def waits():
        return desk.waits(desk.house.get(f"loan-renewals/{request['id']}/"))

    desk.go_to(TUESDAY, "14:30")
    assert waits() == [("9", "14:30", "approve")]
    desk.go_to(TUESDAY, "14:30:01")
    with refused("LND-59"):
        desk.act("9", "loan-renewals", request, "reject")
    desk.go_to(TUESDAY, "16:00")
    desk.act("3", "loan-renewals", request, "approve")
    desk.go_to(TUESDAY, "16:30")
    assert waits() == [("8", "16:30", "approve")]
    desk.go_to(TUESDAY, "16:30:01")
    with refused("LND-61"):
        desk.act("8", "loan-renewals", request, "reject")
    assert waits() == [("90", "17:30", "reject")] * 2
    desk.go_to(TUESDAY, "17:30")
    assert desk.act("90", "loan-renewals", request, "approve")["status"] == "effective"


@pytest.mark.rule("LND-60", "LND-62")
@pytest.mark.parametrize(
    ("agreeing", "silent", "limit", "broken"),
    [(["9"], "3", "16:00", "LND-60"), (["9", "3", "8"], "90", "17:30", "LND-62")],
)
def test_a_silent_executor_or_custodian_rejects(desk, carried, agreeing, silent, limit, broken):
    request = desk.ask_renewal(carried)
    for party in agreeing:
        desk.act(party, "loan-renewals", request, "approve")

    desk.go_to(TUESDAY, limit)
    assert desk.reread("loan-renewals", request) == "pending"
    desk.go_to(TUESDAY, next_second(limit))

    with refused(broken):
        desk.act(silent, "loan-renewals", request, "approve")
    assert (desk.reread("loan-renewals", request), desk.loan(carried, "free_quantity")) == (
        "rejected",
        1000,
    )


@pytest.mark.rule("LND-62", "LND-53")
def test_a_renewal_that_all_agree_to_still_needs_its_borrowers_margin(desk):
    loan = desk.lend()
    desk.go_to(TUESDAY, "10:00")
    desk.set_risk(margin_rate="10")

    request = desk.act("3", "loan-renewals", desk.ask_renewal(loan), "approve")

    assert (pick(request, "status", "rule"), desk.loans()) == (
        ("rejected", "LND-62"),
        [(1000, "open")],
    )
    desk.deposit(BORROWER, 125, carteira="2390-6")
    assert desk.renew(loan)["status"] == "effective"


def test_many_loans_are_renewed_at_once_or_not_at_all(desk, sign_in):
    first, second, later = (
        desk.lend(),
        desk.lend(),
        desk.lend(grace_date=FRIDAY, maturity=april(20)),
    )
    desk.go_to(TUESDAY, "10:00")
    assert pick(desk["72"].rows("loans/", renewable="true"), "id") == [first["id"], second["id"]]
    with refused("LND-56", f"Loan {later['id']}"):
        desk["72"].post("loan-renewals/many/", loans=[first["id"], later["id"]])

    sign_in("clerk", "72").post(
        "/renewable-loans/", {"loans": [first["id"], second["id"]], "rate": "5"}
    )

    assert pick(desk["3"].rows("loan-renewals/"), "loan", "rate") == [
        (first["id"], "5.00"),
        (second["id"], "5.00"),
    ]
    assert desk["72"].rows("loans/", renewable="true") == []
    assert pick(
        desk["72"].get("loans/ladder/")["results"], "maturity", "count", "lent", "borrowed"
    ) == [(MATURITY, 2, "0.00", "50800.00"), (april(20), 1, "0.00", "25400.00")]


def test_the_form_previews_without_sending(desk, sign_in):
    loan = desk.lend(quantity=10_000)
    desk.go_to(TUESDAY, "10:00")

    page = sign_in("clerk", "72").post(
        "/loan-renewals/new/", {"loan": loan["id"], "preview": "yes"}
    )

    assert b"34.67" in page.content
    assert desk.house.rows("loan-renewals/") == []


def test_a_supervisor_enters_and_answers_renewals_in_the_admin(desk, sign_in):
    loan, browser, root = desk.lend(), sign_in("chief"), "/admin/lending/loanrenewal"
    desk.go_to(TUESDAY, "10:00")

    assert "say for whom" in browser.post(f"{root}/do/request/", {"loan": loan["id"]}).text
    for verb in ("reject", "cancel", "approve"):
        browser.post(f"{root}/do/request/", {"loan": loan["id"], "side": "borrow"})
        browser.post(f"{root}/{desk.house.rows('loan-renewals/')[-1]['id']}/do/{verb}/")

    assert pick(desk.house.rows("loan-renewals/"), "status") == [
        "rejected",
        "cancelled",
        "effective",
    ]


@pytest.mark.rule("LND-63")
@pytest.mark.long
def test_a_short_loan_renewed_before_a_long_holiday_outlasts_its_own_renewal(desk):
    desk.set("lending.term_days", 10)
    desk.lend(D0)
    desk.house.post("extraordinary-holidays/", first_day=march(16), business_days=5, reason="Flood")

    desk.go_to(march(12), "09:00")

    # Ten days from the 11th end on the 23rd, whose last day to renew would be the 11th itself.
    assert desk.loans("start_date", "maturity", "status") == [
        (MONDAY, march(12), "renewed"),
        (march(9), march(23), "renewed"),
        (march(11), march(24), "open"),
    ]
