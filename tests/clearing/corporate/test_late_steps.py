"""One right for every four shares cannot be given on its night, since a strike would vanish."""

import pytest

from tests.support.callers import pick
from tests.support.corporate import DIEGO, RIGHT, gives
from tests.support.desk import ANA, BRUNO, CALL, march
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

RIGHTS = {"results": [gives(RIGHT, "1/4")], "price": "15.00"}

pytestmark = [pytest.mark.rule("COR-3"), pytest.mark.long]


def rights_in_the_end(desk):
    desk.go_to(FRIDAY, "16:00")
    assert desk.house.rows("fails/", asset=RIGHT) == []
    return desk.held(ANA, RIGHT), desk.held(BRUNO, RIGHT)


@pytest.fixture
def mended(desk):
    """Ana sold Bruno 100 on Monday, for Wednesday."""
    desk.add_option(strike="0.90")
    desk.deposit(ANA, 100)
    desk.trade(BRUNO, ANA, 100, "20.00")
    event = desk.event("subscription", TUESDAY, **RIGHTS)
    desk.go_to(WEDNESDAY, "06:45")
    desk.on(event, "override", instrument=CALL, value="0.01", reason="Circular 12")


def test_before_the_first_delivery_it_is_applied_as_on_its_night(desk, mended):
    desk.run_again(TUESDAY)

    assert rights_in_the_end(desk) == ({}, {"2101-6": 25})


@pytest.mark.parametrize("hour", ["07:00", "15:49"])
def test_it_waits_while_the_shares_are_on_their_way(desk, mended, hour):
    desk.go_to(WEDNESDAY, hour)

    assert "under way" in desk.run_again(TUESDAY)["detail"]

    desk.go_to(WEDNESDAY, "15:50")
    assert desk.run_again(TUESDAY)["status"] == "done"
    assert rights_in_the_end(desk) == ({}, {"2101-6": 25})


def test_a_fail_that_was_tried_again_since_counts_once(desk):
    desk.add_option(strike="0.90")
    desk.sell_short(100, "20.00", seller=ANA, buyer=BRUNO)
    event = desk.event("subscription", WEDNESDAY, **RIGHTS)
    desk.go_to(WEDNESDAY, "20:00")
    desk.deposit(ANA, 100)
    desk.go_to(THURSDAY, "16:00")
    desk.on(event, "override", instrument=CALL, value="0.01", reason="Circular 12")

    desk.run_again(WEDNESDAY)

    # He has the shares by now, and gets the rights as their holder.
    assert rights_in_the_end(desk) == ({}, {"2101-6": 25})


def test_a_late_auction_price_ends_the_fails_after_that_days_deliveries(desk):
    event = desk.event("bankruptcy", TUESDAY, date=WEDNESDAY)
    desk.go_to(WEDNESDAY, "11:00")
    desk.sell_short(200, "0.30", seller="3-1001", buyer=DIEGO)
    desk.go_to(march(9), "09:00")

    desk.on(event, "set-price", price="0.40", reason="The auction")
    desk.go_to(march(9), "11:01")

    # The fail has become a buy-in by then. The creditor gains 0.40 less 0.30 on 200.
    figures = "kind", "creditor_amount", "settlement_date"
    assert pick(desk.house.rows("buy-in-outcomes/"), *figures) == [("reversed", "20.00", march(9))]
    assert desk.house.rows("buy-ins/", status="open") == []
