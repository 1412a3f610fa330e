"""Capture, and the allocation of a side."""

import pytest

from tests.support.callers import ProblemError, pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, at
from tests.support.otc import BACK, NOTE


@pytest.mark.rule("OTC-1")
def test_a_back_learns_of_a_trade_once_its_account_is_named_and_cannot_allocate(otc):
    trade = otc.capture()
    assert otc[BACK].rows("otc-trades/") == otc["8"].rows("otc-sides/") == []
    side = otc.give(trade, "buy", "3.SL", confirm=False)
    assert pick(otc[BACK].events("otc_side.allocated"), "parts") == [
        [{"account": "3.SL", "quantity": 1000}]
    ]
    with refused("OTC-1"):
        otc.act(BACK, "otc-sides", side, "confirm")
    with problem(404):
        otc.act("72", "otc-sides", side, "confirm")
    assert otc["72"].rows("otc-allocations/") == []


@pytest.mark.rule("OTC-2", "OTC-3")
def test_an_account_needs_the_asset_s_type_a_front_and_exactly_one_back(otc):
    trade = otc.capture()
    with refused("OTC-2"):
        otc.give(trade, "buy", "3.PO")
    with refused("OTC-3"):
        otc.house.post("otc-links/", account="3.SL", family="back", participant=BACK)
    otc.link("3.SL", "deactivate", "back")
    otc.link("72.SL", "deactivate")
    otc.house.patch("otc-accounts/3.SI/", active=False)
    for side, account in (("buy", "3.SL"), ("sell", "72.SL"), ("buy", "3.SI")):
        with refused("OTC-3"):
            otc.give(trade, side, account)


@pytest.mark.rule("OTC-4", "OTC-5")
def test_capture_refuses_what_is_not_registered_or_enabled(otc):
    otc.admit(BACK, ["front", "back"])
    assert otc.capture(BACK)["status"] == otc.capture(origin="voice")["status"] == "open"
    with refused("OTC-4", "Voice"):
        otc.capture(BACK, origin="voice")
    otc.house.post("otc-assets/", instrument=NOTE, kind="deposited", restricted_efforts=True)
    with refused("OTC-4", "restricted"):
        otc.capture(asset=NOTE)
    otc.admit("8", ["front"], ["private"])
    otc.link("3.SL", "preset")
    otc.house.patch("otc-accounts/3.SL/", enabled=False)
    otc.admit(BACK, ["back"])
    otc.house.patch("participants/9/", active=False)
    otc.add_option()
    with refused("OTC-5", "not an asset"):
        otc.house.post("otc-assets/", instrument="WEGEC100", kind="deposited")
    for terms in (
        {"buyer": "8"},
        {"seller": "8"},
        {"buy_offeror": "8"},
        {"buyer": BACK},
        {"buyer": "9"},
        {"asset": "WEGE3"},
        {"traded_at": at(TUESDAY, "10:00")},
        {"traded_at": at(MONDAY, "10:30:01")},
        {"traded_at": at("2026-02-27", "10:00")},
        {"settlement_date": "2026-02-27"},
        {"settlement_date": "2026-03-07"},
        {"buy_self_allocation": True},
    ):
        with refused("OTC-5"):
            otc.capture(**terms)
    with problem(409):
        otc.capture(number=1)
    assert len(otc.house.rows("otc-trades/")) == 2


@pytest.mark.rule("OTC-5")
@pytest.mark.parametrize("start", [at("2026-03-01", "10:30")])
def test_nothing_is_captured_on_a_sunday(otc):
    with refused("OTC-5", "own business day"):
        otc.later()


