import random
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta

import pytest

from clearing.allocation.models.parts import Allocation
from marketops.db import sql
from tests.support.accounts import (
    ABROAD,
    ADMINCON,
    GIVES_UP,
    GIVES_UP_ABROAD,
    LATE,
    LINKED,
    LINKED_ABROAD,
    MASTER,
    NEIGHBOUR,
    RESIDENT,
)
from tests.support.callers import ProblemError
from tests.support.market import START

TARGETS = [
    MASTER,
    ADMINCON,
    LINKED,
    LINKED_ABROAD,
    RESIDENT,
    NEIGHBOUR,
    ABROAD,
    GIVES_UP,
    GIVES_UP_ABROAD,
]


@pytest.mark.parametrize("seed", range(4))
def test_the_live_parts_of_a_side_always_sum_to_its_quantity(accounts, supervisor, seed):
    chance, house, second = random.Random(seed), accounts.house, supervisor("second")
    now, done = datetime.fromisoformat(START), Counter()

    def any_of(route, **filters):
        return chance.choice(house.rows(route, **filters) or [{"id": 0, "quantity": 1}])

    def trade():
        accounts.trade(
            chance.choice(["3", ADMINCON, ADMINCON, MASTER, GIVES_UP]),
            "72-1001",
            chance.randint(1, 999),
            "3.333333",
        )

    def allocate():
        part = any_of("allocations/", participant="3")
        parts = [
            {"account": chance.choice(TARGETS), "quantity": chance.randint(1, part["quantity"])}
        ]
        house.post(f"allocations/{part['id']}/allocate/", parts=parts, **LATE)

    def undo():
        house.post(f"allocations/{any_of('allocations/', side='buy')['id']}/cancel/", **LATE)

    def answer():
        verb = chance.choice(["approve", "reject", "cancel"])
        route = f"give-ups/{any_of('give-ups/')['id']}/{verb}/"
        chance.choice([house, accounts["3"], accounts["8"]]).post(route)

    def block():
        route = chance.choice(
            [
                "blocks/",
                *(f"blocks/{any_of('blocks/')['id']}/{verb}/" for verb in ("add", "remove")),
            ]
        )
        house.post(
            route,
            allocations=[any_of("allocations/", account=ADMINCON)["id"] or 1 for _ in range(2)],
        )

    def cancel_trade():
        asked = house.post(
            "trade-corrections/", kind="breach", trades=[any_of("trades/")["id"]], reason="x"
        )
        second.post(f"trade-corrections/{asked['id']}/approve/")

    def wait():
        nonlocal now
        now += timedelta(minutes=chance.choice([3, 15, 45, 400]))
        house.put("clock/", now=now.isoformat())

    for step in chance.choices(
        [trade, allocate, undo, answer, block, cancel_trade, wait], [6, 12, 4, 6, 4, 1, 2], k=150
    ):
        with suppress(ProblemError):
            step()
            done[step.__name__] += 1
        live = Counter()
        parts = Allocation.objects.filter(live=True).exclude(trade=None)
        for key, side, quantity in parts.values_list("trade", "side", "quantity"):
            live[key, side] += quantity
        standing = sql.rows("SELECT id, quantity FROM allocation_trade WHERE cancelled_at IS NULL")
        assert live == {
            (key, side): quantity for key, quantity in standing for side in ("buy", "sell")
        }

    assert done["allocate"] > 5
