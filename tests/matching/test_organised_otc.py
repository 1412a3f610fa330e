"""The organised OTC market: B3's book under its own rules, and debt that settles gross."""

import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

SHARE, DEBT = "BALC3B", "BALC-FIC110B"


def auction_for(market, quantity, price="10.00"):
    """The end and the rules of the auction that such a trade starts, if it starts one."""
    market.match(price, quantity, instrument=SHARE)
    return running(market)


def running(market):
    rows = [row for row in market.house.rows("auctions/", instrument=SHARE) if not row["ended_at"]]
    return (rows[0]["ends_at"][11:16], rows[0]["rules"]) if rows else None


@pytest.mark.rule("MKT-69")
def test_an_odd_quantity_needs_the_odd_lot_to_be_enabled(market):
    market.add_share(SHARE)
    with refused("MKT-69", "lots of 100"):
        market.buy("3", 150, "10.00", instrument=SHARE)
    with refused("TRD-1"):
        market.buy("3", 150, "10.00")

    market.add_share(f"{SHARE}F", "odd_lot")

    assert market.match("10.00", 50, instrument=f"{SHARE}F")["status"] == "filled"


@pytest.mark.rule("MKT-70")
@pytest.mark.parametrize(
    ("terms", "quantity", "expected"),
    [
        ({"average_quantity": 500}, 9900, None),
        ({"average_quantity": 500}, 10_000, ("10:35", ["MKT-70", "MKT-71"])),
        ({}, 19_900, None),
        ({}, 20_000, ("10:45", ["MKT-70"])),
        ({}, 49_900, ("10:45", ["MKT-70"])),
        ({"average_quantity": 500}, 50_000, ("11:30", ["MKT-70", "MKT-71"])),
        ({"debut": True}, 100, ("10:45", ["MKT-70"])),
    ],
)
def test_the_longest_criterion_sets_the_auction(market, terms, quantity, expected):
    market.add_share(SHARE, tunnels_enabled=True, shares_outstanding=10**6, **terms)

    assert auction_for(market, quantity) == expected


@pytest.mark.rule("MKT-70")
def test_the_first_trade_after_a_corporate_event_waits_five_minutes(market):
    market.add_share(SHARE)
    market.supervise("set-reference", SHARE, price="5.00", corporate_event=True)

    assert auction_for(market, 100, "5.00") == ("10:35", ["MKT-70"])


@pytest.mark.rule("MKT-71")
def test_the_average_rises_for_the_session_and_the_capitals_threshold_does_not(market):
    market.add_share(SHARE, tunnels_enabled=True, average_quantity=100, shares_outstanding=10**6)
    assert auction_for(market, 2000)
    market.go_to(MONDAY, "11:00")
    assert auction_for(market, 19_900) is None

    assert auction_for(market, 20_000) == ("11:15", ["MKT-70"])
    market.go_to(MONDAY, "12:00")
    assert auction_for(market, 20_000) == ("12:15", ["MKT-70"])


@pytest.mark.rule("MKT-72")
@pytest.mark.parametrize(
    ("price", "ends"),
    [("19.99", "10:45"), ("20.00", "11:00"), ("5.01", "10:45"), ("5.00", "11:00")],
)
def test_a_price_that_doubles_or_halves_adds_fifteen_minutes(market, price, ends):
    market.add_share(SHARE, debut=True)
    auction_for(market, 100)

    assert auction_for(market, 10_000, price) == (
        ends,
        ["MKT-70", "MKT-72"][: 1 + (ends == "11:00")],
    )


@pytest.mark.rule("MKT-74")
@pytest.mark.long
def test_a_controlling_holders_sales_add_up_over_brokers_and_sessions(market, client_account):
    market.add_share(SHARE, tunnels_enabled=True, shares_outstanding=10**6)
    market.house.post("controlling-holders/", instrument=SHARE, investor="52998224725")

    def sell(account, quantity):
        market.sell(account, quantity, "10.00", instrument=SHARE)
        market.buy("3", quantity, "10.00", instrument=SHARE)
        return running(market)

    assert sell("72-9", 19_900) is None
    market.go_to(TUESDAY, "11:00")
    assert sell("72-1001", 100) is None
    assert sell("3-9", 100) == ("11:15", ["MKT-70"])


