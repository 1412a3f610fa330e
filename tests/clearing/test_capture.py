import pytest

from tests.support.accounts import ADMINCON, GIVES_UP, MASTER, RECEIVES, RESIDENT
from tests.support.callers import pick, refused
from tests.support.files import neg, neg_trade
from tests.support.market import FRIDAY, MONDAY


@pytest.mark.rule("ALC-1")
@pytest.mark.parametrize(
    ("route", "change", "words"),
    [
        ("participants/72/", {"active": False}, "not active"),
        ("participants/72/", {"accepts_outside_trades": False}, "consented"),
        ("instruments/WEGE3/", {"outside_trading": False}, "not authorised"),
    ],
)
def test_an_outside_trade_needs_active_consenting_brokers_and_leave(market, route, change, words):
    market.house.patch(route, **change)

    with refused("ALC-1", words):
        market.trade("3", "72", 100)
    with refused("ALC-1", words):
        market.house.upload(neg(neg_trade("WEGE3", 1, "10.0", 100)))


@pytest.mark.rule("ALC-1")
def test_an_inactive_broker_cannot_enter_orders(market):
    market.house.patch("participants/3/", active=False)
    command = {"action": "new", **market.terms("3", "buy", 100, "10.00")}

    assert pick(market["3"].post("orders/batch/", commands=[command])["results"], "rule") == [
        "ALC-1"
    ]


@pytest.mark.rule("ALC-2")
@pytest.mark.parametrize(
    ("account", "changed", "change", "more"),
    [
        ("3-999", None, None, {}),
        (RESIDENT, RESIDENT, {"status": "inactive"}, {}),
        (RESIDENT, RESIDENT, {"status": "suspended"}, {}),
        (RESIDENT, RESIDENT, {"status": "partly_suspended"}, {}),
        (RESIDENT, RESIDENT, {"barred_markets": ["cash"]}, {}),
        (ADMINCON, None, None, {"buy_access": "direct"}),
        (GIVES_UP, RECEIVES, {"status": "suspended"}, {}),
    ],
)
def test_a_trade_in_an_ineligible_account_is_captured_in_the_error_account(
    accounts, account, changed, change, more
):
    if changed:
        accounts.house.patch(f"accounts/{changed}/", **change)

    assert accounts.part(account, **more)["account"] == "3-error"
    assert accounts.part(MASTER, **more)["account"] == MASTER


@pytest.mark.rule("ALC-2")
def test_so_is_one_from_the_book_whose_account_was_suspended_while_it_rested(market):
    market.buy("3-1001", 100, "10.00")
    market.house.patch("accounts/3-1001/", status="suspended")

    market.sell("72", 100, "10.00")

    assert pick(market["3"].rows("allocations/"), "account") == ["3-error"]
    assert "Suspended" in market["3"].events("capture.diverted")[0]["detail"]


@pytest.mark.rule("ALC-5")
@pytest.mark.parametrize(("expiry", "closes"), [(FRIDAY, "19:00"), (MONDAY, "20:00")])
def test_capture_closes_at_seven_or_on_an_expiry_at_eight(market, expiry, closes):
    market.add_option(expiry=expiry)
    market.go_to(MONDAY, closes)
    market.trade("3", "72", 100)
    market.go_to(MONDAY, f"{closes}:01")

    with refused("ALC-5", closes):
        market.trade("3", "72", 100)


@pytest.mark.rule("ALC-89")
def test_a_broker_is_told_of_each_trade_and_gets_its_own_in_a_file(market):
    trade = market.trade("3-1001", "72", 100, "10.50")

    (row,) = market["3"].download(f"allocations.csv?trade_date={MONDAY}")

    assert pick(market["3"].events("trade.captured"), "trade", "price") == [(trade["id"], "10.50")]
    assert pick(row, "trade", "account", "amount") == (str(trade["id"]), "3-1001", "-1050.00")


def test_users_text_stays_text_in_a_spreadsheet(market):
    market.buy("3", 100, "9.00", client_order_id='=HYPERLINK("x"),ação')

    assert pick(market["3"].download("orders.csv"), "client_order_id") == ['\'=HYPERLINK("x"),ação']
