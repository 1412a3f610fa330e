"""Offers: their kinds, their frozen assets, their times, and the electronic book."""

from contextlib import nullcontext

import pytest

from marketops.access.models import Connection
from tests.support.callers import pick, refused
from tests.support.lending import (
    BOND_FUND,
    BORROWER,
    BORROWER_CARRIED,
    D0,
    D1,
    ETF,
    LENDER,
    LENDER_GIVES_UP,
    LENDER_KEPT,
    MATURITY,
    REGISTERED,
    april,
    next_second,
)
from tests.support.market import MONDAY, TUESDAY, at


@pytest.mark.rule("LND-2", "LND-9", "LND-3")
def test_each_modality_has_its_own_kinds_of_offer_and_executors(others, fund):
    desk = others
    desk.deposit(BORROWER_CARRIED, 100)
    for unfit in (
        {"modality": REGISTERED, "counterparty": None},
        {"modality": D1, "counterparty": "72"},
        {"modality": ETF, "asset": "WEGE3"},
        {"modality": D1, "asset": BOND_FUND},
        {"modality": REGISTERED, "side": "borrow"},
    ):
        with refused("LND-2"):
            desk.offer(**unfit)
    with refused("LND-3"):
        desk.bid(account=BORROWER_CARRIED)
    with refused("LND-9", "counter_account"):
        desk.house.post(
            "loan-offers/",
            modality=D1,
            side="lend",
            account=LENDER,
            counter_account=BORROWER,
            asset="WEGE3",
            quantity=1,
            rate="1",
        )

    private = desk.offer(BORROWER_CARRIED, 100, modality=REGISTERED)

    assert [pick(desk[code].rows("loan-offers/"), "id") for code in ("72", "3")] == [
        [private["id"]],
        [],
    ]
    with refused("LND-9"):
        desk.act(None, "loan-offers", private, "take", account=LENDER)


@pytest.mark.rule("LND-10", "LND-5")
@pytest.mark.parametrize(
    ("terms", "broken"),
    [
        ({"maturity": MATURITY}, "LND-10"),
        ({"callable": False}, "LND-10"),
        ({"anonymous": True}, "LND-10"),
        ({"modality": REGISTERED, "maturity": None}, "LND-10"),
        ({"modality": REGISTERED, "grace_date": april(7)}, "LND-10"),
        ({"modality": REGISTERED, "certified": False}, "LND-5"),
        ({"side": "borrow", "certified": True}, "LND-5"),
    ],
)
def test_an_offer_holds_only_its_modalitys_terms(desk, terms, broken):
    with refused(broken):
        desk.offer(**terms)


@pytest.mark.rule("LND-13", "LND-21", "LND-6")
def test_a_certified_offer_freezes_its_assets_until_it_is_cancelled(desk):
    desk.deposit(LENDER, 500, carteira="2906-8")
    with refused("LND-13", "quantity"):
        desk.offer(quantity=501, certified=True, carteira="2906-8")
    with refused("LND-13", "account"):
        desk.offer("3-error", certified=True)
    with refused("LND-6"):
        desk.offer(certified=True, carteira="2701-4")

    offer = desk.offer(quantity=300, certified=True, carteira="2906-8")
    assert desk.blocked(LENDER) == {"2101-6": (10_000, 0), "2801-0": (300, 300), "2906-8": (200, 0)}
    with refused("LND-21"):
        desk.act("72", "loan-offers", offer, "cancel")

    assert desk.act("3", "loan-offers", offer, "cancel")["status"] == "cancelled"
    assert desk.held(LENDER) == {"2101-6": 10_000, "2906-8": 500}


@pytest.mark.rule("LND-14", "LND-7", "LND-8")
def test_the_accounts_and_carteiras_that_each_side_may_use(others):
    desk = others
    assert (
        desk.offer("3-capture", 10**6)["status"]
        == desk.bid(account="72-capture")["status"]
        == "open"
    )
    assert desk.bid(account="72-operational-error", modality=D0)["status"] == "open"
    with refused("LND-14", "account"):
        desk.offer("3-capture", modality=D0)
    with refused("LND-14", "deposit_account"):
        desk.offer(deposit_account=LENDER_KEPT)
    with refused("LND-8"):
        desk.bid(account="72-capture", modality=D0)
    with refused("LND-7"):
        desk.bid(carteira="2390-6")
    assert desk.blocked(LENDER) == {"2101-6": (10_000, 0)}


@pytest.mark.rule("LND-8")
@pytest.mark.parametrize(
    ("modality", "allowed"),
    [
        (REGISTERED, {"1001", "error", "operational-error"}),
        (D0, {"1001", "error", "operational-error"}),
        (D1, {"1001", "error", "operational-error", "1", "capture"}),
        (ETF, {"1001", "error"}),
    ],
)
def test_the_accounts_that_borrow_in_each_modality(fund, modality, allowed):
    fund.open("72-1", kind="master")
    offer = fund.offer(modality=modality)

    for number in ("1001", "error", "operational-error", "1", "capture"):
        with nullcontext() if number in allowed else refused("LND-8"):
            fund.take(offer, f"72-{number}", quantity=1)

    assert fund.reread("loan-offers", offer, "open_quantity") == 1000 - len(allowed)


