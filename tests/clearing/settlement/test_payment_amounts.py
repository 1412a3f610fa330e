"""A member's bank credits less, or more, than its payment order says."""

import pytest

from tests.support import pages
from tests.support.callers import pick
from tests.support.market import WEDNESDAY


@pytest.mark.parametrize(
    ("amount", "status", "returned", "level", "words"),
    [
        ("999.99", "due", "999.99", "error", "still owed"),
        ("1000.01", "paid", "0.01", "warning", "excess of 0.01"),
        ("1000.00", "paid", "0.00", "success", "Paid"),
    ],
)
def test_only_the_whole_amount_pays(market, sign_in, amount, status, returned, level, words):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100, "10.00")
    market.go_to(WEDNESDAY, "14:20")
    (owed,) = market["3"].rows("payments/")

    page = pages.send(sign_in("ana"), f"/payments/{owed['id']}/confirm/", amount=amount)

    pages.said(page, level, words)
    assert pick(market["3"].rows("payments/"), "status", "returned") == [(status, returned)]
    sent_back = pick(market["3"].events("payment.returned"), "amount")
    assert sent_back == ([] if returned == "0.00" else [returned])
