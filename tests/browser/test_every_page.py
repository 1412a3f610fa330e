"""Every page, with the demo's records: as each role, in both languages, and for every reader."""

import json
import subprocess
import sys

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.needs import ROOT

QUERIES_MAX = 120
# For a list, whatever its length. More repeats of one statement would be a query for each row.
LIST_QUERIES_MAX, LIST_REPEATS_MAX = 25, 4
ROLES = ("supervisor", "broker-901", "custodian-905", "member", "viewer")
TOURS = [
    (name, root, language)
    for name, root in [*((name, "/") for name in ROLES), ("supervisor", "/admin/")]
    for language in ("en", "pt-br")
]
# Between them these open every page, and read all of it in Portuguese.
TOURS_IN_THE_GATE = [
    ("supervisor", "/", "pt-br"),
    ("supervisor", "/admin/", "pt-br"),
    ("broker-901", "/", "en"),
]
WCAG_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
NARROW_SENTENCES = """[...document.querySelectorAll("td.wrap")]
    .filter((cell) => cell.textContent.length > 30 && cell.offsetWidth < 130)
    .map((cell) => cell.textContent)"""
# One of each template, and of each way that the kit is used.
SAMPLE = [
    *("/", "/supervision/", "/search/?q=901", "/orders/", "/accounts/901-1001/", "/transfers/1/"),
    *("/transfers/new/", "/orders/selected/?action=cancel&row=1", "/books/", "/books/CAJU3/"),
    *("/auction-monitor/", "/bulletin/", "/desk/", "/loan-books/", "/loan-ladder/", "/loans/1/"),
    *("/renewable-loans/", "/shortfalls/", "/clock/", "/parameters/", "/events/", "/files/"),
    *("/password/", "/give-ups/1/", "/accounts/901-1001/change/", "/curve/"),
]


@pytest.fixture(scope="module")
def logins(demo):
    """The demo's own, and the roles that it has no login for."""
    house = demo.caller(demo.printed("supervisor")[1])
    house.post("participants/", code="906", name="Banco Jatobá", roles=["MC"])
    house.post("participants/", code="907", name="Cajá DTVM", roles=["PNP"], clearing_member="906")
    trade = {"instrument": "UMBU3", "number": 907, "price": "7.85", "quantity": 100}
    house.post("trades/", buyer="907", seller="903", **trade)
    password = "long enough to pass"
    house.post("users/", username="member", participant="906", password=password)
    house.post(
        "users/", username="viewer", participant="902", password=password, read_only_access=True
    )
    return demo


@pytest.mark.parametrize(
    ("name", "root", "language"),
    [
        pytest.param(*tour, marks=() if tour in TOURS_IN_THE_GATE else pytest.mark.release)
        for tour in TOURS
    ],
)
def test_every_page_opens_in_its_language_within_the_query_budget(logins, name, root, language):
    tour = subprocess.run(
        [sys.executable, "-m", "tests.support.tour", name, language, root],
        env={**logins.environment, "DJANGO_SETTINGS_MODULE": "marketops.settings"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    pages = json.loads(tour.stdout or pytest.fail(tour.stderr))

    def those(field, is_wrong, among=pages):
        return {address: page[field] for address, page in among.items() if is_wrong(page[field])}

    lists = {address: page for address, page in pages.items() if page["is_list"]}
    assert len(lists) > 100
    assert those("status", lambda status: status != 200) == {}, tour.stderr
    assert those("queries", lambda count: count > QUERIES_MAX) == {}
    assert those("queries", lambda count: count > LIST_QUERIES_MAX, lists) == {}
    assert those("repeats", lambda count: count > LIST_REPEATS_MAX, lists) == {}
    assert those("english", bool) == {}


@pytest.mark.parametrize(
    ("width", "locale"), [(375, "pt-BR"), pytest.param(1280, "en", marks=pytest.mark.release)]
)
def test_pages_meet_wcag_aa_and_fit_the_screen(visit, width, locale):
    page = visit("supervisor", viewport={"width": width, "height": 800}, locale=locale)
    faults = {}

    for address in SAMPLE:
        assert page.goto(address).ok, address
        found = Axe().run(page, options=WCAG_AA).response["violations"]
        faults[address] = [(each["id"], each["nodes"][0]["html"][:150]) for each in found]
        if page.evaluate("document.documentElement.scrollWidth") > width:
            faults[address].append("wider than the screen")
        if narrow := page.evaluate(NARROW_SENTENCES):
            faults[address].append(("words broken into pieces", narrow[0]))

    assert {address: found for address, found in faults.items() if found} == {}
