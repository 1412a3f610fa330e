"""All that broker 72 can see is the same whether or not broker 3 has a hidden order resting.

Ids and feed cursors are drawn from venue-wide counters, which any message to any book moves. So the
market is played twice: once with the hidden order, and once with a stop order in another share.
"""

import json
import re
from contextlib import contextmanager

import pytest
from django.db import transaction

from marketops.api.resources import RESOURCES
from marketops.db import sql
from tests.support.cached_setup import cached_setup
from tests.support.callers import ProblemError
from tests.support.large_lots import BLOCK, MIDPOINT, list_side_books, quote
from tests.support.market import MONDAY

HIDDEN = {
    "WEGE3": {"type": "rlp"},
    MIDPOINT: {"price": "20.02"},
    BLOCK: {"price": "20.02"},
}
ELSEWHERE = {"instrument": "VALE3", "type": "stop", "price": "9.00", "stop_price": "9.00"}
EXPORTS = ("orders", "trades", "journal", "listings", "auctions")
PAGES = ("/", "/books/", "/auction-monitor/", "/orders/", "/journal/", "/bulletin/", "/events/")
# The wall clock's time, and what is drawn at random for each form.
CHANCE = re.compile(
    r'"recorded_at": "[^"]*"|nonce="[^"]*"|"X-CSRFToken": "\w+"'
    r'|name="(csrfmiddlewaretoken|client_order_id|\w*key)"[^>]*value="[^"]*"'
)


@pytest.fixture
@cached_setup
def lots(market):
    list_side_books(market)
    market.add_share("VALE3")
    # A batch for books that run together draws one more id, so both shares have such books.
    market.add_share("VALE3Q", "block")
    market["3"].post("rlp-accounts/", instrument="WEGE3", account="3-1001")
    quote(market, "20.00", "20.04")


@contextmanager
def undone():
    """A rollback leaves the counters where they got to, so they are put back by hand."""
    counters = sql.rows(
        "SELECT sequencename::text, last_value FROM pg_sequences WHERE schemaname = 'public'"
    )
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    for name, value in counters:
        sql.execute("SELECT setval(%s, %s, %s)", [name, value or 1, value is not None])


def probes(market, symbol, round):
    """The answers to orders that could trade with nothing, but might be told what rests."""
    usual = {"instrument": symbol, "side": "buy", "quantity": 20_000, "price": "20.01"}
    tries = [
        {"retail": True},
        {"time_in_force": "ioc"},
        {"time_in_force": "fok", "price": "20.03", "quantity": 90_000},
        {"type": "market", "price": None, "time_in_force": "fok"},
        {"quantity": 100, "price": "9.00"},
        {"side": "sell", "price": "20.30"},
    ]
    answers = []
    for number, terms in enumerate(tries):
        body = {"client_order_id": f"probe-{round}-{number}", **usual | terms}
        answers.append(order := market["72"].send("POST", "orders/", body).body)
        if order["status"] == "open":
            answers.append(market["72"].send("POST", f"orders/{order['id']}/cancel/").body)
    return answers


def views(market, browser, symbol):
    rival = market["72"]
    seen = {route: rival.get(route) for route in (f"books/{symbol}/", f"books/{symbol}/tape/")}
    seen["events"] = rival.rows("events/")
    seen |= {each.path: rival.send("GET", f"{each.path}/").body for each in RESOURCES.values()}
    seen["sorted"] = rival.rows("journal/", sort="sequence", sequence_from=1)
    for path in EXPORTS:
        seen[f"{path}.csv"] = rival.download(f"{path}.csv")
    seen = {where: json.dumps(answer) for where, answer in seen.items()}
    for address in (*PAGES, f"/books/{symbol}/", f"/listings/{symbol}/", f"/search/?q={symbol}"):
        page = browser.get(address, follow=True)
        assert page.status_code == 200, address
        seen[address] = page.text
    return seen


def play(market, browser, symbol, terms, *, in_auction):
    with undone():
        if in_auction:
            market.supervise("auction", "WEGE3" if symbol == MIDPOINT else symbol)
            # Late enough that a change in the figures would extend it, and lock what forms them.
            market.go_to(MONDAY, "10:34")
        seen = {"before": json.dumps(probes(market, symbol, 1))}
        usual = {"client_order_id": "hidden", "instrument": symbol}
        order = market.sell("3-1001", 30_000, **usual | terms)
        assert market.amend(order, quantity=40_000)["status"] == "open"
        seen["resting"] = json.dumps(probes(market, symbol, 2))
        seen |= views(market, browser, symbol)
        market["3"].post("mass-cancels/")
        assert market.order(order, "status") == "cancelled"
        seen["after"] = json.dumps(probes(market, symbol, 3))
        seen["journal after"] = json.dumps(market["72"].rows("journal/"))
        seen["events after"] = json.dumps(market["72"].rows("events/"))
    return {where: CHANCE.sub("", text) for where, text in seen.items()}


@pytest.mark.rule("SPC-1", "SPC-14")
@pytest.mark.long
@pytest.mark.parametrize(
    ("symbol", "in_auction"),
    [
        ("WEGE3", True),
        (BLOCK, False),
        *(
            pytest.param(*case, marks=pytest.mark.release)
            for case in (("WEGE3", False), (MIDPOINT, False), (MIDPOINT, True), (BLOCK, True))
        ),
    ],
)
def test_a_rivals_every_view_is_the_same(lots, sign_in, symbol, in_auction):
    browser = sign_in("rival", "72")

    without = play(lots, browser, symbol, ELSEWHERE, in_auction=in_auction)
    with_it = play(lots, browser, symbol, HIDDEN[symbol], in_auction=in_auction)

    for where in without:
        assert with_it[where] == without[where], where


@pytest.mark.release
@pytest.mark.long
def test_the_same_views_do_tell_of_an_order_that_is_not_hidden(lots, sign_in):
    browser = sign_in("rival", "72")

    without = play(lots, browser, "WEGE3", ELSEWHERE, in_auction=False)
    with_it = play(lots, browser, "WEGE3", {"price": "20.20"}, in_auction=False)

    differing = {where for where in without if with_it[where] != without[where]}
    assert differing >= {"books/WEGE3/", "/books/WEGE3/", "journal", "journal.csv"}


@pytest.mark.rule("SPC-14")
def test_a_block_auction_shows_no_figures_and_locks_no_order(lots):
    lots.supervise("auction", BLOCK)
    lots.go_to(MONDAY, "10:34:50")
    lots.sell("3", 30_000, "20.00", instrument=BLOCK)
    crossing = lots.buy("72", 10_000, "20.10", instrument=BLOCK)

    figures = ("theoretical_price", "theoretical_quantity", "surplus", "extensions")
    assert lots.auction(*figures, symbol=BLOCK) == (None, 0, 0, [])
    assert len(lots["72"].events("auction.updated")) == 1
    assert lots.amend(crossing, price="20.05")["price"] == "20.05"
    assert lots.cancel(crossing)["status"] == "cancelled"


def test_a_refused_cross_names_neither_the_side_nor_the_price_of_the_better_order(lots):
    answers = []
    for enter, price in ((lots.buy, "20.37"), (lots.sell, "19.41")):
        order = enter("72", 10_000, price, instrument=BLOCK)
        with pytest.raises(ProblemError) as caught:
            lots.cross("20.00", 10_000, instrument=BLOCK)
        answers.append(caught.value.answer.body)
        lots.cancel(order)

    assert answers[0] == answers[1]
