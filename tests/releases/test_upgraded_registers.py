"""What an upgrade from release 1 can tell of its past days and issued quantities."""

from collections import Counter

import pytest

from tests.releases import FOLDER, read
from tests.support.callers import pick

pytestmark = [pytest.mark.long, pytest.mark.release]


def test_its_past_days_are_read_and_its_listings_give_issued_quantities(unused_installation):
    installation = unused_installation
    assert installation.command("restore", FOLDER / "1" / "backup").returncode == 0

    with installation.running("serve"):
        house = installation.caller(read(1, "seen")["secrets"]["tokens"]["supervisor"])
        day, entered = house.rows("day-ends/")[-2]["date"], Counter()
        for entry in house.rows("ledger-entries/", book="account", at_to=f"{day}T23:59:59.999999"):
            entered[pick(entry, "account", "asset", "carteira")] += entry["quantity"]
        held = house.rows("holdings/", date=day)
        fields = ("account", "instrument", "kind", "quantity", "covered_quantity")
        filed = pick(house.rows("daily-positions/", date=day), *fields)

        assert {pick(row, "account", "asset", "carteira"): row["quantity"] for row in held} == (
            +entered
        )
        assert set(pick(held, "blocked")) == {None}
        assert pick(house.rows("positions/", date=day), *fields) == filed != []
        issued = dict(pick(house.rows("instruments/"), "symbol", "issued_quantity"))
        assert (issued["CAJU3"], issued["CAJU3F"]) == (80_000_000, None)
