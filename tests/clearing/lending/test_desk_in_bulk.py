"""Many renewals, answers and returns at once, and the desk's lists."""

from dataclasses import replace

import pytest

from clearing.lending.api.resources import loan_returns
from clearing.lending.services.returns import return_request
from marketops.access.actors import COMMAND_LINE
from marketops.api.batches import Batch
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.files import table
from tests.support.lending import BORROWER, D1, LENDER
from tests.support.market import TUESDAY, WEDNESDAY
from tests.support.pages import notices, text_of


@cached_setup
def _lend_three(desk):
    for _loan in range(3):
        desk.lend()
    desk.go_to(TUESDAY, "10:00")


@pytest.fixture
def loans(desk):
    """Three loans of 1,000, on the first day that they can be renewed."""
    return _lend_three(desk).loans("id")


def test_one_refused_renewal_does_not_stop_the_rest(desk, loans):
    entries = [
        {"loan": loans[0], "rate": "4", "quantity": 400},
        {"loan": loans[1], "quantity": 1001},
        {"loan": loans[1], "rte": "5"},
        None,
        {"loan": loans[2], "maturity": "2026-06-01"},
        {"loan": loans[0], "quantity": 601},
    ]

    results = desk["72"].post("loan-renewals/batch/", entries=entries)["results"]

    assert pick(results, "status") == ["pending", 422, 400, 400, "pending", 422]
    assert (results[1]["rule"], list(results[2]["errors"])) == ("LND-58", ["rte"])
    assert pick(desk["3"].rows("loan-renewals/"), "quantity", "rate", "maturity") == [
        (400, "4.00", "2026-05-11"),
        (1000, "3.50", "2026-06-01"),
    ]
    assert len(desk["72"].rows("audit-entries/", action="loan_renewal.request")) == 2


def test_a_repeated_batch_is_done_once(desk, loans):
    body = {"entries": [{"loan": loans[0], "quantity": 100}, {"loan": 0}]}

    first, again, other = (
        desk["72"].send("POST", "loan-returns/batch/", each, Idempotency_Key="one")
        for each in (body, body, {"entries": body["entries"][:1]})
    )

    assert (first.status, again.body, other.status) == (200, first.body, 409)
    assert pick(desk["72"].rows("loan-returns/"), "quantity") == [100]


def test_a_batch_is_permitted_as_its_operation_is(others):
    with problem(403):
        others["90"].post("loan-returns/batch/", entries=[{}])
    with problem(400, "entries"):
        others["72"].post("loan-returns/batch/", entries=[{}] * 101)
    closed = replace(return_request, allowed=lambda actor: False)
    assert not Batch.of(loan_returns, closed).permits(COMMAND_LINE)


def test_many_are_approved_or_rejected_each_with_its_reason(others, loans):
    desk = others
    asked = [desk["72"].post("loan-renewals/", loan=each)["approval"] for each in loans]

    def answer(who, verb, *entries):
        return pick(
            desk[who].post(f"approvals/batch/{verb}/", entries=entries)["results"], "status"
        )

    assert answer("8", "approve", {"id": asked[0]}) == [404]
    assert answer("72", "approve", {"id": asked[0]}) == [403]
    assert answer("3", "reject", {"id": asked[1], "reason": "Too low"}, {}, {"id": "x"}) == [
        "rejected",
        400,
        400,
    ]
    assert answer("3", "approve", *({"id": each} for each in asked)) == [
        "approved",
        422,
        "approved",
    ]
    assert pick(desk["72"].rows("loan-renewals/"), "status") == [
        "effective",
        "rejected",
        "effective",
    ]
    assert pick(desk["72"].events("approval.rejected"), "reason") == ["Too low"]


