"""A repo's changes, renewals, early settlement and maturity."""

from decimal import Decimal

import pytest

from marketops.db import sql
from tests.support.bonds import (
    BILL,
    BUYER,
    BUYER_CARRIED,
    BUYER_GIVES_UP,
    BUYER_KEPT,
    SELLER,
    SELLER_GIVES_UP,
    SELLER_KEPT,
)
from tests.support.callers import pick, problem, refused
from tests.support.desk import march
from tests.support.lending import MATURITY, april
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY


@pytest.mark.rule("REP-22", "REP-29", "REP-31")
@pytest.mark.long
def test_the_sheets_repo_at_its_maturity(bonds):
    repo = bonds.repo()

    bonds.go_to(MATURITY, "16:00")

    assert bonds.cash(SELLER, "repurchase") == [(MATURITY, "-924187.17")]
    # The fee is at its cap: 912,345.678 x (1.0005^0.09523809 - 1) = 43.435...
    assert bonds.balances(MATURITY, "investor") == {SELLER: "-924187.17", BUYER: "924143.73"}
    assert (bonds.purposes(SELLER), bonds.purposes(BUYER)) == ({"21": 10_000}, {})
    assert bonds.reread("repos", repo) == "settled"


def test_every_repo_is_paid_and_told_of_when_they_mature_in_batches(bonds, monkeypatch):
    monkeypatch.setattr(sql, "BATCH_ROWS", 2)
    repos = [bonds.repo(quantity=100, rate="0.0001", maturity=TUESDAY) for _repo in range(3)]

    bonds.go_to(TUESDAY, "09:00")

    # 100 x 912.345678, which a day at this rate raises by less than a tenth of a cent.
    assert bonds.cash(SELLER, "repurchase") == [(TUESDAY, "-91234.56")] * 3
    for side in (SELLER, BUYER):
        assert pick(bonds[side].events("loan.maturing"), "id") == pick(repos, "id")


@pytest.mark.rule("REP-29", "REP-31")
@pytest.mark.parametrize(
    ("rate", "value", "fee_rate"),
    [("14.5", "924187.17", "0.05"), ("0.1", "912432.52", "0.02"), ("0.01", "912354.35", "0.005")],
)
def test_the_fee_is_a_fifth_of_the_rate_between_its_floor_and_its_cap(bonds, rate, value, fee_rate):
    owed = bonds["72"].get(f"repos/{bonds.repo(rate=rate)['id']}/accrual/", date=MATURITY)
    assert pick(owed, "business_days", "volume", "repurchase_value") == (24, "912345.67", value)
    assert pick(owed, "remuneration", "post_trading_rate") == ("0.00", fee_rate)


@pytest.mark.rule("REP-40", "REP-38", "REP-41")
@pytest.mark.long
def test_the_sheets_renewal_and_early_settlement(bonds):
    renewed, in_part, called = (bonds.repo() for _ in range(3))
    bonds.price(BILL, march(19), "917.50")
    bonds.price(BILL, march(20), "999.00")
    bonds.go_to(march(20), "14:00")

    preview = bonds["72"].get("repo-renewals/preview/", loan=renewed["id"])
    assert (preview["accrued"]["repurchase_value"], preview["seller_pays"]) == (
        "919234.65",
        "1734.65",
    )
    request = bonds.renew_repo(renewed, rate="15", maturity="2026-05-04", callable=False)
    new = bonds.house.get(f"repos/{request['new_loan']}/")
    assert pick(new, "reference_price", "volume", "start_date", "rate", "callable") == (
        *("917.50", "917500.00", march(20), "15.00"),
        False,
    )
    assert bonds.cash(SELLER, "repurchase") == [(march(23), "-1734.65")]
    assert bonds.cash(BUYER, "repurchase") == [(march(23), "1734.65")]
    # 912,345.678 x (1.0005^0.05555555 - 1) = 25.336...
    assert bonds.cash(BUYER, "lending_fee") == [(march(23), "-25.34")]
    assert bonds.purposes(BUYER) == {"21": 3000}

    bonds.go_to(march(27), "14:00")
    bonds.renew_repo(in_part, quantity=100)
    assert bonds.reread("repos", in_part, "quantity", "maturity") == (900, MATURITY)
    # 91,234.56 x 1.145^(19/252) = 92,170.75, against a new volume of 99,900.00.
    assert bonds.cash(BUYER, "repurchase")[-1] == (march(30), "-7729.25")
    assert bonds.call(called, quantity=1)["settlement_date"] == april(2)

    bonds.go_to(march(30), "09:00")
    with refused("REP-38", "to 2026-03-27"):
        bonds.ask_repo_renewal(in_part)
    with refused("REP-41", "matures on 2026-04-06"):
        bonds.call(called)


