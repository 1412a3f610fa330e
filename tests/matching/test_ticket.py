"""What the book's page and its ticket say."""

import pytest

from tests.support.callers import pick, problem
from tests.support.market import MONDAY
from tests.support.pages import form_of, link, said, send, text_of

BOOK = "/books/WEGE3/"


@pytest.fixture
def clerk(market, sign_in):
    return sign_in("clerk", "3")


def buy(browser, quantity, price="10.50", **more):
    return send(browser, BOOK, side="buy", quantity=quantity, price=price, **more)


def test_an_order_says_what_it_filled_and_what_rests(market, clerk):
    market.sell("72", 300, "10.50")
    page = buy(clerk, 300)
    (order,) = market["3"].rows("orders/")
    said(page, "success", f"Order {order['id']} filled 300 at 10.50.")
    assert link(page, "Open it") == f"/orders/{order['id']}/"

    market.sell("72", 100, "10.40")
    market.sell("72", 300, "10.50")
    said(buy(clerk, 500), "success", "400 at an average of 10.475", "in the book: 100 at 10.50")


@pytest.mark.parametrize(
    ("validity", "resting", "level", "words"),
    [
        ("ioc", 0, "error", "traded nothing"),
        ("fok", 100, "error", "traded nothing"),
        ("ioc", 100, "warning", "filled 100 at 10.50. The other 200 did not trade"),
    ],
)
def test_an_order_that_could_not_wait_is_no_success(market, clerk, validity, resting, level, words):
    if resting:
        market.sell("72", resting, "10.50")

    said(buy(clerk, 300, time_in_force=validity), level, words)


def test_the_ticket_can_be_sent_again_after_the_book_refused_it(market, clerk):
    market.supervise("halt")
    refusal = buy(clerk, 100)
    assert refusal.status_code == 422
    market.supervise("resume")

    page = clerk.post(BOOK, form_of(refusal), follow=True)

    said(page, "success", "rests in the book")
    assert pick(market["3"].rows("orders/"), "status") == ["rejected", "open"]


def test_a_ticket_sent_twice_enters_one_order(market, clerk):
    values = form_of(clerk.get(BOOK)) | {"side": "buy", "quantity": 100, "price": "10.00"}
    clerk.post(BOOK, values)

    again = clerk.post(BOOK, values)

    assert (again.status_code, form_of(again)["client_order_id"]) == (
        409,
        values["client_order_id"],
    )


def test_amending_opens_with_the_orders_terms(market, clerk):
    order = market.buy("3", 200, "10.00", time_in_force="gtd", expires_on="2026-03-10")
    address = f"/orders/{order['id']}/amend/"
    assert pick(form_of(clerk.get(address)), "price", "quantity") == ("10.00", "200")

    said(send(clerk, address, expires_on="2026-03-11"), "success", "200 at 10.00")
    assert market.order(order, "expires_on") == "2026-03-11"
    said(send(clerk, address, time_in_force="day", expires_on=""), "success")
    assert market.order(order, "time_in_force", "expires_on") == ("day", None)


def test_a_halted_book_gives_the_reason_and_the_end(market, clerk):
    market.supervise("halt", reason="Awaiting the issuer", minutes=20)

    page = text_of(clerk.get(BOOK))

    assert f"halted until {MONDAY} 10:50:00. Suspended by the venue: Awaiting the issuer." in page
    assert ["Forbidden" in page, "Continuous trading" in page] == [False, False]
    assert "Halted" in clerk.get("/books/").text


def test_a_halt_of_the_market_gives_its_reason(market, clerk):
    market.house.post("interventions/", kind="suspend", reason="A power cut")

    assert "The whole market is halted: A power cut." in text_of(clerk.get(BOOK))


@pytest.mark.parametrize(("bought", "words"), [(300, "700 to sell"), (1200, "200 to buy")])
def test_an_auctions_surplus_names_its_side(market, clerk, bought, words):
    market.supervise("auction")
    market.sell("72", 1000, "10.00")
    market.buy("3", bought, "10.00")

    assert f"a surplus of {words}" in text_of(clerk.get(BOOK))


def test_a_mass_cancel_that_finds_nothing_says_so(clerk):
    said(send(clerk, "/mass-cancels/new/", instrument="WEGE3"), "warning", "No order was cancelled")


def test_an_instrument_that_is_not_listed_is_told_from_an_unknown_one(market):
    market.house.post("instruments/", symbol="VALE3", kind="share")

    with problem(400, "'VALE3' is not listed at any venue"):
        market.buy("3", 100, "10.00", instrument="VALE3")
    with problem(400, "Instrument 'NADA3' is unknown."):
        market.buy("3", 100, "10.00", instrument="NADA3")
