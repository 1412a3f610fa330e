import gzip

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.files import cotahist, neg, neg_trade, quote, zipped
from tests.support.market import WEDNESDAY

QUOTES = cotahist(
    quote("CAJU3", close=1840),
    quote("CAJU3F", "020"),
    quote("UMBU4", factor=1000, isin="BRUMBUACNPR2"),
    quote("CAJUC200", "070", term="000", strike=2000, expiry="20260320"),
    quote("IBOVO150", "080", strike=15_000_000, expiry="20260318", isin="BRIBOVINDM18"),
    quote("CAJU3T", "030", term="030", close=1860),
    quote("CAJU3T", "030", term="060", close=1880),
    quote("CAJU3M", "021"),
    quote("CAJU3L", "017"),
)
TRADES = neg(
    neg_trade("WEGE3", 10, "10.500000", 100),
    neg_trade("WEGE3", 20, "11.000000", 200, buyer=72, seller=3),
    neg_trade("WEGE3", 30, "99.000000", 100, status=2),
)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_cotahist_gives_instruments_and_prices(empty_market, pack):
    house = empty_market.house

    house.upload(pack(QUOTES))

    assert sorted(pick(house.rows("instruments/"), "symbol", "kind", "underlying")) == [
        ("CAJU3", "share", None),
        ("CAJU3F", "odd_lot", "CAJU3"),
        ("CAJU3L", "other", "CAJU3"),
        ("CAJU3M", "midpoint", "CAJU3"),
        ("CAJU3T", "forward", "CAJU3"),
        ("CAJUC200", "option", "CAJU3"),
        ("IBOV", "index", None),
        ("IBOVO150", "option", "IBOV"),
        ("UMBU4", "share", None),
    ]
    assert pick(house.get("instruments/IBOVO150/"), "right", "strike") == ("put", "150000.00")
    forwards = house.rows("prices/", instrument="CAJU3T")
    assert pick(forwards, "term_days", "close") == [(30, "18.60"), (60, "18.80")]


def test_a_price_per_thousand_settles_per_thousand(market):
    market.house.upload(QUOTES)

    assert market.trade("3", "72", 5000, "10.00", "UMBU4")["amount"] == "50.00"


def test_a_reused_option_ticker_is_a_new_instrument(empty_market):
    for day, expiry in (("20260227", "20260320"), ("20250227", "20250321")):
        series = quote("CAJUC200", "070", strike=2000, day=day, expiry=expiry)
        empty_market.house.upload(cotahist(series))

    rows = empty_market.house.rows("instruments/", symbol="CAJUC200")
    assert pick(rows, "expiry", "live") == [("2026-03-20", True), ("2025-03-21", False)]


def test_neg_trades_are_captured_without_the_cancelled_ones(market):
    market.house.upload(TRADES)

    assert market.tape() == [("10.50", 100), ("11.00", 200)]
    assert market.balances(WEDNESDAY, "participant") == {"3": "1150.00", "72": "-1150.00"}


def test_unknown_names_stop_a_file_unless_they_may_be_created(market):
    trades = neg(neg_trade("CAJUO20", 10, "0.500000", 100, buyer=735))
    with problem(400, "735", "--create-missing"):
        market.house.upload(trades)

    report = market.house.upload(trades, create_missing=True)

    assert ["735" in report["notes"][0], "CAJUO20" in report["notes"][1]] == [True, True]
    created = market.house.get("instruments/CAJUO20/")
    assert pick(created, "kind", "right", "incomplete") == ("option", "put", True)
    assert market.house.get("participants/735/")["clearing_member"] == "735"


@pytest.mark.parametrize(
    "content",
    [
        "code,name\n0008,São João CTVM\n".encode(),
        "Corretoras\r\n\r\nCódigo;Nome;Praça\r\n8;São João CTVM;SP\r\n".encode("cp1252"),
        "CODE\tNAME\n8.0\t São João CTVM \n".encode("utf-16"),
    ],
)
def test_a_participant_list_is_read_as_people_save_it(empty_market, content):
    empty_market.house.upload(content)

    assert pick(empty_market.house.rows("participants/"), "code", "name") == [
        ("8", "São João CTVM")
    ]


def everything(market):
    routes = ("participants/", "instruments/", "prices/", "trades/", "cash-entries/")
    return [market.house.rows(route) for route in routes]


@pytest.mark.parametrize(
    "content", [QUOTES, TRADES, b"code,name\n8,Oito\n"], ids=["quotes", "neg", "list"]
)
def test_a_dry_run_and_a_second_import_change_nothing(market, content):
    before = everything(market)
    market.house.upload(content, dry_run=True)
    assert everything(market) == before

    market.house.upload(content)
    once = everything(market)
    market.house.upload(content)

    assert before != once == everything(market)


BAD_FILES = {
    "without its trailer": QUOTES[: -247 * 2],
    "Line 3": QUOTES[:600],
    "cut short": gzip.compress(QUOTES)[:-30],
    "damaged": zipped(TRADES)[:-30],
    "trailer counts": QUOTES[:247] + QUOTES[494:],
    "should be digits": QUOTES.replace(b"0000000001840", b"00000000018,4", 1),
    "18 fields": TRADES[:400],
    "not a valid price": TRADES.replace(b"11.000000", b"      NaN"),
    "same symbol and trade number": neg(*[neg_trade("WEGE3", 10, "10.0", 100)] * 2),
    "Line 3: name": b"code,name\n8,Oito\n9,\n",
    "NUL": b"code,name\n8,Oi\0to\n",
    "not recognised": b"just some words\n",
    "empty": b"\n\n",
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_bad_file_names_its_fault_and_leaves_nothing(market, words):
    before = everything(market)

    with problem(400, words):
        market.house.upload(BAD_FILES[words])

    assert everything(market) == before


@pytest.mark.rule("ALC-1")
def test_another_days_trades_are_not_captured(market):
    with refused("ALC-1", "2026-02-27"):
        market.house.upload(neg(neg_trade("WEGE3", 10, "10.0", 100, day="2026-02-27")))
