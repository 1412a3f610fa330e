"""Day end's steps, and positions under random use."""

import random
from collections import Counter
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from marketops import invariants
from marketops.dayend.steps import STEPS
from marketops.db import sql
from tests.support.accounts import LATE
from tests.support.callers import ProblemError, pick
from tests.support.desk import ANA, ANA_AT_8, ANA_AT_72, BRUNO, CALL, CARLA, FUTURE, NIGHT, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

ACCOUNTS = [ANA, ANA_AT_72, ANA_AT_8]


def fill(desk, accounts, expiry):
    """Each account gets one of everything that day end has work on."""
    symbol = f"WEGEC0{expiry[-2:]}"
    desk.add_option(symbol, strike="9.00", expiry=expiry)
    for account in accounts:
        desk.write_covered(account, 100, symbol=symbol)
        desk.write("72-1001", 100, holder=account, symbol=CALL)
        desk.write("72-1002", 100, holder=BRUNO, symbol=symbol)
        desk.write(account, 100, holder=CARLA, symbol=symbol)
        desk.trade(account, BRUNO, 1, "100000", FUTURE)
        desk.forward(seller=account)
        desk.allocate(desk.part(), (account, 100, "2601-8"))
    desk.price(FUTURE, expiry, "1", settlement=f"1000{expiry[-2:]}")


@pytest.mark.long
@pytest.mark.release
def test_day_ends_queries_do_not_grow_with_positions(desk):
    desk.price("WEGE3", MONDAY, "10.00")
    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="15", position_limit=1)
    counts = []
    for day, first, size in (
        (MONDAY, 100, 1),
        (TUESDAY, 200, 1),
        (WEDNESDAY, 300, 1),
        (THURSDAY, 400, 2),
        (FRIDAY, 500, 15),
    ):
        desk.go_to(day, "16:00")
        fill(desk, [desk.open(f"3-{first + number}") for number in range(size)], day)
        desk.go_to(day, "21:00")
        with CaptureQueriesContext(connection) as queries:
            desk.go_to(day, NIGHT)
        counts.append(len(queries))

    assert len(desk.house.rows("exercises/", date=FRIDAY)) == 2
    assert len(desk.house.rows("assignments/", date=FRIDAY)) >= 31
    # By Thursday the same steps have work each night.
    assert counts[4] <= counts[3]


@pytest.mark.long
def test_every_step_is_safe_to_run_again(desk):
    desk.price("WEGE3", MONDAY, "10.00")
    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="15")
    desk.forward()
    desk.go_to(WEDNESDAY, "11:00")
    fill(desk, [ANA], WEDNESDAY)
    desk.go_to(WEDNESDAY, NIGHT)
    routes = (
        "cash-entries/",
        "positions/",
        "holdings/",
        "margin-calls/",
        "linked-purchases/",
        "exercises/",
        "cover-fines/",
    )
    before = [desk.house.rows(route) for route in routes]

    steps = [
        desk.act(None, "day-end-steps", step, "run-again")
        for step in desk.house.rows("day-end-steps/", day_end=WEDNESDAY)
    ]

    assert set(pick(steps, "status", "runs")) == {("done", 2)}
    assert all(before)
    assert [desk.house.rows(route) for route in routes] == before


def test_a_step_that_breaks_is_undone_and_shown_and_the_others_go_on(desk, monkeypatch):
    def breaks(night):
        STEPS["position_file"].work(night)
        raise ZeroDivisionError

    desk.write(ANA, 100)
    monkeypatch.setitem(STEPS, "margin", STEPS["margin"]._replace(work=breaks))
    desk.go_to(MONDAY, NIGHT)
    monkeypatch.undo()

    assert pick(desk.house.events("day_end.step_failed"), "step") == ["margin"]
    assert len(desk["3"].events("positions.file")) == 1
    assert (
        desk.act(None, "day-end-steps", desk.step(MONDAY, "margin"), "run-again")["status"]
        == "done"
    )


