"""An event meets requests and deliveries that are half done. The fixture checks every invariant."""

from collections import Counter
from fractions import Fraction

import pytest

from tests.support.corporate import NEW, RIGHT, SPUN, gives
from tests.support.desk import ANA, BRUNO, CALL, FORWARD, march
from tests.support.lending import D1, april
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY

EVENTS = {
    "split": ({"factor": "2"}, {"WEGE3": 2}),
    "reverse_split": ({"factor": "1/10"}, {"WEGE3": Fraction(1, 10)}),
    "merger": ({"results": [gives(NEW, "3")]}, {NEW: 3}),
    "spin_off": (
        {"results": [gives(SPUN, "1/2", price="4.00")]},
        {"WEGE3": 1, SPUN: Fraction(1, 2)},
    ),
    "subscription": (
        {"results": [gives(RIGHT, "1/4")], "price": "15.00"},
        {"WEGE3": 1, RIGHT: Fraction(1, 4)},
    ),
}
# These are much like a split and a subscription, which the gate runs.
REPEATS = dict.fromkeys(("reverse_split", "spin_off"), pytest.mark.release)
pytestmark = pytest.mark.parametrize(
    "kind", [pytest.param(kind, marks=REPEATS.get(kind, ())) for kind in EVENTS]
)


def apply(desk, kind, day=MONDAY):
    desk.apply(kind, day, **EVENTS[kind][0])


def assets_of(desk, account):
    totals = Counter()
    for asset, _carteira, quantity in desk.holdings(account):
        totals[asset] += quantity
    return dict(totals)


def heirs(kind, quantity, *, lent=False):
    """Rights on lent shares stay with the borrower, until it returns them."""
    return {
        asset: quantity * factor
        for asset, factor in EVENTS[kind][1].items()
        if not (lent and asset == RIGHT)
    }


@pytest.mark.long
def test_a_covered_sale_is_delivered(desk, kind):
    desk.deposit(ANA, 1000, carteira="2409-0")
    desk.allocate(
        desk.parts(desk.trade(BRUNO, "3", 1000, "20.00"), "sell")[0], (ANA, 1000, "2409-0")
    )

    apply(desk, kind)
    desk.night(WEDNESDAY)

    assert (assets_of(desk, ANA), assets_of(desk, BRUNO)) == ({}, heirs(kind, 1000))


@pytest.mark.long
def test_a_trade_that_is_cancelled_afterwards_takes_nothing(desk, kind):
    desk.deposit(ANA, 1000)
    trade = desk.trade(BRUNO, ANA, 1000, "20.00")
    apply(desk, kind)
    desk.go_to(TUESDAY, "10:00")

    asked = desk.house.post(
        "trade-corrections/",
        kind="cancel",
        trades=[trade["id"]],
        reason="A typo",
        justification="Found late",
    )
    while asked["awaiting"]:
        party = asked["awaiting"][0]["participant"]
        asked = (desk[party] if party else desk.second).post(
            f"trade-corrections/{asked['id']}/approve/"
        )
    desk.night(WEDNESDAY)

    assert (assets_of(desk, ANA), assets_of(desk, BRUNO)) == (heirs(kind, 1000), {})
    assert desk.house.rows("fails/") == []


@pytest.mark.long
def test_a_covered_exercise_is_delivered(desk, kind):
    desk.add_option()
    desk.write_covered(ANA, 1000)
    desk.go_to(TUESDAY, "11:00")
    desk.exercise(BRUNO, 1000)

    apply(desk, kind, TUESDAY)
    desk.night(THURSDAY)

    assert (assets_of(desk, ANA), assets_of(desk, BRUNO)) == ({}, heirs(kind, 1000))


@pytest.mark.long
def test_a_forwards_early_settlement_is_delivered(desk, kind):
    desk.forward()
    desk.deposit(ANA, 1000, carteira="2601-8")
    desk.cover(ANA, 1000, FORWARD)
    desk.go_to(THURSDAY, "10:00")
    desk["72"].post(
        "forward-settlements/", position=desk.position(BRUNO, FORWARD)["id"], timing="two_days"
    )

    apply(desk, kind, THURSDAY)
    desk.night(march(9))

    assert (assets_of(desk, ANA), assets_of(desk, BRUNO)) == ({}, heirs(kind, 1000))
    assert desk.settled_cash()[BRUNO] == "-10100.00"


@pytest.mark.long
def test_a_loans_return_is_delivered(desk, kind):
    desk.deposit(ANA, 1000)
    loan = desk.lend()
    desk.go_to(WEDNESDAY, "10:00")
    desk.settle(loan)

    apply(desk, kind, WEDNESDAY)
    desk.night(THURSDAY)

    assert assets_of(desk, ANA) == heirs(kind, 1000, lent=True)
    assert desk.loans(status="open") == []


@pytest.mark.parametrize("certified", [False, True])
@pytest.mark.long
def test_a_loan_that_opens_tomorrow_is_delivered(desk, kind, certified):
    desk.deposit(ANA, 1000)
    desk.lend(D1, certified=certified)

    apply(desk, kind)
    desk.night(TUESDAY)

    assert assets_of(desk, BRUNO) == heirs(kind, 1000, lent=True)
    assert dict(desk.loans("asset", "quantity", status="open")) == heirs(kind, 1000, lent=True)


@pytest.mark.long
def test_a_covered_loan_stays_covered_and_a_waiting_renewal_is_dropped(desk, kind):
    desk.deposit(ANA, 1000)
    loan = desk.lend(taking={"carteira": "2201-2"})
    desk.go_to(WEDNESDAY, "10:00")
    desk.ask_renewal(loan, maturity=april(8))

    apply(desk, kind, WEDNESDAY)

    covered = dict(desk.positions(BRUNO, "instrument", "covered_quantity", kind="loan"))
    assert covered == heirs(kind, 1000, lent=True)
    assert desk.house.rows("loan-renewals/", status="pending") == []


@pytest.mark.long
def test_a_waiting_transfer_and_an_exercise_block_do_not_stop_it(desk, kind):
    desk.add_option()
    desk.write(ANA, 1000)
    desk.go_to(TUESDAY, "11:00")
    desk["72"].post("exercise-blocks/", account=BRUNO, instrument=CALL, quantity=500)
    desk.ask(ANA, "72", 1000)

    apply(desk, kind, TUESDAY)
    desk.night(WEDNESDAY)

    assert desk.position(BRUNO)["quantity"] == {
        "split": 2000,
        "reverse_split": 100,
        "merger": 3000,
    }.get(kind, 1000)
