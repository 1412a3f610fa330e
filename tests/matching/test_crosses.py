import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY


@pytest.fixture
def market(empty_market):
    return empty_market.populate(tunnels_enabled=True, shares_outstanding=10**6)


def quote(market, bid, ask):
    for enter, price in ((market.buy, bid), (market.sell, ask)):
        if price:
            enter("72", 100, price)


@pytest.mark.rule("TRD-21")
@pytest.mark.parametrize(
    ("bid", "ask", "price", "reason", "is_taken"),
    [
        (None, None, "10.29", None, True),
        (None, None, "10.30", None, False),
        ("9.98", None, "9.99", None, True),
        ("9.98", None, "9.98", "error_fix", False),
        ("9.98", "10.02", "10.01", None, True),
        ("9.98", "10.02", "10.02", None, False),
        ("9.98", "10.02", "10.02", "outsized_order", False),
        ("9.98", "10.02", "9.98", "structured", True),
        ("10.00", "10.01", "10.00", None, False),
        ("10.00", "10.01", "10.00", "outsized_order", True),
        ("10.00", "10.01", "10.01", "outsized_twap_vwap", True),
    ],
)
def test_which_crosses_a_book_takes(market, bid, ask, price, reason, is_taken):
    quote(market, bid, ask)

    if is_taken:
        cross = market.cross(price, reason=reason, buy_account="3-1001", sell_account="3-1002")
        assert (cross["status"], market.fills("sell")) == ("filled", [(cross["sell_order"], 100)])
        assert pick(market.house.rows("allocations/"), "account") == ["3-1001", "3-1002"]
    else:
        with refused("TRD-21", price):
            market.cross(price, reason=reason)
        assert pick(market["3"].rows("orders/"), "status") == ["rejected", "rejected"]


@pytest.mark.rule("TRD-20")
def test_no_cross_past_a_better_order_or_in_an_auction(market):
    quote(market, "9.98", "10.02")

    with refused("TRD-20", "10.02"):
        market.cross("10.03", reason="error_fix")
    market.supervise("auction")
    with refused("TRD-20", "auction"):
        market.cross("10.00")


@pytest.mark.rule("TRD-35")
def test_a_large_cross_goes_to_auction_where_others_may_better_it(market):
    cross = market.cross("10.00", 20_000)
    rival = market.buy("72", 5000, "10.01")

    market.go_to(MONDAY, "10:45")

    assert market.fills("buy") == [(rival["id"], 5000), (cross["buy_order"], 15_000)]


@pytest.mark.rule("TRD-86", "MKT-4")
def test_the_venue_bars_crosses_and_may_still_close_out_a_client(market):
    market.house.patch("listings/WEGE3/", crosses_allowed=False)
    for reason in (None, "close_out"):
        with refused("TRD-86"):
            market.cross("10.00", reason=reason)

    terms = {"instrument": "WEGE3", "price": "10.00", "quantity": 100, "reason": "close_out"}
    cross = market.house.post("crosses/", client_order_id="c", participant="3", **terms)

    assert cross["status"] == "filled"
    assert pick(market.house.rows("journal/", order=cross["buy_order"]), "sender_location") == [
        "EXCB3SAF"
    ]


@pytest.mark.rule("TRD-40")
def test_a_sale_of_control_takes_only_rival_bids_for_the_whole_lot(market):
    bystander = market.sell("72", 100, "10.01")
    terms = {"instrument": "WEGE3", "price": "10.00", "quantity": 510_000, "reason": "control_sale"}
    market.house.post("crosses/", client_order_id="c", participant="3", **terms)
    with refused("TRD-40", "510000"):
        market.buy("72", 100, "10.50")
    with refused("TRD-40"):
        market.sell("72", 510_000, "9.00")
    rival = market.buy("72", 510_000, "10.50")

    market.go_to(MONDAY, "11:40")

    assert market.fills("buy") == [(rival["id"], 510_000)]
    assert market.order(bystander, "status", "place") == ("open", "booked")
