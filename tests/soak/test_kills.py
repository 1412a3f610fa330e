"""`make soak` runs this with 200 kills."""

import os

from tests.soak.business import Business
from tests.soak.checks import check
from tests.soak.killer import VICTIMS, Killer
from tests.support.market import MONDAY, START, TUESDAY, WEDNESDAY

KILLS = int(os.environ.get("MARKETOPS_SOAK_KILLS", len(VICTIMS)))
SEED = int(os.environ.get("MARKETOPS_SOAK_SEED", 1))
DAYS = [MONDAY, TUESDAY, WEDNESDAY]


def test_nothing_is_lost_or_done_twice_whatever_is_killed(installation):
    with installation.sandbox(START):
        business = Business([installation], SEED)
        with Killer(installation, SEED).at_work() as killer:
            for number, day in enumerate(DAYS, 1):
                due = KILLS * number / len(DAYS)
                business.day(day, lambda due=due: killer.has_killed(due))

        assert killer.kills.keys() == set(VICTIMS)
        with installation.database() as database:
            check(business, database, DAYS)
        installation.verify()
    assert installation.processes() == []

    receipts = business.receipts
    print(
        f"\n{killer.kills.total()} kills in {business.done['rounds']} rounds;"
        f" {receipts.by_operation().total()} commands acknowledged;"
        f" {len(receipts.repeats)} requests repeated, {sum(receipts.repeats)} of them replayed"
    )
