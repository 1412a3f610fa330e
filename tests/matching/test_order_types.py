import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import FRIDAY, MONDAY, TUESDAY, WEDNESDAY


def stop(market, side, trigger, price=None, quantity=100, **more):
    kind = "stop" if price else "stop_protected"
    return getattr(market, side)("3", quantity, price, type=kind, stop_price=trigger, **more)


@pytest.mark.rule("TRD-9")
def test_protection_is_ten_ticks_past_the_best_price_or_the_trigger(market):
    for price in ("10.00", "10.10", "10.11"):
        market.sell("72", 100, price)

    order = market.buy("3", 300, type="market_protected")

    assert pick(order, "price", "filled_quantity", "open_quantity") == ("10.10", 200, 100)
    assert stop(market, "sell", "9.50")["price"] == "9.40"


@pytest.mark.rule("TRD-10")
@pytest.mark.parametrize(
    ("side", "trigger", "price"),
    [
        ("buy", "10.00", "10.10"),
        ("buy", "10.10", "10.09"),
        ("sell", "10.00", "9.90"),
        ("sell", "9.90", "9.91"),
    ],
)
def test_a_stops_trigger_lies_between_the_last_price_and_its_limit(market, side, trigger, price):
    with refused("TRD-10", trigger, price):
        stop(market, side, trigger, price)


@pytest.mark.rule("TRD-10")
def test_stops_are_unseen_until_a_trade_reaches_them_and_then_cascade(market):
    for price in ("10.10", "10.20", "10.30"):
        market.sell("72", 100, price)
    second = stop(market, "buy", "10.20", "10.30")
    first = stop(market, "buy", "10.05", "10.20")
    far = stop(market, "buy", "10.31", "10.40")
    assert market.levels("bids") == []

    spark = market.buy("3", 100, "10.10")

    assert market.fills("buy") == [(order["id"], 100) for order in (spark, first, second)]
    assert market.order(far, "status", "place") == ("open", "stopped")


@pytest.mark.rule("TRD-11")
def test_stops_fire_after_an_auction_in_order_of_entry(market):
    early, late = stop(market, "buy", "10.20", "10.50"), stop(market, "buy", "10.10", "10.50")
    beyond = stop(market, "buy", "10.21", "10.50")
    market.supervise("auction")
    market.sell("72", 200, "10.20")
    market.buy("3", 100, "10.20")
    assert market.auction("theoretical_quantity") == 100

    market.go_to(MONDAY, "10:35")

    assert [market.order(order, "status", "place") for order in (early, late, beyond)] == [
        ("filled", None),
        ("open", "booked"),
        ("open", "stopped"),
    ]


@pytest.mark.rule("TRD-11")
def test_a_stop_that_the_closing_call_reaches_is_cancelled(market):
    order = stop(market, "buy", "10.10", "10.50")
    market.go_to(MONDAY, "16:55")
    market.match("10.20")

    market.go_to(MONDAY, "17:00")

    assert market.order(order, "status", "rule") == ("cancelled", "TRD-11")


@pytest.mark.rule("TRD-12")
@pytest.mark.parametrize(
    "terms",
    [
        {"type": "stop", "stop_price": "10.05"},
        {"min_quantity": 100},
        {"display_quantity": 1000},
        {"time_in_force": "fok"},
    ],
)
def test_an_auction_refuses_some_orders(market, terms):
    market.supervise("auction")

    with refused("TRD-12"):
        market.buy("3", 2000, "10.10", **terms)


@pytest.mark.rule("TRD-13")
def test_a_minimum_fills_at_once_or_eliminates_and_the_rest_has_none(market):
    market.sell("72", 200, "10.00")
    with refused("TRD-13", "100"):
        market.buy("3", 500, "10.00", min_quantity=150)

    short = market.buy("3", 500, "10.00", min_quantity=300)
    met = market.buy("3", 500, "10.00", min_quantity=200)
    market.sell("72", 100, "10.00")

    assert pick(short, "status", "rule", "filled_quantity") == ("cancelled", "TRD-13", 0)
    assert market.order(met, "filled_quantity") == 300
    assert pick(market.amend(met, min_quantity=100), "status", "rule") == ("cancelled", "TRD-13")


