import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, at


@pytest.fixture
def market(empty_market):
    return empty_market.populate(tunnels_enabled=True)


def with_widths(market, price="10.00", **widths):
    """Set before anything is listed, when no notice is needed."""
    for name, width in widths.items():
        market.set(f"trading.cash.{name}", width)
    return market.populate(tunnels_enabled=True, price=price)


def band(market, name, symbol="WEGE3"):
    return pick(market.book(symbol)["tunnels"][name], "low", "high")


@pytest.mark.rule("TRD-41", "TRD-42")
def test_r1_rounds_inward_and_spares_passive_orders_that_outlast_the_day(empty_market):
    market = with_widths(empty_market, "10.37", r1=10, r2=0)

    for enter, price, validity in [
        (market.buy, "9.33", "day"),
        (market.sell, "11.41", "day"),
        (market.buy, "11.41", "gtc"),
        (market.sell, "9.33", "gtc"),
    ]:
        with refused("TRD-42", "9.34", "11.40"):
            enter("3", 100, price, time_in_force=validity)
    with refused("TRD-42"):
        market.buy("3", 100, "11.41", type="stop", stop_price="11.00")
    market.buy("3", 100, "9.34")
    market.sell("3", 100, "11.40")
    market.buy("3", 100, "1.00", time_in_force="gtc")
    market.sell("3", 100, "99.00", time_in_force="gtc")
    market.match("10.50")
    market.go_to(MONDAY, "17:30")
    assert band(market, "r1") == ("9.34", "11.40")

    market.go_to(TUESDAY, "09:00")
    assert band(market, "r1") == ("9.45", "11.55")


@pytest.mark.rule("TRD-41", "TRD-45")
def test_a_shares_rejection_tunnels_round_to_the_cent_whatever_its_tick(market):
    market.house.post("instruments/", symbol="VALE3", kind="share", tick="0.05")
    market.house.post("listings/", instrument="VALE3", reference_price="10.35")

    assert band(market, "r1", "VALE3") == ("5.18", "15.52")
    assert band(market, "r2", "VALE3") == ("8.28", "12.42")


@pytest.mark.rule("TRD-43")
def test_an_old_stop_that_fires_beyond_r1_is_repriced(empty_market):
    market = with_widths(empty_market, r1=10, a2=0, a3=0)
    order = market.buy("3", 100, "11.00", type="stop", stop_price="10.20", time_in_force="gtc")
    market.match("9.50")
    market.go_to(TUESDAY, "10:00")

    market.match("10.20")

    assert market.order(order, "place", "price") == ("booked", "10.45")


@pytest.mark.rule("TRD-45")
@pytest.mark.parametrize("start", [at(MONDAY, "09:45")])
def test_r2_is_off_in_the_opening_call(market):
    assert market.buy("3", 100, "12.00")["status"] == "open"


@pytest.mark.rule("TRD-45", "TRD-24")
def test_r2_rounds_outward_and_is_off_in_auctions_where_r1_and_r4_stay(empty_market):
    market = with_widths(empty_market, "10.37", r2=10)

    with refused("TRD-45", "11.41"):
        market.buy("3", 100, "11.41")
    with refused("TRD-45", "9.33"):
        market.sell("3", 100, "9.33")
    market.cancel(market.buy("3", 100, "11.40"))
    market.cancel(market.sell("3", 100, "9.34"))
    market.cancel(market.buy("3", 100, "9.33"))
    market.supervise("auction")
    market.cancel(market.buy("3", 100, "11.41"))

    market.go_to(MONDAY, "16:55")
    market.buy("3", 100, "11.41")
    with refused("TRD-42"):
        market.buy("3", 100, "15.56")
    with refused("TRD-49"):
        market.buy("3", 1_000_100, "10.00")


@pytest.mark.rule("TRD-46")
def test_a_stops_limit_is_nearer_its_trigger_than_r2_is_to_the_last_price(market):
    with refused("TRD-46", "2.00"):
        market.buy("3", 100, "12.10", type="stop", stop_price="10.10")
    with refused("TRD-46"):
        market.sell("3", 100, "7.90", type="stop", stop_price="9.90")

    assert market.buy("3", 100, "12.09", type="stop", stop_price="10.10")["status"] == "open"


@pytest.mark.rule("TRD-47")
def test_r2_and_a2_follow_the_newer_of_a_trade_and_an_outside_price(market):
    market.add_share("BOVA11", "etf", "100.00", tunnels_enabled=True)
    market.add_share("AAPL34", "bdr", "50.00", tunnels_enabled=True)

    market.house.post("listings/BOVA11/outside-price/", price="102.00")
    assert band(market, "a2", "BOVA11") == ("98.94", "105.06")
    market.match("100.00", instrument="BOVA11")
    assert band(market, "r2", "BOVA11") == ("80.00", "120.00")

    terms = {
        "home_price": "220.00",
        "parity": "20",
        "exchange_rate": "5.00",
        "replaces_average": True,
    }
    market.house.post("listings/AAPL34/outside-price/", **terms)
    assert [band(market, name, "AAPL34") for name in ("r2", "a3")] == [
        ("44.00", "66.00"),
        ("52.25", "57.75"),
    ]
    with refused("TRD-47"):
        market.house.post("listings/WEGE3/outside-price/", price="10.00")


