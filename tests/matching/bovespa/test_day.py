"""Hours, orders, the after-market and the circuit breaker."""

import pytest

from marketops.demo.cast import invented_cnpj
from tests.support.callers import pick, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

OTHER = {"in_index": False}
AT_25 = pytest.mark.parametrize("listing", [{"price": "25.00"}])


def phases(market, *times, symbol="WEGE3"):
    return [market.go_to(TUESDAY, time) and market.book(symbol)["phase"] for time in times]


@pytest.mark.rule("BOV-1", "BOV-7")
@pytest.mark.long
def test_only_an_index_stock_that_traded_has_a_closing_call_and_an_after_market(market):
    symbols = ["WEGE3", "IDLE3", "MINO3", "SOMA3B"]
    for symbol in symbols[1:]:
        market.add_share(symbol, venue="bovespa", in_index=symbol == "IDLE3")
    market.add_option()
    market.house.post("listings/", instrument="WEGEC100", venue="bovespa", reference_price="0.50")
    assert phases(market, "09:44:59", "09:45", "10:00") == ["closed", "pre_opening", "continuous"]
    for symbol in ("WEGE3", "MINO3"):
        market.match("10.00", instrument=symbol)
    seen = {}
    for time in ("16:55", "17:30", "17:45", "19:00"):
        market.go_to(TUESDAY, time)
        seen[time] = [market.book(symbol)["phase"] for symbol in (*symbols, "WEGEC100")]
    assert seen == {
        "16:55": ["closing_call", "closing_call", "continuous", "closing_call", "closing_call"],
        "17:30": ["after_market_call", *["closed"] * 4],
        "17:45": ["after_market", *["closed"] * 4],
        "19:00": ["closed"] * 5,
    }
    with refused("BOV-1"):
        market.buy("3", 100, "10.00")


@pytest.mark.rule("BOV-2")
def test_odd_lots_keep_to_their_own_book(market):
    market.add_share("WEGE3F", "odd_lot", venue="bovespa")
    for quantity, symbol in ((99, "WEGE3"), (100, "WEGE3F")):
        with refused("BOV-2"):
            market.buy("3", quantity, "10.00", instrument=symbol)
    market.sell("72", 100, "10.00")
    assert market.buy("3", 99, "10.00", instrument="WEGE3F")["filled_quantity"] == 0


@pytest.mark.rule("BOV-3")
def test_an_iceberg_that_grows_loses_its_place(market):
    grown = market.sell("72", 2000, "10.00", display_quantity=1000)
    cut = market.sell("72", 200, "10.00")
    market.sell("72", 100, "10.00")
    market.amend(grown, quantity=3000)
    market.amend(cut, quantity=100)
    market.buy("3", 100, "10.00")
    assert market.fills("sell") == [(cut["id"], 100)]


@pytest.mark.rule("BOV-4")
def test_lasting_orders_end_on_an_entitlement_a_new_lot_or_by_decision(market, loop):
    def lift():
        market.supervise("halt")
        market.supervise("resume", cancel_orders=True)

    for event, status in [
        (lambda: market.house.patch("instruments/WEGE3/", name="Renamed", round_lot=100), "open"),
        (lambda: market.go_to(WEDNESDAY, "10:30"), "open"),
        (lambda: market.house.patch("instruments/WEGE3/", round_lot=10), "cancelled"),
        (lift, "cancelled"),
        (lambda: market.supervise("set-reference", price="9.80", corporate_event=True), "expired"),
    ]:
        order = market.buy("3", 100, "9.90", time_in_force="gtc")
        event()
        loop.drain()
        assert market.order(order, "status", "rule") == (
            status,
            None if status == "open" else "BOV-4",
        )