@pytest.mark.rule("TRD-14")
def test_an_icebergs_next_slice_goes_to_the_back(market):
    iceberg = market.sell("72", 2500, "10.00", display_quantity=1000)
    plain = market.sell("72", 300, "10.00")
    assert market.levels("asks") == [("10.00", 1300)]

    market.buy("3", 2400, "10.00")

    ours, theirs = iceberg["id"], plain["id"]
    assert market.fills("sell") == [(ours, 1000), (theirs, 300), (ours, 1000), (ours, 100)]
    assert market.levels("asks") == [("10.00", 400)]


@pytest.mark.rule("TRD-14")
def test_an_iceberg_shows_ten_whole_lots_or_more_and_never_an_odd_lot(market):
    market.add_share("WEGE3F", "odd_lot")

    for quantity, terms, words in [
        (5000, {"display_quantity": 900}, "1000"),
        (5000, {"display_quantity": 1050}, "multiple"),
        (10**8, {"display_quantity": 1000}, "10000 times"),
        (90, {"display_quantity": 20, "instrument": "WEGE3F"}, "odd lot"),
    ]:
        with refused("TRD-14", words):
            market.buy("3", quantity, "10.00", **terms)


@pytest.mark.rule("TRD-15")
@pytest.mark.parametrize(
    ("change", "shown", "keeps_its_place"),
    [
        ({"display_quantity": 3000}, 2000, True),
        ({"display_quantity": 1000}, 1000, True),
        ({"quantity": 1500}, 1500, True),
        ({"quantity": 9000}, 2000, True),
        ({"quantity": 9000, "display_quantity": 3000}, 3000, False),
    ],
)
def test_amending_an_iceberg(market, change, shown, keeps_its_place):
    iceberg, plain = (
        market.sell("72", 6000, "10.00", display_quantity=2000),
        market.sell("72", 100, "10.00"),
    )

    market.amend(iceberg, **change)

    assert market.levels("asks") == [("10.00", shown + 100)]
    market.buy("3", 100, "10.00")
    assert market.fills("sell") == [((iceberg if keeps_its_place else plain)["id"], 100)]


@pytest.mark.rule("TRD-15")
def test_a_larger_slice_starts_with_the_next_one(market):
    market.amend(market.sell("72", 6000, "10.00", display_quantity=1000), display_quantity=3000)

    market.buy("3", 1000, "10.00")

    assert market.levels("asks") == [("10.00", 3000)]


@pytest.mark.rule("TRD-16")
def test_ioc_loses_its_remainder_at_once_or_at_the_end_of_its_auction(market):
    market.sell("72", 100, "10.00")
    now = market.buy("3", 300, "10.00", time_in_force="ioc")
    market.supervise("auction")
    market.sell("72", 100, "10.00")
    later = market.buy("3", 300, "10.00", time_in_force="ioc")
    assert later["status"] == "open"

    market.go_to(MONDAY, "10:35")

    for order in (now, later):
        assert market.order(order, "status", "rule", "filled_quantity") == (
            "cancelled",
            "TRD-16",
            100,
        )


@pytest.mark.rule("TRD-17")
def test_fok_fills_whole_or_leaves_no_trace(market):
    market.sell("72", 100, "10.00")
    market.sell("72", 2000, "10.01", display_quantity=1000)
    before = market.book()

    killed = market.buy("3", 2200, "10.01", time_in_force="fok")

    assert (pick(killed, "status", "rule"), market.tape(), market.book()) == (
        ("cancelled", "TRD-17"),
        [],
        before,
    )
    assert market.buy("3", 2100, "10.01", time_in_force="fok")["status"] == "filled"


@pytest.mark.rule("TRD-17")
@pytest.mark.parametrize(("validity", "filled"), [("fok", 0), ("ioc", 100)])
def test_amending_to_ioc_or_fok_runs_the_test_again(market, validity, filled):
    market.sell("72", 100, "10.00")
    order = market.buy("3", 200, "9.00")

    amended = market.amend(order, price="10.00", time_in_force=validity)

    assert pick(amended, "status", "filled_quantity") == ("cancelled", filled)


