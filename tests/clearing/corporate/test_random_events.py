"""Seeded markets with every kind of position. The fixture then checks every invariant."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from clearing.custody.models import Obligation
from tests.support.callers import pick
from tests.support.corporate import DIEGO, ELISA, NEW, STOCK_FUTURE, gives
from tests.support.desk import ANA, BRUNO, CALL, CARLA
from tests.support.market import WEDNESDAY

AT_3, AT_72 = (ANA, CARLA, ELISA), (BRUNO, DIEGO)


def volumes(desk, kind):
    rows = [row for row in desk.house.rows("positions/", kind=kind) if row["quantity"] > 0]
    return round(sum(row["quantity"] * Decimal(row["price"]) for row in rows), 2)


@pytest.mark.parametrize("seed", range(6))
def test_any_ratio_leaves_everyone_whole(desk, seed):
    chance = random.Random(seed)
    desk.add_option(strike="20.00", round_lot=1)
    desk.add_future()
    for account in AT_3:
        desk.deposit(account, chance.randint(3000, 9000))
    for _deal in range(4):
        seller, buyer = chance.choice(AT_3), chance.choice(AT_72)
        desk.write(seller, chance.randint(1, 999), buyer)
        desk.trade(buyer, seller, 100 * chance.randint(1, 9), "20.00", STOCK_FUTURE)
        desk.trade(buyer, seller, chance.randint(1, 300), "20.00")
        desk.forward(buyer, seller, 100 * chance.randint(1, 9), "20.00")
        desk.lend(quantity=chance.randint(50, 400), lender=seller, borrower=buyer)
    factor = Fraction(chance.randint(2, 40), chance.choice((7, 11, 13)))
    kind, terms = chance.choice(
        [
            ("split" if factor > 1 else "reverse_split", {"factor": str(factor)}),
            ("merger", {"results": [gives(NEW, str(factor))]}),
        ]
    )
    held = sum(pick(desk.house.rows("holdings/"), "quantity"))
    before = [volumes(desk, each) for each in ("forward", "loan")]

    desk.apply(kind, **terms)

    assert [volumes(desk, each) for each in ("forward", "loan")] == before
    for series in (CALL, STOCK_FUTURE):
        quantities = pick(desk.house.rows("positions/", instrument=series), "quantity")
        assert (sum(quantities), any(quantities)) == (0, True)
    fractions = sum(
        Decimal(row["fraction"] or 0) for row in desk.house.rows("adjustments/", subject="holding")
    )
    now_held = sum(pick(desk.house.rows("holdings/"), "quantity"))
    assert abs(now_held + Fraction(fractions) - held * factor) < Fraction(1, 10**6)
    assert sum(Obligation.objects.values_list("amount", flat=True)) == 0
    desk.night(WEDNESDAY)
    assert desk.house.rows("fails/") == []
