"""Whatever is accepted can be stored and added up, and the rest is refused at entry."""

import pytest

from clearing.registry.domain import size_limits
from tests.support.callers import pick, problem
from tests.support.corporate import CorporateDesk
from tests.support.desk import NIGHT, march
from tests.support.files import neg, neg_trade, table
from tests.support.lending import LendingDesk
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY

MOST, DEAREST = 10**12, "999999999.99"
BUYER, SELLER = "3-1001", "72-1001"
TOO_LARGE = "too large to be added up"


@pytest.fixture
def desk(market, supervisor):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    market.add_option("IBOVC100", underlying="IBOV", multiplier="100000")
    return CorporateDesk(market, supervisor("second"))


def add_future(desk, multiplier):
    terms = {"kind": "future", "expiry": march(18), "underlying": "IBOV"}
    desk.house.post("instruments/", symbol="INDH26", multiplier=str(multiplier), **terms)


def test_a_trade_that_could_not_be_netted_is_refused(desk):
    with problem(400, TOO_LARGE, "quantity"):
        desk.trade(BUYER, SELLER, MOST, "900000000", "IBOVC100")

    assert desk.house.rows("trades/") == []


def test_trades_that_fit_one_by_one_are_refused_once_they_fill_the_room(desk):
    # 4 x 10^14 units. The day's trade and its two positions each count.
    desk.trade(BUYER, SELLER, 4 * 10**9, DEAREST, "IBOVC100")

    with problem(400, TOO_LARGE):
        desk.trade(BUYER, SELLER, 4 * 10**9, DEAREST, "IBOVC100")

    assert desk.balances(TUESDAY, "member")["72"] == "399999999996000000000000.00"
    assert desk.trade(BUYER, SELLER, 10**9)["quantity"] == 10**9


def test_a_low_price_makes_no_room_since_the_next_may_be_high(desk):
    add_future(desk, 10**8)

    with problem(400, TOO_LARGE):
        desk.trade(BUYER, SELLER, MOST, "0.01", "INDH26")


def test_an_option_on_a_future_is_as_large_as_the_future(desk):
    add_future(desk, 10**8)
    desk.add_option("INDH26C1", underlying="INDH26", expiry=march(18))

    with problem(400, TOO_LARGE):
        desk.trade(BUYER, SELLER, MOST, "0.01", "INDH26C1")


def test_a_multiplier_is_not_filled_in_under_more_than_it_can_carry(desk):
    desk.house.upload(neg(neg_trade("EURJ26", 1, "5.00", 10**9)), create_missing=True)

    with problem(400, TOO_LARGE, "multiplier"):
        desk.house.post("instruments/EURJ26/complete/", expiry="2026-04-01", multiplier="100000000")

    desk.house.post("instruments/EURJ26/complete/", expiry="2026-04-01", multiplier="10")


def test_a_file_is_measured_whole(desk):
    def trades(count):
        return neg(*(neg_trade("WEGE3", number, "1.00", MOST - 1) for number in range(count)))

    with problem(400, TOO_LARGE, "file"):
        desk.house.upload(trades(1001))

    assert desk.house.upload(trades(3))["counts"]["trades_captured"] == 3


def test_a_batch_of_orders_is_measured_whole(desk):
    desk.house.post("listings/", instrument="IBOVC100", reference_price="1.00")
    # Each is 4 x 10^13 units.
    orders = [
        {"action": "new", **desk.terms("3", "buy", 4 * 10**8, "1.00", instrument="IBOVC100")}
        for _each in range(3)
    ]

    results = desk["3"].post("orders/batch/", commands=orders)["results"]

    assert [TOO_LARGE in each.get("detail", "") for each in results] == [False, False, True]


def correct(desk):
    terms = {"instrument": "WEGE3", "buyer": "3", "seller": "72", "price": "10.00"}
    desk["3"].post("trade-corrections/", kind="include", quantity=MOST, reason="Lost", **terms)


def correct_ledger(desk):
    terms = {"account": BUYER, "asset": "WEGE3", "quantity": MOST, "reason": "Lost"}
    asked = desk.house.post("ledger-corrections/", **terms)
    desk.second.post(f"ledger-corrections/{asked['id']}/approve/")


