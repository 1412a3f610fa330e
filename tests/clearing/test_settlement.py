from datetime import datetime

import pytest

from clearing.settlement.domain import day_steps
from marketops.timekeeping import clock, sweep
from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, at

OUTCOME = ("side", "quantity", "settled_quantity", "status")


def cash(market):
    return dict(pick(market.house.rows("cash-balances/"), "account", "amount"))


@pytest.mark.rule("STL-33")
@pytest.mark.long
def test_shares_and_cash_change_hands_together_on_the_second_day(market):
    market.deposit("72-1001", 500)
    market.trade("3-1001", "72-1001", 300, "10.07")

    market.go_to(WEDNESDAY, "15:49:59")
    assert (market.holdings("3-1001"), cash(market)) == ([], {})
    assert market.holdings("72-1001") == [("WEGE3", "2101-6", 200)]

    market.go_to(WEDNESDAY, "15:50")
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 300)]
    assert cash(market) == {"3-1001": "-3021.00", "72-1001": "3021.00"}
    assert market.instructions("3-1001", fields=OUTCOME) == [("credit", 300, 300, "settled")]
    assert set(pick(market.house.rows("cash-entries/"), "status")) == {"settled"}

    (final,) = market.house.rows("ledger-movements/", kind="settlement")
    with refused("STL-33"):
        market.house.post("ledger-corrections/", reverses=final["id"], reason="undo")


def test_a_premium_settles_on_the_next_day_and_delivers_nothing(market):
    market.add_option()
    market.trade("3-1001", "72-1001", 1000, "0.43", "WEGEC100")
    market.go_to(TUESDAY, "16:00")

    assert cash(market) == {"3-1001": "-430.00", "72-1001": "430.00"}
    assert pick(market["3"].rows("cash-entries/"), "kind", "settlement_date") == [
        ("premium", TUESDAY)
    ]
    assert market.house.rows("instructions/") == []


@pytest.mark.rule("STL-48", "STL-51", "STL-30")
@pytest.mark.long
def test_a_short_seller_delivers_what_it_has_and_the_rest_is_tried_again(market):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 300)

    market.go_to(WEDNESDAY, "16:00")
    assert market.instructions("72-1001", fields=OUTCOME) == [("debit", 300, 100, "partly_settled")]
    assert market.instructions("3-1001", fields=OUTCOME) == [("credit", 300, 100, "partly_settled")]
    assert cash(market) == {"3-1001": "-1000.00", "72-1001": "990.00"}  # Less a fine of 0.5%.
    assert market.balances(THURSDAY, "investor") == {"3-1001": "-2000.00", "72-1001": "2000.00"}

    market.deposit("72-1001", 200)
    market.go_to(THURSDAY, "16:00")
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 300)]
    assert cash(market) == {"3-1001": "-3000.00", "72-1001": "2990.00"}


@pytest.mark.long
def test_a_failure_down_a_chain_leaves_everyone_their_own_price_in_the_end(market):
    market.trade("3-1002", "72-1001", 100, "10.00")
    market.trade("3-1001", "3-1002", 100, "11.00")
    market.go_to(WEDNESDAY, "16:00")
    market.deposit("72-1001", 100)
    market.go_to(THURSDAY, "16:00")

    assert cash(market) == {"72-1001": "995.00", "3-1002": "100.00", "3-1001": "-1100.00"}


def test_balances_are_provisional_until_final_and_then_become_payments(market):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100)
    market.go_to(WEDNESDAY, "14:09:59")
    assert set(pick(market.house.rows("net-balances/"), "status")) == {"provisional"}

    market.go_to(WEDNESDAY, "14:10")

    assert set(pick(market.house.rows("net-balances/"), "status")) == {"final"}
    assert pick(market["3"].events("payment.ordered"), "amount", "due_at") == [
        ("-1000.00", at(WEDNESDAY, "14:50"))
    ]


def test_a_late_sweep_settles_once_with_each_step_at_its_own_instant(market):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 100)
    clock.step_to(datetime.fromisoformat(at(FRIDAY, "12:00")))

    sweep.run_due()
    day_steps.take_step(clock.now())

    day = market.house.get(f"settlement-days/{WEDNESDAY}/")
    assert pick(day, "delivered_at", "settled_at") == (
        at(WEDNESDAY, "11:00"),
        at(WEDNESDAY, "15:50"),
    )
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]


def test_a_day_that_trades_count_on_cannot_be_closed(market):
    market.trade("3-1001", "72-1001", 100)
    with problem(409, "date"):
        market.house.post(
            "calendar-overrides/",
            calendar="exchange",
            date=TUESDAY,
            is_business_day=False,
            reason="storm",
        )
