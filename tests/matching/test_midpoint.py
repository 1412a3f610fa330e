import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.large_lots import MIDPOINT, list_side_books, quote
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at


@pytest.fixture
@cached_setup
def lots(market):
    list_side_books(market)


def buy(market, quantity=10_000, limit="20.50", who="3", **more):
    return market.buy(who, quantity, limit, instrument=MIDPOINT, **more)


def sell(market, quantity=10_000, limit="19.50", who="72", **more):
    return market.sell(who, quantity, limit, instrument=MIDPOINT, **more)


@pytest.mark.rule("SPC-18", "SPC-16")
@pytest.mark.parametrize(
    ("ask", "quantity", "trades"),
    [
        ("20.03", 30_000, [("20.01", 15_000), ("20.02", 15_000)]),
        ("20.03", 10_001, [("20.01", 5001), ("20.02", 5000)]),
        ("20.04", 30_000, [("20.02", 30_000)]),
    ],
    ids=["the sheet's example", "an odd share", "on a tick"],
)
def test_it_trades_at_the_midpoint_or_half_on_either_side(lots, ask, quantity, trades):
    quote(lots, "20.00", ask)
    sell(lots, quantity)

    assert buy(lots, quantity)["status"] == "filled"

    assert lots.tape() == trades
    assert (lots.levels("asks"), lots.book()["last_price"]) == ([(ask, 100)], None)


@pytest.mark.rule("SPC-16")
def test_it_waits_for_both_sides_and_for_an_open_book(lots):
    lots.buy("8", 100, "20.00")
    buy(lots, 20_000)
    sell(lots)
    assert lots.tape() == []

    lots.sell("8", 100, "20.04")
    assert lots.tape() == [("20.02", 10_000)]
    lots.supervise("auction")
    sell(lots)
    assert len(lots.tape()) == 1
    lots.go_to(MONDAY, "10:50")

    assert pick(lots.house.rows("trades/")[1:], "traded_at") == [at(MONDAY, "10:35")]


@pytest.mark.rule("SPC-17", "SPC-16")
def test_a_limit_decides_only_who_may_trade_and_time_who_goes_first(lots):
    _bid, ask = quote(lots, "20.00", "20.04")
    too_low, first, keener = (buy(lots, limit=limit) for limit in ("20.01", "20.02", "20.90"))
    sell(lots, limit="20.02")
    assert lots.fills("buy") == [(first["id"], 10_000)]
    lots.cancel(keener)
    sell(lots, limit="20.01")
    assert len(lots.tape()) == 1

    lots.amend(ask, price="20.02")

    assert lots.fills("buy")[1:] == [(too_low["id"], 10_000)]
    assert lots.tape() == [("20.02", 10_000), ("20.01", 10_000)]


@pytest.mark.rule("SPC-17")
def test_an_order_that_grows_or_changes_its_limit_goes_to_the_back(lots):
    quote(lots, "20.00", "20.04")
    grown, repriced, shrunk, last = (buy(lots, 20_000) for _ in range(4))
    lots.amend(grown, quantity=30_000)
    lots.amend(repriced, price="20.60")
    lots.amend(shrunk, quantity=10_000)

    sell(lots, 80_000)

    assert [key for key, _size in lots.fills("buy")] == pick([shrunk, last, grown, repriced], "id")


@pytest.mark.rule("SPC-13")
def test_each_trade_is_for_the_minimum_lot_and_a_smaller_remainder_is_cancelled(lots):
    quote(lots, "20.00", "20.04")
    with refused("SPC-13", "10000", "9999"):
        buy(lots, 9999)
    order = buy(lots, 29_999)
    sell(lots)
    with refused("SPC-13", "9000"):
        lots.amend(order, quantity=19_000)

    sell(lots)

    assert lots.order(order, "status", "rule", "filled_quantity") == ("cancelled", "SPC-13", 20_000)
    small, large = buy(lots), buy(lots, 15_000)
    lots.house.patch(f"instruments/{MIDPOINT}/", minimum_lot=15_000)
    lots.go_to(MONDAY, "10:31")
    assert [lots.order(each, "rule") for each in (small, large)] == ["SPC-13", None]


