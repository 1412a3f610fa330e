"""Sorted lists, whose cursors must hold on ties and nulls, and filters by range."""

from decimal import Decimal
from urllib.parse import urlsplit

import pytest

from marketops.api import exports
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem

# A margin rate and a haircut for each of the instruments SORT0 to SORT8.
TERMS = [
    *(("10", "5"), (None, "5"), ("9.5", None), ("10", None), (None, None)),
    *(("10", "5"), ("100", "1"), (None, "1"), ("9.5", "7")),
]
ORDERS = {
    "margin_rate": [2, 8, 0, 3, 5, 6, 1, 4, 7],
    "-margin_rate": [7, 4, 1, 6, 5, 3, 0, 8, 2],
    "-margin_rate,haircut": [7, 1, 4, 6, 0, 5, 3, 8, 2],
    "-instrument": [8, 7, 6, 5, 4, 3, 2, 1, 0],
    "-id": [8, 7, 6, 5, 4, 3, 2, 1, 0],
}


@pytest.fixture
@cached_setup
def market(empty_market):
    for number, (rate, haircut) in enumerate(TERMS):
        symbol = empty_market.house.post("instruments/", symbol=f"SORT{number}", kind="share")
        empty_market.house.post(
            "risk-terms/", instrument=symbol["symbol"], margin_rate=rate, haircut=haircut
        )
    return empty_market


def numbers(rows):
    return [int(symbol[-1]) for symbol in pick(rows, "instrument")]


def follow(market, page, way):
    yield page
    while page[way]:
        yield (page := market.house.get(f"risk-terms/?{urlsplit(page[way]).query}"))


@pytest.mark.parametrize("sort", ORDERS)
def test_each_row_comes_once_forwards_backwards_and_in_a_file(market, sort, monkeypatch):
    monkeypatch.setattr(exports, "ROWS_AT_A_TIME", 2)
    for size in (1, 2, 4):
        first = market.house.get("risk-terms/", sort=sort, page_size=size)
        forwards = list(follow(market, first, "next"))
        backwards = list(follow(market, forwards[-1], "previous"))

        for pages in (forwards, backwards[::-1]):
            assert [each for page in pages for each in numbers(page["results"])] == ORDERS[sort]
    assert numbers(market.house.download(f"risk-terms.csv?sort={sort}")) == ORDERS[sort]


def test_a_cursor_holds_its_place_when_its_row_changes(market):
    first = market.house.get("risk-terms/", sort="margin_rate", page_size=3)
    market.house.post("risk-terms/", instrument="SORT0", margin_rate="1")

    _first, *rest = follow(market, first, "next")

    assert [each for page in rest for each in numbers(page["results"])] == [3, 5, 6, 1, 4, 7]


def test_a_wrong_sort_or_another_orders_cursor_is_named(market):
    link = market.house.get("risk-terms/", sort="haircut", page_size=1)["next"]
    with problem(400, "cursor"):
        market.house.get(f"risk-terms/?{urlsplit(link).query.replace('=haircut', '=id')}")
    with problem(400, "sort", "'rate'", "margin_rate"):
        market.house.get("risk-terms/", sort="rate")
    with problem(400, "sort", "once"):
        market.house.get("risk-terms/", sort=["haircut", "id"])


def test_a_range_includes_its_ends(market):
    rows = market.house.rows("risk-terms/", margin_rate_from="9.5", margin_rate_to=Decimal(10))

    assert numbers(rows) == [0, 2, 3, 5, 8]
    with problem(400, "margin_rate_from", "decimal number"):
        market.house.get("risk-terms/", margin_rate_from="9,5")


def test_a_page_takes_a_range_and_its_download_keeps_the_order(market, sign_in):
    chief = sign_in("chief")
    chief.cookies["django_language"] = "pt-br"

    file = chief.get("/risk-terms.csv", {"haircut_from": "4,5", "sort": "-margin_rate"})

    lines = file.getvalue().decode().splitlines()[1:]
    assert [line.split(";")[1] for line in lines] == ["SORT1", "SORT5", "SORT0", "SORT8"]
