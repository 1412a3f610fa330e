"""An event keeps the issued quantity right, or clears it."""

import pytest

from tests.support.callers import pick
from tests.support.corporate import NEW, RECEIPT, RIGHT, gives
from tests.support.desk import ANA, BRUNO

SUBSCRIPTION = {
    "results": [gives(RIGHT, "0.1")],
    "price": "15.00",
    "date": "2026-03-27",
    "receipt": RECEIPT,
}


@pytest.mark.parametrize(
    ("kind", "terms", "issued"),
    [
        ("dividend", {"amount": "1", "payment_date": "2026-03-10"}, (1005, 9000)),
        ("split", {"factor": "2"}, (2010, 9000)),
        # 100.5 shares are 100 whole ones.
        ("reverse_split", {"factor": "0.1"}, (100, 9000)),
        # Holdings of 505 and 495 are rounded to 51 and 50.
        ("reverse_split", {"factor": "0.1", "rounds": True}, (101, 9000)),
        ("merger", {"results": [gives(NEW, "2")]}, (None, None)),
        ("spin_off", {"results": [gives(NEW, "1", price="5.00")]}, (1005, None)),
        ("subscription", SUBSCRIPTION, (None, 9000)),
    ],
)
def test_it_is_scaled_where_the_event_tells_and_cleared_where_not(desk, kind, terms, issued):
    desk.deposit(ANA, 505)
    desk.deposit(BRUNO, 495)
    desk.house.patch("instruments/WEGE3/", issued_quantity=1005)
    desk.house.patch(f"instruments/{NEW}/", issued_quantity=9000)

    event = desk.apply(kind, **terms)

    assert tuple(desk.terms_of(each, "issued_quantity") for each in ("WEGE3", NEW)) == issued
    reasons = pick(desk["3"].rows("register-changes/", record="WEGE3"), "reason")
    assert reasons[1:] == [f"Corporate action {event['id']}"] * (issued[0] != 1005)
