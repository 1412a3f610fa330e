from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from marketops.timekeeping import calendars
from tests.support.callers import pick, problem


def in_sessions(count):
    return calendars.exchange().shift(date(2026, 3, 2), count).isoformat()


def figures(series):
    return pytest.approx(tuple(map(float, pick(series, "model_price", "delta"))), abs=0.005)


def test_the_model_gives_the_textbooks_prices(market, add_series, add_future):
    """Hull's examples, whose rates of 10% and 9% are compounded continuously."""
    market.add_share("HULL3", price="42.00")
    add_future("SJCX26", "20.00")
    terms = {"underlying": "HULL3", "strike": "40.00", "expiry": in_sessions(126)}
    add_series("HULLH40", **terms)
    add_series("HULLT40", right="put", **terms)
    terms = {"underlying": "SJCX26", "right": "put", "expiry": in_sessions(84)}
    add_series("SJCX26P002000", strike="20.00", **terms)
    add_series("SJCX26P004000", strike="40.00", **terms)
    market.house.post("rates/", name="CDI", date="2026-02-27", value="10.5171")
    market.house.post("volatilities/", instrument="HULL3", volatility="20")
    market.house.post("volatilities/", instrument="SJCX26", volatility="25", rate="9.4174")

    (row,) = market["3"].get("option-chain/", underlying="hull3")["strikes"]
    at_the_money, deep = market["3"].get("option-chain/", underlying="SJCX26")["strikes"]

    assert (figures(row["call"]), figures(row["put"])) == ((4.76, 0.779), (0.81, -0.221))
    assert figures(at_the_money["put"]) == (1.12, -0.457)
    # It is American, so it is worth no less than its exercise.
    assert deep["put"]["model_price"] == "20.00"


def test_the_chain_has_each_strikes_calls_and_puts_with_their_market(market, add_series, sign_in):
    assert market["3"].get("option-chain/")["strikes"] == []
    add_series(listing={"delta": "0.5"})
    add_series("WEGEC101", style="european")
    add_series("WEGEO90", right="put", strike="9.00")
    add_series("WEGED100", expiry="2026-04-17")
    market.trade("3-1001", "72-1001", 700, "0.50", instrument="WEGEC100")
    market.match("0.51", 200, instrument="WEGEC100")
    for price in ("0.47", "0.48"):
        market.buy("3", 100, price, instrument="WEGEC100")
    for price in ("0.53", "0.54"):
        market.sell("72", 100, price, instrument="WEGEC100")

    chain = market["3"].get("option-chain/")

    assert pick(chain, "underlying", "expiries") == ("WEGE3", ["2026-03-20", "2026-04-17"])
    assert [
        (row["strike"], *(row[side] and row[side]["instrument"] for side in ("call", "put")))
        for row in chain["strikes"]
    ] == [("9.00", None, "WEGEO90"), ("10.00", "WEGEC100", None), ("10.00", "WEGEC101", None)]
    names = ("bid", "ask", "last_price", "open_interest", "model_price", "delta")
    assert pick(chain["strikes"][1]["call"], *names) == ("0.48", "0.53", "0.51", 900, None, "0.50")
    with problem(400, "No option is listed on 'VALE3'"):
        market["3"].get("option-chain/", underlying="VALE3")
    with problem(400, "expires on 2026-03-21"):
        market["3"].get("option-chain/", expiry="2026-03-21")
    page = sign_in("ana", "3").get("/option-chain/?underlying=WEGE3&expiry=2026-04-17").text
    assert ("WEGED100" in page, "WEGEC100" in page) == (True, False)


def test_a_longer_chain_takes_no_more_queries(market, add_series, sign_in):
    browser = sign_in("ana", "3")
    market.house.post("volatilities/", instrument="WEGE3", volatility="30")

    def queries(strikes):
        for strike in strikes:
            add_series(f"WEGEC{strike}", strike=str(strike))
            add_series(f"WEGEO{strike}", strike=str(strike), right="put")
        with CaptureQueriesContext(connection) as made:
            assert f"WEGEO{strike}" in browser.get("/option-chain/").text
        return len(made)

    assert queries([9]) >= queries([10, 11, 12])