@pytest.mark.rule("TRD-49")
@pytest.mark.parametrize(("shares", "most"), [(0, 1_000_000), (50_000_000, 5_000_000)])
def test_r4_is_the_larger_of_a_million_and_a_tenth_of_the_class(market, shares, most):
    market.house.patch("listings/WEGE3/", shares_outstanding=shares)
    order = market.buy("3", most, "10.00")

    with refused("TRD-49", str(most)):
        market.amend(order, quantity=most + 100)


@pytest.mark.rule("TRD-51")
def test_fills_inside_the_tunnel_stand_and_the_rest_goes_to_auction(market):
    for price in ("10.20", "10.29", "10.30"):
        market.sell("72", 100, price)

    market.buy("3", 300, "10.40")

    assert market.tape() == [("10.20", 100), ("10.29", 100)]
    assert market.auction("causes", "theoretical_price", "ends_at") == (
        ["a2"],
        "10.30",
        at(MONDAY, "10:35"),
    )


def test_a_fok_that_would_reach_a_tunnel_is_killed_and_starts_nothing(market):
    market.sell("72", 100, "10.20")
    market.sell("72", 100, "10.30")

    order = market.buy("3", 200, "10.30", time_in_force="fok")

    assert (order["rule"], market.tape(), market.state()) == ("TRD-17", [], "open")


def test_a_cheap_share_has_five_cents_of_room(empty_market):
    assert band(with_widths(empty_market, "0.50"), "a2") == ("0.45", "0.55")


@pytest.mark.rule("TRD-52")
def test_a1_moves_to_the_opening_and_then_only_to_its_own_auctions(empty_market):
    market = with_widths(empty_market, a2=0, a3=0, protection=0)
    assert band(market, "a1") == ("9.00", "11.00")
    market.match("10.50")
    market.supervise("auction")
    market.match("11.00")
    market.go_to(MONDAY, "10:35")
    assert band(market, "a1") == ("9.45", "11.55")

    market.match("12.00")
    market.go_to(MONDAY, "10:40")

    assert band(market, "a1") == ("10.80", "13.20")


@pytest.mark.rule("TRD-53")
def test_the_after_market_refuses_an_aggressor_priced_past_two_percent(market):
    market.match("10.10")
    market.go_to(MONDAY, "17:30")
    market.sell("72", 100, "10.20")

    with refused("TRD-53", "9.89", "10.31"):
        market.buy("3", 100, "10.31")

    assert market.buy("3", 100, "10.30")["status"] == "filled"


@pytest.mark.rule("TRD-53")
def test_the_after_market_freezes_if_only_the_trade_would_breach(market):
    older = market.buy("3", 100, "9.00", time_in_force="gtc")
    market.go_to(MONDAY, "17:30")
    bystander = market.buy("3", 100, "9.10")
    cheap = market.sell("72", 100, "9.70", time_in_force="gtc")

    aggressor = market.buy("3", 100, "10.00", time_in_force="gtc")

    assert (aggressor["status"], market.state()) == ("open", "cancel_only")
    with refused("TRD-29"):
        market.cancel(cheap)
    market.cancel(bystander)
    market.go_to(MONDAY, "18:00")
    assert [market.order(order, "rule") for order in (cheap, aggressor, older)] == [
        "TRD-53",
        "TRD-53",
        None,
    ]
    assert market.tape() == []


@pytest.mark.rule("TRD-54")
def test_a3_follows_the_last_intervals_average_or_else_the_last_trade(empty_market):
    market = with_widths(empty_market, a2=0)
    market.match("10.00", 300)
    market.match("10.40", 100)
    market.go_to(MONDAY, "10:40")
    assert band(market, "a3") == ("9.88", "10.92")
    market.match("10.00", 300)
    market.match("10.40", 100)

    market.go_to(MONDAY, "10:45")
    assert band(market, "a3") == ("9.59", "10.61")
    market.match("10.61")

    assert market.auction("causes") == ["a3"]


@pytest.mark.rule("TRD-56")
@pytest.mark.parametrize(
    ("price", "quantity", "ends"),
    [
        ("11.00", 100, "10:35"),
        ("11.01", 100, "10:40"),
        ("10.00", 2000, "10:35"),
        ("10.00", 2100, "10:40"),
    ],
)
def test_the_protection_tunnel_extends_once(market, price, quantity, ends):
    market.house.patch("listings/WEGE3/", average_quantity=100)
    market.supervise("auction")
    market.match(price, quantity)

    market.go_to(MONDAY, "11:00")

    assert pick(market.house.rows("trades/"), "traded_at") == [at(MONDAY, ends)]


@pytest.mark.rule("TRD-60")
def test_each_tunnel_changes_with_its_own_notice(market):
    for name, too_soon in (("a2", "10:59:59"), ("r1", "10:34:59")):
        with refused("TRD-60"):
            market.set(f"trading.cash.{name}", 1, valid_from=at(MONDAY, too_soon))
    market.set("trading.cash.a2", 1, valid_from=at(MONDAY, "11:00"))
    market.set("trading.cash.r1", 30, valid_from=at(MONDAY, "10:35"))
    market.set("trading.cash.r2", 10)

    def highs(time):
        market.go_to(MONDAY, time)
        return [band(market, name)[1] for name in ("r2", "r1", "a2")]

    assert highs("10:34:59") == ["11.00", "15.00", "10.30"]
    assert highs("10:59:59") == ["11.00", "13.00", "10.30"]
    assert highs("11:00") == ["11.00", "13.00", "10.10"]
