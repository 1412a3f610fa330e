"""Damage made on purpose, past every guard, and the invariant that names it."""

import pytest
from django.core.management import CommandError, call_command

from marketops.db import sql
from tests.support.market import WEDNESDAY

REPLAY = "replaying the journal gives the same trades and books"
STATISTICS = "statistics are the sum of their trades"


@pytest.mark.parametrize(
    ("damage", "damaged"),
    [
        (
            "UPDATE custody_holding SET quantity = quantity + 1",
            ["holdings are the sum of their entries"],
        ),
        (
            "UPDATE custody_cashbalance SET amount = 0",
            ["cash balances are the sum of their entries"],
        ),
        (
            "UPDATE custody_holding SET carrier_id = (SELECT max(id) FROM access_participant)",
            ["a row's carrier is its account's participant"],
        ),
        ("UPDATE allocation_trade SET price = 10.01", [STATISTICS, REPLAY]),
        ("DELETE FROM allocation_tradesubtotal", [STATISTICS]),
        ("UPDATE matching_order SET quantity = 900 WHERE status = 'open'", [REPLAY]),
        (
            "UPDATE matching_order SET filled_quantity = 0 WHERE status = 'filled'",
            ["orders are filled by their trades"],
        ),
        (
            "UPDATE settlement_netbalance SET amount = 1 WHERE level = 'member'",
            ["net balances are the sum of their obligations"],
        ),
        (
            "UPDATE allocation_allocation SET live = false WHERE side = 'buy'",
            ["each side of a trade is allocated whole"],
        ),
    ],
)
def test_verify_names_the_damage(market, damage, damaged, capsys):
    market.deposit("72-1001", 100)
    market.buy("3-1001", 100, "10.00")
    market.sell("72-1001", 100, "10.00")
    market.go_to(WEDNESDAY, "16:00")
    market.buy("3", 100, "9.00")
    call_command("verify")

    sql.execute(f"SET LOCAL session_replication_role = replica; {damage}")

    with pytest.raises(CommandError):
        call_command("verify")
    assert f"BREACH {damaged[0]}" in capsys.readouterr().out
