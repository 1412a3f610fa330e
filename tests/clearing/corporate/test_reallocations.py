"""Cum trades that move after their event was applied."""

import pytest

from tests.support.callers import pick, refused
from tests.support.corporate import DIEGO, NEW, SPUN, gives
from tests.support.desk import ANA, BRUNO, CARLA
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.settlement import BOND

LATE = {"out_of_hours": True, "justification": "The fund sent its split late"}


@pytest.fixture
def buy(desk):
    """Ana sells her 1,000 shares on Monday, to a buyer that broker 72 has yet to name."""

    def trade():
        desk.deposit(ANA, 1000)
        return desk.trade("72", ANA, 1000, "20.00")

    return trade


def share_out(desk, trade, day, hour):
    desk.go_to(day, hour)
    desk.allocate(desk.parts(trade)[0], (BRUNO, 600), (DIEGO, 400), **LATE)


@pytest.mark.parametrize(
    ("cycle", "last_cum_day", "day", "hour"),
    [
        (2, MONDAY, MONDAY, "22:00"),
        (2, MONDAY, TUESDAY, "11:00"),
        (2, MONDAY, TUESDAY, "22:00"),
        (2, TUESDAY, TUESDAY, "22:00"),
        (3, MONDAY, TUESDAY, "11:00"),
        (3, MONDAY, WEDNESDAY, "11:00"),
        (3, TUESDAY, WEDNESDAY, "11:00"),
    ],
)
@pytest.mark.long
def test_what_an_event_gives_follows_a_trade_for_as_long_as_it_can_move(
    desk, market, buy, cycle, last_cum_day, day, hour
):
    market.set("settlement.cash_days", cycle)
    trade = buy()
    spun = [gives(SPUN, "1/2", price="4.00")]
    desk.apply("spin_off", last_cum_day, results=spun, amount="1.00", payment_date=FRIDAY)

    share_out(desk, trade, day, hour)
    desk.night(THURSDAY)

    assert sorted(desk.holdings(BRUNO)) == [(SPUN, "2101-6", 300), ("WEGE3", "2101-6", 600)]
    assert sorted(desk.holdings(DIEGO)) == [(SPUN, "2101-6", 200), ("WEGE3", "2101-6", 400)]
    assert [desk.paid(each) for each in (ANA, BRUNO, DIEGO)] == [
        {},
        {FRIDAY: "600.00"},
        {FRIDAY: "400.00"},
    ]


@pytest.mark.long
def test_two_nights_events_follow_a_trade_in_their_order(desk, buy):
    trade = buy()
    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="4.00")])
    desk.event("split", TUESDAY, asset=SPUN, factor="3")
    desk.apply("merger", TUESDAY, results=[gives(NEW, "2")])

    share_out(desk, trade, TUESDAY, "22:00")
    desk.night(WEDNESDAY)

    assert sorted(desk.holdings(BRUNO)) == [(SPUN, "2101-6", 900), (NEW, "2101-6", 1200)]
    assert sorted(desk.holdings(DIEGO)) == [(SPUN, "2101-6", 600), (NEW, "2101-6", 800)]


@pytest.mark.long
def test_a_loan_that_opens_with_the_moved_trade_keeps_what_the_event_gave(desk, buy):
    trade = buy()
    desk.go_to(TUESDAY, "11:00")
    desk.deposit(CARLA, 200)
    desk.lend(quantity=200, lender=CARLA, borrower=BRUNO, modality="electronic_d1")
    desk.apply("spin_off", TUESDAY, results=[gives(SPUN, "1/2", price="4.00")])

    share_out(desk, trade, TUESDAY, "22:00")
    desk.night(WEDNESDAY)

    assert sorted(desk.holdings(BRUNO)) == [(SPUN, "2101-6", 400), ("WEGE3", "2101-6", 800)]
    assert desk.holdings(CARLA) == []


@pytest.mark.long
def test_a_holiday_that_moves_a_cum_trade_does_not_pay_its_dividend_again(desk):
    desk.deposit(ANA, 1000)
    desk.trade(BRUNO, ANA, 1000, "20.00")
    desk.apply("dividend", amount="1.00", payment_date=TUESDAY)

    desk.house.post("extraordinary-holidays/", first_day=WEDNESDAY, reason="Mourning")
    desk.night(THURSDAY)

    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({}, {TUESDAY: "1000.00"})


