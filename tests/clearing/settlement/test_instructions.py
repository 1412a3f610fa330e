"""Custodians' answers, changes, and the delivery runs."""

import pytest

from clearing.settlement.domain.shortfalls import Claim, unserved
from tests.support.accounts import LATE
from tests.support.callers import pick, refused
from tests.support.lending import D0, next_second
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.settlement import BOND, BUYER, SELLER, SELLER_KEPT


def answer(desk, verb, day=WEDNESDAY, **body):
    return desk.act("90", "instructions", desk.instruction(SELLER_KEPT, day), verb, **body)


@pytest.mark.rule("STL-14", "STL-16", "STL-20")
def test_silence_at_half_past_eight_authorises_a_credit_and_sends_a_debit_home(desk):
    desk.house.post("instruments/", symbol="VALE3", kind="share")
    desk.direct(100)
    desk.direct(200, "buy", instrument="VALE3")
    desk.go_to(TUESDAY, "20:30")
    assert desk.instructions(SELLER_KEPT, fields=("side", "authorised_quantity")) == [
        ("credit", 0),
        ("debit", 0),
    ]

    desk.go_to(TUESDAY, "20:30:01")

    assert desk.instructions(SELLER_KEPT, fields=("side", "authorised_quantity")) == [
        ("credit", 200)
    ]
    assert desk.instructions(SELLER) == [("2101-6", "debit", 100)]
    with refused("STL-14"):
        answer(desk, "refuse")


@pytest.mark.rule("STL-14", "STL-15")
def test_the_house_may_let_a_custodian_answer_on_the_morning(desk):
    desk.deposit(SELLER_KEPT, 100)
    desk.direct(100)
    desk.house.post("late-answers/", participant="90", settlement_date=WEDNESDAY, reason="Outage")
    desk.go_to(WEDNESDAY, "06:59:59")
    with refused("STL-14"):
        answer(desk, "authorise")
    desk.go_to(WEDNESDAY, "09:30")
    with refused("STL-15"):
        answer(desk, "authorise", quantity=50)

    answer(desk, "authorise")
    desk.go_to(WEDNESDAY, "09:30:01")

    assert desk.outcome(SELLER_KEPT) == [("debit", 100, "settled")]


@pytest.mark.rule("STL-17", "STL-18", "STL-19")
def test_a_reallocation_asks_again_only_if_it_leaves_a_debit(desk):
    def state():
        return desk.instructions(SELLER_KEPT, fields=("side", "quantity", "authorised_quantity"))

    desk.direct(100)
    answer(desk, "authorise")
    desk.direct(30, "buy")
    assert state() == [("debit", 70, 0)]
    answer(desk, "authorise")
    desk.direct(100, "buy")
    assert state() == [("credit", 30, 30)]
    desk.direct(5, "buy")
    assert state() == [("credit", 35, 35)]

    desk.deposit(SELLER_KEPT, 50, carteira="2409-0")
    desk.allocate(
        desk.parts(desk.trade("72", "3", 50), "sell")[0], (SELLER, 50, "2409-0", SELLER_KEPT)
    )
    assert state() == [("credit", 35, 35), ("debit", 50, None)]


@pytest.mark.rule("STL-21")
def test_a_participant_redirects_an_unauthorised_instruction_on_the_eve(desk):
    desk.open("72-11", 11)
    desk.direct(100)

    def redirect(account, source=SELLER_KEPT):
        return desk.act(
            "3", "instructions", desk.instruction(source), "redirect", deposit_account=account
        )["results"]

    desk.go_to(TUESDAY, "15:59:59")
    with refused("STL-21"):
        redirect("72-11")
    desk.go_to(TUESDAY, "16:00")
    with refused("STL-21"):
        redirect("3-1001")

    (moved,) = redirect("72-11")

    assert pick(
        desk.act("72", "instructions", moved, "authorise"), "account", "authorised_quantity"
    ) == ("72-11", 100)
    with refused("STL-21", "not yet authorised"):
        redirect(SELLER_KEPT, "72-11")


