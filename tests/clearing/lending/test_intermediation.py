"""A PNP borrows from its retail lenders, and lends to the market."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.lending import BORROWER, D1, LENDER, LENDER_KEPT, MATURITY, REGISTERED, april
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

MIDDLE, RETAIL = "3-7", ["3-31", "3-32", "3-33"]


@pytest.fixture
def desk(desk):
    desk.open(MIDDLE, kind="intermediation")
    for account in RETAIL:
        desk.open(account, int(account[-2:]))
        desk.deposit(account, 1000)
    return desk


def borrow(desk, account, quantity, **terms):
    return {
        "id": desk.offer(account, quantity, modality=REGISTERED, counter_account=MIDDLE, **terms)[
            "loans"
        ][0]
    }


def link(desk, legs, by="3", **more):
    return (desk[by] if by else desk.house).post(
        "intermediations/", account=MIDDLE, loans=pick(legs, "id"), **more
    )


@pytest.fixture
def legs(desk):
    """Inner legs of 200, 500 and 300, and last the outer one. It is the next morning."""
    made = [
        *(borrow(desk, *each) for each in zip(RETAIL, (200, 500, 300), strict=True)),
        desk.lend(lender=MIDDLE),
    ]
    link(desk, made)
    desk.go_to(TUESDAY, "09:00")
    return made


def renewed(desk):
    return sorted(desk.loans("lender_account", "quantity", "rate", origin="renewal"))


def returning(desk):
    return pick(
        desk.house.rows("loan-returns/", status="effective"), "loan", "quantity", "settlement_date"
    )


@pytest.mark.rule("LND-75", "LND-76", "POS-71")
def test_the_account_only_intermediates_for_retail_lenders_of_its_own_group(others, desk):
    assert pick(desk.parts(desk.trade(MIDDLE, BORROWER, 100)), "account") == ["3-error"]
    desk.deposit("3-1001", 100)
    with refused("LND-75", "account"):
        borrow(desk, "3-1001", 100)
    with refused("LND-75", "carteira"):
        borrow(desk, LENDER, 100, counter_carteira="2101-6")
    with refused("POS-71"):
        desk.offer(modality=REGISTERED, carteira="2201-2")
    with refused("LND-76", "deposit_account"):
        borrow(desk, LENDER, 100, deposit_account=LENDER_KEPT)
    for account in ("3-41", "9-41"):
        desk.open(account, 41)
    desk.link("give_up", "3-41", "9-41")
    with refused("LND-76", "group"):
        borrow(desk, "3-41", 100)

    for code in ("3", "9"):
        desk.house.patch(f"participants/{code}/", group="Ipê")
    assert (
        desk.deal_of(desk.offer("3-41", modality=REGISTERED, counter_account=MIDDLE))["status"]
        == "pending"
    )


@pytest.mark.rule("POS-71", "POS-72")
@pytest.mark.long
def test_lending_from_cover_uncovers_the_loans_alike_first(desk):
    for account, quantity, rate in zip(RETAIL, (200, 900, 300), ("3.5", "2", "3.5"), strict=True):
        borrow(desk, account, quantity, rate=rate)
    with refused("LND-13"):
        desk.offer(MIDDLE, 1401, modality=REGISTERED)

    desk.lend(quantity=400, lender=MIDDLE)
    assert desk.positions(MIDDLE, "covered_quantity")[:3] == [100, 900, 0]
    desk.lend(quantity=400, lender=MIDDLE)
    assert desk.positions(MIDDLE, "covered_quantity")[:3] == [0, 600, 0]


@pytest.mark.rule("LND-78", "LND-79")
@pytest.mark.long
def test_legs_are_linked_only_if_they_match_and_balance(desk):
    inner, outer = borrow(desk, LENDER, 1000), desk.lend(lender=MIDDLE, rate="4")
    assert desk.positions(MIDDLE, "carteira") == ["2101-6", "2201-2"]
    with refused("LND-78", "rate"):
        link(desk, [inner, outer])
    with problem(403):
        link(desk, [inner, outer], waived=True)
    for terms, cause in (
        ({}, "add up"),
        ({"callable": False}, "callable"),
        ({"maturity": april(7)}, "maturity"),
        ({"grace_date": FRIDAY}, "grace"),
    ):
        with refused("LND-78", cause):
            link(desk, [inner, outer, borrow(desk, RETAIL[0], 10, **terms)], None, waived=True)
    with refused("LND-78", "covered"):
        link(desk, [borrow(desk, RETAIL[1], 1000), outer], None, waived=True)

    link(desk, [inner, outer], None, waived=True)

    assert desk.positions(MIDDLE, "carteira")[:2] == ["2101-6", "2101-6"]
    with refused("LND-78", "linked already"):
        link(desk, [inner, outer], None, waived=True)


@pytest.mark.rule("LND-77", "ALC-20", "ALC-36")
@pytest.mark.long
def test_a_fill_in_the_book_makes_an_inner_trade_and_the_legs_are_linked_that_night(desk):
    outer = desk.lend(D1, lender=MIDDLE)
    inner = desk.house.rows("loans/")[-1]
    assert pick(inner, "lender_account", "borrower_account", "quantity", "rate") == (
        "3-capture",
        MIDDLE,
        1000,
        "3.50",
    )
    with refused("ALC-20"):
        desk.allocate(desk.sides(inner, "sell")[0], ("3-1001", 1000))
    with refused("ALC-36"):
        desk.undo(desk.sides(inner)[0])
    desk.allocate(desk.sides(inner, "sell")[0], (RETAIL[0], 600), (RETAIL[1], 400))
    desk.settle(outer, quantity=100)

    desk.go_to(MONDAY, "20:30")
    assert desk.loans("intermediation") == [None] * 3
    desk.go_to(TUESDAY, "16:00")

    assert desk.loans("intermediation") == pick(desk["3"].rows("intermediations/"), "id") * 3
    assert [desk.held(each).get("2101-6") for each in (*RETAIL[:2], MIDDLE, BORROWER)] == [
        400,
        700,
        None,
        900,
    ]


@pytest.mark.rule("LND-82", "LND-81")
@pytest.mark.long
def test_inner_legs_renew_with_the_outer_one_and_are_not_touched_alone(desk, legs):
    with refused("LND-82"):
        desk.ask_renewal(legs[0], "3")
    with refused("LND-81"):
        desk.change(legs[0], "3", carteira="2906-8")
    with refused("POS-24"):
        desk.ask(BORROWER, "3", 1000, "WEGE3")

    desk.renew(legs[-1], rate="4")

    assert renewed(desk) == [
        (RETAIL[0], 200, "4.00"),
        (RETAIL[1], 500, "4.00"),
        (RETAIL[2], 300, "4.00"),
        (MIDDLE, 1000, "4.00"),
    ]


@pytest.mark.rule("LND-82", "LND-84")
@pytest.mark.long
def test_unless_the_pnp_picks_by_eight_the_largest_legs_renew_first(desk, legs):
    desk.renew(legs[-1], quantity=600)
    desk.go_to(TUESDAY, "20:00")
    assert len(renewed(desk)) == 1

    desk.go_to(TUESDAY, "20:00:01")

    assert renewed(desk) == [
        (RETAIL[1], 500, "3.50"),
        (RETAIL[2], 100, "3.50"),
        (MIDDLE, 600, "3.50"),
    ]
    with refused("LND-84"):
        desk.act(
            "3",
            "leg-picks",
            desk["3"].rows("leg-picks/")[0],
            "pick",
            legs=[{"loan": legs[0]["id"], "quantity": 1}],
        )


@pytest.mark.rule("LND-83", "LND-84")
@pytest.mark.long
def test_a_return_passes_to_the_picked_legs_or_else_the_smallest_that_can_follow(desk, legs):
    small, large, middling, outer = pick(legs, "id")
    for quantity in (100, 350):
        desk.settle(legs[-1], quantity=quantity)
    choice = desk["3"].rows("leg-picks/")[0]
    with refused("LND-83", "add up"):
        desk.act("3", "leg-picks", choice, "pick", legs=[{"loan": large, "quantity": 99}])
    desk.act("3", "leg-picks", choice, "pick", legs=[{"loan": large, "quantity": 100}])
    desk.house.patch(f"accounts/{RETAIL[0]}/", status="suspended")

    desk.go_to(WEDNESDAY, "16:00")

    assert returning(desk) == [
        (key, quantity, WEDNESDAY)
        for key, quantity in (
            (outer, 100),
            (outer, 350),
            (large, 100),
            (middling, 300),
            (large, 50),
        )
    ]
    assert pick(desk["3"].events("intermediation.leg_failed"), "loan") == [small]
    assert (desk.held(MIDDLE), desk.held(RETAIL[1])) == ({}, {"2101-6": 650})


@pytest.mark.rule("LND-83")
@pytest.mark.long
def test_a_recall_passes_to_the_outer_leg_and_is_withdrawn_with_it(desk, legs):
    with refused("LND-83"):
        desk.settle(legs[-1], "3")

    recall = desk.settle(legs[1], "3")

    assert returning(desk) == [(legs[1]["id"], 500, THURSDAY), (legs[-1]["id"], 500, THURSDAY)]
    desk.agree("loan-returns", desk.act("3", "loan-returns", recall, "cancel"))
    assert returning(desk) == desk.house.rows("cash-entries/") == []


@pytest.mark.rule("LND-80")
@pytest.mark.long
def test_a_new_lender_replaces_an_old_one_which_gets_its_shares_back(desk, legs):
    (intermediation,) = desk["3"].rows("intermediations/")
    new = borrow(desk, LENDER, 500, rate="1")

    def substitute(*old):
        return desk.act(
            "3",
            "intermediations",
            intermediation,
            "substitute",
            replaced=pick(list(old), "id"),
            loans=[new["id"]],
        )

    with refused("LND-80", "add up"):
        substitute(legs[0])
    substitute(legs[0], legs[2])
    desk.go_to(WEDNESDAY, "16:00")

    assert [desk.held(each) for each in (RETAIL[0], RETAIL[2], MIDDLE)] == [
        {"2101-6": 1000},
        {"2101-6": 1000},
        {},
    ]
    assert desk.loans("id", intermediation=intermediation["id"]) == pick(
        [legs[1], legs[3], new], "id"
    )


@pytest.mark.rule("LND-81")
@pytest.mark.parametrize(
    ("account", "pairs"),
    [
        (
            "72-7",
            [(RETAIL[0], "72-7"), (RETAIL[1], "72-7"), (RETAIL[2], "72-7"), ("72-7", BORROWER)],
        ),
        (None, [(each, BORROWER) for each in RETAIL]),
    ],
)
@pytest.mark.long
def test_on_a_default_the_legs_go_to_another_pnp_or_become_direct_loans(desk, legs, account, pairs):
    desk.open("72-7", kind="intermediation")
    (intermediation,) = desk["3"].rows("intermediations/")
    with problem(403):
        desk.act("3", "intermediations", intermediation, "take-over", reason="Default")

    desk.act(
        None, "intermediations", intermediation, "take-over", account=account, reason="Default"
    )

    assert (
        desk.loans("lender_account", "borrower_account", status="open"),
        desk.positions(MIDDLE),
    ) == (pairs, [])
    desk.go_to(MATURITY, "16:00")
    assert [desk.held(each) for each in RETAIL] == [{"2101-6": 1000}] * 3
