"""The demo, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.stack import eventually


def go(page, section, link):
    page.get_by_role("navigation", name="Main menu").get_by_text(section, exact=True).first.click()
    page.get_by_role("link", name=link, exact=True).click()


def act(page, verb):
    """Opens a record's form, and sends it as it is."""
    page.get_by_role("link", name=verb, exact=True).click()
    page.get_by_role("button", name=verb).click()


def test_the_market_has_a_history_and_moves(demo):
    house = demo.caller(demo.printed("supervisor")[1])
    trades = len(house.rows("trades/"))

    assert house.rows("settlement-days/", status="settled")
    assert house.rows("margin-calls/", account="901-1003", status="pending")
    assert [each["status"] for each in house.rows("transfers/")] == [
        "rejected",
        "requested",
        "effective",
    ]
    assert len(house.rows("loan-renewals/", status="pending")) == 3
    assert [each["asset"][:3] for each in house.rows("buy-ins/", status="open")] == ["CAJ", "LTN"]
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
    go(page, "Trading", "Books")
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


def test_the_admin_is_worked_by_keyboard(visit):
    page = visit("supervisor")
    page.goto("/admin/positions/transfer/")
    expect(page.locator("#result_list")).to_be_visible()

    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    expect(page.locator("#content [name=participant]")).to_be_focused()
    page.keyboard.type("901\n")
    expect(page).to_have_url(re.compile("participant=901"))

    page.get_by_role("button", name="supervisor").press("Enter")
    expect(page.locator("nav[x-show=openUserLinks] :focus")).to_be_visible()
    page.get_by_role("link", name="Change your password").press("Enter")
    expect(page).to_have_url(re.compile("/password/$"))


def test_a_new_row_starts_from_the_defaults_and_may_stay_empty(visit):
    page = visit("broker-901")
    page.goto("/desk/")
    page.locator("[name='parts.0.carteira']").select_option("2390-6")

    page.get_by_role("button", name="Add a row").click()

    expect(page.locator("[name='parts.1.carteira']")).to_have_value("2101-6")


def test_the_api_docs_load_from_the_installation_alone(visit, demo):
    page = visit("supervisor")
    requested = []
    page.on("request", lambda request: requested.append(request.url))

    page.goto("/api/docs/")

    expect(page.get_by_text("/api/v1/accounts/").first).to_be_visible(timeout=180_000)
    assert [url for url in requested if not url.startswith((demo.address, "data:"))] == []


def test_the_auction_monitor_counts_down_and_draws_the_curves(visit):
    page = visit("broker-902")
    go(page, "Trading", "Auctions")
    countdown = page.locator("[data-until]").first
    expect(countdown).to_have_text(re.compile(r"^\d\d:\d\d$"))

    expect(countdown).not_to_have_text(countdown.inner_text())
    expect(page.get_by_role("img", name="Supply and demand").first).to_be_visible()
    expect(page.get_by_text("12.05").first).to_be_visible()


@pytest.mark.release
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
    go(page, "Balcão", "Sides to allocate")
    page.get_by_role("row", name="LTN2801").get_by_role("link").first.click()
    page.get_by_role("link", name="Allocate", exact=True).click()
    page.locator("[name='parts.0.account']").fill("901.SL")
    page.locator("[name='parts.0.quantity']").fill("5000")
    page.get_by_label("Confirm it too").select_option("true")
    page.get_by_role("button", name="Allocate").click()
    expect(page.locator(".facts")).to_contain_text("Confirmed")


@pytest.mark.release
def test_a_clerk_previews_a_renewal_and_its_counterparty_approves(visit):
    page = visit("broker-901")
    go(page, "Lending", "Renew today")
    page.get_by_role("row", name="PEQI3 1,500").get_by_role("link", name="preview").click()
    page.get_by_label("Rate").fill("0.65")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("The borrower pays")).to_be_visible()
    page.get_by_role("button", name="Ask to renew").click()
    expect(page.get_by_text("Ask to renew: not finished yet.")).to_be_visible()

    other = visit("broker-902")
    expect(other.get_by_role("button", name="Sign out")).to_be_visible()
    other.goto(page.url)
    other.get_by_role("link", name="Approve").click()
    other.get_by_role("button", name="Approve").click()

    expect(other.locator(".facts")).to_contain_text("Effective")


def test_a_clerk_gives_a_trade_up_and_the_destination_accepts_it_from_home(visit, demo):
    house = demo.caller(demo.printed("supervisor")[1])
    terms = {"instrument": "UMBU3", "price": "7.85", "quantity": 1700, "number": 90_000}
    trade = house.post("trades/", buyer="901", seller="903", **terms)
    page = visit("broker-901")

    page.keyboard.press("/")
    page.keyboard.type("90000\n")
    page.get_by_role("row", name="901-capture").get_by_role("link").first.click()
    page.get_by_role("link", name="Allocate", exact=True).click()
    page.locator("[name='parts.0.account']").fill("901-2003")
    page.locator("[name='parts.0.quantity']").fill("1,700")
    page.get_by_role("button", name="Allocate").click()
    expect(page.get_by_text("A give-up awaits the destination's answer.")).to_be_visible()

    other = visit("broker-902")
    other.get_by_role("link", name="UMBU3").filter(has_text="1700").click()
    act(other, "Approve")

    expect(other.locator(".facts")).to_contain_text("Approved")
    parts = house.rows("allocations/", trade=trade["id"], side="buy")
    assert [(part["account"], part["quantity"]) for part in parts] == [("902-2003", 1700)]


