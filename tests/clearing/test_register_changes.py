"""Correcting investors, participants and instruments, and the history that it leaves."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, ANA_AT_72
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.pages import said, send, text_of

WEG, PETROBRAS = "BRWEGEACNOR0", "BRPETRACNPR6"


def history(caller, record, *fields):
    rows = caller.rows("register-changes/", record=record)
    return pick(rows, *fields or ("field", "before", "after"))


def change(market, code, **changes):
    return market.house.patch(f"participants/{code}/", **changes)


def test_a_firm_corrects_its_own_record_and_reads_only_its_own_history(market, sign_in):
    document = market.document(7)
    route = f"investors/{document}/"
    market["3"].post("investors/", document=document, name="Ana Sousa")
    with problem(404):
        market["72"].patch(route, name="Somebody else")
    market["72"].post("investors/", document=document, name="Ana M. Souza")

    market["3"].patch(route, name="Ana Souza", reason="Misspelt")

    assert [each.get(route)["name"] for each in (market["3"], market["72"])] == [
        "Ana Souza",
        "Ana M. Souza",
    ]
    assert history(market["3"], document, "before", "after", "by_house", "reason") == [
        ("Ana Sousa", "Ana Souza", False, "Misspelt")
    ]
    assert (history(market["72"], document), market["72"].events("investor.changed")) == ([], [])

    market.house.patch(route, name="Ana Maria Souza")

    assert history(market["72"], document, "before", "after", "by_house") == [
        ("Ana M. Souza", "Ana Maria Souza", True)
    ]
    assert history(market.house, document, "kept_by") == ["3", None, "3", "72"]
    page = text_of(sign_in("clerk", "3").get(f"/investors/{document}/"))
    assert ("Ana Sousa" in page, "Ana M. Souza" in page) == (True, False)


def test_a_new_role_brings_its_accounts_and_everyone_reads_the_change(market):
    market.add_broker("90", roles=["AC"], accounts=())
    with refused("ACC-4", "clearing_member"):
        change(market, "90", roles=["AC", "PNP"])

    changed = change(market, "90", roles=["AC", "PNP"], clearing_member="72", reason="Admitted")

    assert pick(changed, "roles", "clearing_member") == (["PNP", "AC"], "72")
    assert history(market["3"], "90") == [("roles", "AC", "PNP AC"), ("clearing_member", "", "72")]
    assert market["3"].events("participant.changed") == [
        {"code": "90", "roles": ["PNP", "AC"], "clearing_member": "72"}
    ]
    market.trade("90", "3", 100)
    assert market.balances(WEDNESDAY, "member") == {"72": "-1000.00", "3": "1000.00"}
    with problem(403):
        market["90"].patch("participants/90/", roles=["PNP", "MC"])


def test_a_role_that_comes_back_finds_its_accounts(market):
    change(market, "3", roles=["MC", "AC"])
    with problem(403):
        market.buy("3-1001", 100, "10.00")

    change(market, "3", roles=["PNP", "MC", "AC"])

    assert market.buy("3", 100, "10.00")["status"] == "open"
    assert len(market.house.rows("accounts/", participant="3", type="error")) == 1


@pytest.mark.parametrize(
    ("business", "kept", "cause"),
    [
        (lambda market: market.buy("3-1001", 100, "9.00"), ["MC", "AC"], "open orders"),
        (lambda market: market.trade("3", "72", 100), ["MC", "AC"], "unsettled obligations"),
        (lambda market: market.deposit("3-1001", 100), ["PNP", "MC"], "holdings"),
        (lambda market: market.open("3-5", kind="fintermo"), ["MC", "AC"], "3-5 needs one of"),
        (lambda market: None, ["MC"], "3-1001 needs one of"),
        (
            lambda market: market.add_broker("8", ["PNP"], (), clearing_member="3"),
            ["PNP", "AC"],
            "clearing member of 8",
        ),
    ],
)
def test_a_role_stays_while_something_depends_on_it(market, business, kept, cause):
    business(market)
    member = {} if "MC" in kept else {"clearing_member": "72"}

    with problem(409, cause, "roles"):
        change(market, "3", roles=kept, **member)

    assert market.house.get("participants/3/")["roles"] == ["PNP", "MC", "AC"]
    assert history(market.house, "3") == []


def test_a_link_keeps_the_roles_of_both_its_ends(desk):
    link = desk.link("optional_custodian", ANA, ANA_AT_8)
    with problem(409, f"Link {link['id']}", "one of: AC"):
        change(desk, "8", roles=["PNP"])

    desk.house.post(f"links/{link['id']}/deactivate/")
    change(desk, "8", roles=["PNP"])

    desk.link("mandatory_custodian", ANA_AT_8, ANA_AT_72)
    with problem(409, "keeps its own assets"):
        change(desk, "8", roles=["PNP", "AC"])


@pytest.mark.long
def test_a_clearing_member_is_replaced_at_once_only_when_nothing_is_open(desk):
    desk.deposit(ANA, 100)
    desk.trade(ANA_AT_8, ANA, 100)
    with problem(409, "unsettled obligations", "change of clearing member"):
        change(desk, "8", clearing_member="3")
    desk.go_to(THURSDAY, "10:00")

    change(desk, "8", clearing_member="3")

    assert desk.balances(WEDNESDAY, "member") == {"72": "-1000.00", "3": "1000.00"}
    desk.trade(ANA_AT_8, ANA_AT_72, 100)
    assert desk.balances("2026-03-09", "member") == {"3": "-1000.00", "72": "1000.00"}


def test_a_member_is_an_active_one_and_an_agreed_change_is_in_the_history(desk):
    desk.add_broker("9", roles=["PNP"], accounts=(), clearing_member="3")
    with refused("ACC-4", "not a clearing member"):
        change(desk, "8", clearing_member="9")
    with refused("ACC-4", "not a clearing member"):
        change(desk, "8", clearing_member="8")
    with refused("ACC-4", "needs a clearing member"):
        change(desk, "72", roles=["PNP", "AC"])
    asked = desk["8"].post("member-changes/", clearing_member="3", first_day=TUESDAY)
    with problem(409, "await an answer"):
        change(desk, "8", clearing_member="3")
    desk.act("3", "member-changes", asked, "approve")
    with problem(409, "under way"):
        change(desk, "8", clearing_member="3")

    desk.go_to(TUESDAY, "00:01")

    assert history(desk["8"], "8") == [("clearing_member", "72", "3")]
    change(desk, "72", active=False)
    with refused("ACC-4", "not active"):
        change(desk, "8", clearing_member="72")


def test_an_isin_is_checked_and_those_that_carry_it_follow(market):
    house = market.house
    house.patch("instruments/WEGE3/", isin=PETROBRAS)
    house.post("instruments/", symbol="WEGE3F", kind="odd_lot", isin=PETROBRAS)
    market.trade("3", "72", 100)
    with problem(400, "isin", "check digit"):
        house.patch("instruments/WEGE3/", isin="BRWEGEACNOR1")
    with problem(409, "WEGE3 has this ISIN"):
        house.post("instruments/", symbol="PETR4", kind="share", isin=PETROBRAS)

    house.patch("instruments/WEGE3/", isin=WEG.lower())

    assert pick(house.rows("instruments/"), "isin") == [WEG, WEG]
    assert history(market["3"], "WEGE3") == [("isin", "", PETROBRAS), ("isin", PETROBRAS, WEG)]


def test_a_style_is_corrected_until_a_position_depends_on_it(desk):
    desk.house.patch("instruments/WEGEC100/", style="american")
    desk.house.patch("instruments/WEGEC100/", style="european")
    desk.write(ANA, 100)

    with problem(409, "style"):
        desk.house.patch("instruments/WEGEC100/", style="american")

    assert history(desk["3"], "WEGEC100", "after") == ["american", "european"]


def test_the_issued_quantity_is_never_below_what_is_in_custody(market):
    def issued():
        return market.house.get("instruments/WEGE3/")["issued_quantity"]

    market.deposit("3-1001", 700)
    market.deposit("72-1001", 300)
    market.trade("72-1001", "3-1001", 700)
    # The house now holds the seller's shares, and they still count.
    market.go_to(WEDNESDAY, "12:00")
    with problem(409, "1000 WEGE3 are in custody"):
        market.house.patch("instruments/WEGE3/", issued_quantity=999)

    market.house.patch("instruments/WEGE3/", issued_quantity=1000)
    assert (issued(), market.house.get("listings/WEGE3/")["shares_outstanding"]) == (1000, 1000)
    market.house.patch("listings/WEGE3/", shares_outstanding=5000)
    too_few = market.house.patch("listings/WEGE3/", shares_outstanding=10)
    assert (issued(), pick(too_few["warnings"], "rule")) == (5000, ["TRD-55"])
    market.house.patch("instruments/WEGE3/", issued_quantity=0)
    assert issued() is None


def test_only_an_asset_has_an_issued_quantity_and_a_listing_shares_it(market):
    with problem(400, "issued_quantity"):
        market.add_option(issued_quantity=5)
    market.house.post("instruments/", symbol="PETR4", kind="share", issued_quantity=7000)

    listing = market.house.post("listings/", instrument="PETR4", reference_price="10.00")
    market.add_share("VALE3", shares_outstanding=5_000_000)

    assert listing["shares_outstanding"] == 7000
    assert market.house.get("instruments/VALE3/")["issued_quantity"] == 5_000_000


def test_a_participants_form_sends_only_what_was_edited(market, sign_in):
    browser = sign_in("chief")
    market.buy("3-1001", 100, "9.00")

    said(send(browser, "/participants/3/change/", name="Three"), "success")
    refusal = send(browser, "/participants/3/change/", roles=["MC", "AC"])

    assert "cannot stop being PNP while it has open orders" in text_of(refusal)
    assert history(market.house, "3", "field", "at") == [("name", f"{MONDAY}T10:30:00-03:00")]