@pytest.mark.rule("STL-22", "STL-23")
def test_a_custodian_moves_what_is_left_of_a_debit_to_another_carteira(desk):
    desk.deposit(SELLER_KEPT, 30)
    desk.deposit(SELLER_KEPT, 70, carteira="2906-8")
    desk.direct(150)
    desk.direct(50, "buy")
    desk.go_to(TUESDAY, "16:00")
    with refused("STL-22", "Authorise"):
        answer(desk, "change-carteira", carteira="2906-8")
    debit = answer(desk, "authorise")
    desk.go_to(TUESDAY, "20:30:01")
    with refused("STL-23"):
        answer(desk, "change-carteira", carteira="2906-8")
    desk.go_to(WEDNESDAY, "10:50")
    for wrong in ({"carteira": "2701-4"}, {"carteira": "2906-8", "quantity": 71}):
        with refused("STL-22"):
            answer(desk, "change-carteira", **wrong)

    changed = desk.act("90", "instructions", debit, "change-carteira", carteira="2906-8")["results"]
    desk.go_to(WEDNESDAY, "16:00")

    assert pick(changed, "carteira", "quantity") == [("2101-6", 30), ("2906-8", 70)]
    assert (desk.held(SELLER_KEPT), desk.held("72-1001"), desk.fines()) == ({}, {"2101-6": 100}, [])


def test_a_change_of_carteira_goes_when_its_trade_is_allocated_away(desk):
    (part,) = desk.parts(desk.sell_short(100), "sell")
    desk.go_to(TUESDAY, "16:00")
    desk.act("3", "instructions", desk.instruction(SELLER), "change-carteira", carteira="2906-8")

    desk.undo(part, **LATE)

    assert (desk.instructions(SELLER), desk.instructions("3-error")) == (
        [],
        [("2101-6", "debit", 100)],
    )


@pytest.mark.rule("STL-25", "STL-26", "STL-32")
def test_cyclic_runs_take_what_is_there_except_from_who_opted_out(desk):
    desk.deposit(SELLER, 40)
    desk.deposit("72-1001", 100)
    desk.sell_short(100)
    desk.sell_short(100, seller="72-1001")
    desk.act(
        None,
        "cyclic-opt-outs",
        desk["72"].post("cyclic-opt-outs/", reason="One batch a day"),
        "approve",
    )

    desk.go_to(WEDNESDAY, "07:00")
    assert desk.outcome(SELLER) == [("debit", 40, "pending")]
    desk.deposit(SELLER, 60)
    desk.go_to(WEDNESDAY, "10:59:59")

    assert desk.outcome(SELLER) + desk.outcome("72-1001") == [
        ("debit", 100, "settled"),
        ("debit", 0, "pending"),
    ]
    assert pick(desk["72"].events("payment.provisional"), "amount") == ["-1000.00"]
    desk.go_to(WEDNESDAY, "11:00")
    assert (desk.outcome(BUYER), desk.house.rows("fails/")) == (
        [("credit", 0, "to_be_settled")],
        [],
    )


@pytest.mark.rule("STL-24")
@pytest.mark.parametrize(
    ("start", "settles"),
    [(at("2026-02-12", "12:00"), "2026-02-18"), (at("2026-12-29", "12:00"), "2027-01-04")],
)
def test_settlement_skips_the_exchanges_holidays(desk, settles):
    desk.deposit(SELLER, 100)
    desk.sell_short(100)

    desk.go_to(settles, "15:50")

    assert pick(desk.house.rows("settlement-days/"), "date", "status") == [(settles, "settled")]


@pytest.mark.rule("STL-28")
def test_the_manuals_order_of_unserved_creditors():
    def lost(short, credits):
        return [
            (each.credit.instruction, each.quantity)
            for each in unserved([Claim(0, short, 1, 1, 1)], credits)
        ]

    assert lost(500, [Claim(1, 100, 1, 1, 1), Claim(2, 300, 1, 1, 1), Claim(3, 900, 1, 1, 2)]) == [
        (2, 300),
        (1, 100),
        (3, 100),
    ]
    tiers = [(3, 3, 1), (2, 1, 2), (2, 1, 1), (1, 1, 2), (1, 1, 1)]
    assert [
        key
        for key, _lost in lost(
            150, [Claim(key, 50 - 10 * key, *tier) for key, tier in enumerate(tiers)]
        )
    ] == [4, 3, 2, 1, 0]