@pytest.mark.rule("BOV-5")
def test_a_cross_between_two_clients_goes_ahead_at_the_best_price(market):
    clients = {"buy_account": "3-9", "sell_account": "3-1001"}
    resting = market.buy("72", 100, "10.00")
    for price, accounts in [
        ("9.99", clients),
        ("10.00", {}),
        ("10.00", {**clients, "buy_account": "3-1002"}),
    ]:
        with refused("BOV-5"):
            market.cross(price, **accounts)
    assert market.cross("10.00", **clients)["status"] == "filled"
    assert market.order(resting, "filled_quantity") == 0
    market.house.patch("listings/WEGE3/", average_quantity=100)
    auctioned = market.cross("10.00", 500, **clients)
    market.go_to(MONDAY, "10:35")
    assert market.fills("buy")[1:] == [(resting["id"], 100), (auctioned["buy_order"], 400)]


@AT_25
@pytest.mark.rule("BOV-8", "BOV-9")
def test_the_after_market_keeps_within_two_percent_and_leaves_the_close(market):
    market.match("25.00")
    market.go_to(MONDAY, "16:54")
    carried = market.buy("3", 100, "24.90")
    beyond = market.buy("3", 100, "26.00", time_in_force="gtc")
    market.go_to(MONDAY, "17:30")
    assert market.book()["tunnels"] == {"r2": {"low": "24.50", "high": "25.50"}}
    for enter, price in ((market.buy, "25.51"), (market.sell, "24.49")):
        with refused("BOV-8"):
            enter("3", 100, price)
    with refused("BOV-8"):
        market.buy("3", 100, type="market", time_in_force="moa")
    market.sell("72", 100, "24.50")
    market.go_to(MONDAY, "17:45")
    market.match("25.50")
    assert [market.order(each, "filled_quantity") for each in (carried, beyond)] == [100, 0]
    late = market.house.rows("trades/", after_market="true")
    assert pick(late, "price", "settlement_date") == [("24.90", WEDNESDAY), ("25.50", WEDNESDAY)]
    market.go_to(TUESDAY, "09:45")
    assert (market.book()["reference_price"], market.levels("bids")) == ("25.00", [("26.00", 100)])
    assert pick(market.house.rows("prices/"), "close") == ["25.00"]


@pytest.mark.rule("BOV-10")
@pytest.mark.parametrize(("together", "over"), [(False, [2]), (True, [2, 3])])
@pytest.mark.long
def test_trades_over_a_client_s_or_a_group_s_limit_are_reviewed_and_cancelled(
    market, together, over
):
    market.house.post("investors/", document=invented_cnpj(2), name="Partner")
    market.house.post("accounts/", participant="3", number="8", investor=invented_cnpj(2))
    for serial in (0, 2) if together else ():
        market.house.post("group-members/", investor=invented_cnpj(serial), group="Family office")
    market.match("10.00", 20_000)
    market.go_to(MONDAY, "17:45")
    for account, quantity in (("3-9", 6000), ("3-9", 4000), ("3-9", 100), ("3-8", 100)):
        market.sell("72", quantity, "10.00")
        market.buy(account, quantity, "10.00")
    late = pick(market.house.rows("trades/", after_market="true"), "id")
    market.go_to(TUESDAY, "09:00")
    requests = market.house.rows("trade-corrections/")
    assert pick(requests, "trades") == [[late[number]] for number in over]
    market.house.post(f"trade-corrections/{requests[0]['id']}/approve/")
    assert market.house.get(f"trades/{late[2]}/")["cancelled_at"]
    market.go_to(WEDNESDAY, "10:00")
    assert len(market.house.rows("trade-corrections/")) == len(over)


@pytest.mark.rule("BOV-41")
def test_a_day_trade_settles_in_cash_and_its_excess_as_usual(market):
    market.sell("72-9", 300, "10.00")
    market.buy("3-9", 300, "10.00")
    market.buy("72-1001", 200, "10.10")
    market.sell("3-9", 200, "10.10")
    assert market.instructions("3-9") == [("2101-6", "credit", 100)]
    assert market.balances(WEDNESDAY, "investor")["3-9"] == "-980.00"


