"""A clearing member's lists merge several participants' rows, each found by its own index."""

import re
from urllib.parse import urlsplit

import pytest

from tests.support.callers import pick

# In runs, so that some pages have one participant's rows, some both, and others' rows lie between.
BUYERS = ["3-1001"] * 55 + ["8-1001", "72-1002", "3-1002"] * 10 + ["8-1002"] * 45


def import_trades(market, sides):
    """One for each "buyer,seller", in a market where member 3 clears for broker 8."""
    market.add_broker("8", roles=["PNP", "AC"], clearing_member="3")
    lines = (f"WEGE3,{number},10.00,100,{pair}" for number, pair in enumerate(sides, 1))
    header = "instrument,number,price,quantity,buy_account,sell_account"
    market.house.upload("\n".join([header, *lines]).encode(), name="trades.csv")


@pytest.fixture
def entries(market):
    """The ids of the cash entries that member 3 answers for, oldest first."""
    import_trades(market, [f"{buyer},72-1001" for buyer in BUYERS])
    everyones = market.house.rows("cash-entries/")
    own = [row["id"] for row in everyones if row["participant"] in ("3", "8")]
    assert len(own) == 120
    return own


def test_the_api_gives_each_row_once_forwards_and_backwards(market, entries):
    def follow(page, way):
        yield page
        while page[way]:
            yield (page := market["3"].get(f"cash-entries/?{urlsplit(page[way]).query}"))

    forwards = list(follow(market["3"].get("cash-entries/", page_size=7), "next"))
    backwards = list(follow(forwards[-1], "previous"))

    for pages in (forwards, backwards[::-1]):
        assert [key for page in pages for key in pick(page["results"], "id")] == entries


@pytest.mark.parametrize(("sort", "step"), [("", -1), ("quantity", 1)])
def test_the_pages_give_each_row_once(entries, sign_in, sort, step):
    clerk = sign_in("clerk", "3")

    pages = [clerk.get("/cash-entries/", {"page": page, "sort": sort}) for page in (1, 2, 3, 4)]

    shown = re.findall(r'href="/cash-entries/(\d+)/"', "".join(page.text for page in pages))
    assert list(map(int, shown)) == entries[::step]
    assert [page.status_code for page in pages] == [200, 200, 200, 404]


def test_trades_on_either_side_are_listed_once_and_home_shows_the_latest(market, sign_in):
    sides = ["3-1001,72-1001", "72-1001,8-1001", "72-1001,72-1002", "8-1001,3-1001"] * 20
    import_trades(market, sides)
    everyones = market.house.rows("trades/")
    own = [row["id"] for row in everyones if {row["buyer"], row["seller"]} != {"72"}]
    assert len(own) == 60
    clerk = sign_in("clerk", "3")

    def shown(*pages):
        text = "".join(page.text for page in pages)
        return [int(key) for key in re.findall(r'href="/trades/(\d+)/"', text)]

    assert pick(market["3"].rows("trades/", page_size=7), "id") == own
    assert shown(*(clerk.get("/trades/", {"page": page}) for page in (1, 2))) == own[::-1]
    assert shown(clerk.get("/")) == own[::-1][:10]
