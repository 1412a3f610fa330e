"""B3's reports and the holiday lists, against the figures published with them."""

import gzip
from decimal import Decimal

import pytest

from tests.support.callers import pick, problem
from tests.support.needs import real_file

FIGURES = ("close", "trades", "quantity", "volume")


def upload(market, name, **options):
    return market.house.upload(real_file(name).read_bytes(), **options)


@pytest.mark.release
def test_the_price_report_as_published_or_on_one_line(empty_market):
    house = empty_market.house
    text = gzip.decompress(real_file("b3-daily/pricereport.xml.gz").read_bytes())
    with problem(400, "cut short"):
        house.upload(text[:100_000])
    with problem(400, "counts 9261 reports"):
        house.upload(text[: text.index(b"<BizGrp>")] + text[text.rindex(b"<BizGrp>") :])
    with problem(400, "DOCTYPE"):
        house.upload(b'<!DOCTYPE a [<!ENTITY b "c">]><a xmlns="urn:bvmf.052.01.xsd">&b;</a>')

    result = upload(empty_market, "b3-daily/pricereport.xml.gz")

    assert result["rows"] == 9261
    assert pick(result["counts"], "last_prices", "settlement_prices") == (2258, 372)
    assert pick(house.rows("prices/", instrument="PETR4"), "date", "open", *FIGURES) == [
        ("2018-01-02", "16.19", "16.55", 40_660, 33_461_800, "549628149.00")
    ]
    assert len(house.rows("prices/", date="2018-01-03")) == 6
    again = house.upload(text.replace(b"\r\n", b""))
    assert (again["rows"], again["counts"]["prices_written"]) == (9261, 0)


@pytest.mark.parametrize(
    ("name", "rows", "aside"), [("SPRD230202", 1639, None), ("SPRD250203", 2275, 1)]
)
def test_the_derivatives_price_reports(empty_market, name, rows, aside):
    result = upload(empty_market, f"b3-futures/{name}.zip")

    assert (result["rows"], result["counts"].get("rows_set_aside")) == (rows, aside)
    if aside:
        assert "UD:IDIGN999643" in result["notes"][0]
        assert (
            empty_market.house.rows("prices/", instrument="DI1F27")[0]["settlement"] == "76828.74"
        )


def test_the_consolidated_trade_information(empty_market):
    name = "b3-daily/TradeInformationConsolidatedFile_20250127_1.csv.gz"

    assert upload(empty_market, name)["rows"] == 22_293
    assert pick(empty_market.house.rows("prices/", instrument="PETR4"), *FIGURES) == [
        ("37.18", 43_025, 29_809_700, "1103954520.00")
    ]
    assert upload(empty_market, name)["counts"]["prices_written"] == 0


@pytest.mark.parametrize("start", ["2025-08-29T10:00:00-03:00"])
def test_todays_layout_of_trades(empty_market):
    result = upload(empty_market, "b3-trades/test_sample.txt", create_missing=True)

    names = ("instruments_in_file", "quantity_in_file", "trades_without_participants")
    assert (result["rows"], *pick(result["counts"], *names)) == (99, 16, 1879, 8 + 1)
    assert len(empty_market.house.rows("trades/")) == 90
    first = empty_market.house.rows("trades/", instrument="DI1F26")[0]
    assert pick(first, "price", "quantity", "buyer", "seller") == ("14.89", 50, "114", "39")
    assert first["traded_at"].startswith("2025-08-29T09:00:00.017")


def test_the_open_lending_positions(market):
    name = "b3-lending/LendingOpenPositionFile_20230503_1.csv"
    upload(market, name)

    rows = market["3"].rows("lending-open-positions/")
    assert (len(rows), sum(pick(rows, "quantity"))) == (750, 6_470_479_317)
    assert sum(map(Decimal, pick(rows, "value"))) == Decimal("117649721499.22")
    assert pick(
        market["3"].rows("lending-open-positions/", symbol="PETR4"), "quantity", "value"
    ) == [(349_466_140, "9043112411.21")]
    assert upload(market, name)["counts"]["open_positions_written"] == 0


@pytest.mark.parametrize(
    ("name", "dates", "calendar"), [("ANBIMA", 1276, "Banking"), ("B3", 413, "Exchange")]
)
def test_a_holiday_list_finds_its_calendar(empty_market, name, dates, calendar):
    result = upload(empty_market, f"reference/{name}.cal")

    assert (result["kind"], result["rows"]) == ("holidays", dates)
    assert calendar in result["notes"][0]
