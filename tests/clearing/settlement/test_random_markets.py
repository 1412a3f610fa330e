"""Ten business days of random trades, loans and shortfalls, and then the days to clear them."""

import random
from contextlib import suppress
from decimal import Decimal

import pytest

from tests.support.callers import ProblemError, pick
from tests.support.desk import march
from tests.support.lending import D0, D1
from tests.support.market import MONDAY

ASSETS = ["WEGE3", "VALE3"]
ACCOUNTS = ["3-11", "3-1001", "3-error", "72-12", "72-1001", "8-1001", "8-1002"]
DAYS = [march(day) for day in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13)]


def act_at_random(desk, chance, asset):
    one, other = chance.sample(ACCOUNTS, 2)
    quantity, kind = chance.randrange(1, 300), chance.random()
    if kind < 0.65:
        desk.trade(one, other, quantity, f"{chance.randrange(900, 1100) / 100:.2f}", asset)
    elif kind < 0.75:
        desk.offer(one, quantity, modality=D0, certified=True, asset=asset, valid_until=DAYS[-1])
    elif kind < 0.85:
        desk.take(desk.offer(one, quantity, asset=asset, modality=chance.choice([D0, D1])), other)
    elif buy_ins := desk.house.rows("buy-ins/", status="open"):
        buy_in = chance.choice(buy_ins)
        if kind < 0.92:
            desk.act(
                None,
                "buy-ins",
                buy_in,
                "execute",
                price="10.37",
                quantity=chance.randint(1, buy_in["open_quantity"]),
            )
        else:
            request = desk[buy_in["debtor"]].post(
                "buy-in-cancellations/", buy_in=buy_in["id"], quantity=1
            )
            desk.agree(
                "buy-in-cancellations",
                desk.act(buy_in["debtor"], "buy-in-cancellations", request, "deliver"),
            )


def total(rows, field):
    return sum(Decimal(row[field]) for row in rows)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nothing_appears_or_vanishes_and_every_delivery_ends(desk, seed):
    chance, house = random.Random(seed), desk.house
    desk.add_broker("8", roles=["PNP", "AC"], clearing_member="72")
    house.post("instruments/", symbol="VALE3", kind="share")
    house.post(
        "trading-fees/",
        product="cash",
        valid_from=MONDAY,
        trading_rate="0.005",
        clearing_rate="0.025",
    )
    for asset in ASSETS:
        desk.price(asset, "2026-02-27", "10.00")
        for account in chance.sample(ACCOUNTS, 4):
            desk.deposit(account, 400, asset)

    for day in DAYS:
        desk.go_to(day, "10:40")
        house.post("bank-delays/", date=day, participant="72", minutes=chance.choice([0, 0, 90]))
        for _action in range(12):
            with suppress(ProblemError):
                act_at_random(desk, chance, chance.choice(ASSETS))
    desk.go_to(march(25), "19:00")

    assert [total(house.rows("holdings/", asset=asset), "quantity") for asset in ASSETS] == [
        1600,
        1600,
    ]
    assert (
        total(house.rows("cash-balances/"), "amount")
        + total(house.rows("ledger-entries/", book="house"), "amount")
        == 0
    )
    assert (
        house.rows("instructions/", status=["pending", "to_be_settled"])
        == house.rows("fails/", status="open")
        == []
    )
    assert set(pick(house.rows("buy-ins/"), "status")) <= {"executed", "cancelled", "reversed"}
    failures = house.rows("instructions/", side="debit", status=["unsettled", "partly_settled"])
    assert len(failures) > 5
    for debit in failures:
        entries = house.rows(
            "cash-entries/",
            kind="fail",
            source=debit["id"],
            settlement_date=debit["settlement_date"],
        )
        assert (
            9 * debit["failed_quantity"]
            <= -total(entries, "amount")
            <= 11 * debit["failed_quantity"]
        )