@pytest.mark.rule("REP-38")
def test_who_asks_to_renew_when_and_for_what(chain):
    repo = chain.repo(buyer=BUYER_GIVES_UP)
    at_a_pl = chain.repo(buyer=BUYER_CARRIED, counterparty="9")
    with refused("REP-38", "from 2026-03-03"):
        chain.ask_repo_renewal(repo)
    chain.enter_rates({MONDAY: "14.9"})
    chain.go_to(TUESDAY, "14:00")

    with refused("REP-38", "executed"):
        chain.ask_repo_renewal(repo, by="9")
    with refused("REP-38", "not both"):
        chain.ask_repo_renewal(repo, rate="14", index="CDI")
    with refused("REP-38", "quantity"):
        chain.ask_repo_renewal(repo, quantity=1001)
    with refused("REP-14"):
        chain.ask_repo_renewal(repo, maturity="2027-01-04")
    terms = {"index": "CDI", "percentage": "98.50", "maturity": MATURITY, "grace_date": FRIDAY}
    terms |= {"callable_by_borrower": False, "quantity": 10}
    new = chain.house.get(f"repos/{chain.renew_repo(at_a_pl, by='9', **terms)['new_loan']}/")
    assert {name: new[name] for name in terms} == terms
    assert pick(new, "rate", "renew_by") == (None, march(27))

    chain.go_to(TUESDAY, "14:00:01")
    with refused("REP-38", "14:00"):
        chain.ask_repo_renewal(repo)


@pytest.mark.rule("REP-39", "REP-42")
def test_a_renewals_answers_come_in_order(chain):
    offer = chain.offer_repo(SELLER_GIVES_UP)
    chain.act("8", "repo-offers", offer, "approve", deposit_account=SELLER_KEPT)
    chain.act("90", "repo-offers", offer, "approve")
    chain.take_repo(offer, BUYER_GIVES_UP)
    chain.agree("loan-deals", chain.deal_of(offer))
    (repo,) = chain.house.rows("repos/")
    chain.go_to(TUESDAY, "14:00")
    done, ignored, unkept, withdrawn = (chain.ask_repo_renewal(repo, quantity=1) for _ in range(4))
    assert chain.act("72", "repo-renewals", withdrawn, "cancel")["status"] == "cancelled"

    def waits():
        return chain.waits(chain.house.get(f"repo-renewals/{done['id']}/"))

    assert waits() == [("9", "14:30", "approve")]
    chain.go_to(TUESDAY, "16:00")
    assert waits() == [("3", "16:00", "reject")]
    for request in (done, unkept):
        chain.act("3", "repo-renewals", request, "approve")
    assert waits() == [("8", "16:30", "approve")]
    chain.go_to(TUESDAY, "17:30")
    assert waits() == [("90", "17:30", "reject")]
    chain.act("90", "repo-renewals", done, "approve")
    chain.go_to(TUESDAY, "17:30:01")

    statuses = [chain.reread("repo-renewals", each) for each in (done, ignored, unkept)]
    assert statuses == ["effective", "rejected", "rejected"]
    with refused("REP-39"):
        chain.act("90", "repo-renewals", unkept, "approve")
    with refused("REP-42"):
        chain.act("72", "repo-renewals", done, "cancel")