@pytest.mark.rule("BOV-41")
def test_no_day_trade_in_a_series_on_its_expiry_day_unless_allowed(market):
    market.add_option(expiry=MONDAY)
    market.house.post("listings/", instrument="WEGEC100", venue="bovespa", reference_price="0.50")
    series = {"instrument": "WEGEC100"}
    market.buy("3-9", 100, "0.50", **series)
    for account in ("3-9", "3"):
        with refused("BOV-41"):
            market.sell(account, 100, "0.51", **series)
    market.sell("72-9", 100, "0.50", **series)
    with refused("BOV-41"):
        market.sell("3-9", 100, "0.51", **series)
    market.house.patch("listings/WEGEC100/", day_trades_at_expiry=True)
    assert market.sell("3-9", 100, "0.51", **series)["status"] == "open"


@pytest.mark.rule("BOV-50")
def test_a_related_person_trades_only_through_its_broker(market):
    market.add_share("VALE3")
    person = market["72"].post("related-persons/", investor=invented_cnpj(0), relation="staff")
    with refused("BOV-50"):
        market.buy("3-9", 100, "10.00")
    assert market.buy("3-9", 100, "10.00", instrument="VALE3")["status"] == "open"
    market.match("10.00")
    (part,) = market["3"].rows("allocations/")
    with refused("BOV-50"):
        market.allocate(part, ("3-9", 100))
    market["72"].post(f"related-persons/{person['id']}/end/")
    assert pick(market.allocate(part, ("3-9", 100)), "account") == ["3-9"]
    market.house.patch("participants/72/", document=invented_cnpj(0))
    with refused("BOV-50"):
        market.buy("3-9", 100, "10.00")


@pytest.fixture
def index_at(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.house.post("prices/", instrument="IBOV", date="2026-02-27", close="100", average="100")

    def feed(time, value):
        market.go_to(MONDAY, time)
        market.house.post("index-values/", instrument="IBOV", value=value)

    return feed


@pytest.mark.rule("BOV-43")
def test_two_levels_halt_the_market_and_the_third_is_left_to_the_venue(market, index_at):
    index_at("10:30", "90")
    assert market.states("10:59:59", "11:05") == ["forbidden", "open"]
    index_at("11:10", "85")
    assert market.states("12:09:59", "12:15") == ["forbidden", "open"]
    index_at("12:20", "80")
    assert market.state() == "open"


@pytest.mark.rule("BOV-43")
@pytest.mark.parametrize("listing", [OTHER])
@pytest.mark.parametrize(
    ("falls", "reopens", "closes"),
    [([("16:10", "90")], "16:40", "17:10"), ([("15:00", "90"), ("16:20", "85")], "17:00", "17:30")],
)
def test_a_late_halt_puts_off_the_close_by_half_an_hour_at_most(
    market, index_at, falls, reopens, closes
):
    for fall in falls:
        index_at(*fall)
    assert market.state() == "forbidden"
    before = f"17:{int(closes[3:]) - 1:02}:59"
    assert market.states(reopens, before, closes) == ["auction", "open", "closed"]


@pytest.mark.rule("BOV-25")
def test_a_right_stops_five_business_days_before_its_exercise_ends(market):
    for symbol, venue in (("WEGE1", "bovespa"), ("VALE1", "b3")):
        market.house.post("instruments/", symbol=symbol, kind="right", expiry="2026-03-09")
        market.house.post("listings/", instrument=symbol, venue=venue, reference_price="1.00")
    market.add_share("WEGE1F", "odd_lot", "1.00", venue="bovespa")
    lots = {"WEGE1": 100, "WEGE1F": 1, "VALE1": 100}

    def bid(symbol):
        return market.buy("3", lots[symbol], "1.00", instrument=symbol, time_in_force="gtc")

    orders = [bid(symbol) for symbol in lots]
    market.go_to(TUESDAY, "11:00")

    assert [market.order(each, "status") for each in orders] == ["expired", "expired", "open"]
    assert [market.state(symbol) for symbol in lots] == ["closed", "closed", "open"]
    for symbol in ("WEGE1", "WEGE1F"):
        with refused("BOV-25", MONDAY):
            bid(symbol)
