"""The casado: dollars bought spot against as many sold in DOL."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, refused

CASADO, SPOT = "CSD2", "USDPD002"
BANK, OTHER_BANK, STRANGER = "3-21", "72-22", "3-24"
# The last two sessions of March 2026.
MONDAY, TUESDAY = "2026-03-30", "2026-03-31"


@pytest.fixture
def start():
    return f"{MONDAY}T10:30:00-03:00"


@pytest.fixture
def dollars(empty_market):
    return _open_books(empty_market)


@cached_setup
def _open_books(market):
    for code in ("3", "72"):
        market.add_broker(code)
    for account in (BANK, OTHER_BANK, STRANGER):
        market.open(account, int(account[-2:]))
    for person in (21, 22):
        market.house.post("fx-clients/", investor=market.document(person))
    market.house.post("instruments/", symbol=SPOT, kind="fx_spot")
    market.house.post("listings/", instrument=SPOT, reference_price="5.4")
    for symbol, price in (("DOLJ26", "5402"), ("DOLK26", "5440")):
        market.house.post("instruments/", symbol=symbol, kind="future", contract="DOL")
        market.house.post("listings/", instrument=symbol, reference_price=price)
    add_casado(market, "DOLJ26")
    market.house.post("listings/", instrument=CASADO, reference_price="-2")
    return market


def add_casado(market, future, symbol=CASADO, side="sell", dollars=50_000):
    legs = [
        {"instrument": SPOT, "side": "buy", "ratio": dollars},
        {"instrument": future, "side": side},
    ]
    return market.house.post("instruments/", symbol=symbol, kind="strategy", legs=legs)


def trade(market, price):
    market.sell(OTHER_BANK, 5, price, instrument=CASADO)
    return market.buy(BANK, 5, price, instrument=CASADO)


def legs_traded(market, **filters):
    rows = market.house.rows("trades/", **filters)
    return sorted(pick(rows, "instrument", "buyer", "quantity", "price"))


@pytest.mark.rule("MKT-33", "MKT-36")
def test_its_buyer_buys_dollars_spot_and_sells_as_many_in_the_first_maturity(dollars):
    assert trade(dollars, "-1.85")["status"] == "filled"

    assert legs_traded(dollars) == [("DOLJ26", "72", 5, "5402.00"), (SPOT, "3", 250_000, "5.40015")]
    assert pick(dollars.house.rows("positions/", account=BANK), "instrument", "quantity") == [
        ("DOLJ26", -5)
    ]
    owed = dollars.house.rows("cash-entries/", account=BANK, settlement_date="2026-04-01")
    assert sorted(pick(owed, "currency", "amount")) == [
        ("BRL", "-1350037.50"),
        ("USD", "250000.00"),
    ]
    assert [dollars.book(each)["last_price"] for each in ("DOLJ26", SPOT)] == [None, None]
    assert pick(dollars["3"].rows("trades/", instrument=SPOT), "seller") == [None]


@pytest.mark.rule("MKT-33")
def test_on_the_months_last_session_it_moves_to_the_second_maturity(dollars):
    with refused("MKT-33", "04/2026"):
        add_casado(dollars, "DOLK26", "CSD3")
    with refused("MKT-33", "sells"):
        add_casado(dollars, "DOLJ26", "CSD3", side="buy")
    with refused("MKT-33", "50000"):
        add_casado(dollars, "DOLJ26", "CSD3", dollars=100_000)
    resting = dollars.buy(BANK, 5, "-3", instrument=CASADO, time_in_force="gtc")

    dollars.go_to(TUESDAY, "10:30")
    trade(dollars, "-40")

    assert legs_traded(dollars) == [("DOLK26", "72", 5, "5440.00"), (SPOT, "3", 250_000, "5.40")]
    assert dollars.order(resting, "status") == "expired"


@pytest.mark.rule("MKT-33", "MKT-86")
def test_it_is_only_for_a_named_client_who_may_trade_both_legs(dollars):
    def order(account):
        return dollars.buy(account, 5, "-2", instrument=CASADO)

    with refused("MKT-33", "named client"):
        order("3")
    with refused("MKT-86", "not authorised"):
        order(STRANGER)
    dollars.house.post("fx-clients/", investor=dollars.document(24), agent=False)
    with refused("MKT-86", "not an agent"):
        order(STRANGER)
    dollars.house.patch(f"accounts/{BANK}/", barred_markets=["futures"])
    with refused("MKT-86", "futures"):
        order(BANK)
    assert order(OTHER_BANK)["status"] == "open"