@pytest.mark.rule("OTC-6", "OTC-8", "OTC-38")
def test_flags_send_a_side_to_its_preset_account(otc):
    otc.link("3.SL", "preset", confirms=True)
    otc.link("72.SL", "preset")
    with refused("OTC-8"):
        otc.link("72.SI", "preset", confirms=True)
    otc.link("72.SI", "preset")
    own = otc.capture(buy_self_allocation=True, sell_self_allocation=True)
    passed_on = otc.capture(sell_intermediation=5)
    assert (otc.statuses(own), otc.accounts_of(own)) == (
        ["open", "confirmed", "allocated"],
        ["3.SL"],
    )
    assert (otc.statuses(passed_on)[2], otc.accounts_of(passed_on, "sell")) == (
        "allocated",
        ["72.SI"],
    )
    assert pick(otc["72"].events("otc_side.allocated"), "trade") == [own["id"], passed_on["id"]]


@pytest.mark.rule("OTC-7")
def test_a_side_that_its_flags_cannot_allocate_says_why(otc):
    otc.link("3.SI", "preset")
    otc.capture(buy_intermediation=1)
    otc.capture("8", "3", sell_intermediation=1)
    for flags, words in [
        ({"buy_self_allocation": True}, "no preset"),
        ({"buy_self_allocation": True, "buy_intermediation": 2}, "both"),
        ({"buy_intermediation": 1}, "already used"),
    ]:
        side = otc.side(otc.capture(**flags))
        assert (side["status"], words in side["note"]) == ("unallocated", True)


@pytest.mark.rule("OTC-9", "OTC-10", "OTC-38")
def test_a_request_allocates_the_whole_side_and_gets_all_its_errors(otc):
    otc.account("3.PO.NEW", registered_on=MONDAY)
    otc.account("3.PO.FUND", offeror="8")
    otc.house.patch("otc-accounts/3.C1/", barred_assets=[NOTE])
    trade = otc.capture(asset=NOTE)
    with refused("OTC-9", "999"):
        otc.give(trade, "buy", ("3.PO", 999))
    with pytest.raises(ProblemError) as caught:
        otc.give(trade, "buy", ("3.PO.NEW", 1), ("3.PO", 1), ("3.PO.FUND", 1), ("3.C1", 1))
    body = caught.value.answer.body
    assert (body["rule"], list(body["errors"])) == (
        "OTC-10",
        ["parts.0.account", "parts.2.account", "parts.3.account", "parts"],
    )
    assert (
        otc.give(otc.capture(asset=NOTE, buy_offeror="8"), "buy", "3.PO.FUND")["status"]
        == "confirmed"
    )


@pytest.mark.rule("OTC-11", "OTC-12")
def test_only_a_clients_account_faces_itself_and_never_one_client(otc):
    trade = otc.capture("3", "3", asset=NOTE)
    with refused("OTC-12"):
        otc.give(trade, "buy", ("3.PO", 1000, {"client_id": "x"}))
    otc.give(trade, "buy", ("3.PO", 400), ("3.C1", 600, {"client_id": "not a document"}))
    for part in ("3.PO", ("3.C1", 1000, {"client_id": "not a document"})):
        with refused("OTC-11"):
            otc.give(trade, "sell", part)
    assert otc.give(trade, "sell", "3.C1")["status"] == "confirmed"

    otc.account("3.C2")
    trade = otc.capture("3", "3", asset=NOTE)
    for side, client in (("buy", "one"), ("sell", "another")):
        assert otc.give(trade, side, ("3.C2", 1000, {"client_id": client}))["status"] == "confirmed"


@pytest.mark.rule("OTC-13", "OTC-14")
def test_what_a_part_may_carry(otc):
    private, selic, flagged = otc.capture(asset=NOTE), otc.capture(), {"judicial_block": True}
    with refused("OTC-13"):
        otc.give(private, "buy", ("3.IN", 600), ("3.PO", 400))
    for trade, side, account in ((private, "buy", "3.PO"), (selic, "sell", "72.SL")):
        with refused("OTC-14"):
            otc.give(trade, side, (account, 1000, flagged))
    otc.give(private, "sell", ("72.PO", 1000, flagged))
    assert pick(otc[BACK].rows("otc-allocations/"), "judicial_block") == [True]


