"""Trades that go to auction for what they are, not for their price."""

import pytest

from tests.support.callers import refused
from tests.support.files import cotahist, quote
from tests.support.market import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, at


@pytest.fixture
def market(empty_market):
    return empty_market.populate(tunnels_enabled=True)


def end_of_auction_for(market, quantity, symbol="WEGE3", price="10.00"):
    market.sell("72-1001", quantity, price, instrument=symbol)
    market.buy("3", quantity, price, instrument=symbol)
    return market.book(symbol)["auction"] and market.ends_at(symbol)


def triggers_from(market, symbol, quantity, price="10.00"):
    return [
        bool(end_of_auction_for(market, size, symbol, price)) for size in (quantity - 100, quantity)
    ] == [False, True]


@pytest.mark.rule("TRD-35", "TRD-55")
@pytest.mark.parametrize(
    ("figures", "quantity", "ends"),
    [
        ({}, 1_000_000, None),
        ({"average_quantity": 500, "shares_outstanding": 10**6}, 9900, None),
        ({"average_quantity": 500, "shares_outstanding": 10**6}, 10_000, "10:35:00"),
        ({"average_quantity": 5000, "shares_outstanding": 10**6}, 19_900, None),
        ({"average_quantity": 5000, "shares_outstanding": 10**6}, 20_000, "10:45:00"),
        ({"average_quantity": 500, "shares_outstanding": 10**6}, 49_900, "10:45:00"),
        ({"average_quantity": 500, "shares_outstanding": 10**6}, 50_000, "11:30:00"),
    ],
)
def test_the_lower_limit_triggers_and_the_longest_time_applies(market, figures, quantity, ends):
    market.house.patch("listings/WEGE3/", **figures)

    assert end_of_auction_for(market, quantity) == ends


@pytest.mark.rule("TRD-35")
def test_a_debut_waits_for_its_first_trade_on_whatever_day(market):
    market.add_share("NOVA3", debut=True)
    market.go_to(WEDNESDAY, "11:00")

    assert end_of_auction_for(market, 100, "NOVA3") == "11:15:00"
    market.go_to(WEDNESDAY, "11:15")
    assert end_of_auction_for(market, 100, "NOVA3") is None
    assert market.house.get("listings/NOVA3/")["debut"] is False


@pytest.mark.rule("TRD-35")
def test_a_corporate_event_gives_five_minutes_and_an_options_tunnel_two(market):
    market.add_option()
    market.house.post("listings/", instrument="WEGEC100", reference_price="1.00")
    market.supervise("set-reference", price="5.00", corporate_event=True)

    assert end_of_auction_for(market, 100, price="5.00") == "10:35:00"
    assert end_of_auction_for(market, 100, "WEGEC100", "1.05") == "10:32:00"


@pytest.mark.rule("TRD-35")
def test_a_broker_gets_fifteen_minutes_with_a_days_notice(market):
    def ask(time):
        return market["3"].post(
            "auction-requests/", instrument="WEGE3", quantity=500, starts_at=at(TUESDAY, time)
        )

    with refused("TRD-35", "24 hours"):
        ask("10:29:59")
    ask("10:30")

    assert market.states("10:29:59", "10:30", "10:44:59", "10:45", day=TUESDAY) == [
        "open",
        "auction",
        "auction",
        "open",
    ]


@pytest.mark.rule("TRD-37")
def test_the_average_is_that_of_the_last_30_sessions(market):
    # Carnival closes 16 and 17 February, so the 30 sessions before 2 March begin on 15 January.
    for day, hundreds in (("20260114", 9), ("20260115", 1), ("20260227", 4)):
        line = quote("CAJU3", day=day)
        market.house.upload(cotahist(f"{line[:152]}{hundreds * 6000:018}{line[170:]}"))
    market.house.post("listings/", instrument="CAJU3", reference_price="10.00")

    assert triggers_from(market, "CAJU3", 20 * 1000)


@pytest.mark.rule("TRD-37")
@pytest.mark.long
def test_a_triggering_quantity_becomes_the_days_average_and_an_offering_lifts_it(market):
    market.house.patch("listings/WEGE3/", average_quantity=100, first_day_after_offering=TUESDAY)
    assert end_of_auction_for(market, 2000)
    market.go_to(MONDAY, "11:00")
    assert triggers_from(market, "WEGE3", 40_000)

    market.go_to(TUESDAY, "11:00")
    assert not end_of_auction_for(market, 900_000)
    market.go_to(WEDNESDAY, "11:00")
    assert triggers_from(market, "WEGE3", 2000)


@pytest.mark.rule("TRD-38")
@pytest.mark.parametrize(
    ("kind", "terms", "figures", "quantity"),
    [
        ("etf", {}, {"average_quantity": 100, "creation_lot": 5000}, 20_000),
        ("etf", {}, {"average_quantity": 2000, "creation_lot": 5000}, 40_000),
        (
            "etf",
            {},
            {"average_quantity": 100, "creation_lot": 5000, "international": True},
            100_000,
        ),
        (
            "bdr",
            {},
            {"average_quantity": 100, "foreign_percent": "4.99", "shares_outstanding": 10**6},
            20_000,
        ),
        ("bdr", {}, {"average_quantity": 100, "foreign_percent": "5"}, 2000),
        ("right", {"underlying": "WEGE3"}, {"shares_outstanding": 10_000}, 8000),
        ("warrant", {"underlying": "WEGE3"}, {"shares_outstanding": 10_000}, 200),
        (
            "option",
            {"underlying": "WEGE3", "right": "call", "strike": "9", "expiry": FRIDAY},
            {},
            8000,
        ),
        (
            "unit",
            {},
            {
                "composition": [
                    {"instrument": "WEGE3", "quantity": 1},
                    {"instrument": "WEGE4", "quantity": 4},
                ]
            },
            3000,
        ),
    ],
)
def test_each_kind_goes_by_its_own_figures(market, kind, terms, figures, quantity):
    market.add_share("WEGE4", shares_outstanding=600_000)
    market.house.post("instruments/", symbol="OTHER", kind=kind, **terms)
    market.house.post("listings/", instrument="OTHER", reference_price="10.00", **figures)
    market.house.patch("listings/WEGE3/", shares_outstanding=400_000)
    if kind == "right":
        market.deposit("72-1001", 2 * quantity, "OTHER")

    assert triggers_from(market, "OTHER", quantity)


@pytest.mark.rule("TRD-40")
@pytest.mark.parametrize(("day", "state"), [(FRIDAY, "auction"), ("2026-03-09", "open")])
@pytest.mark.long
def test_a_controlling_holders_sales_add_up_across_brokers_for_five_sessions(market, day, state):
    market.house.patch("listings/WEGE3/", shares_outstanding=10**6)
    market.house.post("investors/", document="52998224725", name="Controladora")
    market.house.post("controlling-holders/", instrument="WEGE3", investor="52998224725")
    for broker in ("3", "72"):
        market.house.post("accounts/", participant=broker, number="9", investor="52998224725")
    market.buy("3", 30_000, "10.00", time_in_force="gtc")
    assert market.sell("3-9", 19_000, "10.00")["status"] == "filled"
    market.go_to(day, "11:00")
    assert market.sell("72-1001", 1000, "10.00")["status"] == "filled"

    market.sell("72-9", 1000, "10.00")

    assert market.state() == state