@pytest.mark.rule("STL-29", "STL-27", "STL-53")
def test_a_debit_is_settled_with_the_credit_of_yesterdays_fail(desk):
    desk.sell_short(100)
    desk.go_to(TUESDAY, "12:00")
    desk.sell_short(100, seller=BUYER, buyer="3-1001")
    desk.go_to(WEDNESDAY, "16:00")
    desk.deposit(SELLER, 100)
    desk.deposit("72-1001", 100)
    desk.offer("72-1001", 100, modality=D0, certified=True)

    desk.go_to(THURSDAY, "16:00")

    assert desk.instructions(BUYER, THURSDAY, ("batch", "offset_quantity", "status")) == [
        ("fail", 100, "settled"),
        ("first", 100, "settled"),
    ]
    assert (desk.held("3-1001"), desk.held(BUYER), desk.loans(), desk.fines("account")) == (
        {"2101-6": 100},
        {},
        [],
        [SELLER],
    )


@pytest.mark.rule("STL-27")
def test_a_loan_of_that_morning_offsets_the_sale_before_any_is_forced(desk):
    desk.deposit("72-1001", 500)
    desk.sell_short(100)
    desk.go_to(WEDNESDAY, "10:00")

    desk.take(desk.offer("72-1001", 500, modality=D0, certified=True), SELLER, quantity=100)
    desk.go_to(WEDNESDAY, "16:00")

    assert (desk.loans("tariff"), desk.held(BUYER), desk.held(SELLER)) == (
        ["electronic"],
        {"2101-6": 100},
        {},
    )


@pytest.mark.rule("ALC-59", "ALC-60", "STL-15")
def test_private_fixed_income_settles_that_day_or_the_next_and_may_be_authorised_in_part(desk):
    desk.add_bond(mode="same_day")
    desk.deposit(SELLER_KEPT, 6, BOND)
    desk.deposit(SELLER, 4, BOND)
    desk.go_to(MONDAY, "12:30")
    desk.direct(10, instrument=BOND)
    forgotten = desk.trade("72", "3-1001", 1, instrument=BOND)
    desk.go_to(MONDAY, "12:30:01")
    late = desk.trade("72", "3-1001", 1, instrument=BOND)
    desk.go_to(MONDAY, "13:00")

    answer(desk, "authorise", MONDAY, quantity=6)
    desk.go_to(MONDAY, "20:30")

    assert pick([forgotten, late], "settlement_date") == [MONDAY, TUESDAY]
    assert (desk.where(forgotten), desk.where(late)) == ([("72-error", 1)], [("72-capture", 1)])
    assert [desk.held(each, BOND) for each in (SELLER, SELLER_KEPT)] == [{}, {}]
    desk.go_to(MONDAY, "20:30:01")
    assert desk.where(late) == [("72-error", 1)]


@pytest.mark.rule("ALC-73", "STL-23")
@pytest.mark.parametrize(
    ("mode", "limit", "day", "opens"),
    [("same_day", "11:50", MONDAY, "12:30"), ("next_day", "18:50", TUESDAY, "06:30")],
)
def test_fixed_incomes_own_windows(desk, mode, limit, day, opens):
    desk.add_bond(mode=mode)
    desk.open("3-2", kind="admincon")
    desk.open("72-11", 11)
    desk.link("give_up", SELLER, "72-11")
    (part,) = desk.parts(desk.trade("3-2", "72-1001", 10, instrument=BOND))

    def change():
        debit = desk.instruction("72-1001", day, carteira="2101-6")
        return desk.act(
            "72", "instructions", debit, "change-carteira", carteira="2906-8", quantity=1
        )

    desk.go_to(MONDAY, limit)
    desk.allocate(part, (SELLER, 4))
    desk.go_to(MONDAY, next_second(limit))
    with refused("ALC-39", "ALC-73"):
        desk.allocate(part, (SELLER, 6))
    with refused("STL-23"):
        change()
    for time in (opens, "12:50"):
        desk.go_to(day, time)
        change()
    desk.go_to(day, "12:50:01")
    with refused("STL-23"):
        change()


@pytest.mark.parametrize(("verb", "told"), [("authorise", "approved"), ("refuse", "rejected")])
def test_the_house_answers_for_a_custodian_only_with_a_second_supervisor(
    desk, supervisor, verb, told
):
    desk.direct(100)
    desk.turn_on("house_answers")
    instruction = desk.instruction(SELLER_KEPT, WEDNESDAY)

    held = desk.act(None, "instructions", instruction, verb, reason="Its system is down")

    assert desk.instruction(SELLER_KEPT, WEDNESDAY) == instruction
    supervisor("second").post(f"held-requests/{held['id']}/approve/")
    assert desk.instructions(SELLER_KEPT, fields=("authorised_quantity",)) == [100] * (
        verb == "authorise"
    )
    assert [each["answer"] for each in desk["90"].events("house.answered")] == [told]
