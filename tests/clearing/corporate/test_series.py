"""Options, futures and baskets, by the rulebook's examples and formulas."""

from decimal import Decimal

import pytest

from tests.support.callers import pick, refused
from tests.support.corporate import DIEGO, ELISA, NEW, OTHER_CLASS, RIGHT, SPUN, STOCK_FUTURE, gives
from tests.support.desk import ANA, BRUNO, CALL, CARLA, NIGHT
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY

PUT = "WEGEO100"
RIGHTS = {"results": [gives(RIGHT, "0.25")], "price": "15.00"}
SPIN_OFF = {"results": [gives(SPUN, "0.255", price="4.00")], "amount": "0.50"}


@pytest.mark.rule("COR-6", "COR-7", "MKT-49")
@pytest.mark.parametrize(
    ("kind", "strike"),
    [("dividend", "24.50"), ("interest_on_capital", "24.58"), ("income", "24.61")],
)
def test_a_cash_event_lowers_every_strike_by_its_net_value(desk, kind, strike):
    desk.add_option(strike="25.00")

    desk.apply(kind, amount="0.50")

    assert desk.terms_of() == strike


@pytest.mark.rule("COR-8", "COR-9")
def test_a_payout_that_reaches_the_strike_scales_the_series(desk):
    desk.add_option(strike="10.00")
    desk.add_option("WEGEC200", strike="20.00")
    desk.write(ANA, 1000)
    desk.add_option("WEGEC050", strike="5.00")
    for writer in (ANA, CARLA):
        desk.write(writer, 100, symbol="WEGEC050")

    desk.apply("dividend", amount="12.00", cum_price="30.00")

    assert (desk.terms_of(), desk.terms_of("WEGEC200")) == ("6.00", "8.00")
    assert desk.position(BRUNO)["quantity"] == 1666
    # His 333 shrink to the two writers' 166 each.
    assert desk.position(BRUNO, "WEGEC050")["quantity"] == 332


@pytest.mark.rule("COR-10", "COR-11")
def test_a_bonus_scales_options_and_the_larger_side_is_rebalanced(desk):
    desk.add_option(strike="20.00", round_lot=1)
    for writer, quantity, holder in (
        (ANA, 500, BRUNO),
        (CARLA, 200, BRUNO),
        (CARLA, 50, DIEGO),
        (ELISA, 250, DIEGO),
    ):
        desk.write(writer, quantity, holder)

    desk.apply("bonus", factor="1.035")

    assert desk.terms_of() == "19.32"
    assert [desk.position(each)["quantity"] for each in (BRUNO, DIEGO, ANA, CARLA, ELISA)] == [
        723,
        310,
        -517,
        -258,
        -258,
    ]


@pytest.mark.rule("MKT-49", "MKT-31", "COR-49")
@pytest.mark.long
def test_a_bonus_changes_lots_and_cover_grows_with_its_position(desk):
    desk.add_option(strike="33.00", round_lot=100)
    desk.write_covered(ANA, 1000)
    desk.add_future("22.00")
    desk.house.post(
        "instruments/",
        symbol="WEGEJ26",
        kind="future",
        expiry="2026-04-15",
        multiplier="1",
        underlying="WEGE3",
        round_lot=100,
    )

    desk.apply("bonus", factor="1.1")

    assert desk.terms_of(CALL, "strike", "round_lot") == ("30.00", 110)
    assert (desk.covered(ANA), desk.blocked(ANA)) == (1100, {"2701-4": (1100, 1100)})
    assert [desk.terms_of(each, "round_lot") for each in (STOCK_FUTURE, "WEGEJ26")] == [110, 100]
    desk.price(STOCK_FUTURE, TUESDAY, "20.10", settlement="20.10")
    desk.night(TUESDAY)
    assert desk.cash(BRUNO, "daily_settlement")[-1] == (WEDNESDAY, "110.00")


@pytest.mark.parametrize(
    ("kind", "terms", "price"),
    [
        pytest.param(
            "interest_on_capital", {"amount": "0.50"}, "19.58", marks=pytest.mark.rule("COR-48")
        ),
        pytest.param(
            "bonus",
            {"results": [gives(OTHER_CLASS, "0.1")]},
            "18.00",
            marks=pytest.mark.rule("COR-12", "COR-50"),
        ),
        pytest.param("subscription", RIGHTS, "19.00", marks=pytest.mark.rule("COR-13", "COR-51")),
        pytest.param(
            "subscription",
            {**RIGHTS, "subscribes": OTHER_CLASS, "subscribed_ratio": "0.4"},
            "18.75",
            marks=pytest.mark.rule("COR-14"),
        ),
    ],
)
def test_what_detaches_from_the_share_comes_off_strikes_and_settlement_prices(
    desk, kind, terms, price
):
    desk.price(OTHER_CLASS, MONDAY, "22.00")
    desk.add_option(strike="20.00")
    desk.write(ANA, 1000)
    desk.add_future()

    desk.apply(kind, **terms)

    assert desk.terms_of() == price
    assert pick(desk.position(BRUNO, STOCK_FUTURE), "quantity", "price") == (1000, price)
    assert desk.position(BRUNO)["quantity"] == 1000


