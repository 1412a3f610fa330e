"""The demo, in a real browser."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.crawling import broken, crawl
from tests.support.needs import chromium
from tests.support.stack import Installation, eventually

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("demo")).running("demo") as running:
        yield running
    assert running.processes() == []


def printed(demo, name):
    return re.findall(rf"^  {name} +(\S+)$", demo.output.read_text(), re.MULTILINE)


@pytest.fixture
def visit(demo):
    """Signs in with a login that the demo printed. The console must stay free of errors."""
    errors = []

    def signed_in(name):
        page = browser.new_context(base_url=demo.address).new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto("/")
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill(printed(demo, name)[0])
        page.get_by_role("button", name="Sign in").click()
        return page

    executable = chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        expect.set_options(timeout=30_000)
        yield signed_in
        browser.close()
    assert errors == []


def test_the_market_has_a_history_and_moves(demo):
    house = demo.caller(printed(demo, "supervisor")[1])
    trades = len(house.rows("trades/"))

    assert house.rows("settlement-days/", status="settled")
    assert house.rows("margin-calls/", account="901-1003", status="pending")
    assert [each["status"] for each in house.rows("transfers/")] == ["rejected", "requested"]
    assert len(house.rows("loan-renewals/", status="pending")) == 3
    assert [each["asset"] for each in house.rows("buy-ins/", status="open")] == ["CAJU11D"]
    assert house.rows("fails/", account="903-1999", asset="UMBU3")
    assert house.rows("fines/", kind="late_payment")
    assert house.rows("otc-results/", status="done")
    assert house.rows("token-sessions/")
    assert house.rows("adjustments/", subject="holding")
    assert house.rows("trades/", venue="bovespa")
    eventually(lambda: len(house.rows("trades/")) > trades)
    demo.verify()


def test_a_clerk_enters_an_order_and_allocates_a_trade(visit):
    page = visit("broker-901")
    page.get_by_role("link", name="Books").click()
    page.get_by_role("link", name="CAJU3", exact=True).click()
    page.get_by_label("Client order id").fill("from-the-browser")
    page.get_by_label("Side").select_option("buy")
    page.get_by_label("Quantity *").fill("100")
    page.get_by_label("Price", exact=True).fill("19.50")
    page.get_by_role("button", name="Enter an order").click()
    expect(page.get_by_role("status")).to_contain_text("done")

    page.goto("/desk/?account=901-2002")
    page.get_by_label("Select all").check()
    expect(page.locator("[data-selected-total]")).to_have_text("9,700")
    expect(page.locator("[data-until]").first).to_have_text(re.compile(r"^\d+:\d\d:\d\d$"))
    page.get_by_role("button", name="Add a row").click()
    for row, account in enumerate(["901-1001", "901-1002"]):
        page.locator(f"[name='parts.{row}.account']").fill(account)
        page.locator(f"[name='parts.{row}.percent']").fill("50")
    page.get_by_role("button", name="Allocate the selection").click()
    expect(page.get_by_text("No row matches")).to_be_visible()
    expect(page.get_by_text("Allocate the selection: done.")).to_be_visible()


def test_a_second_supervisor_approves_a_correction_in_the_admin(visit):
    page = visit("second-supervisor")
    page.goto("/admin/custody/ledgercorrection/")
    page.locator("#result_list tbody a").first.click()
    page.get_by_role("link", name="Approve").click()
    page.get_by_role("button", name="Approve").click()

    expect(page.locator("#content")).to_contain_text("Effective")


def test_the_api_docs_load_from_the_installation_alone(visit, demo):
    page = visit("supervisor")
    requested = []
    page.on("request", lambda request: requested.append(request.url))

    page.goto("/api/docs/")

    expect(page.get_by_text("/api/v1/accounts/").first).to_be_visible()
    assert [url for url in requested if not url.startswith((demo.address, "data:"))] == []


@pytest.mark.parametrize(
    ("name", "root"), [("broker-901", "/"), ("supervisor", "/"), ("supervisor", "/admin/")]
)
def test_every_kind_of_page_opens_with_the_demos_records(visit, name, root):
    page = visit(name)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()

    def fetch(address):
        answer = page.request.get(address)
        return answer.status, answer.text()

    pages = crawl(fetch, root)

    assert broken(pages) == {}
    assert any("give-ups/1" in address or "giveup/1" in address for address in pages)


def test_the_auction_monitor_counts_down_and_draws_the_curves(visit):
    page = visit("broker-902")
    page.get_by_role("link", name="Auctions").click()
    countdown = page.locator("[data-until]").first
    expect(countdown).to_have_text(re.compile(r"^\d\d:\d\d$"))

    expect(countdown).not_to_have_text(countdown.inner_text())
    expect(page.get_by_role("img", name="Supply and demand").first).to_be_visible()
    expect(page.get_by_text("12.05").first).to_be_visible()


def test_a_supervisor_receives_and_approves_a_transfer_in_the_admin(visit):
    page = visit("supervisor")
    page.goto("/admin/positions/transfer/?status__exact=requested")
    page.locator("#result_list tbody a").first.click()
    page.get_by_role("link", name="Receive").click()
    page.get_by_label("To account").fill("902-3001")
    page.get_by_role("button", name="Receive").click()
    page.get_by_role("link", name="Approve").click()
    page.get_by_role("button", name="Approve").click()

    expect(page.locator("#content")).to_contain_text("Effective")


def test_a_front_allocates_and_confirms_a_balcao_side(visit):
    page = visit("broker-901")
    page.get_by_role("link", name="Sides to allocate").click()
    page.get_by_role("row", name="LTN2801").get_by_role("link").first.click()
    page.get_by_role("link", name="Allocate", exact=True).click()
    page.locator("[name='parts.0.account']").fill("901.SL")
    page.locator("[name='parts.0.quantity']").fill("5000")
    page.get_by_label("Confirm it too").select_option("true")
    page.get_by_role("button", name="Allocate").click()
    expect(page.locator(".facts")).to_contain_text("Confirmed")


def test_a_clerk_previews_a_renewal_and_its_counterparty_approves(visit):
    page = visit("broker-901")
    page.get_by_role("link", name="Renew today").click()
    page.get_by_role("row", name="PEQI3 1,500").get_by_role("link", name="preview").click()
    page.get_by_label("Rate").fill("0.65")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("The borrower pays")).to_be_visible()
    page.get_by_role("button", name="Ask to renew").click()
    expect(page.get_by_text("Ask to renew: done.")).to_be_visible()

    other = visit("broker-902")
    expect(other.get_by_role("button", name="Sign out")).to_be_visible()
    other.goto(page.url)
    other.get_by_role("link", name="Approve").click()
    other.get_by_role("button", name="Approve").click()

    expect(other.locator(".facts")).to_contain_text("Effective")
