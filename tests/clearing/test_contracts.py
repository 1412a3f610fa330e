"""Futures' contracts as data, and dated rates."""

import pytest

from tests.support.callers import pick, problem
from tests.support.market import MONDAY

TERMS = ("expiry", "last_trading_day", "multiplier", "tick", "round_lot")


def add(market, symbol, **terms):
    terms = {"contract": symbol[:3], **terms}
    return market.house.post("instruments/", symbol=symbol, kind="future", **terms)


def test_a_contract_and_a_ticker_give_a_maturitys_terms(market):
    # From B3's specifications and a calendar. 1 May 2026 is a Friday, and 15 August a Saturday.
    expected = {
        "DI1F27": ("2027-01-04", "2026-12-30", "1.00", "0.001", 1),
        "DOLK26": ("2026-05-04", "2026-04-30", "50.00", "0.50", 5),
        "WDOJ26": ("2026-04-01", "2026-03-31", "10.00", "0.50", 1),
        "INDM26": ("2026-06-17", "2026-06-17", "1.00", "5.00", 5),
        "WINQ26": ("2026-08-12", "2026-08-12", "0.20", "5.00", 1),
        "DDIN26": ("2026-07-01", "2026-06-30", "0.50", "0.001", 1),
        "DAPQ26": ("2026-08-17", "2026-08-14", "0.00025", "0.005", 1),
        "FRCN26": ("2026-07-01", "2026-05-27", "0.50", "0.01", 10),
        "BGIK26": ("2026-05-29", "2026-05-29", "330.00", "0.05", 1),
        "CCMK26": ("2026-05-15", "2026-05-15", "450.00", "0.01", 1),
        "ICFK26": ("2026-05-21", "2026-05-21", "100.00", "0.05", 1),
        "SJCN26": ("2026-06-29", "2026-06-29", "450.00", "0.01", 1),
        "ISPM26": ("2026-06-19", "2026-06-19", "50.00", "0.25", 1),
    }

    assert {symbol: pick(add(market, symbol), *TERMS) for symbol in expected} == expected


def test_a_supervisor_adds_a_contract(market):
    terms = {"name": "Micro S&P 500", "multiplier": "2.5", "tick": "0.25", "currency": "USD"}
    with problem(403):
        market["3"].post("contracts/", code="WSP", **terms)
    market.house.post("contracts/", code="wsp", expiry_day="third_friday", **terms)
    market.house.patch("contracts/WSP/", round_lot=2)

    assert market["3"].get("contracts/WSP/")["index"] == "USD"
    assert pick(add(market, "WSPU26"), *TERMS) == ("2026-09-18", "2026-09-18", "2.50", "0.25", 2)
    with problem(409, "WSP already exists"):
        market.house.post("contracts/", code="WSP", **terms)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"quotation": "differential"}, "base"),
        ({"quotation": "forward_rate", "base": "DI1"}, "base"),
        ({"base": "DI1"}, "base"),
        ({"index": "CDI"}, "index"),
        ({"quotation": "rate_252", "final_rate": "PTAX"}, "final_rate"),
        ({"physical": True}, "physical"),
    ],
)
def test_terms_that_do_not_fit_together_are_refused(market, terms, field):
    with problem(400, field):
        market.house.post("contracts/", code="XYZ", name="X", multiplier="1", tick="1", **terms)


def test_a_maturity_must_fit_its_contract(market):
    with problem(400, "WDOF27 gives no expiry"):
        add(market, "WDOF27", contract="DI1")
    with problem(400, "has the multiplier 10.00"):
        add(market, "WDOF27", multiplier="50")
    with problem(400, "contract"):
        market.house.post("instruments/", symbol="PETR4", kind="share", contract="DI1")


def test_completing_a_maturity_with_its_own_terms_is_no_mistake(market):
    market.house.post("instruments/", symbol="IBOV", kind="index")
    add(market, "WINJ26", tick="1")
    add(market, "DI1F27")

    def complete(symbol, **terms):
        return market.house.post(f"instruments/{symbol}/complete/", **terms)

    index_future = complete("WINJ26", expiry="2026-04-15", multiplier="0.2", underlying="IBOV")
    assert pick(index_future, "underlying", "contract", "tick") == ("IBOV", "WIN", "1.00")
    assert complete("DI1F27", expiry="2027-01-04", multiplier="1")["contract"] == "DI1"
    with problem(409, "do not change"):
        complete("WINJ26", expiry="2026-04-15", multiplier="1")


def test_a_rate_entered_again_replaces_the_first(market):
    for value in ("14.65", "14.90"):
        market.house.post("rates/", name="cdi", date=MONDAY, value=value)

    assert pick(market["3"].rows("rates/"), "name", "date", "value") == [("CDI", MONDAY, "14.90")]
    assert pick(market["72"].events("rate.set"), "value") == ["14.65", "14.90"]
    with problem(403):
        market["3"].post("rates/", name="CDI", date=MONDAY, value="1")
    with problem(400, "above zero"):
        market.house.post("rates/", name="PTAX", date=MONDAY, value="0")
    with problem(400, "percent a year"):
        market.house.post("rates/", name="CDI", date=MONDAY, value="-1")