@pytest.mark.rule("SPC-16", "SPC-17", "SPC-15")
def test_it_takes_only_limit_orders_for_the_day(lots):
    with refused("SPC-17", "only limit"):
        buy(lots, limit=None, type="market")
    for name in ("min_quantity", "display_quantity"):
        with refused("SPC-17", name):
            buy(lots, **{name: 10_000})
    with refused("SPC-16", "for the day"):
        buy(lots, time_in_force="ioc")
    with refused("SPC-15", "no crosses"):
        lots.cross("20.00", 10_000, instrument=MIDPOINT)
    order = buy(lots)
    with refused("SPC-16", "for the day"):
        lots.amend(order, time_in_force="gtc")

    lots.go_to(MONDAY, "17:31")

    assert lots.order(order, "status") == "expired"


@pytest.mark.rule("SPC-19")
def test_it_goes_by_its_assets_tunnels(lots):
    """Around 20.00, R1 is 10.00 to 30.00, R2 16.00 to 24.00, and A2 19.40 to 20.60."""
    with refused("SPC-19", "10.00 to 30.00"):
        buy(lots, limit="9.99")
    with refused("SPC-19", "below 24.00"):
        buy(lots, limit="24.00")
    order = sell(lots, limit="16.01")
    with refused("SPC-19", "above 16.00"):
        lots.amend(order, price="16.00")
    assert lots.book(MIDPOINT)["tunnels"] == lots.book()["tunnels"]
    _bid, ask = quote(lots, "20.00", "21.20")
    buy(lots, limit="23.99")
    assert (lots.tape(), lots.state(MIDPOINT)) == ([], "open")

    lots.amend(ask, price="21.18")

    assert lots.tape() == [("20.59", 10_000)]


@pytest.mark.rule("SPC-19")
def test_it_has_no_auctions(lots):
    with refused("SPC-19"):
        lots.supervise("auction", MIDPOINT)
    with refused("SPC-19"):
        lots.house.patch(f"listings/{MIDPOINT}/", auction_only="small_float")
    with refused("SPC-19"):
        terms = {"instrument": MIDPOINT, "quantity": 10_000, "starts_at": at(WEDNESDAY, "11:00")}
        lots["3"].post("auction-requests/", **terms)
    with problem(400, "closing_call"):
        lots.house.patch(f"listings/{MIDPOINT}/", closing_call=True)
    buy(lots)
    sell(lots)
    lots.supervise("halt", MIDPOINT)
    quote(lots, "20.00", "20.04")
    assert lots.tape() == []

    lots.supervise("resume", MIDPOINT, minutes=5)

    assert (lots.state(MIDPOINT), lots.tape()) == ("open", [("20.02", 10_000)])


def test_one_investors_orders_do_not_meet(lots):
    quote(lots, "20.00", "20.04")
    sell(lots, stp_id="252998224725")

    assert pick(buy(lots, stp_id="252998224725"), "status", "rule") == ("cancelled", "TRD-76")


@pytest.mark.long
def test_its_trades_settle_in_the_asset_and_it_goes_on_the_next_day(lots):
    quote(lots, "20.00", "20.04")
    buy(lots, who="3-1001")
    sell(lots, who="72-1001")

    lots.go_to(TUESDAY, "09:50")
    buy(lots)
    sell(lots)
    quote(lots, "20.10", "20.12")
    lots.go_to(TUESDAY, "10:01")

    assert lots.tape() == [("20.02", 10_000), ("20.11", 10_000)]
    assert lots.instructions("3-1001", WEDNESDAY, ("asset", "quantity")) == [("WEGE3", 10_000)]