@pytest.mark.rule("LND-15")
def test_collateral_is_lent_callable_and_offered_for_a_day(desk):
    desk.deposit(LENDER, 1000, carteira="2390-6")
    with refused("LND-15"):
        desk.offer(modality=REGISTERED, carteira="2390-6", callable=False)
    offer = desk.offer(certified=True, carteira="2390-6")

    desk.go_to(MONDAY, "19:15:01")

    assert desk.reread("loan-offers", offer, "status", "rule") == ("cancelled", "LND-15")
    assert desk.held(LENDER)["2390-6"] == 1000


@pytest.mark.rule("LND-11", "LND-35")
def test_an_offer_expires_at_its_last_days_cut_off(desk):
    with refused("LND-11"):
        desk.offer(valid_until=april(6))
    assert desk.offer()["expires_at"] == at(april(5), "19:15")
    kept, withdrawn = (desk.offer(certified=True, valid_until=TUESDAY) for _each in range(2))

    desk.go_to(TUESDAY, "19:15")
    desk.act("3", "loan-offers", withdrawn, "cancel")
    desk.go_to(TUESDAY, "19:15:01")

    with refused("LND-35"):
        desk.act("3", "loan-offers", kept, "cancel")
    assert (desk.reread("loan-offers", kept), desk.held(LENDER)) == ("expired", {"2101-6": 10_000})


@pytest.mark.rule("LND-34", "LND-1")
@pytest.mark.parametrize(("account", "limit"), [(LENDER, "19:15"), (LENDER_GIVES_UP, "18:35")])
def test_offers_close_after_their_last_instant(others, account, limit):
    others.go_to(MONDAY, limit)
    assert others.offer(account)["status"] == "open"
    others.go_to(MONDAY, next_second(limit))
    with refused("LND-34"):
        others.offer(account)


@pytest.mark.rule("LND-1")
@pytest.mark.parametrize("start", [at(april(3), "10:30")])
def test_no_offer_is_entered_on_good_friday(desk):
    with refused("LND-34", "not a business day"):
        desk.offer()


@pytest.mark.rule("LND-17", "LND-18")
def test_some_investors_may_not_borrow(fund):
    fund["72"].patch(f"accounts/{BORROWER}/", barred_markets=["borrowing"])

    with refused("LND-17"):
        fund.bid()
    with refused("LND-18"):
        fund.bid(modality=ETF)
    assert (
        fund.offer(BORROWER)["status"]
        == fund.bid(account="72-1001", modality=ETF)["status"]
        == "open"
    )


@pytest.mark.rule("LND-17")
def test_an_investors_connection_does_only_what_its_participant_enabled(desk):
    made = desk["3"].post("connections/", name="investor")
    Connection.objects.filter(pk=made["id"]).update(order_entry_only=True)
    investor, others_offer = desk.connect(made["token"]), desk.offer("3-1001")
    terms = {
        "modality": D1,
        "side": "lend",
        "account": LENDER,
        "asset": "WEGE3",
        "quantity": 5,
        "rate": "2",
    }
    assert investor.rows("loan-offers/") == []
    with refused("LND-17"):
        investor.post("loan-offers/", **terms)

    desk["3"].post("lending-access/", connection=made["id"], account=LENDER, may_enter=True)
    offer = investor.post("loan-offers/", **terms)

    assert pick(investor.rows("loan-offers/"), "id", "account") == [
        (others_offer["id"], None),
        (offer["id"], LENDER),
    ]
    with refused("LND-17"):
        investor.patch(f"loan-offers/{offer['id']}/", rate="3")
    desk["3"].post("lending-access/", connection=made["id"], account=LENDER, may_amend=True)
    assert investor.patch(f"loan-offers/{offer['id']}/", rate="3")["rate"] == "3.00"


@pytest.mark.rule("LND-10")
def test_the_book_never_shows_anothers_account_nor_an_anonymous_participant(fund):
    fund.offer(modality=ETF, anonymous=True)
    fund.offer()

    assert pick(fund["72"].rows("loan-offers/"), "participant", "account", "deposit_account") == [
        (None, None, None),
        ("3", None, None),
    ]
    assert fund["72"].rows("loan-offers/", account=LENDER) == []
    assert len(fund["3"].rows("loan-offers/", account=LENDER, participant="3")) == 2


