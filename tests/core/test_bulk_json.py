import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from clearing.allocation.models import Side
from clearing.custody.domain.obligations import Due
from marketops.db import bulk_json


@pytest.mark.parametrize(
    ("value", "read_back"),
    [
        (Decimal("10.10"), "10.10"),
        (Side.BUY, "buy"),
        (date(2026, 3, 2), "2026-03-02"),
        ({7: "ação"}, {"7": "ação"}),
        (Due(1, Decimal("0.01"), 2), [1, "0.01", 2, None]),
        (10**27 + 1, 10**27 + 1),
    ],
)
def test_nothing_is_lost(value, read_back):
    assert json.loads(bulk_json.dumps([value], str).encode()) == [read_back]


def test_the_caller_may_word_times_itself():
    noon = datetime(2026, 3, 2, 12, tzinfo=UTC)

    assert bulk_json.dumps([noon], lambda at: f"{at:%H} h", words_times=True) == '["12 h"]'
