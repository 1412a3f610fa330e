"""The block book, and what it shares with Midpoint."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.large_lots import BLOCK, MIDPOINT, list_side_books, quote
from tests.support.market import MONDAY, TUESDAY
from tests.support.pages import said, send, text_of


@pytest.fixture
@cached_setup
def lots(market):
    list_side_books(market)


def buy(market, quantity=10_000, price="20.00", who="3", instrument=BLOCK, **more):
    return market.buy(who, quantity, price, instrument=instrument, **more)


def sell(market, quantity=10_000, price="20.00", who="72", instrument=BLOCK, **more):
    return market.sell(who, quantity, price, instrument=instrument, **more)


def cross(market, price, quantity=10_000):
    return market.cross(price, quantity, instrument=BLOCK)


@pytest.mark.rule("SPC-25")
def test_it_is_a_book_apart_with_price_and_time_priority(lots):
    quote(lots, "19.00", "19.01")
    dear, first, second = (sell(lots, price=price) for price in ("20.10", "20.00", "20.00"))

    buy(lots, 30_000, "20.10")

    assert [key for key, _size in lots.fills("sell")] == pick([first, second, dear], "id")
    assert lots.tape() == [("20.00", 10_000), ("20.00", 10_000), ("20.10", 10_000)]
    assert (lots.levels("asks"), lots.book()["last_price"]) == ([("19.01", 100)], None)
    for terms in ({"price": None, "type": "market"}, {"time_in_force": "loc"}):
        with refused("SPC-25"):
            buy(lots, **terms)


@pytest.mark.rule("SPC-13")
def test_no_trade_is_below_the_minimum_lot(lots):
    with refused("SPC-13", "10000"):
        sell(lots, 9999)
    sell(lots, 12_000)
    resting = sell(lots, 19_999)

    incoming = buy(lots, 21_999)
    assert pick(incoming, "status", "rule", "filled_quantity") == ("cancelled", "SPC-13", 12_000)
    buy(lots)

    assert lots.order(resting, "status", "rule") == ("cancelled", "SPC-13")
    assert lots.tape() == [("20.00", 12_000), ("20.00", 10_000)]


@pytest.mark.rule("SPC-24")
def test_its_one_tunnel_is_around_the_assets_reference_price(lots):
    for price in ("17.99", "22.01"):
        with refused("SPC-24", "18.00 to 22.00"):
            buy(lots, price=price, time_in_force="gtc")
    for price in ("18.00", "22.00"):
        lots.match(price, 10_000, instrument=BLOCK)
    assert (lots.state(BLOCK), len(lots.tape())) == ("open", 2)
    order = buy(lots)

    lots.supervise("set-reference", price="30.00")
    with refused("SPC-11", "follows WEGE3"):
        lots.supervise("set-reference", BLOCK, price="20.00")

    assert lots.book(BLOCK)["tunnels"] == {"r1": {"low": "27.00", "high": "33.00"}}
    with refused("SPC-24", "27.00 to 33.00"):
        lots.amend(order, price="21.00")


@pytest.mark.rule("SPC-15")
def test_a_cross_needs_the_tunnel_the_minimum_lot_and_no_better_order(lots):
    with refused("SPC-24"):
        cross(lots, "22.01")
    with refused("SPC-13"):
        cross(lots, "20.00", 9999)
    buy(lots, price="19.87", who="72")
    sell(lots, price="20.13")
    for price in ("19.86", "20.14"):
        with refused("SPC-15", "does not take a cross at this price"):
            cross(lots, price)

    cross(lots, "19.87")
    lots.house.patch(f"listings/{BLOCK}/", crosses_yield=False)
    cross(lots, "21.00")

    assert lots.tape() == [("19.87", 10_000), ("21.00", 10_000)]


@pytest.mark.rule("SPC-12")
@pytest.mark.parametrize("symbol", [MIDPOINT, BLOCK])
@pytest.mark.parametrize("figures", [{"average_quantity": 1000}, {"shares_outstanding": 10**6}])
def test_a_lot_that_meets_a_quantity_trigger_is_sent_to_the_central_book(lots, symbol, figures):
    """Twenty times that average, and 2% of those shares, are both 20,000."""
    quote(lots, "19.99", "20.01")
    earlier = sell(lots, 20_000, instrument=symbol)
    lots.house.patch("listings/WEGE3/", **figures)
    assert lots.order(earlier, "status", "rule") == ("cancelled", "SPC-12")

    with refused("SPC-12", "central book"):
        buy(lots, 20_000, instrument=symbol)
    with refused("SPC-12"):
        cross(lots, "20.00", 20_000)
    order = buy(lots, 19_999, instrument=symbol)
    with refused("SPC-12"):
        lots.amend(order, quantity=20_000)


@pytest.mark.rule("SPC-12", "TRD-40")
def test_a_controlling_holders_sales_add_up_across_the_books(lots):
    lots.house.patch("listings/WEGE3/", shares_outstanding=10**6)
    holder = lots.open("72-7", person=7)
    lots.house.post("controlling-holders/", instrument="WEGE3", investor=lots.document(7))
    quote(lots, "19.99", "20.03")
    waiting = sell(lots, who=holder, instrument=MIDPOINT)
    sell(lots, who=holder)
    buy(lots)

    with refused("SPC-12"):
        sell(lots, who=holder)
    buy(lots, price="20.05", instrument=MIDPOINT)
    assert lots.order(waiting, "status", "rule") == ("cancelled", "SPC-12")
    lots.sell(holder, 10_000, "20.00")
    lots.buy("3", 10_000, "20.00")

    assert (lots.auction("causes"), len(lots.tape())) == (["capital"], 1)


@pytest.mark.rule("SPC-14")
@pytest.mark.parametrize("symbol", [MIDPOINT, BLOCK])
def test_a_trade_is_published_at_once_with_its_brokers(lots, symbol, sign_in):
    quote(lots, "19.99", "20.01")
    sell(lots, instrument=symbol)
    page = send(sign_in("clerk", "3"), f"/books/{symbol}/", side="buy", quantity=25_000, price="20")

    told = {"price": "20.00", "quantity": 10_000, "buyer": "3", "seller": "72"}
    assert lots["8"].events("large_lot.traded") == [{"instrument": symbol, **told}]
    assert pick(lots["8"].rows(f"books/{symbol}/tape/"), *told) == [tuple(told.values())]
    said(page, "success", "filled 10000 at 20.00", "waits, hidden: 15000 with a limit of 20.00")
    assert "Orders in this book are hidden" in text_of(page)


@pytest.mark.rule("SPC-25", "SPC-13")
def test_a_book_set_to_auctions_trades_at_one_price_and_never_below_the_lot(lots):
    with problem(400, "not a block book"):
        lots.house.patch("listings/WEGE3/", auction_only="block")
    lots.house.patch(f"listings/{BLOCK}/", auction_only="block")
    keen, second = buy(lots, 15_000, "20.20"), buy(lots, 10_000, "20.00")
    sell(lots, 12_000, "19.90")
    last = sell(lots, 13_000, "20.00")
    assert lots.tape() == []

    assert lots.states("10:44", "10:46", "10:56", symbol=BLOCK) == [
        "auction",
        "forbidden",
        "auction",
    ]

    assert lots.tape() == [("20.00", 12_000), ("20.00", 10_000)]
    assert [lots.order(each, "rule") for each in (keen, second, last)] == ["SPC-13", None, "SPC-13"]
    ended = lots["8"].rows("auctions/", instrument=BLOCK)[0]
    assert pick(ended, "theoretical_price", "theoretical_quantity", "surplus") == (
        "20.00",
        22_000,
        0,
    )


@pytest.mark.rule("SPC-25")
@pytest.mark.long
def test_it_has_a_closing_call_only_if_the_venue_sets_one(lots):
    lots.house.patch(f"listings/{BLOCK}/", closing_call=True)
    assert lots.states("16:56", "17:01", "17:31", symbol=BLOCK) == ["open", "forbidden", "closed"]

    assert lots.states("09:50", "16:56", symbol=BLOCK, day=TUESDAY) == ["closed", "auction"]
    lots.match("20.00", 10_000, instrument=BLOCK)
    assert lots.tape() == []
    lots.go_to(TUESDAY, "17:00")

    assert lots.tape() == [("20.00", 10_000)]


def test_it_is_halted_for_as_long_as_its_asset_is(lots):
    lots.supervise("halt", minutes=10)
    with refused("TRD-4"):
        buy(lots)

    lots.go_to(MONDAY, "10:40")

    assert buy(lots)["status"] == "open"


def test_a_material_fact_is_declared_on_the_asset_and_reaches_it(lots):
    with refused("SPC-11", "follows WEGE3"):
        lots.supervise("material-fact", BLOCK)

    lots.supervise("material-fact")

    # Twenty minutes of suspension, and five in which the central book only cancels.
    assert lots.states("10:31", "10:54", "10:56", symbol=BLOCK) == ["forbidden"] * 2 + ["open"]