@pytest.mark.rule("COR-5", "COR-14")
def test_a_strike_that_would_vanish_stops_the_whole_event_until_it_is_overridden(desk):
    desk.add_option(strike="0.90")
    desk.deposit(ANA, 100)
    event = desk.event("subscription", **RIGHTS)

    desk.go_to(MONDAY, NIGHT)

    assert "WEGEC100 would fall to -0.10" in desk.step(MONDAY, "corporate_actions")["detail"]
    assert desk.held(ANA, RIGHT) == {}
    desk.on(event, "override", instrument=CALL, value="0.01", reason="Circular 12")
    desk.run_again()
    assert (desk.terms_of(), desk.held(ANA, RIGHT)) == ("0.01", {"2101-6": 25})


@pytest.mark.rule("COR-16", "COR-52")
def test_a_merger_moves_series_and_their_cover_to_the_new_asset(desk):
    desk.add_option(strike="20.00")
    desk.write_covered(ANA, 1000)
    desk.add_future()

    desk.apply("merger", results=[gives(NEW, "0.8")])

    assert desk.terms_of(CALL, "underlying", "strike") == (NEW, "25.00")
    assert (desk.covered(ANA), desk.holdings(ANA)) == (800, [(NEW, "2701-4", 800)])
    assert pick(desk.position(BRUNO, STOCK_FUTURE), "quantity", "price") == (800, "25.00")


@pytest.mark.rule("COR-15", "COR-23", "COR-61")
def test_with_no_eligible_asset_series_end_in_cash(desk):
    desk.add_option()
    desk.write(ANA, 1000)
    desk.add_future("19.00")
    event = desk.event("merger", results=[gives(NEW, "1", eligible=False)])
    assert CALL in desk.house.get(f"corporate-actions/{event['id']}/preview/")["obstacle"]

    desk.on(event, "override", instrument=CALL, value="10.25", reason="Model value")
    desk.night()

    assert desk.paid(BRUNO) == {TUESDAY: "1000.00", WEDNESDAY: "10250.00"}
    assert desk.positions(BRUNO) == []


@pytest.fixture
def basket(desk):
    """Ana wrote 200 covered calls, now on one WEGE3, 0.255 FILH3 and R$ 0.50 each."""
    desk.add_option(round_lot=100)
    desk.write_covered(ANA, 200)
    desk.add_future()
    desk.apply("spin_off", **SPIN_OFF)
    desk.go_to(TUESDAY, "11:00")
    (row,) = desk["3"].rows("baskets/")
    return row


@pytest.mark.rule("COR-17", "COR-53", "COR-18")
def test_a_spin_off_makes_a_basket_which_is_assembled_to_cover(desk, basket):
    assert pick(basket["components"], "asset", "weight") == [("WEGE3", "1"), (SPUN, "51/200")]
    assert desk.terms_of(CALL, "underlying", "strike") == (basket["instrument"], "10.00")
    assert desk.terms_of(STOCK_FUTURE, "underlying") == basket["instrument"]
    assert desk.covered(ANA) == 0
    desk.deposit(ANA, 200)
    with refused("COR-18", "lots of 100"):
        desk.act("3", "baskets", basket, "assemble", account=ANA, quantity=150)
    desk.deposit(ANA, 50, SPUN)

    desk.act("3", "baskets", basket, "assemble", account=ANA, quantity=200)
    desk.cover(ANA, 200)

    assert (desk.covered(ANA), desk.paid(ANA)[WEDNESDAY]) == (200, "-100.00")
    assert desk.held(ANA, SPUN) == {"2701-4": 51}
    desk.cover(ANA, 100, action="withdraw")
    desk.act("3", "baskets", basket, "disassemble", account=ANA, quantity=100)
    assert (desk.held(ANA, SPUN)["2101-6"], desk.paid(ANA)[WEDNESDAY]) == (25, "-50.00")


@pytest.mark.rule("COR-20", "COR-21", "COR-22")
@pytest.mark.long
def test_a_baskets_exercise_delivers_whole_components_and_pays_the_rest(desk, basket):
    desk.deposit(ANA, 200)
    desk.deposit(ANA, 50, SPUN)

    desk.exercise(BRUNO, 200)
    desk.night(THURSDAY)

    assert sorted(desk.holdings(BRUNO)) == [(SPUN, "2101-6", 50), ("WEGE3", "2101-6", 200)]
    # One FILH3 at 4.00, and 200 times 0.50.
    assert desk.paid(BRUNO) == {THURSDAY: "104.00"}


