"""Staff pages and the admin, as their users reach them."""

import pytest
from django.contrib import admin
from django.test import Client

from clearing.registry.models import Account
from marketops.kit.admin import ReadOnlyAdmin
from matching.models.listings import Listing
from tests.support.callers import pick
from tests.support.crawling import broken, crawl
from tests.support.market import WEDNESDAY

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def busy(market):
    """A market with a row in most tables, and markup wherever a user can type."""
    market.house.patch("participants/3/", name=MARKUP)
    market.house.patch("instruments/WEGE3/", name=MARKUP)
    market["3"].post("investors/", document="52998224725", name=MARKUP)
    market.deposit("72-1001", 100)
    market.buy("3-1001", 200, "10.00", client_order_id=MARKUP)
    market.sell("72-1001", 200, "10.00")
    market.go_to(WEDNESDAY, "16:00")
    market.buy("3", 200, "10.00")
    market.sell("72", 100, "10.00")
    market.house.post(
        "ledger-corrections/", account="3-1001", asset="WEGE3", quantity=1, reason=MARKUP
    )
    return market


@pytest.mark.parametrize(
    ("participant", "read_only", "root"),
    [
        (None, False, "/"),
        pytest.param("3", False, "/", marks=pytest.mark.release),
        pytest.param(None, False, "/admin/", marks=pytest.mark.release),
        pytest.param("3", True, "/", marks=pytest.mark.release),
    ],
)
@pytest.mark.long
def test_every_link_opens_and_users_text_stays_text(busy, sign_in, participant, read_only, root):
    browser = sign_in("someone", participant, read_only)

    def fetch(address):
        page = browser.get(address)
        return page.status_code, page.getvalue().decode(errors="replace")

    pages = crawl(fetch, root)

    assert (len(pages) > 40, broken(pages)) == (True, {})
    texts = {
        address: text
        for address, (_status, text) in pages.items()
        if "." not in address.partition("?")[0]
    }
    assert [address for address, text in texts.items() if MARKUP in text] == []
    assert any("&lt;script&gt;" in text for text in texts.values())


def test_pages_need_a_login_and_the_admin_a_supervisor(market, sign_in):
    clerk = sign_in("clerk", "3")

    assert Client().get("/orders/").url == "/login/?next=/orders/"
    assert clerk.get("/admin/").url.startswith("/admin/login/")
    assert clerk.get("/clock/").status_code == 403
    assert clerk.get("/accounts/72-1001/").status_code == 404


def test_a_viewer_cannot_act(market, sign_in):
    form = {"account": "3-1001", "asset": "WEGE3", "quantity": "5"}

    assert sign_in("viewer", "3", read_only=True).post("/deposits/new/", form).status_code == 403
    assert market.holdings("3-1001") == []


def test_a_refused_form_keeps_what_was_typed_and_links_its_rule(market, sign_in):
    form = {"client_order_id": "typed", "side": "buy", "quantity": "150", "price": "10.00"}

    page = sign_in("clerk", "3").post("/books/WEGE3/", form)

    assert page.status_code == 422
    assert b'value="typed"' in page.content
    assert b'href="/rules/#TRD-1"' in page.content


def test_a_form_with_rows_allocates_in_parts(market, sign_in):
    trade = market.trade("3", "72", 300)
    form = {
        **{"parts.0.account": "3-1001", "parts.0.quantity": "100"},
        **{"parts.2.account": "3-1002", "parts.2.quantity": "200"},
    }

    sign_in("clerk", "3").post(f"/allocations/{market.parts(trade)[0]['id']}/allocate/", form)

    assert pick(market.parts(trade), "account", "quantity") == [("3-1001", 100), ("3-1002", 200)]


def test_the_admin_changes_nothing_but_through_operations(market, sign_in):
    browser = sign_in("chief")
    account = f"/admin/registry/account/{Account.objects.get(code='3-1001').pk}"

    assert browser.post(f"{account}/change/", {"status": "suspended"}).status_code == 403
    browser.post(f"{account}/do/change/", {"status": "suspended", "reason": "Asked"})

    entries = market.house.rows("audit-entries/", action="account.change")
    assert pick(entries, "actor", "channel") == [("chief", "browser")]
    for view in admin.site._registry.values():
        assert isinstance(view, ReadOnlyAdmin)


def test_a_supervisor_halts_resumes_and_starts_an_auction_in_the_admin(market, sign_in):
    browser, states = sign_in("chief"), []
    listing = f"/admin/matching/listing/{Listing.objects.get().pk}"

    for verb in ("halt", "resume", "auction"):
        browser.post(f"{listing}/do/{verb}/", {"reason": "A rehearsal"})
        states.append(market.state())

    assert states == ["forbidden", "open", "auction"]


def test_a_form_that_changes_one_field_keeps_the_lists_as_they_were(market, sign_in):
    market["3"].patch("accounts/3-1001/", barred_markets=["options"], barred_assets=["WEGE3"])

    page = sign_in("clerk", "3").get("/accounts/3-1001/change/").content.decode()

    assert 'value="options" checked' in page
    assert 'value="WEGE3"' in page
