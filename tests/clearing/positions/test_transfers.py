"""Transfers of positions."""

import pytest
from django.test import Client

from tests.support.callers import pick, problem, refused
from tests.support.desk import (
    ANA,
    ANA_AT_8,
    ANA_AT_72,
    BRUNO,
    CALL,
    CARLA,
    EXPIRY,
    FORWARD,
    FUTURE,
    NIGHT,
    march,
)
from tests.support.live import LiveVenue
from tests.support.market import MONDAY, TUESDAY, at


def status(desk, transfer):
    return desk.reread("transfers", transfer)


def send_document(desk, transfer, who="3"):
    return desk[who].upload(
        b"<html>minutes", "transfer-documents/", "minutes.html", transfer=transfer["id"]
    )


@pytest.mark.rule("POS-28", "POS-29", "POS-78")
def test_a_transfer_is_requested_received_and_approved_by_the_destinations_member(desk):
    desk.write(ANA, 500, holder=CARLA)
    transfer = desk.ask(ANA, "8", 200)
    assert pick(transfer["awaiting"], "participant", "role", "due_at") == [
        ("8", "destination", at(MONDAY, "21:00"))
    ]
    with refused("POS-29", "receive"):
        desk.act("8", "transfers", transfer, "approve")

    received = desk.receive(transfer, ANA_AT_8)
    assert (received["status"], pick(received["awaiting"], "participant")) == (
        "awaiting_approval",
        ["72"],
    )
    with problem(403):
        desk.act("8", "transfers", transfer, "approve")
    assert desk.positions(ANA) == [(CALL, -500)]

    assert desk.act("72", "transfers", transfer, "approve")["status"] == "effective"
    assert (desk.positions(ANA), desk.positions(ANA_AT_8)) == ([(CALL, -300)], [(CALL, -200)])
    assert [len(desk[code].events("transfer.effective")) for code in ("3", "8", "72")] == [1, 1, 1]
    assert desk.cash(ANA, "premium") == [(TUESDAY, "250.00")]


@pytest.mark.rule("POS-23")
def test_the_carrier_asks_and_may_itself_be_the_destination(desk):
    desk.trade(ANA, BRUNO, 7, "100000", FUTURE)
    second = desk.open("3-111", 11)
    with problem(400, "account"):
        desk["72"].post(
            "transfers/", account=ANA, to_participant="72", items=desk.items(ANA, {FUTURE: 3})
        )
    with refused("POS-23", "less than 8"):
        desk.ask(ANA, "3", 8, FUTURE)

    desk.transfer(ANA, second, 3, FUTURE)

    assert (desk.positions(ANA), desk.positions(second)) == ([(FUTURE, 4)], [(FUTURE, 3)])


@pytest.mark.rule("POS-23")
def test_a_position_goes_to_a_pl_and_back_but_not_to_a_custodian(desk):
    desk.add_broker("40", roles=["PL", "MC", "AC"], accounts=())
    desk.add_broker("90", roles=["AC"], accounts=())
    at_pl = desk.open("40-11", 11)
    desk.trade(ANA, BRUNO, 7, "100000", FUTURE)
    with refused("POS-23", "PNP or PL"):
        desk.ask(ANA, "90", 3, FUTURE)

    desk.transfer(ANA, at_pl, 3, FUTURE)
    desk.transfer(at_pl, ANA, 1, FUTURE)

    assert (desk.positions(ANA), desk.positions(at_pl)) == ([(FUTURE, 5)], [(FUTURE, 2)])


@pytest.mark.rule("POS-23", "POS-24", "POS-26")
def test_what_does_not_move(desk):
    desk.trade(ANA, BRUNO, 100)
    desk.write(ANA, 500)
    desk.forward()
    desk.go_to(TUESDAY, "11:00")
    desk.ask(ANA, "72", 400)

    for quantity, symbol, rule in (
        (100, "WEGE3", "POS-24"),
        (200, CALL, "POS-24"),
        (50, CALL, "POS-26"),
        (500, FORWARD, "POS-26"),
    ):
        with refused(rule):
            desk.ask(ANA, "72", quantity, symbol)


@pytest.mark.rule("POS-25")
@pytest.mark.long
def test_on_its_expiry_date_only_an_equity_option_moves_and_until_18(desk):
    desk.add_option("WEGEC110", expiry=march(18))
    desk.write(ANA, 300, symbol="WEGEC110")
    desk.trade(ANA, BRUNO, 1, "100000", FUTURE)
    desk.go_to(march(18), "18:00")
    with refused("POS-25"):
        desk.ask(ANA, "72", 1, FUTURE)
    assert desk.transfer(ANA, ANA_AT_72, 100, "WEGEC110")["status"] == "effective"
    waiting = desk.ask(ANA, "72", 100, "WEGEC110")

    desk.go_to(march(18), "18:00:01")

    assert status(desk, waiting) == "lapsed"
    with refused("POS-25"):
        desk.ask(ANA, "72", 100, "WEGEC110")


