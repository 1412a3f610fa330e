"""BEE4 and Balcão by REST, on a running stack with its real workers."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.bee4 import BUYER, NEXT_WEDNESDAY, SELLER, TOKEN, TokenDesk
from tests.support.callers import pick
from tests.support.market import MONDAY, START, THURSDAY
from tests.support.otc import BACK, NOTE, OtcDesk


def race_for_the_same_tokens(bee4, quantity):
    def sell(_number):
        body = bee4.terms(SELLER, "sell", quantity, "11.00", instrument=TOKEN)
        answer = bee4.connect(bee4[SELLER].token).send("POST", "orders/", body)
        return answer.status, answer.body.get("rule")

    with ThreadPoolExecutor(6) as pool:
        return sorted(pool.map(sell, range(6)), key=lambda outcome: outcome[0])


@pytest.mark.release
def test_a_bee4_week_with_a_race_and_a_failed_payment(installation):
    with installation.sandbox(START) as stack:
        bee4 = TokenDesk(stack.market().populate()).open()
        bee4.add_broker("8")
        bee4.allow("8", "72")
        assert race_for_the_same_tokens(bee4, 60_000) == [(201, None), *[(422, "BEE-9")] * 5]
        bee4.bid(6000, "11.00")
        bee4.wednesday("12:30")
        bee4.bid(4000, "11.00", "8-1001")
        bee4.house.post("bank-delays/", date=THURSDAY, participant="8")
        bee4.go_to(THURSDAY, "18:00")
        assert bee4.outcomes() == ["settled", "failed"]
        assert [bee4.wallet(each) for each in (BUYER, "8-1001", SELLER)] == [
            (6000, 0),
            (0, 0),
            (94_000, 50_000),
        ]
        assert bee4.token_book("phase", "reference_price") == ("revocable", "10.20")
        bee4.bid(1000, "11.00")
        bee4.go_to(NEXT_WEDNESDAY, "12:00")
        assert bee4.tape() == [("11.00", 6000), ("11.00", 4000), ("11.00", 1000)]
        stack.verify()


@pytest.mark.release
def test_a_balcao_day_with_an_intermediation(installation):
    with installation.sandbox(START) as stack:
        otc = OtcDesk(stack.market().populate()).open()
        otc.link("72.PO", "preset", confirms=True)
        bought = otc.capture(asset=NOTE, price="1000.00", sell_self_allocation=True)
        sold = otc.capture("8", "3", asset=NOTE, price="1000.50")
        forgotten = otc.capture("9", "72", sell_self_allocation=True)
        otc.intermediate("3.IN", (bought, "buy"), (sold, "sell"), confirm=True)
        otc.give(sold, "buy", ("8.PO", 600), ("8.C1", 400))
        for place in (0, 1):
            otc.pair("8", "approve", place)
            otc.pair(BACK, "answer-in-registry", place, confirmed=True)
        otc.go_to(MONDAY, "20:00:01")
        assert otc.pairs() == [("8.PO", "72.PO", 600), ("8.C1", "72.PO", 400)]
        assert [otc.statuses(each)[0] for each in (bought, sold, forgotten)] == [
            "done",
            "done",
            "unfinished",
        ]
        assert otc.defaults() == [("9", "allocation"), ("72", "allocation")]
        assert pick(otc["3"].rows("otc-results/"), "amount") == ["-1000000.00", "1000500.00"]
        stack.verify()