def test_the_page_renews_each_on_its_own_terms(desk, loans, sign_in):
    clerk = sign_in("clerk", "72")
    first, second, third = loans
    typed = {"loans": loans, "rate": "5", f"rate.{first}": "4.25", f"quantity.{second}": "1001"}

    assert "own terms" in text_of(clerk.post("/renewable-loans/", typed))
    unticked = clerk.post("/renewable-loans/", {**typed, "loans": [third], "each": "yes"})
    assert "not selected" in text_of(unticked)
    assert desk["72"].rows("loan-renewals/") == []
    page = clerk.post("/renewable-loans/", {**typed, "each": "yes"})

    assert pick(desk["72"].rows("loan-renewals/"), "loan", "rate") == [
        (first, "4.25"),
        (third, "5.00"),
    ]
    assert (page.status_code, f"Loan {second}: 1000 of contract" in text_of(page)) == (422, True)
    assert "not finished yet for 2 rows" in notices(page)[0][1]


def test_a_table_of_returns_loads_once_and_whole_or_not_at_all(desk, loans):
    lines = ["Contrato;Quantidade a devolver;Lado", f"{loans[0]};1.000;tomador", f"{loans[1]};250;"]
    with refused("LND-67", "Line 4: Quantidade a devolver"):
        desk["72"].upload(table(*lines, f"{loans[1]};751;"))
    with problem(400, "Line 2", "Give the quantity"):
        desk["72"].upload(table(lines[0], f"{loans[0]};;"))
    with problem(400, "not recognised"):
        desk["72"].upload(table("loan,quantity", f"{loans[0]},100"))
    assert desk["72"].rows("loan-returns/") == []

    for _time in range(2):
        desk["72"].upload(table(*lines))

    assert pick(desk["3"].rows("loan-returns/"), "quantity", "settlement_date") == [
        (1000, WEDNESDAY),
        (250, WEDNESDAY),
    ]


def test_the_export_has_what_each_open_loan_has_accrued(desk, loans):
    desk.renew({"id": loans[0]})

    rows = desk["3"].download("loans.csv")

    # 25,400 x (1.035 ^ (1/252) - 1) is 3.4677, and at the fee's 1.05% it is 1.0528.
    assert pick(rows, "status", "accrued_days", "accrued_remuneration", "accrued_fees") == [
        ("renewed", "", "", ""),
        *[("open", "1", "3.46", "1.05")] * 2,
        ("open", "0", "0.00", "0.00"),
    ]


def test_the_inventory_leaves_out_what_is_sold_offered_or_lent(desk):
    desk.lend(quantity=1000)
    desk.offer(quantity=2000, certified=True)
    desk.offer(quantity=300, modality=D1)
    desk.trade("72-1001", LENDER, 500)
    desk["3"].post("collateral/", action="deposit", account=LENDER, asset="WEGE3", quantity=40)
    figures = ("account", "free", "pledged", "to_deliver", "offered", "lent", "available")

    assert pick(desk["3"].rows("lendable-inventory/"), *figures) == [
        (LENDER, 6960, 40, 500, 2300, 1000, 6160)
    ]
    assert pick(desk.house.rows("lendable-inventory/", available_to=1000), "account") == [BORROWER]


@pytest.mark.parametrize("bar", ["asset", "ban", "market", "symbol"])
def test_the_inventory_has_nothing_whose_offer_would_be_refused(desk, bar):
    assert len(desk["3"].rows("lendable-inventory/")) == 1
    if bar == "asset":
        desk.house.post("lending-terms/", asset="WEGE3", eligible=False)
    elif bar == "ban":
        desk.house.post("lending-bans/", participant="3", reason="Insolvent")
    else:
        barred = (
            {"barred_markets": ["lending"]} if bar == "market" else {"barred_assets": ["WEGE3"]}
        )
        desk["3"].patch(f"accounts/{LENDER}/", **barred)

    body = {"modality": D1, "side": "lend", "account": LENDER, "asset": "WEGE3", "rate": "1"}
    assert desk["3"].send("POST", "loan-offers/", {**body, "quantity": 1}).status == 422
    assert desk["3"].rows("lendable-inventory/", all="true") == []
