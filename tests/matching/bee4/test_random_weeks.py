"""Seeded weeks of orders, halts and failed payments. The fixture checks every invariant after."""

import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import combinations

import pytest

from tests.support.bee4 import TOKEN
from tests.support.callers import ProblemError

WALLETS = ["3-1001", "3-1002", "72-1002", "8-1001"]
TOKENS = [TOKEN, "MELL3"]
LIMITS = {("3", "72"): 4000, ("3", "8"): 1500, ("72", "8"): 0}
TIMES = [(0, "10:00"), (0, "11:30"), (0, "12:30"), (0, "15:00"), (1, "10:30"), (1, "19:00")]


def random_request(chance, bee4, orders):
    price, quantity = f"{chance.randint(950, 1050) / 100:.2f}", chance.randint(1, 90)
    kind = chance.choices(
        ["bid", "ask", "amend", "cancel", "halt", "resume"], [30, 30, 20, 10, 1, 5]
    )[0]
    if kind in ("bid", "ask"):
        orders.append(
            getattr(bee4, kind)(quantity, price, chance.choice(WALLETS), chance.choice(TOKENS))
        )
    elif kind in ("halt", "resume"):
        bee4.supervise(kind, chance.choice(TOKENS))
    elif orders and kind == "amend":
        bee4.amend(
            chance.choice(orders), **chance.choice([{"price": price}, {"quantity": quantity}])
        )
    elif orders:
        bee4.cancel(chance.choice(orders))


def check_credit(bee4):
    """No pair is over its limit, and none that could trade is left crossed."""
    used = Counter()
    for item in bee4.house.rows("token-settlements/", status=["scheduled", "awaiting_payment"]):
        used[frozenset((item["payer"], item["payee"]))] += Decimal(item["amount"])
    left = {frozenset(pair): limit - used[frozenset(pair)] for pair, limit in LIMITS.items()}
    assert min(left.values()) >= 0
    for symbol in [each for each in TOKENS if bee4.state(each) == "open"]:
        for one, other in combinations(
            bee4.house.rows("orders/", instrument=symbol, status="open"), 2
        ):
            buy, sell = sorted((one, other), key=lambda order: order["side"])
            if buy["side"] != sell["side"] and Decimal(buy["price"]) >= Decimal(sell["price"]):
                assert left[frozenset((buy["participant"], sell["participant"]))] < Decimal(
                    buy["price"]
                )


@pytest.mark.rule("BEE-9", "BEE-11")
@pytest.mark.parametrize("seed", range(3))
def test_tokens_and_cash_are_conserved_within_the_limits(bee4, loop, seed):
    chance, orders = random.Random(seed), []
    bee4.add_broker("8")
    bee4.add_token(TOKENS[1])
    for pair, limit in LIMITS.items():
        if limit:
            bee4.allow(*pair, str(limit))
    for wallet in WALLETS:
        for symbol in TOKENS:
            bee4.deposit(wallet, 300, symbol)
    bee4.house.post("bank-delays/", date="2026-03-05", participant="8")
    for wednesday in (4, 11):
        for later, time in TIMES:
            bee4.go_to(f"2026-03-{wednesday + later:02}", time)
            for _ in range(16):
                # Commands pile up, so that one batch spans both books.
                loop.stopped = chance.random() < 0.6
                with suppress(ProblemError):
                    random_request(chance, bee4, orders)
            loop.stopped = False
            loop.drain()
            check_credit(bee4)
            loop.cache.forget()
    settled = bee4.house.rows("token-settlements/", status="settled")
    expected = Counter({(wallet, symbol): 300 for wallet in WALLETS for symbol in TOKENS})
    for item in settled:
        expected[item["buy_account"], item["instrument"]] += item["quantity"]
        expected[item["sell_account"], item["instrument"]] -= item["quantity"]
    assert {key: bee4.wallet(*key)[0] for key in expected} == expected
    assert sum(Decimal(row["amount"]) for row in bee4.house.rows("cash-balances/")) == 0
    assert len(settled) > 5
