"""Electronic loans are allocated and given up like other trades."""

import pytest

from tests.support.callers import refused
from tests.support.lending import (
    BORROWER,
    BORROWER_CARRIED,
    BORROWER_GIVES_UP,
    BORROWER_KEPT,
    D0,
    D1,
    LENDER,
    LENDER_KEPT,
    next_second,
)
from tests.support.market import MONDAY, TUESDAY, at


@pytest.mark.rule("ALC-62", "LND-8")
def test_loans_follow_the_allocation_of_both_sides(desk):
    desk.open("72-1", 1, "master")
    desk.open("72-2", kind="admincon")
    desk.link("master", "72-1", BORROWER)
    loan = desk.lend(D1, lender="3-capture", borrower="72-capture")
    with refused("LND-8"):
        desk.allocate(desk.sides(loan)[0], ("72-2", 1000))
    with refused("LND-67", "being allocated"):
        desk.settle(loan)
    desk.allocate(desk.sides(loan, "sell")[0], (LENDER, 700), ("3-1001", 300))
    (part,) = desk.allocate(desk.sides(loan)[0], ("72-1", 1000))

    desk.go_to(MONDAY, "19:45")
    desk.allocate(part, (BORROWER, 600))
    desk.go_to(MONDAY, "19:45:01")

    assert sorted(desk.loans("lender_account", "borrower_account", "quantity", status="open")) == [
        ("3-1001", BORROWER, 300),
        (LENDER, BORROWER, 300),
        (LENDER, "72-error", 400),
    ]
    assert desk.instructions(BORROWER, TUESDAY) == [("2101-6", "credit", 600)]
    assert desk.positions("72-1") == desk.positions("3-capture") == []


@pytest.mark.rule("ALC-76")
@pytest.mark.parametrize(
    ("modality", "start", "limit"),
    [(D0, at(MONDAY, "10:00"), "10:05"), (D1, at(MONDAY, "19:00"), "19:05")],
)
def test_a_loan_is_given_up_until_its_cut_off(others, modality, limit):
    loan = others.lend(modality, borrower="72-error")
    (part,) = others.sides(loan)

    others.go_to(MONDAY, limit)
    others.allocate(part, (BORROWER_GIVES_UP, 400))
    others.go_to(MONDAY, next_second(limit))
    with refused("ALC-39", "ALC-76"):
        others.allocate(part, (BORROWER_GIVES_UP, 600))
    others.agree("give-ups", others["9"].rows("give-ups/")[0])

    assert sorted(others.loans("borrower_account", "borrower_executor", "quantity")) == [
        ("72-error", "72", 600),
        (BORROWER_CARRIED, "72", 400),
    ]


@pytest.mark.rule("ALC-21", "ALC-22")
@pytest.mark.parametrize(
    ("modality", "limit", "day"), [(D0, "10:55", MONDAY), (D1, "20:30", TUESDAY)]
)
def test_a_custodians_silence_accepts_for_the_borrower_and_rejects_for_the_lender(
    others, modality, limit, day
):
    loan = others.lend(modality, taking={"deposit_account": BORROWER_KEPT})
    others.allocate(others.sides(loan, "sell")[0], (LENDER, 1000, "2101-6", LENDER_KEPT))
    assert [others.waits(each) for each in others["90"].rows("loan-directions/")] == [
        [("90", limit, "approve")],
        [("90", limit, "reject")],
    ]

    others.go_to(day, "16:00")

    assert [others.held(each)["2101-6"] for each in (LENDER, LENDER_KEPT, BORROWER_KEPT)] == [
        9000,
        10_000,
        1000,
    ]


@pytest.mark.rule("ALC-21", "ALC-22")
@pytest.mark.long
def test_an_approved_direction_delivers_unasked_and_a_rejected_one_falls_back(others):
    desk = others
    desk.add_broker("5", roles=["PNP", "MC"], accounts=())
    desk.open("5-12", 12)
    loan = desk.lend(D1, borrower="5-12", taking={"deposit_account": BORROWER_KEPT})
    desk.allocate(desk.sides(loan, "sell")[0], (LENDER, 1000, "2101-6", LENDER_KEPT))
    receiving, delivering = desk["90"].rows("loan-directions/")

    desk.act("90", "loan-directions", receiving, "reject")
    desk.act("90", "loan-directions", delivering, "approve")
    desk.go_to(TUESDAY, "16:00")

    assert (desk.loans("borrower_account"), desk.held(LENDER_KEPT)) == (
        ["5-error"],
        {"2101-6": 9000},
    )


@pytest.mark.rule("ALC-36")
@pytest.mark.long
def test_a_certified_or_covered_side_is_never_taken_back(desk):
    final, plain = desk.lend(D1, certified=True, taking={"carteira": "2201-2"}), desk.lend(D1)

    for side in ("buy", "sell"):
        with refused("ALC-36"):
            desk.undo(desk.sides(final, side)[0])
        desk.undo(desk.sides(plain, side)[0])
    with refused("ALC-36"):
        desk.allocate(desk.sides(final, "sell")[0], (LENDER, 1000, "2906-8"))

    assert desk.loan(plain, "lender_account", "borrower_account") == ("3-error", "72-error")


def test_a_loan_that_is_being_returned_no_longer_moves(desk):
    loan = desk.lend(D1)
    desk.settle(loan, quantity=1)

    with refused("ALC-41"):
        desk.undo(desk.sides(loan)[0])
