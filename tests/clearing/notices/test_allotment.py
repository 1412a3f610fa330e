from random import Random

import pytest

from clearing.notices.domain import allotment
from marketops.db import sql
from marketops.money import by_largest_remainder

CLAIMS = """
    SELECT id, id AS turn, 1 AS tier, wanted
    FROM unnest(%(wanted)s::bigint[]) WITH ORDINALITY AS claim (wanted, id)
"""


def pro_rata(wanted, on_offer):
    rows = sql.named_rows(allotment.shares(CLAIMS), {"wanted": wanted, "on_offer": on_offer})
    return [row["given"] for row in sorted(rows, key=lambda row: row["id"])]


@pytest.mark.rule("SPC-41")
def test_a_pro_rata_adds_up_at_any_size_and_in_any_order(db):
    chance = Random(41)
    for _case in range(100):
        most = chance.choice([3, 1000, 10**12])
        wanted = [chance.randint(1, most) for _claim in range(chance.randint(1, 40))]
        on_offer = chance.randint(1, sum(wanted) + most)
        sold = min(on_offer, sum(wanted))
        for order in (wanted, chance.sample(wanted, len(wanted))):
            given = pro_rata(order, on_offer)

            assert sum(given) == sold
            assert given == by_largest_remainder(sold, order)
