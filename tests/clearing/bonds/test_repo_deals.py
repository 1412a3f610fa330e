"""From a repo's offer to its opening."""

from contextlib import nullcontext

import pytest

from tests.support.bonds import (
    BILL,
    BUYER,
    BUYER_CARRIED,
    BUYER_GIVES_UP,
    BUYER_KEPT,
    CASH,
    SELLER,
    SELLER_CARRIED,
    SELLER_GIVES_UP,
    SELLER_KEPT,
)
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.mark.rule("REP-13", "REP-22", "STL-87")
def test_a_repo_opens_gross_against_deposited_cash(bonds):
    offer = bonds.offer_repo()
    assert pick(offer, "status", "volume", "modality") == ("open", "912345.67", "repo")

    (key,) = bonds.take_repo(offer)["loans"]

    repo = bonds["3"].get(f"repos/{key}/")
    assert pick(repo, "status", "volume", "start_date", "grace_date", "callable_by_borrower") == (
        *("open", "912345.67", MONDAY, TUESDAY),
        True,
    )
    assert (bonds.purposes(SELLER), bonds.purposes(BUYER)) == ({"21": 9000}, {"21": 1000})
    assert [bonds.deposited_cash(each) for each in (SELLER, BUYER)] == ["912345.67", "9087654.33"]
    assert bonds.house.rows("cash-entries/") == []
    assert (bonds.loans(), bonds.loans("id", all="true")) == ([], [key])


@pytest.mark.rule("REP-12")
def test_a_repo_is_only_offered_by_its_seller_to_one_participant(chain):
    with refused("REP-12", "counterparty"):
        chain.offer_repo(counterparty=None)
    with refused("REP-12"):
        chain.offer_repo(BUYER, side="buy", counterparty="3")
    with refused("REP-12", "PNP or PL"):
        chain.offer_repo(counterparty="90")

    offer = chain.offer_repo(counterparty="9", side="sell")
    assert [len(chain[code].rows("repo-offers/")) for code in ("3", "9", "72")] == [1, 1, 0]
    with problem(404):
        chain.take_repo(offer)
    assert len(chain.take_repo(offer, BUYER_CARRIED)["loans"]) == 1

    chain.open_linked("9-13", 13)
    chain.pay_in("9-13")
    direct = chain.offer_repo(BUYER_CARRIED, counter_account="9-13")
    assert pick(direct, "status", "direct") == ("filled", True)

    chain.house.post("lending-terms/", asset=BILL, eligible=False)
    with refused("REP-12", "not eligible"):
        chain.offer_repo()


@pytest.mark.rule("REP-13", "REP-30")
def test_a_repo_needs_one_kind_of_rate_and_a_price(bonds):
    with refused("REP-13", "not both"):
        bonds.offer_repo(rate="14", index="CDI")
    with problem(400, "rate"):
        bonds.offer_repo(rate=None)
    with refused("REP-30", "CDI of 2026-02-27"):
        bonds.offer_repo(index="CDI")
    with refused("REP-13", "no average price"):
        bonds.offer_repo(asset=bonds.add_bond("LTN", "2026-07-01", price=None))
    assert bonds.purposes(SELLER) == {"21": 10_000}

    bonds.enter_rates({"2026-02-27": "14.9"})
    floating = bonds.offer_repo(index="CDI")
    assert pick(floating, "rate", "index", "percentage") == (None, "CDI", "100.00")


@pytest.mark.rule("REP-14", "REP-15")
def test_the_maturity_is_the_banking_day_before_the_bonds(bonds):
    assert bonds.offer_repo(maturity=None)["maturity"] == "2026-12-31"
    with refused("REP-14", "by 2026-12-31"):
        bonds.offer_repo(maturity="2027-01-01")
    with refused("REP-14", "matured on 2026-01-01"):
        bonds.offer_repo(asset=bonds.add_bond("LTN", "2026-01-01"), maturity=None)

    long_bond = bonds.add_bond("NTN-B", "2060-08-15")
    bonds.deposit(SELLER, 1000, long_bond)
    with refused("REP-14", "too high"):
        bonds.offer_repo(asset=long_bond, maturity=None, rate="400")
    assert bonds.offer_repo(asset=long_bond, maturity=None)["maturity"] == "2060-08-13"


