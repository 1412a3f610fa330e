"""Ana sold Bruno 250 WEGE3 for 5,000.00: a fail on Wednesday night, and a buy-in on Thursday's."""

import pytest

from tests.support.callers import pick, refused
from tests.support.corporate import DIEGO, NEW, RIGHT, SPUN, gives
from tests.support.desk import ANA, BRUNO, CARLA, march
from tests.support.market import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY

NEXT_DAY = {WEDNESDAY: THURSDAY, THURSDAY: FRIDAY}
as_fail_and_as_buy_in = pytest.mark.parametrize("day", NEXT_DAY)


@pytest.fixture(autouse=True)
def short_sale(desk):
    desk.sell_short(250, "20.00")


def owed(desk, subject):
    rows = desk.house.rows("adjustments/", account=BRUNO, subject=subject)
    return pick(rows, "instrument", "quantity_after", "price_after", "amount")


def subject_on(day):
    return "fail" if day == WEDNESDAY else "buy_in"


@pytest.mark.rule("COR-3", "COR-42")
@as_fail_and_as_buy_in
@pytest.mark.long
def test_the_seller_pays_a_dividend_on_the_next_day(desk, day):
    desk.apply("interest_on_capital", day, amount="1.00", payment_date=march(20))

    assert (desk.paid(BRUNO), desk.paid(ANA)) == (
        {NEXT_DAY[day]: "250.00"},
        {NEXT_DAY[day]: "-250.00"},
    )


@pytest.mark.rule("COR-43", "COR-44")
@as_fail_and_as_buy_in
@pytest.mark.long
def test_a_bonus_restates_it_and_the_seller_pays_for_the_fraction(desk, day):
    desk.apply("bonus", day, factor="1.035")

    assert owed(desk, subject_on(day)) == [("WEGE3", 258, "19.3236715", "14.49")]
    desk.night(march(13))


@pytest.mark.rule("COR-44")
@pytest.mark.long
def test_a_restated_fail_is_delivered_for_what_is_left_of_its_volume(desk):
    desk.apply("bonus", WEDNESDAY, factor="1.035")
    desk.go_to(THURSDAY, "08:00")
    desk.deposit(ANA, 258)

    desk.night(THURSDAY)

    assert desk.held(BRUNO) == {"2101-6": 258}
    assert (THURSDAY, "-4985.51") in desk.cash(BRUNO, "fail")


@as_fail_and_as_buy_in
@pytest.mark.parametrize(
    ("kind", "terms", "expected"),
    [
        pytest.param(
            "spin_off",
            {"results": [gives(SPUN, "1/2", price="8.00")]},
            [("WEGE3", 250, "16.00", "0.00"), (SPUN, 125, "8.00", "0.00")],
            marks=pytest.mark.rule("COR-45"),
        ),
        pytest.param(
            "subscription",
            {"results": [gives(RIGHT, "0.25")], "price": "15.00"},
            [("WEGE3", 250, "19.00", "0.00"), (RIGHT, 62, "4.00", "2.00")],
            marks=pytest.mark.rule("COR-46"),
        ),
    ],
)
@pytest.mark.long
def test_several_assets_share_the_volume_by_their_prices(desk, day, kind, terms, expected):
    desk.apply(kind, day, **terms)

    assert owed(desk, subject_on(day)) == expected
    desk.night(march(13))


@pytest.mark.rule("COR-41")
@pytest.mark.long
def test_only_the_open_part_of_a_buy_in_is_adjusted(desk):
    desk.go_to(FRIDAY, "11:00")
    (buy_in,) = desk.house.rows("buy-ins/")
    trade = desk.trade(BRUNO, CARLA, 100, "20.00")
    desk.act("72", "buy-ins", buy_in, "execute", quantity=100, trades=[trade["id"]])

    desk.apply("split", FRIDAY, factor="2")

    assert pick(desk.house.rows("buy-ins/", status="open"), "open_quantity", "creditor_price") == [
        (300, "10.00")
    ]


@pytest.mark.rule("COR-47")
@pytest.mark.long
def test_a_tender_offer_reverses_a_buy_in_at_its_price(desk):
    desk.apply("tender_offer", price="22.00")
    desk.go_to(THURSDAY, "11:00")
    (buy_in,) = desk.house.rows("buy-ins/")
    desk.act("72", "buy-ins", buy_in, "reversal-terms", expenses="5.00", reason="Brokerage")

    desk.night(THURSDAY)

    outcome = pick(
        desk.house.rows("buy-in-outcomes/"), "kind", "creditor_amount", "settlement_date"
    )
    assert outcome == [("reversed", "505.00", FRIDAY)]


@pytest.mark.rule("COR-62")
@pytest.mark.long
def test_a_voluntary_event_leaves_a_fail_and_a_buy_in_alone(desk):
    desk.go_to(TUESDAY, "11:00")
    desk.sell_short(100, "21.00", seller=CARLA, buyer=DIEGO)

    desk.apply("conversion", THURSDAY, results=[gives(NEW, "2")], elections_close=THURSDAY)

    assert desk.open_positions(DIEGO, "fail") == [("WEGE3", 100)]
    assert desk.open_positions(BRUNO, "buy_in") == [("WEGE3", 250)]
    assert desk.house.rows("adjustments/") == []


@pytest.mark.rule("COR-59")
@pytest.mark.long
def test_a_bankrupt_issuers_fail_ends_in_cash_after_the_last_delivery(desk):
    desk.event("bankruptcy", TUESDAY, date=WEDNESDAY, price="0.40")
    desk.go_to(WEDNESDAY, "11:00")
    desk.sell_short(200, "0.30", seller="3-1001", buyer=DIEGO)

    desk.night(FRIDAY)

    assert (desk.paid(DIEGO), desk.paid("3-1001")) == ({FRIDAY: "20.00"}, {FRIDAY: "-20.00"})
    assert desk.fail("3-1001")["status"] == "reversed"
    assert desk.house.rows("buy-ins/", status="open") == []


@pytest.mark.rule("COR-60")
@pytest.mark.long
def test_a_bankrupt_issuers_buy_in_is_not_executed_after_the_auction(desk):
    desk.event("bankruptcy", WEDNESDAY, date=THURSDAY, price="0.40")
    desk.go_to(FRIDAY, "11:00")
    (buy_in,) = desk.house.rows("buy-ins/")
    with refused("COR-60"):
        desk.act(None, "buy-ins", buy_in, "execute", price="0.40")

    desk.go_to(march(9), "14:00")

    assert pick(desk.house.rows("buy-in-outcomes/"), "kind", "settlement_date") == [
        ("reversed", march(9))
    ]


@pytest.mark.rule("COR-47")
@pytest.mark.long
def test_a_tender_offer_reverses_a_fail_at_its_price(desk):
    desk.event("tender_offer", TUESDAY, price="22.00")
    desk.go_to(TUESDAY, "11:00")
    desk.set("settlement.cash_days", 3)
    desk.sell_short(100, "21.00", seller=CARLA, buyer=DIEGO)

    desk.night(march(9))

    assert (desk.paid(DIEGO), desk.paid(CARLA)) == ({march(9): "100.00"}, {march(9): "-100.00"})
    assert desk.fail(CARLA)["status"] == "reversed"
