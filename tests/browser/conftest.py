"""One demo for all these tests, and a real browser on it."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import chromium
from tests.support.stack import Installation

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("demo")).running("demo") as running:
        yield running
    assert running.processes() == []


@pytest.fixture
def visit(demo):
    """Signs in with a login that the demo printed. The console must stay free of errors."""
    errors = []

    def signed_in(name, **options):
        page = browser.new_context(base_url=demo.address, **options).new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto("/")
        page.locator("#username").fill(name)
        page.locator("#password").fill(demo.printed(name)[0])
        page.keyboard.press("Enter")
        expect(page.get_by_role("search")).to_be_visible()
        return page

    executable = chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        expect.set_options(timeout=30_000)
        yield signed_in
        browser.close()
    assert errors == []