@pytest.mark.rule("REP-35", "REP-39")
@pytest.mark.parametrize(("price", "short"), [("900.00", SELLER), ("920.00", BUYER)])
def test_the_side_that_the_price_has_gone_against_owes_margin(bonds, price, short):
    repo = bonds.repo()
    bonds.go_to(TUESDAY, "10:00")
    bonds.set_risk(BILL, margin_rate="100")
    bonds.price(BILL, TUESDAY, price)

    gap = abs(Decimal(price) - Decimal("912.345678")) * 1000
    margins = bonds.house.rows("account-margins/")
    assert pick(margins, "account", "required") == [(short, f"{gap:.2f}")]
    assert pick(bonds.renew_repo(repo), "status", "rule") == ("rejected", "REP-39")
    changed = bonds.agree("loan-changes", bonds.change(repo, callable=False))
    assert pick(changed, "status", "rule") == ("rejected", "REP-35")


@pytest.mark.rule("REP-34", "REP-35")
def test_call_rights_change_with_the_other_sides_consent_that_day(bonds):
    repo = bonds.repo()
    with refused("REP-34"):
        bonds.change(repo, callable=False)
    bonds.go_to(TUESDAY, "19:00")
    ignored = bonds.change(repo, callable=False)
    agreed = bonds.change(repo, by="3", callable_by_borrower=False, grace_date=FRIDAY)
    bonds.go_to(TUESDAY, "19:00:01")
    with refused("REP-34", "19:00"):
        bonds.change(repo, callable=False)
    bonds.act("72", "loan-changes", agreed, "approve")

    bonds.go_to(WEDNESDAY, "09:00")
    assert bonds.reread("loan-changes", ignored) == "rejected"
    assert bonds.reread("repos", repo, "callable", "callable_by_borrower", "grace_date") == (
        *(True, False),
        FRIDAY,
    )


@pytest.mark.rule("REP-36", "REP-37")
def test_a_new_custodian_approves_by_19_15_and_ones_own_needs_not(chain):
    repo, covered = chain.repo(), chain.repo(taking={"carteira": "22"})
    chain.open("72-32", 12)
    chain.go_to(TUESDAY, "19:00")
    with refused("REP-36", "covered"):
        chain.change(covered, deposit_account=BUYER_KEPT)
    with refused("REP-36", "SELIC"):
        chain.change(repo, deposit_account="72-32")
    chain.link_to_selic("72-32", 12)
    assert chain.change(repo, deposit_account="72-32")["status"] == "effective"
    assert chain.call(covered)["status"] == "effective"

    in_time = chain.change(repo, deposit_account=BUYER_KEPT)
    late = chain.change(repo, by="3", deposit_account=SELLER_KEPT)
    chain.go_to(TUESDAY, "19:15")
    assert chain.act("90", "loan-changes", in_time, "approve")["status"] == "effective"
    chain.go_to(TUESDAY, "19:15:01")
    assert chain.reread("loan-changes", late) == "rejected"


@pytest.mark.rule("REP-41")
def test_each_side_calls_only_by_its_own_right_and_settles_four_days_later(chain):
    sellers = chain.repo(callable_by_borrower=False)
    buyers = chain.repo(callable=False, taking={"deposit_account": BUYER_KEPT})
    with refused("REP-41", "grace date"):
        chain.call(buyers)
    chain.go_to(TUESDAY, "19:00")
    for repo, by in ((sellers, "72"), (buyers, "3")):
        with refused("REP-41", "cannot call"):
            chain.call(repo, by)

    called = chain["3"].post("repo-returns/", repo=sellers["id"], quantity=1000)
    assert pick(called, "status", "settlement_date") == ("effective", march(9))
    waiting = chain.call(buyers)
    assert chain.waits(waiting) == [("90", "19:00", "reject")]
    chain.go_to(TUESDAY, "19:00:01")
    assert chain.reread("repo-returns", waiting) == "rejected"
    with refused("REP-41", "19:00"):
        chain.call(buyers)
    # 912,345.67 x 1.145^(5/252) = 914,800.07...
    assert chain.cash(SELLER, "repurchase") == [(march(9), "-914800.07")]


