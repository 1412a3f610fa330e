"""Broker 3 provides retail liquidity in the last days of March, and on into April."""

from datetime import date

import pytest

from marketops.dayend.steps import Night
from marketops.timekeeping import clock
from matching.retail_caps.domain import months
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, refused
from tests.support.market import at

RLP_ACCOUNT, ANA, ANAS_OTHER, BRUNO, CARLA = "3-1001", "3-11", "3-12", "3-13", "3-14"
MARCH, APRIL, MAY = "2026-03-01", "2026-04-01", "2026-05-01"
EVE, LAST, FIRST = "2026-03-30", "2026-03-31", "2026-04-01"
FUTURE, LATER_FUTURE = "WINM26", "WINQ26"
CAP = ("cap", "usage", "carried_out")


@pytest.fixture
def start():
    return at(EVE, "10:30")


@pytest.fixture
@cached_setup
def venue(market):
    for account, person in ((ANA, 1), (ANAS_OTHER, 1), (BRUNO, 2), (CARLA, 3)):
        market.open(account, person)
    market.house.patch("instruments/WEGE3/", round_lot=1)
    for symbol in (FUTURE, LATER_FUTURE):
        market.house.post("instruments/", symbol=symbol, kind="future", contract="WIN")
        market.house.post(
            "listings/", instrument=symbol, reference_price="1000", tunnels_enabled=False
        )
    market.house.post("rlp-accounts/", instrument="WEGE3", account=RLP_ACCOUNT)


def price_of(symbol, ticks=0):
    return f"{10 + ticks / 100:.2f}" if symbol == "WEGE3" else str(1000 + 5 * ticks)


def in_the_book(market, buyer, quantity, symbol="WEGE3"):
    market.sell("72", quantity, price_of(symbol), instrument=symbol)
    market.buy(buyer, quantity, price_of(symbol), instrument=symbol)


def against_rlp(market, quantity, symbol="WEGE3", client=ANA, provider=RLP_ACCOUNT, spread=2):
    """In a spread of two ticks RLP betters the price. In one tick, it does only for size."""
    quotes = [
        market.buy("72", 100, price_of(symbol, -spread + (spread == 2)), instrument=symbol),
        market.sell("72", 100, price_of(symbol, int(spread == 2)), instrument=symbol),
    ]
    market.sell(provider, quantity, type="rlp", instrument=symbol)
    order = market.buy(client, quantity, price_of(symbol), retail=True, instrument=symbol)
    for quote in quotes:
        market.cancel(quote)
    return order


def run_the_night(day):
    """The step alone, for a day that the clock has not crossed."""
    day = date.fromisoformat(day)
    months.bring_up_to_date(Night(day, clock.now(), day))


def cap(market, month, *names, product="WEGE3"):
    (row,) = market["3"].rows("rlp-caps/", month=month, product=product)
    return pick(row, *names or CAP)


@pytest.mark.rule("SPC-6", "SPC-8")
@pytest.mark.long
def test_the_sheets_examples(venue):
    # Retail has 60 of 200 sides on one day. On the next it has 90 of 180: 200, less RLP's 20.
    in_the_book(venue, ANA, 60, FUTURE)
    in_the_book(venue, "3", 40, FUTURE)
    venue.go_to(LAST, "10:30")
    against_rlp(venue, 20, FUTURE)
    in_the_book(venue, BRUNO, 70, LATER_FUTURE)
    in_the_book(venue, "3", 10, FUTURE)
    venue.go_to(FIRST, "10:30")
    # March had no share to go by: 20 of 150 is within 15%.
    assert cap(venue, MARCH, product="WIN") == ("15.00", "13.30", "0.00")
    assert cap(venue, APRIL, "retail_share", "cap", product="WIN") == ("40.00", "37.50")

    against_rlp(venue, 4019, FUTURE)
    in_the_book(venue, ANA, 5981, FUTURE)
    # So that retail's share is 40% again: 10,000 of 25,001 sides.
    in_the_book(venue, "3", 4510, FUTURE)
    run_the_night(FIRST)
    run_the_night("2026-04-30")

    assert cap(venue, APRIL, product="WIN") == ("37.50", "40.10", "2.60")
    assert cap(venue, MAY, "base_cap", "cap", product="WIN") == ("37.50", "34.90")


@pytest.mark.rule("SPC-7")
@pytest.mark.parametrize(("others", "expected"), [(500, "22.50"), (1000, "30.00"), (9000, "30.00")])
def test_an_assets_cap_is_the_lower_of_its_two_shares(venue, others, expected):
    against_rlp(venue, 200)
    in_the_book(venue, BRUNO, 800)
    in_the_book(venue, "3", others)
    venue.trade(ANA, "72", 50_000)

    run_the_night(EVE)

    figures = cap(venue, MARCH, "retail_quantity", "market_quantity", "usage", "cap", "final")
    assert figures == (1000, 1000 + others, "20.00", expected, False)
    assert venue["72"].rows("rlp-caps/") == []