@pytest.mark.rule("REP-16", "ACC-38")
def test_both_sides_need_a_normal_account_with_a_link_and_the_right_purpose(bonds):
    for account, person in (("3-13", 13), ("72-14", 14)):
        bonds.open(account, person)
    bonds.link_to_selic("72-error")
    with refused("REP-16", "SELIC account"):
        bonds.offer_repo("3-13")
    with refused("REP-16", "carteira"):
        bonds.offer_repo(carteira="22")

    offer = bonds.offer_repo()
    with refused("REP-16", "SELIC account"):
        bonds.take_repo(offer, "72-14")
    with refused("REP-16", "normal"):
        bonds.take_repo(offer, "72-error")
    with refused("REP-16", "carteira"):
        bonds.take_repo(offer, carteira="2906-8")
    bonds.take_repo(offer, carteira="22", quantity=400)
    assert (bonds.purposes(SELLER), bonds.purposes(BUYER)) == ({"21": 9000, "28": 600}, {"22": 400})


@pytest.mark.rule("REP-17", "REP-23")
def test_an_offer_freezes_its_bonds_until_it_is_cancelled(bonds):
    with refused("REP-17", "10001"):
        bonds.offer_repo(quantity=10_001)
    offer = bonds.offer_repo(quantity=10_000)
    with refused("REP-10"):
        bonds.order("bond_withdrawal", SELLER, asset=BILL, quantity=1)
    with refused("REP-23"):
        bonds.act("72", "repo-offers", offer, "cancel")

    bonds.act("3", "repo-offers", offer, "cancel")

    assert bonds.purposes(SELLER) == {"21": 10_000}


@pytest.mark.rule("REP-18", "STL-87")
def test_a_buyer_one_cent_short_changes_nothing(bonds):
    bonds.order("cash_withdrawal", BUYER, amount="9087654.34")
    offer = bonds.offer_repo()

    with refused("REP-18", "912345.67"):
        bonds.take_repo(offer)

    assert bonds.reread("repo-offers", offer, "status", "open_quantity") == ("open", 1000)
    assert (bonds.house.rows("repos/"), bonds.deposited_cash(BUYER)) == ([], "912345.66")
    bonds.pay_in(BUYER, "0.01")
    bonds.take_repo(offer)
    assert bonds.deposited_cash(BUYER) == "0.00"


@pytest.mark.rule("REP-18", "REP-20")
def test_a_directed_custodians_cash_is_checked_once_it_approves(chain):
    chain.order("cash_withdrawal", BUYER_KEPT, amount=CASH)
    offer = chain.offer_repo()
    chain.take_repo(offer, deposit_account=BUYER_KEPT)

    deal = chain.agree("loan-deals", chain.deal_of(offer))

    assert pick(deal, "status", "rule") == ("cancelled", "REP-18")
    assert chain.reread("repo-offers", offer, "open_quantity") == 1000
    assert chain.deposited_cash(BUYER) == CASH


@pytest.mark.rule("REP-19", "REP-27")
def test_a_carrying_participant_has_forty_minutes_and_its_silence_accepts(chain):
    refusing, silent = chain.offer_repo(), chain.offer_repo()
    for offer in (refusing, silent):
        chain.take_repo(offer, BUYER_GIVES_UP)
    assert chain.waits(chain.deal_of(silent)) == [("9", "11:10", "approve")]
    rejected = chain.act("9", "loan-deals", chain.deal_of(refusing), "reject")
    assert pick(rejected, "status", "rule") == ("cancelled", "REP-19")

    chain.go_to(MONDAY, "11:10")
    assert chain.purposes(BUYER_CARRIED) == {}
    chain.go_to(MONDAY, "11:10:01")
    assert chain.purposes(BUYER_CARRIED) == {"21": 1000}
    with refused("REP-27"):
        chain.act("9", "loan-deals", chain.deal_of(silent), "reject")

    chain.set("lending.carrying_minutes", 90)
    chain.go_to(MONDAY, "17:05")
    assert chain.waits(chain.offer_repo(SELLER_GIVES_UP)) == [("8", "17:45", "approve")]


@pytest.mark.rule("REP-20", "REP-28")
def test_a_directed_custodian_accepts_by_18_00(chain):
    in_time, late = (chain.offer_repo(deposit_account=SELLER_KEPT) for _ in range(2))
    taken = chain.offer_repo()
    chain.take_repo(taken, deposit_account=BUYER_KEPT)
    assert chain.purposes(SELLER_KEPT) == {"21": 10_000}

    chain.go_to(MONDAY, "18:00")
    assert chain.act("90", "repo-offers", in_time, "approve")["status"] == "open"
    chain.go_to(MONDAY, "18:00:01")

    with refused("REP-28"):
        chain.act("90", "repo-offers", late, "approve")
    assert chain.reread("repo-offers", late, "status", "rule") == ("cancelled", "REP-20")
    assert pick(chain.deal_of(taken), "status", "rule") == ("cancelled", "REP-20")
    assert chain.purposes(SELLER_KEPT) == {"21": 9000, "28": 1000}


