"""Run by test_products.py, in a process whose settings have this app."""

from tests.support.callers import pick, problem
from tests.support.desk import NIGHT, march
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

BUYER, SELLER = "3-1001", "72-1001"


def cash(market, account, kind):
    rows = market.house.rows("cash-entries/", account=account, kind=kind)
    return pick(rows, "settlement_date", "amount")


def add(market, symbol, kind, fees, **terms):
    market.house.post("instruments/", symbol=symbol, kind=kind, **terms)
    market.house.post(
        "listings/", instrument=symbol, venue="b3", reference_price="50.00", tunnels_enabled=False
    )
    market.house.post("risk-terms/", instrument=symbol, margin_rate="10")
    market.house.post(
        "trading-fees/", product=fees, valid_from=MONDAY, trading_rate="1", clearing_rate="0"
    )


def test_an_asset_goes_from_its_book_to_the_buyers_carteira(market):
    add(market, "CBIO", "carbon", "fixed_income")
    market.deposit(SELLER, 30, "CBIO")
    market.sell(SELLER, 7, "50.00", instrument="CBIO")
    market.buy("3", 7, "50.00", instrument="CBIO")
    (part,) = market["3"].rows("allocations/")
    market.allocate(part, (BUYER, 7))

    assert market.house.get(f"accounts/{BUYER}/margin/")["required"] == "35.00"
    market.go_to(TUESDAY, "19:00")

    assert cash(market, BUYER, "trade") == [(TUESDAY, "-350.00")]
    assert cash(market, BUYER, "trading_fee") == [(TUESDAY, "-3.50")]
    assert market.holdings(BUYER) == [("CBIO", "2101-6", 7)]
    assert market.holdings(SELLER) == [("CBIO", "2101-6", 23)]
    assert pick(market.house.rows("instruments/", kind="carbon"), "fixed_income") == [True]


def test_a_future_is_margined_and_settled_daily(market):
    with problem(400, "needs it"):
        market.house.post("instruments/", symbol="RAIN26", kind="rain")
    add(market, "RAIN26", "rain", "future", expiry=march(18), multiplier="20")
    (part,) = market.parts(market.trade("3", SELLER, 3, "50.00", "RAIN26"))
    market.allocate(part, (BUYER, 3))
    for day, price in ((MONDAY, "52.00"), (TUESDAY, "51.50")):
        prices = {"close": price, "average": price, "settlement": price}
        market.house.post("prices/", instrument="RAIN26", date=day, **prices)
        market.go_to(day, NIGHT)
    market.go_to(WEDNESDAY, "19:00")

    positions = market.house.rows("positions/", account=BUYER)
    assert pick(positions, "instrument", "kind", "quantity") == [("RAIN26", "future", 3)]
    assert cash(market, BUYER, "daily_settlement") == [(TUESDAY, "120.00"), (WEDNESDAY, "-30.00")]
    # A tenth of 3 contracts of 20 at Monday's 52.00.
    assert cash(market, SELLER, "margin_call")[0] == (TUESDAY, "-312.00")
    assert pick(market.house.rows("settlement-days/"), "status") == ["settled", "settled"]
