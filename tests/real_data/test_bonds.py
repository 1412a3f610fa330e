"""ANBIMA's file of 2026-02-06, with its rates and the prices that it publishes for them."""

from decimal import Decimal

import pytest

from tests.support.callers import pick
from tests.support.needs import real_file

DAY = "2026-02-06"


@pytest.fixture
def content():
    return real_file("bonds/tpf_20260206.txt").read_bytes()


def test_every_fixed_rate_price_follows_from_its_rate_and_leads_back_to_it(empty_market, content):
    house = empty_market.house
    rows = [line.split("@") for line in content.decode("latin-1").splitlines()[3:]]
    published = {
        row[0].replace("-", "") + row[4]: [Decimal(row[n].replace(",", ".")) for n in (7, 8)]
        for row in rows
    }

    assert house.upload(content)["counts"] == {"instruments_created": 52, "prices_written": 52}

    stored = pick(house.rows("prices/", date=DAY), "instrument", "settlement_rate", "close")
    assert {symbol: [Decimal(rate), Decimal(price)] for symbol, rate, price in stored} == published
    fixed = {name: its for name, its in published.items() if name.startswith(("LTN", "NTNF"))}
    assert len(fixed) == 19
    for symbol, (rate, price) in fixed.items():
        route = f"bond-prices/{symbol}/"
        assert house.get(route, date=DAY, rate=rate)["price"] == f"{price:.6f}"
        assert Decimal(house.get(route, date=DAY, price=price)["rate"]) == rate
    assert house.upload(content)["counts"] == {"prices_unchanged": 52}