@pytest.mark.rule("SPC-8")
@pytest.mark.parametrize(("few", "waived", "owed"), [(3, True, "0.00"), (2, False, "35.00")])
def test_an_assets_excess_is_waived_below_so_many_retail_trades(venue, few, waived, owed):
    venue.set("rlp.few_trades", few, valid_from=at(LAST, "00:00"))
    against_rlp(venue, 100)
    in_the_book(venue, ANA, 100)

    run_the_night(EVE)
    run_the_night(LAST)

    assert cap(venue, MARCH, "excess", "waived") == ("35.00", waived)
    assert cap(venue, APRIL, "carried_in") == owed


@pytest.mark.rule("SPC-8")
@pytest.mark.long
def test_an_excess_is_repaid_over_months_and_bars_rlp_meanwhile(venue):
    venue.add_broker("8")
    in_the_book(venue, ANA, 100)
    venue.go_to(LAST, "10:30")
    against_rlp(venue, 900)
    asked = venue["3"].post("rlp-appointments/", instrument="WEGE3", counterparty="8")
    venue["8"].post(f"rlp-appointments/{asked['id']}/approve/")
    assert against_rlp(venue, 1000, provider="8-1001")["status"] == "filled"

    venue.go_to(FIRST, "10:30")

    # There were few trades, but no RLP order on the first day: 95% against a cap of 15%.
    assert cap(venue, MARCH) == ("15.00", "95.00", "80.00")
    assert pick(venue["3"].events("rlp_cap.final"), "product", "usage") == [("WEGE3", "95.00")]
    with refused("SPC-8", "80.0 points"):
        venue.sell(RLP_ACCOUNT, 100, type="rlp")
    assert against_rlp(venue, 50, provider="8-1001")["filled_quantity"] == 0
    for day in ("2026-04-30", "2026-05-29"):
        run_the_night(day)
    later = [cap(venue, month, "carried_in", "cap") for month in (APRIL, MAY, "2026-06-01")]
    assert later == [("80.00", "0.00"), ("50.00", "0.00"), ("20.00", "10.00")]


@pytest.mark.rule("SPC-7")
def test_a_broker_over_its_cap_is_warned_and_a_cancelled_trade_stops_counting(venue, supervisor):
    against_rlp(venue, 100)
    run_the_night(EVE)

    order = venue.sell(RLP_ACCOUNT, 100, type="rlp")
    assert pick(order["warnings"], "rule") == ["SPC-7"]

    (trade,) = venue.house.rows("trades/")
    asked = venue.house.post("trade-corrections/", kind="breach", trades=[trade["id"]], reason="x")
    supervisor("second").post(f"trade-corrections/{asked['id']}/approve/")
    run_the_night(LAST)
    assert cap(venue, MARCH, "rlp_quantity", "excess") == (0, "0.00")


@pytest.mark.rule("SPC-8")
def test_a_derivatives_excess_is_never_waived(venue):
    against_rlp(venue, 10, FUTURE)

    run_the_night(EVE)

    assert cap(venue, MARCH, "waived", "carried_out", product="WIN") == (False, "85.00")


@pytest.mark.rule("SPC-9")
def test_the_months_figures_are_published_once_and_kept(venue):
    against_rlp(venue, 200)
    against_rlp(venue, 300, client=ANAS_OTHER)
    against_rlp(venue, 50, client=BRUNO, spread=1)
    in_the_book(venue, CARLA, 700)
    run_the_night(EVE)
    assert venue["72"].rows("rlp-reports/") == []

    for day in (LAST, LAST, EVE, "2026-09-30"):
        run_the_night(day)

    (report,) = venue["72"].rows("rlp-reports/", month=MARCH)
    del report["id"], report["published_at"]
    assert report == {
        **{"month": MARCH, "participant": "3", "products": ["WEGE3"], "volume": "5500.00"},
        **{"orders": 3, "quantity": 550, "served_percent": "66.60", "clients_benefited": 1},
        **{"improved_orders": 2, "improved_quantity": 500},
    }
    assert pick(venue["72"].events("rlp_report.published"), "month").count(MARCH) == 1
    assert cap(venue, MARCH, "final") is True


@pytest.mark.rule("SPC-9")
def test_a_month_whose_last_session_never_ran_is_ended_by_the_next(venue):
    against_rlp(venue, 200)
    run_the_night(EVE)

    run_the_night(FIRST)

    assert pick(venue["3"].rows("rlp-reports/"), "month", "quantity") == [(MARCH, 200)]
