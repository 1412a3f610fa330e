"""The date that an agricultural future's after-hours trade bears, through to its cash."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

CATTLE = "BGIH26"


def match(market, price, quantity):
    market.sell("72-1001", quantity, price, instrument=CATTLE)
    market.buy("3-1001", quantity, price, instrument=CATTLE)


@pytest.fixture
@cached_setup
def evening(market):
    """Monday's after-hours session, once one contract has traded at 300 in the regular one."""
    market.house.post("instruments/", symbol=CATTLE, kind="future", contract="BGI")
    market.house.post("listings/", instrument=CATTLE, reference_price="300.00")
    match(market, "300.00", 1)
    market.go_to(MONDAY, "17:40")


def settle_at_303(market, day):
    prices = dict.fromkeys(("close", "average", "settlement"), "303.00")
    market.go_to(day, "12:00")
    market.house.post("prices/", instrument=CATTLE, date=day, **prices)
    market.go_to(day, "21:01")


def held(market):
    return pick(market["3"].rows("daily-positions/"), "date", "quantity")


def results(market):
    rows = market["3"].rows("cash-entries/", kind="daily_settlement")
    return pick(rows, "settlement_date", "amount")


@pytest.mark.rule("POS-6")
@pytest.mark.long
def test_it_shows_in_the_next_days_positions(evening):
    match(evening, "301.00", 10)

    settle_at_303(evening, TUESDAY)

    assert held(evening) == [(MONDAY, 1), (TUESDAY, 11)]
    # 3 on the contract carried and 2 on the ten, each of 330 arrobas.
    assert results(evening) == [(WEDNESDAY, "7590.00")]


@pytest.mark.rule("OFC-44", "POS-6")
@pytest.mark.long
def test_after_a_stop_it_bears_the_day_of_resumption(evening):
    match(evening, "301.00", 4)
    evening["3"].rows("positions/")
    evening.house.post("extraordinary-holidays/", first_day=TUESDAY, business_days=2, reason="Law")
    match(evening, "301.00", 6)

    settle_at_303(evening, THURSDAY)

    assert pick(evening["3"].rows("trades/"), "trade_date", "settlement_date") == [
        (MONDAY, THURSDAY),
        (THURSDAY, FRIDAY),
        (THURSDAY, FRIDAY),
    ]
    assert pick(evening["3"].rows("allocations/"), "trade_date") == [MONDAY, THURSDAY, THURSDAY]
    assert pick(evening["3"].rows("statistics/"), "date", "quantity") == [
        (MONDAY, 1),
        (THURSDAY, 10),
    ]
    assert held(evening) == [(MONDAY, 1), (THURSDAY, 11)]
    assert results(evening) == [(FRIDAY, "7590.00")]
