"""Futures against B3's price reports, which are read here apart from the product's reader."""

import gzip
import io
import re
from collections import Counter
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from zipfile import ZipFile

import pytest

from clearing.registry.domain import contracts, maturities
from clearing.registry.domain.rates import Rates
from clearing.registry.models import Instrument, Rate
from tests.support.callers import pick
from tests.support.needs import real_file

REPORTS = {
    "2018-01-02": "b3-daily/pricereport.xml.gz",
    "2023-02-02": "b3-futures/SPRD230202.zip",
    "2025-02-03": "b3-futures/SPRD250203.zip",
}
READY = "DI1 DOL WDO IND WIN DDI DAP FRC BGI CCM ICF SJC ISP".split()  # noqa: SIM905
CENT = Decimal("0.01")


@cache
def reports(day):
    """The ready contracts' reports of that day, by ticker."""
    content = real_file(REPORTS[day]).read_bytes()
    content = gzip.decompress(content) if REPORTS[day].endswith("gz") else content
    while content.startswith(b"PK"):
        archive = ZipFile(io.BytesIO(content))
        content = archive.read(max(archive.namelist()))
    ticker = re.compile(rf"<TckrSymb>({'|'.join(READY)})[A-Z]\d\d<")
    blocks = (each for each in content.decode().split("<PricRpt>") if ticker.search(each))
    rows = (dict(re.findall(r"<(\w+)[^>]*>([^<\s][^<]*)</", each)) for each in blocks)
    return {row["TckrSymb"]: row for row in rows if row["Dt"] == day}


def listed(day, *codes):
    rows = {symbol: row for symbol, row in reports(day).items() if symbol[:3] in codes}
    stored = Instrument.objects.filter(symbol__in=rows).select_related("contract")
    maturities.create(rows.keys() - {each.symbol for each in stored}, date.fromisoformat(day))
    return [(each, rows[each.symbol]) for each in stored.all()]


def test_b3s_settlement_rates_give_its_prices(empty_market):
    agreed = Counter()
    for day in REPORTS:
        for future, row in listed(day, "DI1", "DDI", "DAP"):
            price = empty_market.house.post(
                "prices/", instrument=future.symbol, date=day, settlement_rate=row["AdjstdQtTax"]
            )
            is_b3s = Decimal(price["settlement"]) == Decimal(row["AdjstdQt"])
            agreed[future.symbol[:3], is_b3s] += 1

    assert agreed == {("DI1", True): 115, ("DDI", True): 115, ("DAP", True): 54}


@pytest.mark.parametrize(
    ("day", "eve", "cdi"),
    [
        # B3 was closed on 29 December, but the banks were not.
        ("2018-01-02", "2017-12-28", {"2017-12-28": "6.89", "2017-12-29": "6.89"}),
        ("2023-02-02", "2023-02-01", {"2023-02-01": "13.65"}),
        ("2025-02-03", "2025-01-31", {"2025-01-31": "13.15"}),
    ],
)
def test_b3s_previous_prices_are_the_eves_carried_by_the_cdi(empty_market, day, eve, cdi):
    """The reports lack the eve's rates, so some rate near the one implied must give each price."""
    Rate.objects.bulk_create(Rate(name="CDI", date=it, value=value) for it, value in cdi.items())
    since, until, rates = date.fromisoformat(eve), date.fromisoformat(day), Rates()

    def carried(future, rate):
        price = contracts.unit_price(future, rate, since, rates.banking)
        return contracts.carried(future, price, since, until, rates)

    found = [
        Decimal(row["PrvsAdjstdQt"])
        in (
            carried(future, Decimal(row["PrvsAdjstdQtTax"]) + CENT * n / 10) for n in range(-12, 13)
        )
        for future, row in listed(day, "DI1")
        if "PrvsAdjstdQt" in row
    ]
    assert found == [True] * 38


@pytest.mark.parametrize("start", ["2017-12-28T10:30:00-02:00"])
def test_one_contract_held_over_a_day_earns_what_b3_says(market):
    day, eve, house = "2018-01-02", "2017-12-28", market.house
    held = {symbol: row for symbol, row in reports(day).items() if "AdjstdValCtrct" in row}
    house.upload(real_file(REPORTS[day]).read_bytes())
    # B3's previous prices have been carried forward already, so no interest or index may move them.
    figures = {
        "CDI": {eve: "0", "2017-12-29": "0"},
        "PTAX": {"2017-12-27": "3.3080", "2017-12-29": "3.3080"},
        "USD": {eve: "3.2593", day: "3.2593"},
        "IPCA": {eve: "4901.61", day: "4901.61"},
    }
    for name, values in figures.items():
        for dated, value in values.items():
            house.post("rates/", name=name, date=dated, value=value)
    trades = ["instrument,number,price,quantity,buy_account,sell_account"]
    for symbol, row in held.items():
        price = house.post("prices/", instrument=symbol, date=eve, settlement=row["PrvsAdjstdQt"])
        # B3's figure is for a buyer of the price, who sells the rate.
        sides = "72-1001,3-1001" if price["settlement_rate"] else "3-1001,72-1001"
        trades.append(f"{symbol},1,{price['close']},1,{sides}")
    house.upload("\n".join(trades).encode())

    house.put("clock/", now=f"{day}T21:00:01-02:00")

    assert pick(house.rows("day-end-steps/", name="futures"), "status") == ["done", "done"]
    rows = house.rows("daily-settlements/", account="3-1001", date=day)
    expected = {
        symbol: str(Decimal(row["AdjstdValCtrct"]).quantize(CENT, ROUND_HALF_UP))
        for symbol, row in held.items()
    }
    earned = dict.fromkeys(held, "0.00") | dict(pick(rows, "instrument", "amount"))
    assert earned == expected
    assert {symbol[:3] for symbol in held} == set(READY) - {"FRC"}
    assert len(held) == 199
    # An after-hours report repeats the day's settlement price under the next day's date.
    assert pick(house.rows("prices/", instrument="BGIF18", date="2018-01-03"), "settlement") == [
        None
    ]


@pytest.mark.parametrize("start", ["2025-02-03T10:30:00-03:00"])
def test_an_imported_maturity_is_ready_to_list(market):
    result = market.house.upload(real_file(REPORTS["2025-02-03"]).read_bytes())

    futures = market.house.rows("instruments/", contract=READY)
    assert {each["symbol"] for each in futures} == reports("2025-02-03").keys()
    assert not any(pick(futures, "incomplete"))
    assert result["counts"]["maturities_created"] >= len(futures)
    negative = market.house.rows("prices/", instrument="DAPH25")
    assert pick(negative, "close", "settlement_rate", "settlement") == [
        ("-3.179", "-3.179", "100359.60")
    ]
    market.house.post("listings/", instrument="DI1F35", reference_price="14.5")
    market.match("14.505", 5, instrument="DI1F35")
    assert market.tape() == [("14.505", 5)]