@pytest.mark.long
def test_trades_that_have_settled_on_a_one_day_cycle_are_left_alone(desk, market):
    market.set("settlement.cash_days", 1)
    desk.deposit(ANA, 1000)
    desk.trade(BRUNO, ANA, 1000, "20.00")
    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="4.00")], amount="1.00")

    desk.night(WEDNESDAY)

    assert sorted(desk.holdings(BRUNO)) == [(SPUN, "2101-6", 500), ("WEGE3", "2101-6", 1000)]
    assert (desk.paid(ANA), desk.paid(BRUNO)) == ({}, {TUESDAY: "1000.00"})


@pytest.mark.long
def test_what_is_left_of_a_part_is_adjusted_from_its_own_quantity(desk, buy):
    trade = buy()
    desk.apply("split", factor="2")
    desk.go_to(TUESDAY, "11:00")

    desk.allocate(desk.parts(trade)[0], (BRUNO, 600), **LATE)
    desk.night(WEDNESDAY)

    assert desk.holdings(BRUNO) == [("WEGE3", "2101-6", 1200)]
    assert desk.holdings("72-error") == [("WEGE3", "2101-6", 800)]


@pytest.fixture
def exercised(desk):
    """On Tuesday Bruno exercises 100 baskets, each of one WEGE3 and half a FILH3."""
    desk.add_option(round_lot=100)
    desk.write(ANA, 100)
    desk.apply("spin_off", results=[gives(SPUN, "1/2", price="4.00")])
    desk.go_to(TUESDAY, "11:00")
    desk.exercise(BRUNO, 100)


@pytest.mark.long
def test_no_share_appears_when_trades_settle_beside_an_exercise_of_baskets(desk, exercised):
    desk.trade(DIEGO, ANA, 5, "20.00")
    desk.trade(DIEGO, CARLA, 5, "20.00")
    desk.apply("bonus", TUESDAY, factor="1.1")

    desk.night(WEDNESDAY)

    owed = desk.house.rows("instructions/", asset="WEGE3", settlement_date=THURSDAY)
    # Each 5 is cut from 5.5 back to 5, so the buyer of both gets 10 and not 11 (COR-4, COR-10).
    assert sorted(pick(owed, "account", "side", "quantity")) == [
        (ANA, "debit", 115),
        (CARLA, "debit", 5),
        (BRUNO, "credit", 110),
        (DIEGO, "credit", 10),
    ]


@pytest.mark.long
def test_an_exercise_of_baskets_stays_in_its_account(desk, exercised):
    (part,) = (
        each
        for each in desk.house.rows("allocations/", account=BRUNO)
        if each["trade_date"] > MONDAY
    )

    with refused("ALC-18"):
        desk.act(BRUNO, "allocations", part, "cancel", **LATE)


@pytest.mark.long
def test_an_exercise_of_baskets_keeps_what_its_components_were_given(desk, exercised):
    desk.trade(DIEGO, CARLA, 10, "20.00")
    desk.event("dividend", TUESDAY, amount="1.00", payment_date=FRIDAY)
    desk.apply("bonus", TUESDAY, results=[gives(NEW, "1/10", price="2.00")])

    desk.night(WEDNESDAY)

    assert desk.paid(BRUNO) == {FRIDAY: "100.00"}
    owed = desk.house.rows("instructions/", account=BRUNO, settlement_date=THURSDAY)
    assert sorted(pick(owed, "asset", "quantity")) == [(SPUN, 50), (NEW, 10), ("WEGE3", 100)]


@pytest.mark.long
def test_an_event_follows_a_trade_that_settles_on_the_next_day(desk):
    desk.add_bond()
    desk.deposit(ANA, 100, BOND)
    trade = desk.trade("72", ANA, 100, "20.00", BOND)
    desk.apply("split", asset=BOND, factor="2")

    desk.allocate(desk.parts(trade)[0], (BRUNO, 60), (DIEGO, 40), **LATE)

    assert desk.instructions(BRUNO, TUESDAY, ["quantity"]) == [120]
