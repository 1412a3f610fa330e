"""What a request does not disclose, and every answer, reaches no rival by any way."""

import re

import pytest
from django.db import connection, transaction

from matching.quotes.models import QuoteAnswer, QuoteRequest
from tests.support.callers import pick
from tests.support.outsider import text_of
from tests.support.pages import form_of, said
from tests.support.quotes import RFQ, offer

TERMS = {"participant": "3", "side": "buy", "quantity": 30_000, "price": "10.50"}
# Each has two requests, as (account, side, quantity, limit), and answers by a third broker.
WORLDS = [
    ([("3-1001", "buy", 30_000, "9.50"), ("15", "sell", 70_000, "10.90")], ["10.00"]),
    ([("15-1002", "sell", 90_000, "10.95"), ("3", "buy", 10_000, "9.10")], ["9.90", "10.1", "10"]),
]
GUESSES = {
    **TERMS,
    "price": "9.50",
    "account": "3-1001",
    "filled_quantity": 0,
    "rule": "SPC-23",
}
# What a form draws at random: its tokens, and the ticket's client order id.
NOISE = re.compile(r'name="(csrfmiddlewaretoken|idempotency_key)" value="[^"]*"|desk-[0-9a-f]{8}')


@pytest.mark.rule("SPC-21")
@pytest.mark.parametrize("term", TERMS)
def test_the_market_sees_instrument_id_and_deadline_and_what_is_disclosed(desk, term):
    request = desk.request(disclose=[term])
    always = {"id": request["id"], "instrument": RFQ, "ends_at": request["ends_at"]}

    (seen,) = desk["72"].rows("quote-requests/")

    assert {name: request[name] for name in TERMS} == TERMS
    assert {name: seen[name] for name in (*always, *GUESSES)} == {
        **always,
        **dict.fromkeys(GUESSES),
        term: TERMS[term],
    }
    assert desk["72"].events("quote_request.open") == [{**always, term: TERMS[term]}]
    assert len(desk["72"].rows("quote-requests/", **{term: TERMS[term]})) == 1


def test_the_requester_sees_no_answer_and_a_brokers_client_only_its_own(desk, connect):
    desk.open("3-9", person=1)
    client = connect(means="sponsored", account="3-9")
    desk.answer(desk.request())
    desk.request("3", by=client, quantity=11_000)

    assert desk["3"].rows("quote-answers/") == []
    assert pick(desk["3"].rows("quote-requests/"), "quantity") == [30_000, 11_000]
    assert pick(client.rows("quote-requests/"), "quantity") == [None, 11_000]


def all_that_is_seen(rival, browser, first):
    queries = [
        "",
        *(f"?{name}={value}" for name, value in GUESSES.items()),
        *(f"?sort={way}{name}" for name in GUESSES for way in ("", "-")),
        *("?quantity_from=50000", "?price_to=10.00", "?sort=price&page_size=1"),
    ]
    routes = [
        *(f"quote-requests/{query}" for query in queries),
        *(f"quote-requests/{first}/", "quote-answers/", "quote-answers/?page_size=1"),
        *("quote-answers/8-1/", "quote-answers/8-3/", "search/?q=8-", "trades/"),
        *(f"books/{RFQ}/", f"books/{RFQ}/tape/", f"listings/{RFQ}/", "statistics/"),
    ]
    pages = [
        *(f"/quote-requests/{query}" for query in queries[:-1]),
        *("/", "/quote-inbox/", f"/quote-requests/{first}/", "/quote-answers/", f"/books/{RFQ}/"),
        *("/quote-requests.csv", "/quote-requests.xlsx", "/quote-answers.csv", "/participants/3/"),
        *(f"/quote-requests/{first}/cancel/", f"/quote-answers/new/?request={first}"),
    ]
    return {
        **{route: rival.send("GET", route)[:2] for route in routes},
        **{page: NOISE.sub("", text_of(browser.get(page))) for page in pages},
        "export": rival.download("quote-requests/"),
        "feed": pick(rival.rows("events/"), "kind", "data"),
    }


def play(desk, browser, requests, prices):
    """What broker 72 sees and is told. None of its answers can trade, nor any other."""
    rival = desk["72"]
    for model in (QuoteRequest, QuoteAnswer):
        connection.cursor().execute(f"SELECT setval('{model._meta.db_table}_id_seq', 1000)")
    first, _second = (desk.request(*terms) for terms in requests)
    for price in prices:
        desk.answer(first, "8", price=price)
    tries = [
        offer("72", side, quantity, price, request=first["id"])
        for side in ("buy", "sell")
        for quantity, price in ((10_000, "9.60"), (50_000, "10.40"), (10_000, "12.00"))
    ]
    told = [rival.send("POST", "quote-answers/", each)[:2] for each in tries]
    told.append(rival.send("POST", f"quote-requests/{first['id']}/cancel/")[:2])
    before = all_that_is_seen(rival, browser, first["id"])
    desk.close()
    return told, before, all_that_is_seen(rival, browser, first["id"])


@pytest.mark.rule("SPC-21")
@pytest.mark.long
def test_a_rivals_every_view_is_the_same_whatever_is_hidden(desk, sign_in):
    browser, played, truths = sign_in("rival", "72"), [], []
    for world in WORLDS:
        with transaction.atomic():
            played.append(play(desk, browser, *world))
            truths.append(desk.house.rows("quote-requests/"))
            transaction.set_rollback(True)

    assert truths[0] != truths[1]
    assert [status for status, _body in played[0][0]] == [201, 201, 422, 201, 201, 422, 403]
    lists = [seen for route, seen in played[0][1].items() if route.startswith("quote-requests/")]
    assert {status for status, _body in lists} == {200}
    assert "data-until" in played[0][1]["/quote-inbox/"]
    assert played[0][0] == played[1][0]
    for one, other in zip(played[0][1:], played[1][1:], strict=True):
        for view in one:
            assert one[view] == other[view], view


def test_the_inbox_leads_to_an_answer_that_is_filled_in_with_what_is_disclosed(desk, sign_in):
    desk.request(disclose=["side"])
    browser = sign_in("trader", "72")
    (link,) = re.findall(r'href="(/quote-answers/new/[^"]*)"', browser.get("/quote-inbox/").text)
    link = link.replace("&amp;", "&")

    form = form_of(browser.get(link))
    page = browser.post(link, {**form, "quantity": "10000", "price": "10.00"}, follow=True)

    assert (form["instrument"], form["side"], form["quantity"]) == (RFQ, "sell", "")
    said(page, "warning", "Nothing trades before", "10:31")
