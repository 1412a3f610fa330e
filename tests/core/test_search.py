"""The search box and autocomplete."""

import pytest

from tests.support.callers import pick, problem

CPF = "52998224725"


@pytest.fixture
def known(market):
    market["3"].post("investors/", document=CPF, name="João Conceição")
    market["3"].post("accounts/", number="77", investor=CPF)
    market.house.patch("instruments/WEGE3/", name="Weg S.A.")
    return market


def found(caller, text):
    return pick(caller.get("search/", q=text)["results"], "route", "name")


@pytest.mark.parametrize(
    "text", ["529.982.247-25", "5299822", "joao", "CONCEIÇÃO joão", " conceicao "]
)
def test_an_investor_and_its_accounts_are_found_by_document_or_name(known, text):
    assert found(known["3"], text) == [("accounts", "3-77"), ("investors", CPF)]


def test_tickers_orders_and_trades_are_found(known):
    order = known.buy("3", 100, "10.00", client_order_id="desk/17 a")
    known.sell("72", 100, "10.00")
    (trade,) = known["3"].rows("trades/")

    assert found(known["3"], "weg") == [("instruments", "WEGE3")]
    assert found(known["3"], "desk/17 a") == [("orders", str(order["id"]))]
    assert ("trades", str(trade["id"])) in found(known["3"], f"#{trade['id']}")


def test_a_competitor_finds_nothing_and_learns_no_name(known):
    known.buy("3", 100, "10.00", client_order_id="private")
    assert [found(known["72"], text) for text in (CPF, "joao", "3-77", "private")] == [[]] * 4

    known["72"].post("investors/", document=CPF, name="J. C.")
    known["72"].post("accounts/", number="8", investor=CPF)

    assert found(known["72"], "joao") == []
    assert known["72"].get("accounts/72-8/")["investor_name"] == "J. C."


@pytest.mark.parametrize("text", ["(", "\\", "%", ".*", "[a", "9" * 100, "\u0301", "a{9", "\\y"])
def test_signs_are_looked_for_as_they_are(known, text):
    assert found(known["3"], text) == []


def test_a_search_needs_something_to_look_for(known):
    with problem(400, "q"):
        known["3"].get("search/")


def test_the_box_goes_straight_to_a_single_record_or_a_rule(known, sign_in):
    clerk = sign_in("clerk", "3")

    assert clerk.get("/search/?q=3-77").url == "/accounts/3-77/"
    assert clerk.get("/search/?q=alc-19").url == "/rules/#ALC-19"
    assert 'href="/give-ups/"' in clerk.get("/search/?q=give-up%00").text.partition("<main")[2]


def suggested(browser, source, text=""):
    return pick(
        browser.get("/suggestions/", {"source": source, "q": text}).json()["results"], "value"
    )


def test_autocomplete_offers_only_what_the_field_takes_and_the_user_sees(known, sign_in):
    known.house.post("instruments/", symbol="WEGE4", kind="share")
    clerk = sign_in("clerk", "3")

    assert suggested(clerk, "order.enter:instrument", "we") == ["WEGE3"]
    assert suggested(clerk, "orders:instrument", "we") == ["WEGE3", "WEGE4"]
    assert suggested(clerk, "allocation.allocate:parts.account", "joão") == ["3-77"]
    # A link may name another's account, which must not be given away.
    assert suggested(clerk, "link.create:to_account", "1001") == ["3-1001"]
    assert clerk.get("/suggestions/?source=order.enter:price").status_code == 404
