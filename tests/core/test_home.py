"""What needs a reader now, where a record leads, and the supervisor's overview."""

import re
from html import unescape

import pytest
from cachetools import TTLCache

from marketops.kit import slow
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at

CPF = "52998224725"


def section(page, title):
    return unescape(page.text).partition(f"<h2>{title}</h2>")[2].partition("</section>")[0]


def follow(browser, page, title, path):
    return browser.get(re.search(rf'href="(/{path}/\d+/)"', section(page, title))[1])


def test_home_lists_what_is_due_nearest_first_and_only_the_readers_own(market, sign_in):
    market.house.post("investors/", document=CPF, name="Ana")
    market.house.post("accounts/", participant="3", number="9", investor=CPF)
    market.house.post("accounts/", participant="72", number="9", investor=CPF)
    market["72"].post("links/", type="give_up", from_account="3-9", to_account="72-9")
    market.trade("3", "72-1001", 700)

    ours, theirs = (sign_in(f"clerk-{code}", code).get("/") for code in ("3", "72"))

    agenda = section(ours, "What needs you now")
    limits = re.findall(r'data-until="([^"]+)"', agenda)
    assert (len(limits), limits) == (2, sorted(limits))
    assert re.findall(r'href="/(\w+)/', agenda) == ["desk", "approvals"]
    assert "700" in section(ours, "Quantity to allocate")
    assert "Nothing is waiting for you." in section(theirs, "What needs you now")


def test_home_shows_what_may_fail_and_what_is_owed(market, sign_in):
    market.deposit("72-1001", 100)
    market.trade("3-1001", "72-1001", 700)
    market.go_to(TUESDAY, "11:00")

    page = sign_in("clerk", "72").get("/")

    assert re.search(r"72-1001 WEGE3.*>600<", section(page, f"May fail on {WEDNESDAY}"), re.S)
    assert "7,000.00" in section(page, "Net balance by day, R$")


@pytest.fixture
def seconds(monkeypatch):
    """Every part counts as slow, on a stopwatch that the test sets."""
    seconds = [0]
    monkeypatch.setattr(slow, "monotonic", lambda: seconds[0])
    monkeypatch.setattr(slow, "SLOW_SECONDS", -1)
    monkeypatch.setattr(slow, "_kept", TTLCache(1000, slow.KEPT_SECONDS, lambda: seconds[0]))
    return seconds


def test_a_slow_total_is_kept_for_a_minute_and_for_its_own_firm_only(market, sign_in, seconds):
    seller, buyer = sign_in("seller", "72"), sign_in("buyer", "3")

    def volume(browser, after):
        seconds[0] = after
        return re.search(r"R\$ ([\d,.]+)", browser.get("/").text.partition("Trades today")[2])[1]

    market.trade("3-1001", "72-1001", 700)
    assert volume(seller, after=0) == "7,000.00"
    market.trade("3-1001", "72-1001", 100)

    assert volume(buyer, after=1) == "8,000.00"
    assert volume(seller, after=59) == "7,000.00"
    assert volume(seller, after=61) == "8,000.00"


def test_a_slow_chart_is_kept_for_a_minute_and_for_its_own_firm_only(market, sign_in, seconds):
    seller, buyer = sign_in("seller", "72"), sign_in("buyer", "3")

    def balance(browser, after):
        seconds[0] = after
        return re.search(r"-?[\d,]+\.00<", section(browser.get("/"), "Net balance by day, R$"))[0]

    market.trade("3-1001", "72-1001", 700)
    assert balance(seller, after=0) == "7,000.00<"
    market.trade("3-1001", "72-1001", 100)

    assert balance(buyer, after=1) == "-8,000.00<"
    assert balance(seller, after=59) == "7,000.00<"
    assert balance(seller, after=61) == "8,000.00<"


def test_links_lead_from_an_order_to_its_settlement_and_back(market, sign_in):
    order, clerk = market.buy("3-1001", 300, "10.00"), sign_in("clerk", "3")
    other = market.sell("72-1001", 300, "10.00")

    trade = follow(clerk, clerk.get(f"/orders/{order['id']}/"), "Trades", "trades")
    part = follow(clerk, trade, "Allocations", "allocations")
    instruction = follow(clerk, part, "Instructions", "instructions")
    balance = follow(clerk, part, "Net balances", "net-balances")
    entry = follow(clerk, instruction, "Cash entries", "cash-entries")
    orders = section(follow(clerk, entry, "Trades", "trades"), "Orders")

    assert "-3,000.00" in balance.text
    assert f"/orders/{order['id']}/" in orders
    assert f"/orders/{other['id']}/" not in orders


def test_a_records_history_has_the_answers_given_on_its_approval(market, supervisor, sign_in):
    asked = market.house.post(
        "ledger-corrections/", account="3-1001", asset="WEGE3", quantity=1, reason="Found"
    )
    supervisor("second").post(f"approvals/{asked['approval']}/approve/", reason="Checked")

    history = section(sign_in("chief").get(f"/ledger-corrections/{asked['id']}/"), "History")

    assert re.findall("Checked|Found", history) == ["Checked", "Found"]


def test_the_overview_shows_a_halted_book_and_commands_that_wait(market, loop, sign_in):
    market.add_share("VALE3")
    market.supervise("halt", "VALE3")
    loop.stopped = True
    market.buy("3", 100, "9.00")

    page = sign_in("chief").get("/supervision/")
    loop.drain()

    def numbers(title):
        return re.findall(r'"number">(\d+)<', section(page, title))

    assert numbers("Venues") == ["2", "0", "1"]
    assert sorted(numbers("Matching loop")) == ["0", "0", "0", "1"]
    assert sign_in("clerk", "3").get("/supervision/").status_code == 403


def test_the_clock_goes_to_the_next_deadline(market, sign_in):
    market.go_to(MONDAY, "16:50")

    sign_in("chief").post("/supervision/", {"next_deadline": "true"})

    assert market.house.get("clock/")["now"] == at(MONDAY, "16:55")
    assert pick(market.house.get("listings/WEGE3/"), "phase") == "closing_call"
    with problem(400, "not both"):
        market.house.put("clock/", now=at(TUESDAY, "10:00"), next_deadline=True)