@pytest.mark.rule("LND-19")
def test_an_amendment_only_reduces_or_reprices_an_offer_that_was_never_hit(desk):
    first, second = desk.offer(certified=True, rate="3"), desk.offer(quantity=600)
    route = f"loan-offers/{first['id']}/"
    with refused("LND-19"):
        desk["3"].patch(route, quantity=1001)

    desk["3"].patch(route, quantity=600, rate="3.5")

    assert pick(desk["72"].get("loan-books/WEGE3/")["lend"], "id") == [second["id"], first["id"]]
    assert desk.held(LENDER) == {"2101-6": 9400, "2801-0": 600}
    desk.take(first, quantity=1)
    with refused("LND-19"):
        desk["3"].patch(route, rate="4")


@pytest.mark.rule("LND-20", "LND-21")
def test_the_house_sets_a_tunnel_and_ends_offers_in_an_ineligible_asset(desk):
    wide = desk.offer(rate="9", certified=True)
    desk.house.post("lending-terms/", asset="WEGE3", min_rate="1", max_rate="5")
    assert [desk.offer(rate=rate)["status"] for rate in ("1", "5")] == ["open", "open"]
    for attempt in (
        lambda: desk.offer(rate="0.9999"),
        lambda: desk.take(wide),
        lambda: desk["3"].patch(f"loan-offers/{wide['id']}/", rate="5.01"),
    ):
        with refused("LND-20"):
            attempt()

    desk.house.post("lending-terms/", asset="WEGE3", eligible=False)

    assert pick(desk.house.rows("loan-offers/"), "status", "rule") == [("cancelled", "LND-21")] * 3
    assert desk.held(LENDER) == {"2101-6": 10_000}
    with refused("LND-21"):
        desk.offer()


@pytest.mark.rule("LND-21")
def test_an_insolvent_party_is_shut_out_until_the_ban_is_lifted(desk):
    offer = desk.offer()
    ban = desk.house.post("lending-bans/", participant="3", reason="Insolvent")

    assert desk.reread("loan-offers", offer) == "cancelled"
    with refused("LND-21"):
        desk.offer()
    desk.act(None, "lending-bans", ban, "lift")
    assert desk.offer()["status"] == "open"


@pytest.mark.rule("LND-22", "LND-42")
def test_a_suspended_equity_takes_only_the_offers_that_the_house_authorises(desk):
    desk.add_share("VALE3", price="60.00")
    desk.supervise("halt", "VALE3")
    with refused("LND-22"):
        desk.offer(asset="VALE3", authorised=True)

    offer = desk.house.post(
        "loan-offers/",
        modality=D1,
        side="lend",
        account=LENDER,
        asset="VALE3",
        quantity=5,
        rate="2",
        authorised=True,
    )
    desk.take(offer)

    assert desk.loans("reference_price") == ["60.00"]
    desk.house.post("instruments/", symbol="ITUB4", kind="share")
    with refused("LND-42"):
        desk.take(desk.offer(asset="ITUB4"))


@pytest.mark.rule("LND-23", "LND-24")
@pytest.mark.long
def test_a_limit_offer_takes_the_cheapest_then_the_largest_then_the_oldest(desk):
    terms = [(100, "2"), (300, "2"), (300, "2"), (50, "1"), (999, "2.01")]
    asks = [desk.offer(LENDER, *each)["id"] for each in terms]
    desk.offer(rate="0.5", modality=D0)
    standard = desk.bid(rate="5")

    bid = desk.bid(800, "2", type="limit")

    assert pick(desk.house.rows("loan-deals/"), "offer", "quantity", "rate") == [
        (asks[3], 50, "1.00"),
        (asks[1], 300, "2.00"),
        (asks[2], 300, "2.00"),
        (asks[0], 100, "2.00"),
    ]
    assert (bid["open_quantity"], len(bid["loans"]), standard["loans"]) == (50, 4, [])
    with refused("LND-23"):
        desk.offer(type="limit")
    with refused("LND-23", "quantity"):
        desk.take(standard, LENDER, quantity=1001)
    desk.take(standard, LENDER, quantity=10)
    assert desk.loans("rate")[-1] == "5.00"


@pytest.mark.rule("LND-24")
def test_limit_offers_are_served_by_time_and_then_by_rate(desk):
    low, high = desk.bid(100, "3", type="limit"), desk.bid(100, "4", type="limit")
    desk.go_to(MONDAY, "10:31")
    latest = desk.bid(100, "9", type="limit")

    desk.offer(quantity=250, rate="2")

    assert pick(desk.house.rows("loan-deals/"), "matched_offer", "quantity") == [
        (high["id"], 100),
        (low["id"], 100),
        (latest["id"], 50),
    ]


@pytest.mark.rule("LND-40")
def test_late_d0_offers_wait_for_the_next_day(desk):
    desk.go_to(MONDAY, "11:00")
    assert desk.offer(modality=D0, rate="9")["trades_from"] == MONDAY
    desk.go_to(MONDAY, "11:00:01")
    offer = desk.offer(modality=D0)
    desk.bid(modality=D0, type="limit")
    with refused("LND-40"):
        desk.take(offer)

    desk.go_to(TUESDAY, "09:00")

    assert desk.loans("start_date", "quantity") == [(TUESDAY, 1000)]