@pytest.mark.rule("REP-43")
@pytest.mark.long
def test_an_early_settlement_is_withdrawn_until_its_eve(chain):
    repo = chain.repo(taking={"deposit_account": BUYER_KEPT})
    chain.go_to(TUESDAY, "10:00")
    pending = chain.call(repo, quantity=1)
    assert chain.act("72", "repo-returns", pending, "cancel")["status"] == "cancelled"
    buyers, kept = (chain.agree("repo-returns", chain.call(repo, quantity=n)) for n in (10, 20))
    sellers = chain.call(repo, by="3", quantity=30)

    chain.go_to(THURSDAY, "10:00")
    asked = chain.act("3", "repo-returns", sellers, "cancel")
    assert chain.waits(asked) == [("72", "19:00", "reject")]
    chain.agree("repo-returns", asked)
    chain.go_to(FRIDAY, "19:00")
    asked = chain.act("72", "repo-returns", buyers, "cancel")
    assert chain.waits(asked) == [("90", "19:00", "reject")]
    asked = chain.act("90", "repo-returns", asked, "approve")
    assert chain.waits(asked) == [("3", "19:00", "reject")]
    chain.agree("repo-returns", asked)
    for day, time in ((FRIDAY, "19:00:01"), (march(9), "07:00")):
        chain.go_to(day, time)
        with refused("REP-43"):
            chain.act("72", "repo-returns", kept, "cancel")

    assert pick(chain.house.rows("loan-payments/"), "quantity") == [20]
    assert len(chain.cash(SELLER, "repurchase")) == 1


@pytest.mark.rule("POS-62", "POS-69")
def test_cover_moves_bonds_between_purposes_21_and_22_until_18_00(bonds):
    bonds.repo()
    bonds.go_to(MONDAY, "18:00")
    with refused("POS-62"):
        bonds.cover(BUYER, 600, BILL, carteira="2390-6")

    bonds.cover(BUYER, 600, BILL)
    assert bonds.purposes(BUYER) == {"21": 400, "22": 600}
    bonds.cover(BUYER, 200, BILL, action="withdraw")
    assert bonds.purposes(BUYER) == {"21": 600, "22": 400}

    bonds.go_to(MONDAY, "18:00:01")
    with refused("POS-69"):
        bonds.cover(BUYER, 1, BILL)


@pytest.mark.rule("POS-34")
def test_a_repo_is_transferred_only_to_an_account_with_a_link(chain):
    repo = chain.repo()
    chain.open("8-12", 12)
    asked = chain.ask(BUYER, "8-12", 1000, BILL, deposit_account="8-12")
    with refused("POS-34", "8-12"):
        chain.agree("transfers", chain.receive(asked, "8-12"))
    assert chain.reread("repos", repo, "borrower_account") == BUYER

    chain.link_to_selic("8-12", 12)
    chain.agree("transfers", chain.receive(asked, "8-12"))
    assert chain.reread("repos", repo, "borrower_account") == "8-12"


def test_the_desk_renews_repos_beside_loans_and_charges_them_no_commission(bonds):
    repo, loan = bonds.repo(), bonds.lend_bonds()
    bonds.go_to(TUESDAY, "10:00")
    with problem(409, "no commission"):
        bonds["72"].post("loan-commissions/", account=BUYER, loan=repo["id"], rate="1")
    with problem(400, "loan"):
        bonds.ask_repo_renewal(loan)

    bonds["72"].post("loan-renewals/many/", loans=[repo["id"], loan["id"]])

    assert pick(bonds["3"].rows("repo-renewals/"), "loan") == [repo["id"]]
    assert pick(bonds["3"].rows("loan-renewals/"), "loan") == [loan["id"]]
    assert pick(bonds["3"].rows("loans/ladder/"), "count", "repos") == [(2, 1)]
