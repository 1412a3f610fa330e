"""The controls as switches, and the changes that wait for a second supervisor."""

from types import SimpleNamespace

import pytest

from marketops.operations import OPERATIONS
from marketops.timekeeping.models import Clock
from marketops.venue import queries
from marketops.venue.changes import UNDER_DUAL_CONTROL
from tests.support import pages
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

NAMES = ["deposits", "incoming_movements", "house_answers", "dual_control", "default_margin"]
FEE = {"product": "cash", "valid_from": TUESDAY}
LENDING_FEE = {
    f"{part}_{figure}": "1"
    for part in ("trading", "post_trading")
    for figure in ("share", "floor", "cap")
}


@pytest.fixture
def second(market, supervisor):
    market.house.post("trading-fees/", **FEE, trading_rate="0.005")
    market.house.post("risk-terms/", instrument="WEGE3", haircut="30")
    market.house.post("banks/", code="1", name="One")
    market.turn_on("dual_control")
    return supervisor("second")


def approve(caller, held):
    return caller.post(f"held-requests/{held['id']}/approve/")


def haircut(market):
    return pick(market.house.rows("risk-terms/"), "haircut")


def test_every_control_starts_off_and_only_a_supervisor_turns_it(market):
    assert pick(market["3"].rows("controls/"), "name", "on") == [(name, False) for name in NAMES]
    with problem(403):
        market["3"].patch("controls/deposits/", on=True)
    with problem(404):
        market.house.patch("controls/nothing/", on=True)

    assert market.house.patch("controls/deposits/", on=True)["on"] is True
    assert market["3"].events("control.changed") == [{"name": "deposits", "on": True}]


def test_the_list_of_changes_names_real_operations_that_commit_at_once():
    assert [code for code in UNDER_DUAL_CONTROL if OPERATIONS[code].finish] == []


@pytest.mark.parametrize(
    ("method", "route", "body", "field", "before", "after"),
    [
        ("POST", "trading-fees/", {**FEE, "trading_rate": "50"}, "trading_rate", "0.005", "50.00"),
        (
            "POST",
            "risk-terms/",
            {"instrument": "WEGE3", "haircut": "0"},
            "haircut",
            "30.00",
            "0.00",
        ),
        (
            "POST",
            "parameter-changes/",
            {"name": "settlement.payment", "value": "15:00"},
            *("value", "14:50:00", "15:00:00"),
        ),
        (
            "POST",
            "lending-fees/",
            {"tariff": "electronic", "valid_from": TUESDAY, **LENDING_FEE},
            *("trading_share", "2.00", "1.00"),
        ),
        (
            "POST",
            "calendar-overrides/",
            {"calendar": "exchange", "date": WEDNESDAY, "is_business_day": False, "reason": "Rain"},
            *("is_business_day", True, False),
        ),
        (
            "POST",
            "participants/",
            {"code": "9", "name": "Nine", "roles": ["AC"]},
            *("name", None, "Nine"),
        ),
        ("PATCH", "participants/3/", {"active": False}, "active", True, False),
        ("POST", "bank-clients/", {"participant": "3", "bank": "1"}, "bank", None, "1"),
        ("PATCH", "controls/dual_control/", {"on": False}, "on", True, False),
        ("POST", "registrars/", {"asset": "WEGE3", "participant": "72"}, "participant", None, "72"),
    ],
)
def test_a_change_shows_before_and_after_and_waits_for_another_supervisor(
    market, second, method, route, body, field, before, after
):
    listed = f"{route.partition('/')[0]}/"
    stood, events = market.house.rows(listed), market["3"].rows("events/")

    answer = market.house.send(method, route, body)

    held = answer.body
    assert (answer.status, held["status"]) == (202, "pending")
    assert pick(held["awaiting"], "participant", "on_silence") == [(None, "reject")]
    assert (held["before"].get(field), held["after"][field]) == (before, after)
    assert (market.house.rows(listed), market["3"].rows("events/")) == (stood, events)
    assert (market.house.rows("approvals/"), market["3"].rows("held-requests/")) == ([], [])
    with problem(403, "second supervisor"):
        approve(market.house, held)

    (approval,) = second.rows("approvals/")
    assert second.post(f"approvals/{approval['id']}/approve/")["status"] == "approved"
    assert [row[field] for row in market.house.rows(listed) if row not in stood] == [after]
    assert second.get(f"held-requests/{held['id']}/")["status"] == "effective"


def test_the_audit_log_names_both_supervisors(market, second):
    approve(second, market.house.post("risk-terms/", instrument="WEGE3", haircut="0"))

    assert pick(market.house.rows("audit-entries/")[-3:], "actor", "action") == [
        ("house", "held_request.ask"),
        ("house", "risk_terms.set"),
        ("second", "approval.approve"),
    ]


def test_a_bad_change_is_refused_at_once(market, second):
    with refused("OFC-36"):
        market.house.post("trading-fees/", product="cash", valid_from="2026-02-02")

    assert second.rows("held-requests/") == []


def test_a_change_that_is_sent_twice_waits_once(market, second):
    def send(**headers):
        return market.house.send("POST", "risk-terms/", {"instrument": "WEGE3"}, **headers)

    answers = [send(Idempotency_Key="k"), send(Idempotency_Key="k"), send()]

    assert {(each.status, each.body["id"]) for each in answers} == {(202, answers[0].body["id"])}