@pytest.mark.rule("MKT-69")
def test_debt_is_in_group_9f_and_only_gross(market):
    made = market.house.post("instruments/", symbol=DEBT, kind="debenture")
    assert pick(made, "settlement_mode", "debt_group") == ("gross", "9F")
    assert not made.get("warnings")
    with refused("MKT-69", "settlement_mode"):
        market.house.post(
            "instruments/", symbol="BALC-DEB110B", kind="debenture", settlement_mode="next_day"
        )
    with refused("MKT-69", "venue"):
        market.house.post("listings/", instrument=DEBT, reference_price="10.00", venue="bovespa")


@pytest.mark.rule("MKT-69")
def test_a_debt_books_trade_settles_gross_on_its_day(market):
    market.add_share(DEBT, "debenture", price="1000.00")
    market.house.post("client-limits/", account="3-1001", daily_buy_value="8000.00")
    market.deposit("72-1001", 7, DEBT)
    with refused("ALC-3", "account"):
        market.buy("3-error", 7, "1000.50", instrument=DEBT)

    market.sell("72-1001", 7, "1000.50", instrument=DEBT)
    market.buy("3-1001", 7, "1001.00", instrument=DEBT)

    (trade,) = market.house.rows("gross-trades/")
    assert pick(trade, "date", "amount", "payer_account") == (MONDAY, "7003.50", "3-1001")
    assert market.tape() == []
    assert pick(market["3"].rows(f"books/{DEBT}/tape/"), "price", "quantity") == [("1000.50", 7)]
    with refused("TRD-79", "8003.50"):
        market.buy("3-1001", 1, "1000.00", instrument=DEBT)
    market["72"].post(f"gross-trades/{trade['id']}/deliver/")
    assert market.states("16:59", "17:30", symbol=DEBT) == ["auction", "closed"]
    assert market.holdings("3-1001") == [(DEBT, "2101-6", 7)]


@pytest.mark.rule("MKT-69")
@pytest.mark.parametrize(("auction_tunnels", "state"), [(True, "auction"), (False, "open")])
def test_debt_may_lose_its_auction_tunnels_and_keep_the_others(market, auction_tunnels, state):
    market.add_share(DEBT, "debenture", tunnels_enabled=True, auction_tunnels=auction_tunnels)
    with refused("MKT-69", "auction_tunnels"):
        market.house.patch("listings/WEGE3/", auction_tunnels=False)

    market.match("11.50", instrument=DEBT)

    assert market.state(DEBT) == state
    with refused("TRD-42"):
        market.sell("72", 1, "15.01", instrument=DEBT)


@pytest.mark.rule("MKT-25")
def test_a_receipt_trades_only_while_fully_paid(market):
    market.add_share("WEGE9", "receipt")
    market.add_share("WEGE9F", "odd_lot")
    resting = market.buy("3", 100, "10.00", instrument="WEGE9")

    market.house.patch("instruments/WEGE9/", fully_paid=False)

    for symbol in ("WEGE9", "WEGE9F"):
        with refused("MKT-25", "not fully paid"):
            market.buy("3", 100, "10.00", instrument=symbol)
    with refused("MKT-25"):
        market.trade("3", "72", 100, instrument="WEGE9")
    market.go_to(MONDAY, "10:31")
    assert market.order(resting, "status", "rule") == ("cancelled", "MKT-25")


@pytest.mark.rule("MKT-25")
@pytest.mark.long
def test_a_receipt_trades_until_the_capital_increase_takes_effect(market):
    market.add_share("WEGE9", "receipt")
    market.add_share("WEGE9F", "odd_lot")
    market.house.patch("instruments/WEGE9/", last_trading_day=TUESDAY)
    market.go_to(TUESDAY, "11:00")
    resting = market.buy("3", 10, "10.00", instrument="WEGE9F", time_in_force="gtc")

    market.go_to(WEDNESDAY, "11:00")

    assert market.order(resting, "status") == "expired"
    with refused("MKT-25", TUESDAY):
        market.buy("3", 100, "10.00", instrument="WEGE9")