def test_a_clerk_transfers_a_position_that_the_other_broker_receives(visit, demo):
    house = demo.caller(demo.printed("supervisor")[1])
    (position,) = house.rows("positions/", account="901-1001", kind="option")
    page = visit("broker-901")

    page.goto(f"/positions/{position['id']}/")
    page.get_by_role("link", name="Transfer", exact=True).click()
    page.get_by_label("To participant").fill("ipe")
    expect(page.locator("#choices-to_participant option")).to_have_attribute("value", "902")
    page.get_by_label("To participant").fill("902")
    page.locator("[name='items.0.quantity']").fill("300")
    page.get_by_role("button", name="Ask for a transfer").click()
    expect(page.get_by_text("Ask for a transfer: not finished yet.")).to_be_visible()

    other = visit("broker-902")
    other.goto(page.url)
    other.get_by_role("link", name="Receive").click()
    other.get_by_label("To account").fill("902-3001")
    other.get_by_role("button", name="Receive").click()
    expect(other.get_by_text("It awaits 902")).to_be_visible()
    # The destination is its own clearing member, whose approval comes next.
    act(other, "Approve")
    expect(other.get_by_text("Approve: done.")).to_be_visible()
    page.reload()

    expect(page.locator(".facts")).to_contain_text("Effective")


def covered_calls(demo):
    house = demo.caller(demo.printed("supervisor")[1])
    return house.rows("positions/", account="901-1002", kind="option")[0]


def test_a_clerk_withdraws_cover_in_portuguese_and_a_supervisor_puts_it_back(visit, demo):
    calls = covered_calls(demo)
    pledge = {"action": "deposit", "account": "901-1002", "asset": "JABU4", "quantity": 10_000}
    demo.caller(demo.printed("broker 901")[0]).post("collateral/", **pledge)
    page = visit("broker-901", locale="pt-BR")

    page.goto(f"/positions/{calls['id']}/")
    page.locator("a[href*='action=withdraw']").click()
    page.locator("[name='items.0.quantity']").fill("1.000")
    page.locator("form.operation button.primary").click()
    expect(page.locator(".facts .badge.effective")).to_be_visible()
    assert covered_calls(demo)["covered_quantity"] == calls["covered_quantity"] - 1000

    admin = visit("supervisor")
    admin.goto("/admin/positions/coveragerequest/")
    admin.get_by_role("link", name="Cover or uncover").click()
    admin.get_by_label("Action").select_option("cover")
    admin.locator("[name=account]").fill("901-1002")
    admin.locator("[name='items.0.position']").fill(str(calls["id"]))
    admin.locator("[name='items.0.quantity']").fill("1000")
    admin.get_by_role("button", name="Cover or uncover").click()

    expect(admin.locator("#content")).to_contain_text("Effective")
    assert covered_calls(demo)["covered_quantity"] == calls["covered_quantity"]


def test_a_supervisor_enters_and_approves_a_renewal_in_the_admin(visit):
    page = visit("supervisor")
    page.goto("/admin/lending/loanrenewal/")
    page.get_by_role("link", name="Ask to renew").click()
    page.locator("[name=loan]").fill("1")
    page.locator("[name=quantity]").fill("100")
    page.locator("[name=side]").select_option("borrow")
    page.get_by_role("button", name="Ask to renew").click()
    act(page, "Approve")

    expect(page.locator("#content")).to_contain_text("Effective")


def test_a_clerk_cancels_several_orders_and_comes_back_to_its_filter(visit, demo):
    broker = demo.caller(demo.printed("broker 901")[0])
    terms = {"instrument": "UMBU3", "side": "buy", "quantity": 100, "price": "7.00", "tag": 7}
    for name in ("one", "two"):
        broker.post("orders/", client_order_id=name, **terms)
    page = visit("broker-901")

    go(page, "Trading", "Orders")
    page.get_by_text("More filters").click()
    page.get_by_label("Tag", exact=True).first.fill("7")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(r"/orders/\?tag=7$"))
    page.get_by_label("Select all").check()
    page.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Cancel").click()

    expect(page.get_by_role("status").first).to_contain_text("done for 2 rows")
    expect(page).to_have_url(re.compile(r"/orders/\?tag=7$"))
    assert {order["status"] for order in broker.rows("orders/", tag=7)} == {"cancelled"}


def test_home_shows_news_without_a_reload(visit, demo):
    house = demo.caller(demo.printed("supervisor")[1])
    page = visit("second-supervisor")
    page.evaluate("window.untouched = true")

    house.post("ledger-corrections/", account="903-1001", asset="CAJU3", quantity=77, reason="News")

    expect(page.get_by_role("link", name="903-1001").filter(has_text="77")).to_be_visible()
    assert page.evaluate("window.untouched")


def test_a_date_is_typed_day_first_in_portuguese_whatever_the_browsers_language(visit):
    page = visit("broker-901", locale="en-US")
    page.get_by_role("button", name="Português").click()
    expect(page.locator("html")).to_have_attribute("lang", "pt-br")
    page.goto("/trades/")

    page.locator("[name=trade_date]").fill("4/3/2026")
    page.keyboard.press("Enter")

    expect(page).to_have_url(re.compile(r"\?trade_date=2026-03-04$"))
    expect(page.locator("[name=trade_date]")).to_have_value("04/03/2026")
