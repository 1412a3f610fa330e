"""Tunnels from a model. After each test, `verify` replays the journal to the same trades."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from math import exp, pi, sqrt

import pytest

from matching.models import Command
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at

CALL, PUT = "WEGEC100", "WEGEO100"
# From Monday to 2026-03-20.
YEARS = 14 / 252


def premium(sign, spot, volatility, strike=10):
    """The mean payoff over a lognormal price, summed step by step, with no interest."""
    spread, steps = volatility * sqrt(YEARS), [n / 200 for n in range(-1600, 1601)]
    prices = ((z, spot * exp(spread * z - spread**2 / 2)) for z in steps)
    total = sum(max(sign * (price - strike), 0) * exp(-z * z / 2) for z, price in prices)
    return total / 200 / sqrt(2 * pi)


def outward(low, high):
    cent = Decimal("0.01")
    ends = (low, ROUND_FLOOR), (high, ROUND_CEILING)
    return tuple(str(Decimal(price).quantize(cent, way)) for price, way in ends)


def tunnels(market, symbol):
    return {
        name: pick(band, "low", "high") for name, band in market.book(symbol)["tunnels"].items()
    }


def set_volatility(market, instrument="WEGE3", **terms):
    usual = {"volatility": "60", "auction_band": "0.01", "rejection_band": "0.01"}
    return market.house.post("volatilities/", instrument=instrument, **usual | terms)


@pytest.mark.rule("TRD-58")
def test_an_options_limits_are_model_prices_at_the_underlyings_extremes(market, add_series):
    add_series()
    add_series(PUT, right="put")
    shocks = {
        "auction_down": "10",
        "auction_up": "20",
        "rejection_down": "30",
        "rejection_up": "50",
    }
    set_volatility(market, **shocks)
    for price in ("9.70", "10.60", "10.20"):
        market.match(price)

    market.go_to(MONDAY, "10:30:05")
    assert tunnels(market, CALL) == {
        "a2": outward(premium(1, 9.7, 0.54), premium(1, 10.6, 0.72)),
        "r2": outward(premium(1, 9.7, 0.42), premium(1, 10.6, 0.90)),
    }
    assert tunnels(market, PUT) == {
        "a2": outward(premium(-1, 10.6, 0.54), premium(-1, 9.7, 0.72)),
        "r2": outward(premium(-1, 10.6, 0.42), premium(-1, 9.7, 0.90)),
    }

    # Once the interval has passed, only the last price is left.
    market.go_to(MONDAY, "10:35:10")
    assert tunnels(market, CALL)["a2"] == outward(premium(1, 10.2, 0.54), premium(1, 10.2, 0.72))

    # A series' own volatility keeps the other figures; here they become points.
    set_volatility(market, CALL, volatility="40", relative_shocks=False)
    assert tunnels(market, CALL)["a2"] == outward(premium(1, 10.2, 0.30), premium(1, 10.2, 0.60))
    assert tunnels(market, PUT)["a2"] == outward(premium(-1, 10.2, 0.54), premium(-1, 10.2, 0.72))


@pytest.mark.rule("TRD-58")
def test_the_model_refuses_and_auctions_orders_and_follows_the_underlying(market, add_series):
    add_series()
    set_volatility(market)
    # At 10.00 the model gives 0.45 to 0.68 for auctions, and 0.28 to 0.85 for rejection.
    assert outward(premium(1, 10, 0.3), premium(1, 10, 0.9)) == ("0.28", "0.85")
    with refused("TRD-45", "0.85"):
        market.buy("3", 100, "0.85", instrument=CALL)
    with refused("TRD-45", "0.28"):
        market.sell("3", 100, "0.28", instrument=CALL)
    assert market.match("0.67", instrument=CALL)["status"] == "filled"

    market.match("11.50")
    market.go_to(MONDAY, "10:36")
    # Three times the reference, which the usual tunnels would refuse.
    assert market.match("1.60", instrument=CALL)["status"] == "filled"
    limit = outward(0, premium(1, 11.5, 0.72))[1]
    assert market.match(limit, instrument=CALL)["status"] == "open"
    assert market.auction("causes", symbol=CALL) == ["a2"]
    assert "r2" not in tunnels(market, CALL)


@pytest.mark.rule("TRD-58")
def test_the_minimum_band_counts_only_where_it_is_wider(market, add_series):
    add_series()
    add_series("WEGEC200", strike="20.00")
    centre = (premium(1, 10, 0.48) + premium(1, 10, 0.72)) / 2

    set_volatility(market, auction_band="0.20", rejection_band="0.25")

    assert tunnels(market, CALL) == {
        "a2": outward(centre - 0.2, centre + 0.2),
        "r2": outward(premium(1, 10, 0.3), premium(1, 10, 0.9)),
    }
    assert tunnels(market, "WEGEC200")["r2"][0] == "0.00"


@pytest.mark.rule("TRD-58")
def test_discrete_and_continuous_options_are_capped_at_100_points(market, add_series):
    market.house.post("instruments/", symbol="EVT", kind="index")
    market.house.post("index-values/", instrument="EVT", value="1099")
    market.house.post("option-classes/", root="EVT")
    market.house.post("option-classes/", root="EVD", written_on="EVT", exercise="discrete")
    market.house.post("volatilities/", instrument="EVT", volatility="1", rejection_band="5")
    symbols = ["EVTH26C001000", "EVDH26C001000", "EVT1520H26C001000"]

    for symbol in symbols:
        add_series(symbol, "99", underlying="EVT", strike="1000")

    assert [tunnels(market, each)["r2"] for each in symbols] == [
        ("94.00", "104.00"),
        *[("94.00", "100.00")] * 2,
    ]
    market.supervise("auction", symbols[1], minutes=5)
    with refused("TRD-42"):
        market.buy("3", 100, "100.01", instrument=symbols[1])


def test_a_book_without_a_model_keeps_its_tunnels_and_gets_no_command(market, add_series):
    market.add_share("VALE3")
    add_series()
    add_series("VALEC100", underlying="VALE3")
    add_series(PUT, right="put", listing={"tunnels_enabled": False})
    usual = tunnels(market, CALL)

    row = set_volatility(market)
    market.go_to(MONDAY, "15:00")

    assert (tunnels(market, "VALEC100"), tunnels(market, PUT)) == (usual, {})
    assert tunnels(market, CALL) != usual
    sent = Command.objects.filter(kind="set_model")
    assert sorted(sent.values_list("listing__instrument__symbol", flat=True)) == [CALL, PUT]
    market.house.post(f"volatilities/{row['id']}/end/")
    assert tunnels(market, CALL) == usual
    with problem(409, "no longer in force"):
        market.house.post(f"volatilities/{row['id']}/end/")
    set_volatility(market)
    assert market.house.put("clock/", next_deadline=True)["now"] > at(MONDAY, "15:01")


@pytest.mark.long
def test_the_next_session_gets_its_model_before_the_opening(market, add_series):
    add_series(expiry=TUESDAY, strike="9.00")
    market.house.post("volatilities/", instrument="WEGE3", volatility="60")

    market.go_to(TUESDAY, "10:00")

    # On its expiry date it is worth what exercise gives.
    assert tunnels(market, CALL) == {"a2": ("0.95", "1.05"), "r2": ("0.90", "1.10")}


def test_who_sets_a_model_and_what_is_refused(market, add_future):
    add_future("WINJ26")
    with problem(403):
        market["3"].post("volatilities/", instrument="WEGE3", volatility="30")
    with problem(400, "above zero"):
        set_volatility(market, volatility="0")
    with problem(400, "narrower", "auction_up"):
        set_volatility(market, auction_up="51")
    for symbol in ("WEGE3", "WINJ26"):
        with refused("TRD-57", "not a future that trades here"):
            market.house.post("pivots/", instrument=symbol)
    risk = market.token_with("risk", at=None)
    assert risk.post("volatilities/", instrument="WEGE3", volatility="30")["active"]


@pytest.mark.rule("TRD-57")
def test_an_illiquid_maturity_follows_its_pivot_by_the_settlement_gap(market, add_future):
    for symbol, price in (("WINJ26", "100000"), ("WINM26", "104000"), ("WDOJ26", "5000")):
        add_future(symbol, price)
    other = tunnels(market, "WDOJ26")
    pivot = market.house.post("pivots/", instrument="WINJ26")
    market.match("102500", 1, instrument="WINJ26")

    market.go_to(MONDAY, "10:30:05")

    # 102,500 + (104,000 - 100,000) = 106,500, and 3%, 5% and 20% of that.
    assert pick(tunnels(market, "WINM26"), "a2", "a3", "r2") == (
        ("103305.00", "109695.00"),
        ("101175.00", "111825.00"),
        ("85200.00", "127800.00"),
    )
    assert tunnels(market, "WDOJ26") == other
    with refused("TRD-45", "85200"):
        market.sell("3", 1, "85000", instrument="WINM26")
    # It is 5% off its own settlement price. Its own trade does not move the centre.
    assert market.match("109200", 1, instrument="WINM26")["status"] == "filled"
    assert market.match("109695", 1, instrument="WINM26")["status"] == "open"
    market.go_to(MONDAY, "10:40")
    market.house.post(f"pivots/{pivot['id']}/end/")
    assert tunnels(market, "WINM26")["r2"] == ("87755.00", "131635.00")


@pytest.mark.rule("TRD-57")
def test_a_rate_is_interpolated_exponentially_between_pivots_and_beyond(market, add_future):
    # Banking days from 2026-03-02: 22 to April, 83 to July, 210 to January 2027, 333 to July.
    for symbol, rate in (("DI1J26", "9"), ("DI1N26", "10"), ("DI1V26", "11"), ("DI1F27", "14")):
        add_future(symbol, rate)
    add_future("DI1N27", "12")
    for symbol in ("DI1N26", "DI1F27"):
        market.house.post("pivots/", instrument=symbol)
    market.match("10.2", 1, instrument="DI1N26")

    market.go_to(MONDAY, "10:30:05")

    def centre(symbol):
        return float(sum(map(Decimal, tunnels(market, symbol)["r2"])) / 2)

    def rate(days):
        forward = (1.14 ** (210 / 252) / 1.102 ** (83 / 252)) ** (1 / 127)
        return 100 * ((1.102 ** (83 / 252) * forward ** (days - 83)) ** (252 / days) - 1)

    assert [centre(each) for each in ("DI1J26", "DI1V26", "DI1N27")] == pytest.approx(
        [9.2, rate(148), rate(333)], abs=0.0006
    )


@pytest.mark.rule("TRD-57", "TRD-58")
def test_an_option_on_an_illiquid_maturity_goes_by_that_maturitys_centre(
    market, add_future, add_series
):
    add_future("DOLJ26", "5000")
    add_future("DOLK26", "5040")
    add_series("DOLK26C005000", "40", underlying="DOLK26", strike="5000", expiry="2026-05-04")
    market.house.post("pivots/", instrument="DOLJ26")
    market.house.post("volatilities/", instrument="DOLK26", volatility="0.0001")
    market.match("5100", 5, instrument="DOLJ26")

    market.go_to(MONDAY, "10:30:05")

    assert tunnels(market, "DOLK26C005000")["a2"] == ("139.95", "140.05")


@pytest.mark.rule("TRD-57", "TRD-44")
@pytest.mark.long
@pytest.mark.parametrize("start", [at("2026-03-30", "16:00")])
def test_the_next_day_a_rate_futures_book_goes_by_its_settlement_rate(market, add_future):
    for symbol, rate in (("DI1J26", "14.5"), ("DI1F27", "13.2")):
        add_future(symbol, "14")
        market.house.post("prices/", instrument=symbol, date="2026-03-30", settlement_rate=rate)
    market.house.post("pivots/", instrument="DI1J26")
    market.go_to("2026-03-31", "10:30")
    market.match("14.8", 1, instrument="DI1J26")

    market.go_to("2026-03-31", "10:30:05")

    assert market.book("DI1F27")["reference_price"] == "13.20"
    # 14.80 + (13.20 - 14.50) = 13.50, and 20% of that.
    assert tunnels(market, "DI1F27")["r2"] == ("10.80", "16.20")
    # April's last session is the day before its expiry.
    assert ["r1" in tunnels(market, each) for each in ("DI1J26", "DI1F27")] == [False, True]