@pytest.mark.rule("TRD-18")
@pytest.mark.long
def test_how_long_each_order_lasts(market):
    market.add_option(expiry=TUESDAY)
    market.house.post("listings/", instrument="WEGEC100", reference_price="1.00")
    orders = [
        market.buy("3", 100, "9.00"),
        market.buy("3", 100, "9.00", time_in_force="gtd", expires_on=TUESDAY),
        market.buy("3", 100, "1.00", time_in_force="gtc", instrument="WEGEC100"),
        market.buy("3", 100, "9.00", time_in_force="gtd", expires_on="2026-03-08"),
        market.buy("3", 100, "9.00", time_in_force="gtc"),
    ]

    def alive(day, time):
        market.go_to(day, time)
        return [market.order(order, "status") == "open" for order in orders]

    assert alive(TUESDAY, "16:00") == [False, True, True, True, True]
    assert alive(TUESDAY, "18:00") == [False, False, False, True, True]
    assert alive(FRIDAY, "18:00") == [False, False, False, False, True]
    market.supervise("set-reference", price="5.00", corporate_event=True)
    assert market.order(orders[-1], "status", "rule") == ("expired", "TRD-18")


@pytest.mark.rule("TRD-19", "TRD-8")
def test_orders_for_the_close_sleep_through_other_auctions(market):
    with refused("TRD-19"):
        market.buy("3", 100, type="market", time_in_force="moa")
    moc = market.buy("3", 300, type="market", time_in_force="moc")
    loc = market.sell("72", 200, "9.90", time_in_force="loc")
    market.supervise("auction")
    moa = market.buy("3", 100, type="market", time_in_force="moa")
    with refused("TRD-8", "moa"):
        market.buy("3", 100, type="market")
    market.go_to(MONDAY, "16:54:59")
    assert (market.tape(), market.levels("asks"), market.order(moa, "rule")) == ([], [], "TRD-19")

    market.go_to(MONDAY, "17:30")

    assert market.order(loc, "status") == "filled"
    assert market.order(moc, "status", "rule", "filled_quantity") == ("cancelled", "TRD-19", 200)
    with refused("TRD-19"):
        market.sell("72", 200, "9.90", time_in_force="loc")


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"type": "stop"}, "stop_price"),
        ({"stop_price": "10.10"}, "stop_price"),
        ({"type": "market"}, "price"),
        ({"type": "cross"}, "type"),
        ({"time_in_force": "moc"}, "time_in_force"),
        ({"time_in_force": "gtd"}, "expires_on"),
        ({"expires_on": FRIDAY}, "expires_on"),
        ({"min_quantity": 200}, "min_quantity"),
        ({"type": "stop", "stop_price": "10.10", "time_in_force": "ioc"}, "time_in_force"),
        ({"tag": 255}, "tag"),
    ],
)
def test_terms_that_do_not_go_together(market, terms, field):
    with problem(400, field):
        market.buy("3", 100, "10.10", **terms)


@pytest.mark.rule("MKT-24")
def test_a_right_that_ends_on_friday_last_trades_on_tuesday(market):
    market.house.post("instruments/", symbol="WEGE1", kind="right", expiry=FRIDAY)
    market.house.post("listings/", instrument="WEGE1", reference_price="1.00", first_day=TUESDAY)

    def bid():
        return market.buy("3", 100, "1.00", instrument="WEGE1", time_in_force="gtc")

    with refused("MKT-24", TUESDAY):
        bid()
    market.go_to(TUESDAY, "11:00")
    order = bid()
    market.go_to(WEDNESDAY, "11:00")

    assert (market.order(order, "status"), market.state("WEGE1")) == ("expired", "closed")
    with refused("MKT-24"):
        bid()


@pytest.mark.rule("TRD-13")
def test_an_amended_minimum_above_what_is_left_eliminates_the_order(market):
    order = market.sell("72", 800, "10.00")
    market.buy("3", 700, "10.00")
    market.buy("3", 500, "9.90")
    amended = market.amend(order, price="9.90", min_quantity=200)
    assert pick(amended, "status", "rule", "filled_quantity") == ("cancelled", "TRD-13", 700)