def random_act(desk, chance):
    account, other = chance.sample(ACCOUNTS, 2)
    lots, symbol = 100 * chance.randint(1, 5), chance.choice([CALL, "WEGEC090"])
    held = dict(desk.positions(account, kind=["option", "future"]))
    action = chance.choice(
        ["write", "write", "future", "cover", "cover", "withdraw", "transfer", "exercise", "undo"]
    )
    if action == "write":
        desk.write(account, lots, holder=other, symbol=symbol)
    elif action == "future":
        desk.trade(account, other, lots // 100, str(100_000 + 5 * chance.randint(-99, 99)), FUTURE)
    elif action == "undo" and (
        parts := desk[account].rows("allocations/", account=account, instrument=[CALL, FUTURE])
    ):
        desk.undo(chance.choice(parts), **LATE)
    elif action in ("cover", "withdraw") and symbol in held:
        desk.cover(
            account, chance.choice([100, abs(held[symbol])]), symbol, action, carteira="2101-6"
        )
    elif action == "transfer" and held:
        symbol = chance.choice(sorted(held))
        desk.transfer(
            account,
            other,
            chance.choice([abs(held[symbol]), 1 if symbol == FUTURE else 100]),
            symbol,
        )
    elif action == "exercise" and symbol in held:
        desk.exercise(account, 100, symbol)
    else:
        return None
    return action


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_longs_equal_shorts_after_any_sequence(desk, seed):
    chance, done = random.Random(seed), Counter()
    desk.add_option("WEGEC090", strike="9.00", expiry=THURSDAY)
    desk.price("WEGE3", MONDAY, "10.00")
    for account in ACCOUNTS:
        desk.deposit(account, 1500)
    for day in (MONDAY, TUESDAY, WEDNESDAY, THURSDAY):
        desk.go_to(day, "12:00")
        for _each in range(40):
            try:
                done[random_act(desk, chance)] += 1
            except ProblemError as refusal:
                assert refusal.answer.status == 422  # noqa: PT017
        totals = Counter()
        for row in desk.house.rows("positions/"):
            totals[row["kind"], row["instrument"]] += row["quantity"]
            assert row["covered_quantity"] <= max(-row["quantity"], 0)
        assert set(totals.values()) == {0}
        assert not any(invariants.run().values())
    desk.go_to(march(10), "16:00")

    assert {"cover", "transfer", "exercise"} <= done.keys()
    assert (
        sum(
            Decimal(amount)
            for amount in pick(desk.house.rows("cash-entries/", kind="daily_settlement"), "amount")
        )
        == 0
    )
    assert sum(pick(desk.house.rows("holdings/"), "quantity")) == 4500


@pytest.mark.parametrize(
    ("damage", "damaged"),
    [
        (
            "UPDATE positions_position SET quantity = 300 WHERE quantity > 0",
            [
                "longs equal shorts in every series and contract",
                "positions are the sum of their trades, transfers and other changes",
            ],
        ),
        (
            "UPDATE positions_position SET covered_quantity = 200 WHERE covered_quantity > 0",
            ["what is covered has its assets locked, and is within the position"],
        ),
        ("UPDATE custody_holding SET blocked = 0", ["what is blocked is the sum of its locks"]),
        (
            "UPDATE positions_transfer SET status = 'cancelled'",
            ["a transfer moves what it names, or nothing"],
        ),
        (
            "UPDATE positions_positionchange SET cause = 'expiry' WHERE cause = 'trade'",
            ["positions hold their live trades"],
        ),
    ],
)
def test_verify_names_damage_to_positions(desk, damage, damaged):
    desk.write_covered(ANA, 100)
    desk.write(ANA, 300)
    desk.transfer(ANA, ANA_AT_8, 100)

    sql.execute(f"SET LOCAL session_replication_role = replica; {damage}")

    with pytest.raises(CommandError):
        call_command("verify")