@pytest.mark.rule("POS-27", "POS-28")
def test_a_change_of_holder_needs_grounds_documents_and_the_house(desk):
    desk.write(ANA, 100, holder=CARLA)
    transfer = desk.ask(ANA, "8", 100)
    other = desk.open("8-14", 14)
    with refused("POS-27", "grounds"):
        desk.receive(transfer, other)
    received = desk.receive(transfer, other, grounds="reorganisation")
    assert pick(received["awaiting"], "participant", "role") == [
        ("72", "clearing_member"),
        (None, "house"),
    ]
    desk.act("72", "transfers", transfer, "approve")
    with refused("POS-27", "document"):
        desk.act(None, "transfers", transfer, "approve")

    document = send_document(desk, transfer)

    assert desk.act(None, "transfers", transfer, "approve")["status"] == "effective"
    file = Client().get(
        f"/api/v1/transfer-documents/{document['id']}/file/",
        headers={"Authorization": f"Bearer {desk['8'].token}"},
    )
    assert (file.getvalue(), file["Content-Type"]) == (b"<html>minutes", "application/octet-stream")
    assert desk["72"].rows("transfer-documents/") == []


@pytest.mark.rule("POS-31")
def test_documents_are_due_by_noon_unless_the_house_extends(desk):
    desk.write(ANA, 100)
    transfer = desk.ask(ANA, "72", 100, grounds="wrong_allocation")
    desk.go_to(MONDAY, "12:00")
    send_document(desk, transfer)
    desk.go_to(MONDAY, "12:00:01")
    with refused("POS-31", "12:00:00"):
        send_document(desk, transfer)

    desk.act(
        None,
        "transfers",
        transfer,
        "extend",
        until=at(MONDAY, "15:00"),
        reason="The notary was shut",
    )

    assert send_document(desk, transfer)["size"] == 13


@pytest.mark.rule("POS-31")
@pytest.mark.parametrize(
    ("investor", "limit"), [({}, "19:30"), ({"resident": False, "cmn_2687": True}, "17:30")]
)
def test_requests_close(desk, investor, limit):
    account = desk.open("3-15", 15, **investor)
    desk.write(account, 300)
    desk.go_to(MONDAY, limit)
    transfer = desk.ask(account, "72", 100)

    desk.go_to(MONDAY, f"{limit}:01")

    assert status(desk, transfer) == ("lapsed" if investor else "requested")
    with refused("POS-31"):
        desk.ask(account, "72", 100)


@pytest.mark.rule("POS-29")
@pytest.mark.parametrize("received", [False, True])
@pytest.mark.parametrize(
    ("who", "verb", "outcome"),
    [
        ("3", "cancel", "cancelled"),
        ("72", "cancel", "cancelled"),
        ("72", "reject", "rejected"),
        (None, "reject", "rejected"),
        (None, None, "lapsed"),
    ],
)
def test_an_unfinished_transfer_ends_with_nothing_moved(desk, received, who, verb, outcome):
    desk.write(ANA, 100)
    transfer = desk.ask(ANA, "72", 100)
    if received:
        desk.receive(transfer, ANA_AT_72)

    if verb:
        desk.act(who, "transfers", transfer, verb)
    else:
        desk.go_to(MONDAY, NIGHT)

    assert (status(desk, transfer), desk.positions(ANA)) == (outcome, [(CALL, -100)])
    with refused("POS-29"):
        desk.receive(transfer, ANA_AT_72)


@pytest.mark.rule("POS-29")
def test_only_the_house_cancels_an_effective_transfer_by_itself_or_on_request(desk):
    desk.write(ANA, 300, holder=CARLA)
    first, second = desk.transfer(ANA, ANA_AT_8, 100), desk.transfer(ANA, ANA_AT_8, 200)
    with refused("POS-29"):
        desk.act("3", "transfers", first, "cancel")

    assert desk.act(None, "transfers", first, "cancel", reason="Prudence")["status"] == "cancelled"
    desk.act("3", "transfers", second, "ask-to-undo", reason="The wrong series")
    for who in ("8", "72"):
        assert desk.act(who, "transfers", second, "approve")["status"] == "effective"

    assert desk.act(None, "transfers", second, "approve")["status"] == "cancelled"
    assert (desk.positions(ANA), desk.positions(ANA_AT_8)) == ([(CALL, -300)], [])


def test_a_position_closed_while_its_transfer_waits_is_not_moved(desk):
    desk.write(ANA, 100)
    transfer = desk.receive(desk.ask(ANA, "72", 100), ANA_AT_72)
    desk.write(BRUNO, 200, holder=ANA)

    with refused("POS-23", "changed sides"):
        desk.act("72", "transfers", transfer, "approve")