@pytest.mark.rule("COR-19", "COR-24")
@pytest.mark.long
def test_later_events_on_a_component_change_the_basket(desk, basket):
    desk.apply("split", TUESDAY, factor="2")
    desk.apply("merger", WEDNESDAY, asset=SPUN, results=[gives(NEW, "1", eligible=False)])

    changed = desk.house.get(f"baskets/{basket['id']}/")
    assert pick(changed["components"], "asset", "weight") == [("WEGE3", "2")]
    assert Decimal(changed["cash"]) == Decimal("0.50") + Decimal("0.255") * 4


@pytest.mark.rule("COR-25", "COR-26", "COR-54")
def test_a_tender_offer_ends_series_at_its_price_on_the_fourth_day(desk):
    desk.add_option(strike="10.00", expiry=TUESDAY)
    desk.add_option(PUT, right="put", strike="25.00")
    desk.write(ANA, 100)
    desk.write(ANA, 200, DIEGO, PUT)
    desk.add_future()
    desk.apply("tender_offer", price="22.00")

    desk.night(WEDNESDAY)
    assert desk.position(BRUNO)["quantity"] == 100
    desk.night(THURSDAY)

    assert (desk.paid(BRUNO), desk.paid(DIEGO)) == ({FRIDAY: "3200.00"}, {FRIDAY: "600.00"})
    assert desk.positions(ANA) == []


@pytest.mark.rule("COR-27")
def test_an_exercise_must_settle_before_a_tender_offer_does(desk):
    desk.add_option()
    desk.write(ANA, 200)
    desk.deposit(ANA, 100)
    desk.apply("tender_offer", price="22.00")
    desk.go_to(TUESDAY, "11:00")
    desk.exercise(BRUNO, 100)

    desk.go_to(WEDNESDAY, "11:00")
    with refused("COR-27", FRIDAY):
        desk.exercise(BRUNO, 100)


@pytest.mark.rule("COR-27")
def test_on_a_longer_cycle_an_exercise_is_too_late_a_day_sooner(desk, market):
    market.set("settlement.cash_days", 3)
    desk.add_option()
    desk.write(ANA, 200)
    desk.apply("tender_offer", price="22.00")

    desk.go_to(TUESDAY, "11:00")
    with refused("COR-27", FRIDAY):
        desk.exercise(BRUNO, 100)


@pytest.mark.rule("COR-56", "COR-57")
def test_a_bankrupt_issuers_options_wait_for_the_auctions_price(desk):
    desk.add_option(PUT, right="put", strike="10.00")
    desk.write(ANA, 100, symbol=PUT)
    event = desk.apply("bankruptcy", date=TUESDAY)
    assert desk.terms_of(PUT, "expiry") == WEDNESDAY

    desk.on(event, "set-price", price="0.40", reason="The special auction")
    desk.night(WEDNESDAY)

    assert (desk.paid(BRUNO), desk.positions(BRUNO)) == ({THURSDAY: "960.00"}, [])


@pytest.mark.rule("COR-62")
def test_a_voluntary_event_leaves_series_alone(desk):
    desk.add_option()
    desk.write(ANA, 100)
    desk.add_future()
    desk.deposit(ANA, 100)
    event = desk.event("conversion", results=[gives(NEW, "2")], elections_close=MONDAY)
    desk["3"].post("elections/", event=event["id"], account=ANA, quantity=60)

    desk.night()

    assert desk.terms_of(CALL, "underlying", "strike") == ("WEGE3", "10.00")
    assert desk.terms_of(STOCK_FUTURE, "underlying") == "WEGE3"
    assert sorted(desk.positions(BRUNO)) == [(CALL, 100), (STOCK_FUTURE, 1000)]
    assert sorted(desk.holdings(ANA)) == [(NEW, "2101-6", 120), ("WEGE3", "2101-6", 40)]


@pytest.mark.rule("COR-21", "COR-22")
@pytest.mark.long
def test_an_expiring_put_on_a_basket_goes_by_the_close_and_its_holder_pays_the_rest(desk):
    desk.add_option(PUT, right="put", strike="30.00", expiry=TUESDAY, round_lot=100)
    desk.write(ANA, 200, symbol=PUT)
    desk.deposit(BRUNO, 200)
    desk.apply("spin_off", **SPIN_OFF)
    desk.go_to(TUESDAY, "18:00")
    desk.price(SPUN, TUESDAY, "5.00")

    desk.night(THURSDAY)

    assert sorted(desk.holdings(ANA)) == [(SPUN, "2101-6", 50), ("WEGE3", "2101-6", 200)]
    assert desk.paid(ANA) == {THURSDAY: "105.00"}