@pytest.mark.parametrize("end", ["rejected", "cancelled", "silence"])
def test_a_change_that_is_not_approved_changes_nothing(market, second, end):
    held = market.house.post("risk-terms/", instrument="WEGE3", haircut="0")
    route = f"held-requests/{held['id']}/"
    if end == "silence":
        market.go_to(TUESDAY, "10:30")
        assert second.get(route)["status"] == "pending"
        market.go_to(TUESDAY, "10:30:01")
    else:
        second.post(route + ("reject/" if end == "rejected" else "cancel/"))

    assert second.get(route)["status"] == end.replace("silence", "rejected")
    with problem(409):
        approve(second, held)
    assert haircut(market) == ["30.00"]


def test_what_the_second_supervisor_saw_must_still_stand(market, second):
    one, other = (
        market.house.post("risk-terms/", instrument="WEGE3", haircut=each) for each in ("40", "35")
    )
    approve(second, one)

    with problem(409, "has changed since"):
        approve(second, other)
    assert haircut(market) == ["40.00"]


def test_a_change_is_checked_again_when_it_is_approved(market, second):
    held = market.house.post("trading-fees/", product="cash", valid_from=MONDAY)
    market.go_to(TUESDAY, "09:00")

    with refused("OFC-36"):
        approve(second, held)


def test_only_one_who_could_ask_for_a_change_approves_it(market, second):
    risk, supervision = (market.token_with(role, at=None) for role in ("risk", "supervision"))
    terms = market.house.post("risk-terms/", instrument="WEGE3", haircut="0")
    rate = market.set("risk.haircut", "5")
    fee = market.house.post("trading-fees/", **FEE)

    assert pick(risk.rows("approvals/"), "subject_id") == [terms["id"], rate["id"]]
    assert pick(supervision.rows("approvals/"), "subject_id") == [fee["id"]]
    with problem(403, "Supervision"):
        approve(risk, fee)
    with problem(403, "Risk"):
        approve(supervision, terms)
    assert approve(risk, terms)["status"] == "effective"


def test_a_list_of_holidays_waits_too(market, second):
    done = market.house.upload(b"Saturday\nSunday\n2026-03-04\n", calendar="exchange")

    assert (done["counts"]["awaiting_approval"], done["counts"]["days_closed"]) == (1, 0)
    assert second.rows("calendar-overrides/") == []


@pytest.mark.parametrize("door", ["/held-requests/{}/approve/", "/approvals/{}/approve/"])
def test_the_pages_say_that_it_waits_and_show_both_values(market, second, sign_in, door):
    asked = pages.send(sign_in("ana"), "/risk-terms/new/", instrument="WEGE3", haircut="0")

    pages.said(asked, "warning", "not finished yet", "awaits the house")
    (held,) = second.rows("held-requests/")
    address = door.format(held["id"] if "held" in door else held["approval"])
    browser = sign_in("bia")
    for page in (asked, browser.get(address)):
        assert "Haircut, % 30.00 0.00" in pages.text_of(page)
    pages.said(pages.send(browser, address), "success", "Effective")
    assert haircut(market) == ["0.00"]


def test_a_list_of_participants_waits_and_is_finished_by_a_second_import(market, second):
    table = b"code,name,clearing_member\n8,Oito,9\n9,Nove,\n3,Renamed,\n"

    def load():
        counts = market.house.upload(table)["counts"]
        for held in second.rows("held-requests/", status="pending"):
            approve(second, held)
        return counts

    assert load() == {"awaiting_approval": 2, "awaiting_their_member": 1}
    assert load() == {"awaiting_approval": 1, "participants_unchanged": 2}
    assert second.get("participants/8/")["clearing_member"] == "9"


def test_the_pages_of_a_live_venue_say_which_controls_are_off(market, sign_in, monkeypatch):
    def warnings():
        return [
            words in browser.get(address).text
            for address, words in (
                ("/", "Controls that are off"),
                ("/supervision/", "These controls are off: house_answers, dual_control."),
            )
        ]

    browser = sign_in("auditor", read_only=True)
    market.turn_on("deposits", "incoming_movements", "default_margin")
    assert warnings() == [False, False]
    monkeypatch.setattr(
        queries, "Clock", SimpleNamespace(_meta=Clock._meta, objects=Clock.objects.none())
    )
    assert warnings() == [True, True]
    market.turn_on("house_answers", "dual_control")
    assert warnings() == [False, False]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("extraordinary-holidays/", {"first_day": WEDNESDAY, "reason": "A flood"}),
        ("lending-terms/", {"asset": "WEGE3", "eligible": False}),
        ("otc-participants/", {"participant": "3", "families": ["front"], "segments": ["private"]}),
    ],
)
def test_the_other_changes_wait_and_their_pages_open(market, second, sign_in, route, body):
    held = market.house.post(route, **body)
    assert market.house.rows(route) == []

    page = pages.send(sign_in("bia"), f"/held-requests/{held['id']}/approve/")

    pages.said(page, "success", "Effective")
    assert len(market.house.rows(route)) == 1