@pytest.mark.rule("POS-17", "POS-29")
def test_the_transfer_of_a_position_exercised_that_day_is_reversed(desk):
    desk.write(BRUNO, 500, holder=ANA)
    desk.go_to(TUESDAY, "11:00")
    transfer = desk.transfer(ANA, ANA_AT_8, 500)
    desk.exercise(ANA, 300)

    desk.go_to(TUESDAY, NIGHT)

    assert desk.reread("transfers", transfer, "status", "rule") == ("reversed", "POS-17")
    assert (desk.positions(ANA, kind="option"), desk.positions(ANA_AT_8)) == ([(CALL, 200)], [])


@pytest.mark.rule("POS-35")
@pytest.mark.long
def test_an_option_arrives_uncovered_and_a_forward_covered(desk):
    desk.write_covered(ANA, 500)
    desk.forward()
    desk.deposit(ANA, 1000, carteira="2601-8")
    desk.cover(ANA, 1000, FORWARD)
    desk.go_to(TUESDAY, "11:00")

    desk.transfer(ANA, ANA_AT_8, 200)
    desk.transfer(ANA, ANA_AT_8, 1000, FORWARD)

    assert desk.positions(ANA_AT_8, "quantity", "covered_quantity") == [(-200, 0), (-1000, 1000)]
    assert desk.blocked(ANA) == {"2701-4": (500, 300), "2601-8": (1000, 1000)}
    desk.go_to(EXPIRY, "16:00")
    assert (desk.holdings(BRUNO), desk.cash(ANA_AT_8, "forward")) == (
        [("WEGE3", "2101-6", 1000)],
        [(EXPIRY, "10100.00")],
    )


@pytest.fixture
def margined(desk):
    """Ana has written 1,000 calls: 15% of 10,000.00, against 200 shares worth 1,600.00."""
    desk.price("WEGE3", MONDAY, "10.00")
    desk.house.post("risk-terms/", instrument="WEGE3", margin_rate="15")
    desk.write(ANA, 1000)
    desk.deposit(ANA, 200, carteira="2390-6")
    return desk


@pytest.mark.rule("POS-29")
def test_a_failed_risk_check_rejects(margined):
    transfer = margined.receive(margined.ask(ANA, "8", 1000), ANA_AT_8)

    assert pick(transfer, "status", "rule") == ("rejected", "POS-29")
    assert ANA_AT_8 in transfer["detail"]
    assert margined.positions(ANA) == [(CALL, -1000)]


@pytest.mark.rule("POS-28", "POS-30")
def test_collateral_goes_with_the_position_or_neither_moves(margined):
    with refused("POS-30", "200 WEGE3 free"):
        margined.receive(
            short := margined.ask(ANA, "8", 1000, collateral=[{"asset": "WEGE3", "quantity": 201}]),
            ANA_AT_8,
        )
    margined.act("3", "transfers", short, "cancel")
    transfer = margined.receive(
        margined.ask(ANA, "8", 1000, collateral=[{"asset": "WEGE3", "quantity": 200}]), ANA_AT_8
    )
    assert margined.act("72", "transfers", transfer, "approve")["status"] == "awaiting_approval"

    margined.act(None, "transfers", transfer, "approve")

    assert (margined.holdings(ANA), margined.holdings(ANA_AT_8)) == ([], [("WEGE3", "2390-6", 200)])
    assert pick(
        margined.house.rows("collateral/", transfer=transfer["id"]), "account", "quantity"
    ) == [(ANA, -200), (ANA_AT_8, 200)]
    margined.act(None, "transfers", transfer, "cancel")
    assert (margined.holdings(ANA), margined.positions(ANA)) == (
        [("WEGE3", "2390-6", 200)],
        [(CALL, -1000)],
    )


def test_a_supervisor_enters_receives_and_approves_in_the_admin(desk, sign_in):
    desk.write(ANA, 100)
    browser, admin = sign_in("chief"), "/admin/positions/transfer"
    form = {
        "account": ANA,
        "to_participant": "72",
        "items.0.position": desk.position(ANA)["id"],
        "items.0.quantity": "100",
    }

    browser.post(f"{admin}/do/request/", form)
    (transfer,) = desk.house.rows("transfers/")
    assert b"must act by" in browser.get(f"/transfers/{transfer['id']}/").content
    browser.post(f"{admin}/{transfer['id']}/do/receive/", {"account": ANA_AT_72})
    browser.post(f"{admin}/{transfer['id']}/do/approve/", {})

    assert desk.positions(ANA_AT_72) == [(CALL, -100)]


def test_a_transfer_can_be_received_after_an_outage_that_took_its_limit(desk, monkeypatch):
    desk.write(ANA, 500, holder=CARLA)
    transfer, venue = desk.ask(ANA, "8", 200), LiveVenue(desk, monkeypatch)

    venue.resume(venue.down_until(MONDAY, "22:00"))

    assert desk.receive(transfer, ANA_AT_8)["status"] == "awaiting_approval"