WAYS_IN = {
    "order": lambda desk: desk.buy("3", MOST, "10.00"),
    "dear order": lambda desk: desk.buy("3", 100_000, "900000000.00"),
    "amendment": lambda desk: desk.amend(desk.buy("3", 100, "10.00"), quantity=MOST),
    "cross": lambda desk: desk.cross("10.00", MOST),
    "correction": correct,
    "forward": lambda desk: desk.forward(SELLER, BUYER, MOST),
    "loan offer": lambda desk: LendingDesk(desk.market).offer(BUYER, MOST),
    "deposit": lambda desk: desk.deposit(BUYER, MOST),
    "holdings file": lambda desk: desk["3"].upload(
        table("account,asset,quantity", f"{BUYER},WEGE3,{MOST}")
    ),
    "ledger correction": correct_ledger,
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_every_way_in_minds_the_participants_room_and_no_other_ones(desk, monkeypatch, way):
    monkeypatch.setattr(size_limits, "PARTICIPANT_UNITS_MAX", MOST)
    desk.deposit("3-1002", MOST)

    with problem(400, "a participant may have"):
        WAYS_IN[way](desk)

    assert desk.deposit(SELLER, MOST)["quantity"] == MOST


@pytest.mark.parametrize("way", ["order", "correction", "forward", "loan offer"])
def test_what_is_only_asked_for_takes_room_too(desk, monkeypatch, way):
    monkeypatch.setattr(size_limits, "PARTICIPANT_UNITS_MAX", MOST)
    if way == "order":
        desk.buy("3", 10**6, "10.00")
    elif way == "forward":
        terms = {"asset": "WEGE3", "price": "10.00", "period_rate": "1", "term_days": 18}
        desk.house.post("instruments/", symbol="NOVA3", kind="share")
        desk["3"].post(
            "forwards/", side="sell", counterparty="72", quantity=100, **terms | {"asset": "NOVA3"}
        )
    else:
        WAYS_IN[way](desk)

    with problem(400, TOO_LARGE):
        desk.deposit(BUYER, MOST)


@pytest.mark.parametrize(
    ("kind", "terms", "words"),
    [
        ("split", {"factor": "1000000"}, TOO_LARGE),
        ("merger", {"results": [{"asset": "NOVA3", "factor": "1000000"}]}, TOO_LARGE),
        ("reverse_split", {"factor": "1/1000000", "cum_price": "1000.00"}, "10^9 or more"),
    ],
)
def test_an_event_that_would_overflow_is_refused(desk, kind, terms, words):
    desk.house.post("instruments/", symbol="NOVA3", kind="share")
    desk.deposit(BUYER, MOST)

    with problem(400, words):
        desk.enter(kind, **terms)


def test_an_event_may_not_take_a_strike_out_of_range(desk):
    desk.add_option(strike="2000.00")

    with problem(400, "10^9 or more"):
        desk.enter("reverse_split", factor="1/1000000")


@pytest.mark.long
def test_an_event_that_was_outgrown_after_its_entry_waits_with_its_cause(desk):
    desk.event("split", factor="1000000")
    desk.deposit(BUYER, MOST)

    desk.go_to(MONDAY, NIGHT)

    assert [TOO_LARGE in each for each in desk.obstacles()] == [True]
    assert desk.holdings(BUYER) == [("WEGE3", "2101-6", MOST)]


def test_a_price_that_rounds_up_out_of_its_column_is_refused(desk):
    content = table("RptDt;TckrSymb;LastPric", f"{MONDAY};WEGE3;999999999,9999999")

    with problem(400, "too large to store"):
        desk.house.upload(content, kind="trade_information")


@pytest.mark.long
def test_a_full_room_settles_at_the_highest_prices_margins_and_fees(desk):
    add_future(desk, 300)
    for symbol in ("WEGE3", "INDH26"):
        desk.house.post("risk-terms/", instrument=symbol, margin_rate="1000")
    for product in ("cash", "future"):
        rates = {"trading_rate": "100", "clearing_rate": "100", "unit_fee": "1000"}
        desk.house.post("trading-fees/", product=product, valid_from=MONDAY, **rates)
    desk.trade(BUYER, SELLER, MOST, "0.01", "INDH26")
    for _each in range(10):
        desk.trade(BUYER, SELLER, MOST, DEAREST)
    for symbol in ("WEGE3", "INDH26"):
        desk.price(symbol, MONDAY, DEAREST, settlement=DEAREST)

    desk.go_to(THURSDAY, NIGHT)

    # 3 x 10^14 units, which rose by 999,999,999.98.
    assert desk.cash(BUYER, "daily_settlement") == [(TUESDAY, "299999999994000000000000.00")]
    assert pick(desk.house.rows("settlement-days/", date=WEDNESDAY), "status") == ["settled"]
    assert pick(desk.house.rows("buy-ins/"), "quantity") == [10 * MOST]
    assert desk.house.rows("deadline-failures/") == []
