"""From a deal to its loan: approvals, limits, delivery, and cancellation."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.lending import (
    BOND_FUND,
    BORROWER,
    BORROWER_CARRIED,
    BORROWER_GIVES_UP,
    BORROWER_KEPT,
    D0,
    D1,
    ETF,
    LENDER,
    LENDER_CARRIED,
    LENDER_GIVES_UP,
    LENDER_KEPT,
    MATURITY,
    REGISTERED,
    next_second,
)
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY, at


@pytest.mark.rule("LND-4", "LND-31", "POS-8")
def test_a_registered_loan_is_delivered_gross_at_once(desk):
    offer = desk.take(desk.offer(modality=REGISTERED), carteira="2906-8")

    (loan,) = desk["3"].rows("loans/")
    assert (offer["status"], offer["loans"]) == ("filled", [loan["id"]])
    assert pick(loan, "lender_account", "borrower_account", "reference_price") == (
        LENDER,
        BORROWER,
        "25.40",
    )
    assert (desk.held(LENDER), desk.held(BORROWER)) == ({"2101-6": 9000}, {"2906-8": 1000})
    assert [pick(desk.leg(each), "quantity", "contract_number") for each in (LENDER, BORROWER)] == [
        (1000, loan["id"]),
        (-1000, loan["id"]),
    ]
    assert desk.house.rows("instructions/") == []
    assert pick(desk["72"].events("loan.opened"), "id") == [loan["id"]]


@pytest.mark.rule("LND-4", "LND-41", "POS-8")
@pytest.mark.parametrize(
    ("modality", "day", "closes"), [(D0, MONDAY, "10:55"), (D1, TUESDAY, "20:30")]
)
@pytest.mark.parametrize("certified", [True, False])
def test_an_electronic_loan_has_standard_terms_and_is_delivered_net(
    desk, modality, day, closes, certified
):
    loan = desk.lend(modality, certified=certified)

    assert pick(loan, "grace_date", "maturity", "callable") == (TUESDAY, MATURITY, True)
    assert desk.instructions(LENDER, day) == [("2801-0" if certified else "2101-6", "debit", 1000)]
    desk.go_to(MONDAY, closes)
    assert desk.leg(BORROWER)["contract_number"] is None
    desk.go_to(MONDAY, next_second(closes))
    assert desk.leg(BORROWER)["contract_number"] == loan["id"]
    desk.go_to(day, "16:00")
    assert (desk.blocked(LENDER), desk.held(BORROWER)) == ({"2101-6": (9000, 0)}, {"2101-6": 1000})


@pytest.mark.rule("LND-31")
def test_a_direct_offer_is_a_pre_contract_and_a_differentiated_one_needs_the_house(desk):
    plain = desk.offer(modality=REGISTERED, counter_account="3-1001")
    special = desk.offer(modality=REGISTERED, counter_account="3-1001", differentiated=True)

    assert (len(plain["loans"]), special["loans"]) == (1, [])
    assert desk.waits(desk.deal_of(special)) == [(None, "19:30", "reject")]
    assert desk.act(None, "loan-deals", desk.deal_of(special), "approve")["status"] == "effective"
    assert desk.held("3-1001") == {"2101-6": 2000}


@pytest.mark.rule("LND-31")
def test_a_selected_etf_offer_is_registered_and_not_traded(fund):
    fund.take(fund.offer(modality=ETF), "72-1001")

    assert (fund.held("72-1001", BOND_FUND), fund.tape()) == ({"2101-6": 1000}, [])


@pytest.mark.rule("LND-26", "LND-30", "LND-39")
def test_a_named_custodian_must_approve_and_a_linked_one_need_not(others):
    desk = others
    agreed, rejected, silent = (
        desk.offer(modality=REGISTERED, deposit_account=LENDER_KEPT) for _each in range(3)
    )
    assert (desk.waits(agreed), desk["72"].rows("loan-offers/")) == (
        [("90", "19:30", "reject")],
        [],
    )
    with refused("LND-26"):
        desk.offer(modality=REGISTERED, deposit_account="3-1001")
    desk.link("optional_custodian", LENDER, LENDER_KEPT)
    assert desk.offer(modality=REGISTERED, quantity=7)["status"] == "open"

    desk.act("90", "loan-offers", rejected, "reject")
    desk.go_to(MONDAY, "19:30")
    desk.act("90", "loan-offers", agreed, "approve")
    desk.go_to(MONDAY, "19:30:01")

    with refused("LND-39"):
        desk.act("90", "loan-offers", silent, "approve")
    assert [
        desk.reread("loan-offers", each, "status", "rule") for each in (agreed, rejected, silent)
    ] == [("open", None), *[("cancelled", "LND-30")] * 2]
    assert desk.held(LENDER_KEPT)["2801-0"] == 1007


@pytest.mark.rule("LND-13")
def test_a_balance_that_is_short_when_the_custodian_approves_rejects_the_offer(others):
    offer = others.offer(quantity=10_001, certified=True, deposit_account=LENDER_KEPT)

    assert pick(others.agree("loan-offers", offer), "status", "rule") == ("rejected", "LND-13")


@pytest.mark.rule("LND-27", "LND-28", "LND-38")
def test_a_carrying_participant_names_the_custody_or_accepts_by_silence(others):
    desk = others
    offer = desk.offer(modality=REGISTERED)
    with refused("LND-28"):
        desk.take(offer, BORROWER_GIVES_UP, carteira="2906-8")
    desk.take(offer, BORROWER_GIVES_UP, quantity=300)
    named = desk.deal_of(offer)
    desk.take(offer, BORROWER_GIVES_UP, quantity=700)
    silent = desk.deal_of(offer)
    assert (silent["status"], desk.waits(silent)) == ("pending", [("9", "11:10", "approve")])

    asked = desk.act(
        "9", "loan-deals", named, "approve", carteira="2906-8", deposit_account=BORROWER_KEPT
    )
    assert desk.waits(asked) == [("90", "19:30", "reject")]
    desk.agree("loan-deals", asked)
    desk.go_to(MONDAY, "11:10")
    assert desk.held(BORROWER_CARRIED) == {}
    desk.go_to(MONDAY, "11:10:01")

    assert (desk.held(BORROWER_KEPT), desk.held(BORROWER_CARRIED)) == (
        {"2906-8": 300},
        {"2101-6": 700},
    )
    assert desk.loans("borrower_account", "borrower_executor") == [(BORROWER_CARRIED, "72")] * 2
    with refused("LND-38"):
        desk.act("9", "loan-deals", silent, "reject")


@pytest.mark.rule("LND-29")
def test_a_rejected_deal_frees_the_assets_but_an_etf_offer_returns_to_the_book(others, fund):
    desk = others
    for account in ("72-31", "9-31"):
        desk.open(account)
    for code in ("72", "9"):
        desk.house.patch(f"participants/{code}/", document="11222333000181")
    desk.link("give_up", "72-31", "9-31")
    offers = [desk.offer(modality=modality) for modality in (REGISTERED, ETF)]

    for offer in offers:
        desk.take(offer, "72-31")
        assert desk.act("9", "loan-deals", desk.deal_of(offer), "reject")["rule"] == "LND-29"

    assert [desk.reread("loan-offers", each, "status", "open_quantity") for each in offers] == [
        ("cancelled", 0),
        ("open", 1000),
    ]
    assert (desk.held(LENDER), desk.held(LENDER, BOND_FUND)) == (
        {"2101-6": 10_000},
        {"2101-6": 9000, "2801-0": 1000},
    )


@pytest.mark.rule("LND-36")
@pytest.mark.parametrize("start", [at(MONDAY, "09:00")])
@pytest.mark.parametrize(
    ("modality", "taking", "limit"),
    [
        (D1, {}, "19:15"),
        (D1, {"account": LENDER_GIVES_UP}, "18:35"),
        (D0, {}, "10:45"),
        (D0, {"account": LENDER_GIVES_UP}, "09:50"),
        (D0, {"certified": True, "deposit_account": LENDER_KEPT}, "10:30"),
    ],
)
def test_deals_close_after_their_last_instant(others, modality, taking, limit):
    bid, terms = others.bid(modality=modality), {"account": LENDER, "quantity": 100, **taking}

    others.go_to(MONDAY, limit)
    assert others.take(bid, **terms)["open_quantity"] == 900
    others.go_to(MONDAY, next_second(limit))
    with refused("LND-36"):
        others.take(bid, **terms)


@pytest.mark.rule("LND-36")
def test_no_d0_deal_follows_the_days_delivery_however_the_times_are_moved(desk):
    desk.lend(D0)
    desk.go_to(MONDAY, "11:30")
    for name in ("lending.d0_deals_close", "lending.d0_offers_wait", "allocation.loan_d0_cut_off"):
        desk.set(name, "12:00")

    with refused("STL-32"):
        desk.set("settlement.delivery", "12:00")
    with refused("LND-36"):
        desk.lend(D0)


@pytest.mark.rule("LND-37", "LND-39")
@pytest.mark.parametrize("start", [at(MONDAY, "09:50")])
@pytest.mark.long
def test_a_d0_deal_is_answered_earlier_than_its_offer(others):
    desk = others
    desk.set("lending.carrying_minutes", 600)
    assert desk.waits(desk.offer(LENDER_GIVES_UP, modality=D0, certified=True)) == [
        ("8", "19:15", "approve")
    ]
    bid = desk.bid(modality=D0)
    desk.take(bid, LENDER_GIVES_UP, certified=True, quantity=400)
    given_up = desk.deal_of(bid)
    desk.take(bid, LENDER, certified=True, deposit_account=LENDER_KEPT)
    assert desk.waits(given_up) + desk.waits(desk.deal_of(bid)) == [
        ("8", "10:30", "approve"),
        ("90", "10:45", "reject"),
    ]

    desk.go_to(MONDAY, "16:00")

    with refused("LND-37"):
        desk.act("8", "loan-deals", given_up, "reject")
    assert (desk.loans("lender_account", "quantity"), desk.held(BORROWER)) == (
        [(LENDER_CARRIED, 400)],
        {"2101-6": 400},
    )


@pytest.mark.rule("LND-32", "LND-102")
@pytest.mark.long
def test_a_concentration_limit_cancels_a_pre_contract_and_refuses_an_electronic_deal(desk):
    desk.set_risk(position_limit=1000)
    desk.lend()

    offer = desk.take(desk.offer(quantity=1, modality=REGISTERED))
    assert pick(desk.deal_of(offer), "status", "rule") == ("cancelled", "LND-32")
    with refused("LND-102"):
        desk.take(desk.offer("3-1001", 1))
    assert desk.bid(type="limit")["loans"] == []
    assert len(desk.bid(account="72-1001", type="limit")["loans"]) == 1
    assert desk.blocked(LENDER) == {"2101-6": (9000, 0)}


@pytest.mark.rule("LND-32")
def test_an_etf_offer_returns_to_the_book_only_if_its_taker_made_the_breach(fund):
    fund.deposit("3-1001", 5000, BOND_FUND)
    fund.set_risk(BOND_FUND, position_limit=1000)
    fund.lend(ETF, lender="3-1001", borrower="72-1001")

    innocent = fund.take(fund.offer(quantity=10, modality=ETF), "72-1001")
    guilty = fund.take(fund.offer("3-1001", 10, modality=ETF), "72-1001")

    assert pick([innocent, guilty], "status", "open_quantity") == [("open", 10), ("cancelled", 0)]


@pytest.mark.rule("LND-33")
def test_a_borrower_short_of_margin_gets_its_assets_in_cover(desk):
    desk.set_risk(margin_rate="10")
    desk.deposit(BORROWER, 125, carteira="2390-6")  # 125 x 25.40 less 20% is 2,540.00

    desk.lend()
    desk.lend(quantity=10)

    assert desk.blocked(BORROWER) == {"2101-6": (1000, 0), "2201-2": (10, 10), "2390-6": (125, 0)}


@pytest.mark.rule("LND-48")
@pytest.mark.parametrize(
    ("modality", "time"), [(REGISTERED, "10:40"), (D0, "10:40"), (D0, "16:00"), (D1, "16:00")]
)
def test_a_cancellation_gives_the_assets_back_and_moves_no_money(desk, modality, time):
    loan = desk.lend(modality, certified=True, taking={"carteira": "2201-2"})
    desk.go_to(MONDAY, time)
    with refused("LND-48", "letter"):
        desk["3"].post("loan-cancellations/", loan=loan["id"], reason="Wrong asset")

    request = desk["3"].post(
        "loan-cancellations/", loan=loan["id"], reason="Wrong asset", letter="L-7"
    )
    assert pick(desk.act("72", "loan-cancellations", request, "approve")["awaiting"], "role") == [
        "house"
    ]
    desk.act(None, "loan-cancellations", request, "approve")
    desk.go_to(WEDNESDAY, "09:00")

    assert (desk.loans("status"), desk.blocked(LENDER), desk.held(BORROWER)) == (
        ["cancelled"],
        {"2101-6": (10_000, 0)},
        {},
    )
    assert desk.house.rows("cash-entries/") == desk.house.rows("positions/") == []


@pytest.mark.rule("LND-48")
def test_a_directed_custodian_must_agree_to_a_cancellation_and_cannot_ask_for_one(others):
    loan = others.lend(deposit_account=LENDER_CARRIED)
    terms = {"loan": loan["id"], "reason": "Wrong asset", "letter": "L-7"}
    with refused("LND-48", "executor or carrying"):
        others["8"].post("loan-cancellations/", **terms)

    request = others["3"].post("loan-cancellations/", **terms)

    assert sorted(others.waits(request)) == [("72", "21:00", "reject"), ("8", "21:00", "reject")]


@pytest.mark.rule("LND-48")
@pytest.mark.long
def test_only_on_its_first_day_and_with_its_assets_at_hand_is_a_loan_cancelled(desk):
    def cancel(loan):
        return desk.house.post(
            "loan-cancellations/", loan=loan["id"], reason="Fraud", irregular=True
        )

    traded = desk.lend(D0)
    first, second = desk.lend(), desk.lend()
    with problem(403):
        desk["3"].post("loan-cancellations/", loan=first["id"], reason="Fraud", irregular=True)
    with refused("ALC-6"):
        desk["3"].post(
            "trade-corrections/",
            kind="cancel",
            trades=[desk.sides(traded)[0]["trade"]],
            reason="Wrong",
        )
    assert cancel(first)["status"] == "effective"
    desk["72"].post("withdrawals/", account=BORROWER, asset="WEGE3", quantity=1)
    desk.go_to(MONDAY, "12:00")
    with refused("LND-48", "no longer has"):
        cancel(second)
    with refused("LND-48", "under way"):
        cancel(traded)
    desk.go_to(TUESDAY, "09:00")
    with refused("LND-48", "ended"):
        cancel(traded)
