"""Books for B3's own files, against the figures published in them."""

import pytest

from tests.support.callers import pick
from tests.support.needs import real_file

FIGURES = ("reference_price", "average_quantity")


@pytest.mark.parametrize("start", ["2016-01-05T10:30:00-02:00"])
def test_the_most_traded_of_a_cotahist_trade_on_the_next_day(market):
    content = real_file("b3-daily/COTAHIST_D04012016.TXT.gz").read_bytes()

    assert market.house.upload(content, list=20)["counts"]["listings_created"] == 20

    assert market.house.get("listings/PETR4/")["reference_price"] == "6.87"
    assert market.match("6.87", instrument="PETR4")["status"] == "filled"


@pytest.mark.release
@pytest.mark.parametrize("start", ["2018-01-03T10:30:00-02:00"])
def test_a_price_reports_after_hours_rows_do_not_halve_the_average(market):
    content = real_file("b3-daily/pricereport.xml.gz").read_bytes()

    market.house.upload(content, list="PETR4")

    assert pick(market.house.get("listings/PETR4/"), *FIGURES) == ("16.55", 33_461_800)


@pytest.mark.release
@pytest.mark.parametrize("start", ["2025-02-04T10:30:00-03:00"])
def test_a_derivatives_report_lists_its_futures_at_their_settlement(market):
    market.house.upload(real_file("b3-futures/SPRD250203.zip").read_bytes(), list="all")

    assert market.house.get("listings/DI1F27/")["reference_price"] == "14.875"
    assert market.match("14.875", 5, instrument="DI1F27")["status"] == "filled"
