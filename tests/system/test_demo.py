"""The demo, in a real browser."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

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
    expect(page.get_by_role("status")).to_contain_text("done")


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

    expect(page.get_by_text("/api/v1/orders/batch/").first).to_be_visible()
    assert [url for url in requested if not url.startswith((demo.address, "data:"))] == []