@pytest.mark.rule("OTC-15", "OTC-16", "OTC-17")
def test_an_allocation_is_replaced_only_on_success_and_cancelled_whole(otc):
    trade = otc.capture(asset=NOTE)
    assert otc.give(trade, "buy", "3.PO", confirm=False)["status"] == "allocated"
    with refused("OTC-9"):
        otc.give(trade, "buy", ("3.C1", 5))
    assert otc.accounts_of(trade) == ["3.PO"]
    otc.give(trade, "buy", ("3.C1", 5), ("3.PO", 995), confirm=False)
    assert otc.accounts_of(trade) == ["3.C1", "3.PO"]
    assert (otc.do(trade, "buy", "cancel")["status"], otc.accounts_of(trade)) == ("unallocated", [])
    with refused("OTC-17"):
        otc.do(trade, "buy", "cancel")
    assert otc.give(trade, "buy", "3.PO", confirm=True)["status"] == "confirmed"


@pytest.mark.rule("OTC-18", "OTC-19")
def test_a_confirmed_allocation_stays(otc):
    trade = otc.capture(asset=NOTE)
    otc.give(trade, "buy", "3.PO", confirm=False)
    otc.do(trade, "buy", "confirm")
    for change in (lambda: otc.do(trade, "buy", "cancel"), lambda: otc.give(trade, "buy", "3.C1")):
        with refused("OTC-18"):
            change()
    otc.give(trade, "sell", "72.PO")
    with refused("OTC-19", "Position"):
        otc.do(trade, "buy", "cancel")


@pytest.mark.rule("OTC-20")
def test_a_cancellation_undoes_a_trade_unless_both_have_confirmed(otc):
    half, whole, late = otc.capture(), otc.capture(), otc.capture()
    otc.give(half, "buy", "3.SL")
    otc.finish(whole)
    results = [
        otc.act(None, "otc-trades", each, "cancel", reason="A slip") for each in (half, whole)
    ]
    assert pick(results, "status", "cancelled_in_trading") == [("cancelled", False), ("done", True)]
    assert [
        len(otc[code].events(f"otc_trade.{kind}"))
        for code in ("3", "72")
        for kind in ("cancelled", "cancelled_in_trading")
    ] == [1] * 4
    with refused("OTC-20"):
        otc.give(half, "sell", "72.SL")
    otc.go_to(MONDAY, "18:00:01")
    with refused("OTC-20"):
        otc.act(None, "otc-trades", late, "cancel", reason="A slip")
    assert len(otc.defaults()) == 2


@pytest.mark.rule("OTC-37")
def test_a_suspended_allocation_waits_to_be_fixed_or_is_cancelled(otc):
    fixed, annulled, forgotten = (otc.capture(asset=NOTE) for _ in range(3))
    otc.give(fixed, "buy", "3.PO", confirm=False)
    otc.finish(annulled, "PO")
    otc.give(forgotten, "buy", "3.PO")
    for trade in (fixed, annulled, forgotten):
        otc.act(None, "otc-sides", otc.side(trade), "suspend", reason="Whose is it?")
    otc.give(forgotten, "sell", "72.PO")
    for blocked in (lambda: otc.do(fixed, "buy", "confirm"), lambda: otc.pair("72", "approve")):
        with refused("OTC-37"):
            blocked()
    otc.give(fixed, "buy", "3.C1", confirm=False)
    otc.act(None, "otc-sides", otc.side(fixed), "release")
    assert otc.do(fixed, "buy", "confirm")["status"] == "confirmed"
    otc.act(None, "otc-sides", otc.side(annulled), "annul", reason="No answer came")
    assert (otc.statuses(annulled), otc.pairs("status")) == (
        ["open", "unallocated", "unallocated"],
        ["cancelled"],
    )
    otc.go_to(MONDAY, "19:30:01")
    assert otc.statuses(forgotten) == ["unfinished", "unallocated", "confirmed"]


def test_a_front_is_told_that_the_house_confirmed_its_side(otc):
    side = otc.give(otc.capture(), "buy", "3.SL", confirm=False)

    otc.house.post(f"otc-sides/{side['id']}/confirm/", reason="By letter")

    assert pick(otc["3"].events("house.answered"), "subject_id", "reason") == [
        (side["id"], "By letter")
    ]
