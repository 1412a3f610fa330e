"""The daily bulletin, and its COTAHIST file."""

import pytest
from django.test import Client

from tests.support.bee4 import TOKEN, TokenDesk
from tests.support.callers import pick, problem
from tests.support.desk import CALL, Desk
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

FIGURES = ("instrument", "open", "high", "low", "average", "close", "trades", "quantity", "volume")


def cotahist(caller, **query):
    answer = Client().get(
        "/api/v1/bulletin/cotahist/",
        query,
        headers={"Authorization": f"Bearer {caller.token}", "Accept": "text/plain"},
    )
    return answer.content


@pytest.fixture
def day(market):
    """Monday's option trade is partly exercised on Tuesday, which has every kind of trade."""
    desk = Desk(market)
    market.add_option()
    market.house.post("listings/", instrument=CALL, reference_price="0.50", tunnels_enabled=False)
    market.add_share("WEGE3F", "odd_lot")
    market.house.patch("instruments/WEGE3/", name="Cajuína Ltda.")
    market.trade("3-1001", "72-1001", 500, "0.50", CALL)
    market.go_to(TUESDAY, "10:30")
    for price, quantity, symbol in [
        ("10.10", 100, "WEGE3"),
        ("10.30", 200, "WEGE3"),
        ("10.20", 100, "WEGE3"),
        ("10.15", 7, "WEGE3F"),
        ("0.55", 100, CALL),
    ]:
        market.match(price, quantity, instrument=symbol)
    market.trade("3", "72", 900, "99.00")
    desk.exercise("3-1001", 200)
    desk.forward("72-1001", "3-1001", price="10.20", term_days=17)
    market.go_to(TUESDAY, "17:40")
    market.match("10.00", 300)
    market.go_to(WEDNESDAY, "09:00")
    return market


@pytest.mark.rule("MKT-84")
@pytest.mark.long
def test_the_bulletin_keeps_each_kind_of_trade_apart(day, sign_in):
    bulletin = day["3"].get("bulletin/", date=TUESDAY)
    assert pick(bulletin["regular"], *FIGURES)[0] == (
        "WEGE3",
        "10.10",
        "10.30",
        "10.10",
        "10.225",
        "10.20",
        3,
        400,
        "4090.00",
    )
    assert pick(bulletin["regular"], "instrument") == ["WEGE3", "WEGE3F", CALL]
    assert pick(bulletin["after_market"], "instrument", "volume") == [("WEGE3", "3000.00")]
    assert pick(bulletin["exercises"], "instrument", "quantity", "volume") == [
        (f"{CALL}E", 200, "2000.00")
    ]
    assert pick(bulletin["forwards"], "instrument", "term_days", "quantity") == [
        ("WEGE3T", 17, 1000)
    ]
    assert pick(bulletin["open_positions"], "instrument", "quantity") == [
        ("WEGE3T", 1000),
        (CALL, 400),
    ]
    assert "4,090.00" in sign_in("clerk", "3").get("/bulletin/", {"date": TUESDAY}).text
    assert day["3"].get("bulletin/", date=TUESDAY, venue="bovespa")["regular"] == []
    with problem(400, "venue"):
        day["3"].get("bulletin/", venue="nyse")


@pytest.mark.long
def test_our_own_import_reads_the_file_back(day):
    content = cotahist(day["3"], date=TUESDAY)
    assert {len(line) for line in content.split(b"\r\n")} == {245, 0}
    # As another day's, so that what is read cannot be what the books stored themselves.
    day.house.upload(content.replace(b"20260303", b"20260227"))
    read = day.house.rows("prices/", date="2026-02-27")
    assert pick(read, *FIGURES, "term_days") == [
        ("WEGE3", "10.10", "10.30", "10.00", "10.12", "10.20", 4, 700, "7090.00", None),
        ("WEGE3F", *["10.15"] * 5, 1, 7, "71.05", None),
        ("WEGE3T", *["10.30"] * 5, 1, 1000, "10300.00", 17),
        (CALL, *["0.55"] * 5, 1, 100, "55.00", None),
        (f"{CALL}E", *["10.00"] * 5, 1, 200, "2000.00", None),
    ]
    assert len(day.house.rows("instruments/")) == 5


@pytest.mark.rule("BOV-54")
def test_bovespa_s_after_market_is_in_the_next_day_s_bulletin(market):
    market.add_share("VALE3", venue="bovespa", in_index=True)
    market.match("10.00", instrument="VALE3")
    market.go_to(MONDAY, "17:45")
    market.match("10.10", 200, instrument="VALE3")
    first, second = (
        market["3"].get("bulletin/", venue="bovespa", date=each) for each in (MONDAY, TUESDAY)
    )
    assert (pick(first["regular"], "quantity"), first["after_market"]) == ([100], [])
    assert (second["after_market_date"], pick(second["after_market"], "quantity")) == (
        MONDAY,
        [200],
    )


@pytest.mark.rule("MKT-84")
def test_bee4_has_a_bulletin_with_included_trades_apart(market):
    bee4 = TokenDesk(market).open()
    bee4.wednesday("12:00")
    bee4.deal(7, "10.50")
    wallets = {"buy_account": "72-1002", "sell_account": "72-1001"}
    request = bee4["72"].post(
        "token-corrections/",
        kind="include",
        instrument=TOKEN,
        price="10.40",
        quantity=3,
        evidence="A recording",
        **wallets,
    )
    bee4.act(None, "token-corrections", request, "approve")
    bulletin = market["3"].get("bulletin/", venue="bee4")
    assert [pick(bulletin[name], "volume") for name in ("regular", "off_book")] == [
        ["73.50"],
        ["31.20"],
    ]
    market.house.upload(cotahist(market["3"], venue="bee4"))
    assert pick(market.house.rows("prices/"), "close", "quantity") == [("10.50", 10)]