@pytest.mark.rule("REP-20", "REP-16")
def test_custody_follows_the_link_and_a_competitors_account_is_checked_at_its_answer(chain):
    chain.open("90-22", 12)
    offer = chain.offer_repo(quantity=2000)
    chain.take_repo(offer, deposit_account="90-22", quantity=1000)
    with refused("REP-16", "90-22"):
        chain.act("90", "loan-deals", chain.deal_of(offer), "approve")

    chain.link("optional_custodian", BUYER, BUYER_KEPT)
    chain.take_repo(offer)
    assert (chain.purposes(BUYER_KEPT), chain.deposited_cash(BUYER)) == ({"21": 1000}, CASH)


@pytest.mark.rule("REP-21")
@pytest.mark.parametrize(("over", "left"), [(BUYER, 600), (SELLER, 0)])
def test_a_breach_gives_the_offer_its_quantity_back_only_if_it_is_the_buyers(bonds, over, left):
    bonds.open_linked("3-13", 13)
    bonds.open_linked("72-14", 14)
    bonds.deposit("3-13", 600, BILL)
    bonds.pay_in("72-14")
    bonds.repo(600, *(("3-13", BUYER) if over == BUYER else (SELLER, "72-14")))
    bonds.set_risk(BILL, position_limit=1000)
    offer = bonds.offer_repo(quantity=600)

    assert bonds.take_repo(offer)["open_quantity"] == left
    assert pick(bonds.deal_of(offer), "status", "rule") == ("cancelled", "REP-21")


@pytest.mark.rule("REP-24", "REP-25")
@pytest.mark.parametrize(
    ("time", "plain", "given_up"),
    [
        ("17:05", None, None),
        ("17:05:01", None, "REP-25"),
        ("17:45", None, "REP-25"),
        ("17:45:01", "REP-24", "REP-24"),
    ],
)
def test_offers_and_deals_close_at_17_45_or_with_a_give_up_at_17_05(chain, time, plain, given_up):
    offer = chain.offer_repo(quantity=2)
    chain.go_to(MONDAY, time)
    for rule, seller, buyer in (
        (plain, SELLER, BUYER),
        (given_up, SELLER_GIVES_UP, BUYER_GIVES_UP),
    ):
        with refused(rule) if rule else nullcontext():
            chain.offer_repo(seller)
        with refused(rule) if rule else nullcontext():
            chain.take_repo(offer, buyer, quantity=1)
    assert len(chain.house.rows("loan-deals/")) == [plain, given_up].count(None)


@pytest.mark.rule("REP-26")
def test_an_offer_is_cancelled_until_17_45_on_the_eve_of_its_last_day(bonds):
    first, second = (bonds.offer_repo(valid_until=WEDNESDAY) for _ in range(2))
    bonds.go_to(TUESDAY, "17:45")
    bonds.act("3", "repo-offers", first, "cancel")
    bonds.go_to(TUESDAY, "17:45:01")
    with refused("REP-26"):
        bonds.act("3", "repo-offers", second, "cancel")

    bonds.go_to(THURSDAY, "00:00")
    assert bonds.reread("repo-offers", second) == "expired"
    assert bonds.purposes(SELLER) == {"21": 10_000}


@pytest.mark.rule("REP-33")
def test_a_cancellation_on_the_first_day_sends_bonds_and_cash_back(chain):
    repo, kept = chain.repo(taking={"deposit_account": BUYER_KEPT}), chain.repo(1, SELLER_CARRIED)

    def ask(contract, **more):
        return chain["72"].post("loan-cancellations/", loan=contract["id"], reason="Slip", **more)

    with refused("REP-33", "letter"):
        ask(repo)
    request = ask(repo, letter="L-1")
    assert {each["participant"] for each in request["awaiting"]} == {"3", "90"}
    for party in ("3", "90"):
        chain.act(party, "loan-cancellations", request, "approve")
    chain.order("cash_withdrawal", SELLER, amount="0.01")
    with refused("REP-33", "cash"):
        chain.act(None, "loan-cancellations", request, "approve")
    chain.pay_in(SELLER, "0.01")
    chain.act(None, "loan-cancellations", request, "approve")

    assert (chain.purposes(SELLER), chain.purposes(BUYER_KEPT)) == ({"21": 10_000}, {})
    assert [chain.deposited_cash(each) for each in (SELLER, BUYER_KEPT)] == ["0.00", CASH]
    chain.go_to(TUESDAY, "09:00")
    with refused("REP-33"):
        ask(kept, letter="L-2")
