"""Corrections, suspensions, and what the venue does to a session or a broker."""

import pytest

from tests.support.bee4 import BUYER, NEXT_WEDNESDAY, SELLER, TOKEN
from tests.support.callers import pick, problem, refused
from tests.support.market import THURSDAY, WEDNESDAY

ALL = ["public", "issuer", "regulator"]


def ask(bee4, kind, by="3", **body):
    return bee4[by].post("token-corrections/", kind=kind, evidence="The desk's recording", **body)


def approve(bee4, request, *parties):
    return [bee4.act(party, "token-corrections", request, "approve") for party in parties][-1]


def states(bee4, *times):
    return bee4.states(*times, symbol=TOKEN, day=WEDNESDAY)


@pytest.mark.rule("BEE-33", "BEE-13")
@pytest.mark.long
def test_a_trade_is_corrected_with_consent_and_the_reference_follows(bee4):
    bee4.wednesday("12:00")
    wrong, gone = bee4.deal(25_000, "11.00"), bee4.deal(25_000, "9.00")
    with refused("BEE-33"):
        bee4["3"].post("trade-corrections/", kind="cancel", trades=[gone["trade"]], reason="A slip")
    with problem(400, "evidence"):
        bee4["3"].post("token-corrections/", kind="cancel", trade=gone["trade"])
    declined = ask(bee4, "cancel", trade=wrong["trade"])
    assert pick(declined["awaiting"], "participant") == ["72"]
    assert bee4.act("72", "token-corrections", declined, "reject")["status"] == "rejected"
    approve(bee4, ask(bee4, "cancel", trade=gone["trade"]), "72", None)
    bee4.wednesday("17:00")
    assert bee4.token_book("reference_price") == "10.50"
    approve(bee4, ask(bee4, "amend", trade=wrong["trade"], price="10.40"), "72", None)
    wallets = {"buy_account": BUYER, "sell_account": SELLER}
    approve(
        bee4,
        ask(bee4, "include", "72", instrument=TOKEN, price="10.20", quantity=5000, **wallets),
        "3",
        None,
    )
    bee4.go_to(THURSDAY, "11:00")
    assert bee4.outcomes() == ["cancelled", "cancelled", "settled", "settled"]
    # (25,000 x 10.40 + 5,000 x 10.20) x 20 + 10.00 x 400,000, over 1,000,000.
    assert (bee4.wallet(BUYER), bee4.token_book("reference_price")) == ((30_000, 0), "10.22")


@pytest.mark.rule("BEE-33", "BEE-9", "BEE-11")
@pytest.mark.long
def test_a_corrected_trade_needs_cover_and_credit(bee4):
    bee4.allow("3", "72", "2000.00")
    bee4.wednesday("12:00")
    item = bee4.deal(100, "10.00")
    for quantity, rule in ((100_001, "BEE-9"), (201, "BEE-11")):
        request = approve(bee4, ask(bee4, "amend", trade=item["trade"], quantity=quantity), "72")
        with refused(rule):
            approve(bee4, request, None)
    assert (bee4.outcomes(), bee4.wallet()) == (["scheduled"], (100_000, 100))


@pytest.mark.rule("BEE-34")
@pytest.mark.long
def test_a_request_about_an_order_is_due_15_minutes_before_the_auction(bee4):
    cancelled, cut = bee4.ask(100, "10.00"), bee4.ask(500, "10.00")
    bee4.wednesday("11:45")
    requests = [
        ask(bee4, "cancel", "72", order=cancelled["id"]),
        ask(bee4, "amend", "72", order=cut["id"], quantity=50),
    ]
    bee4.wednesday("11:45:01")
    with refused("BEE-34"):
        ask(bee4, "cancel", "72", order=cut["id"])
    for request in requests:
        approve(bee4, request, None)
    bee4.wednesday("11:59")
    assert (bee4.levels("asks", TOKEN), bee4.wallet()[1]) == ([("10.00", 50)], 50)


@pytest.mark.rule("BEE-35", "BEE-36")
@pytest.mark.long
def test_the_venue_cancels_until_settlement(bee4):
    def purge(ground):
        return bee4.house.post(f"tokens/{TOKEN}/cancel-orders/", ground=ground, reason="A reason")

    order = bee4.ask(10, "10.00")
    purge("material_fact")
    assert (bee4.order(order, "status", "rule"), bee4.wallet()[1]) == (("cancelled", "BEE-35"), 0)
    bee4.wednesday("12:00:01")
    with refused("BEE-35"):
        purge("event")
    first, second = bee4.deal(10, "10.00"), bee4.deal(20, "10.00")
    why = {"ground": "manipulation", "reason": "One hand on both sides"}
    bee4.act(None, "token-settlements", first, "cancel", **why)
    assert [len(bee4[code].events("token_settlement.cancelled")) for code in ("3", "72")] == [1, 1]
    pending = ask(bee4, "cancel", trade=second["trade"])
    bee4.go_to(THURSDAY, "11:00")
    assert bee4.reread("token-corrections", pending) == "rejected"
    with refused("BEE-36"):
        bee4.act(None, "token-settlements", second, "cancel", **why)
    with refused("BEE-36"):
        ask(
            bee4,
            "include",
            instrument=TOKEN,
            price="10.00",
            quantity=1,
            buy_account=BUYER,
            sell_account=SELLER,
        )


@pytest.mark.rule("BEE-37", "BEE-38")
def test_a_suspension_ends_with_time_to_cancel_and_an_auction(bee4):
    leaving, staying = bee4.bid(10, "10.00"), bee4.ask(10, "10.00")
    bee4.wednesday("11:30")
    bee4.house.post(f"tokens/{TOKEN}/suspend/", ground="order", reason="Case 12")
    bee4.wednesday("13:00")
    with refused("BEE-38"):
        bee4.bid(1, "10.00")
    bee4.supervise("resume", TOKEN)
    bee4.cancel(leaving)
    assert states(bee4, "13:09:59", "13:10") == ["cancel_only", "auction"]
    bee4.bid(4, "10.30")
    with refused("BEE-5"):
        bee4.cancel(staying)
    assert (states(bee4, "13:19:59"), bee4.tape()) == (["auction"], [])
    assert (states(bee4, "13:20"), bee4.tape()) == (["open"], [("10.00", 4)])
    assert bee4.notices("3") == [("halted", ALL), ("resumed", ALL)]


@pytest.mark.rule("BEE-37")
def test_each_ground_suspends_a_token(bee4):
    mandatory = ("bankruptcy", "material_fact", "order")
    for ground in (*mandatory, "filing", "group_bankruptcy", "disclosure"):
        bee4.house.post(f"tokens/{TOKEN}/suspend/", ground=ground, reason="Case 12")
        assert bee4.state(TOKEN) == "forbidden"
        assert bee4.supervise("resume", TOKEN)["state"] != "forbidden"


@pytest.mark.rule("BEE-37", "BEE-38")
@pytest.mark.long
def test_a_material_fact_in_session_suspends_until_it_is_lifted(bee4):
    bee4.supervise("material-fact", TOKEN)
    order = bee4.ask(10, "10.00")
    bee4.wednesday("14:00")
    bee4.supervise("material-fact", TOKEN)
    bee4.go_to(NEXT_WEDNESDAY, "09:00")
    assert bee4.state(TOKEN) == "forbidden"
    bee4.supervise("resume", TOKEN, cancel_orders=True)
    assert bee4.order(order, "status", "rule") == ("cancelled", "BEE-38")


@pytest.mark.rule("BEE-39", "BEE-51")
@pytest.mark.parametrize(("auction", "between"), [(False, "open"), (True, "auction")])
def test_an_interrupted_session_resumes_after_a_window(bee4, auction, between):
    bee4.wednesday("13:00")
    bee4.rule_session("interrupt", ground="volatility")
    bee4.add_token("MELL3")
    with refused("BEE-51"):
        bee4.bid(1, "10.00", instrument="MELL3")
    bee4.wednesday("14:00")
    bee4.rule_session("resume", auction=auction)
    assert states(bee4, "14:09:59", "14:10", "14:59:59", "15:00") == [
        "cancel_only",
        between,
        between,
        "open",
    ]


@pytest.mark.rule("BEE-51")
@pytest.mark.long
def test_a_cancelled_session_carries_its_orders_into_the_next_week(bee4):
    bee4.ask(10, "10.00")
    order = bee4.bid(10, "10.00")
    bee4.wednesday("11:30")
    assert bee4.rule_session("cancel", ground="technical")["status"] == "cancelled"
    bee4.wednesday("12:30")
    assert (bee4.tape(), bee4.amend(order, quantity=5)["status"]) == ([], "open")
    bee4.go_to(NEXT_WEDNESDAY, "12:00")
    assert bee4.tape() == [("10.00", 5)]


def test_b3_s_halts_leave_bee4_alone(bee4):
    bee4.house.post("interventions/", kind="suspend", reason="An outage")
    assert (bee4.state(), bee4.state(TOKEN)) == ("forbidden", "auction")


@pytest.mark.rule("BEE-52")
def test_an_emergency_bars_a_broker_at_once(bee4):
    order = bee4.ask(10, "10.00")
    measure = bee4.house.post(
        "access-measures/", participant="72", kind="emergency", reason="A runaway program"
    )
    assert bee4.order(order, "status", "rule") == ("cancelled", "BEE-52")
    with refused("BEE-52"):
        bee4.ask(10, "10.00")
    assert (bee4.notices("72"), bee4.notices("3")) == ([("access_barred", ["regulator"])], [])
    bee4.act(None, "access-measures", measure, "lift", reason="It was stopped")
    assert bee4.ask(10, "10.00")["status"] == "open"


@pytest.mark.rule("BEE-52")
def test_a_sanction_waits_for_the_defence(bee4):
    measure = bee4.house.post(
        "access-measures/", participant="72", kind="cancellation", reason="Unpaid fines"
    )
    with refused("BEE-52", "2026-03-12"):
        bee4.act(None, "access-measures", measure, "impose")
    assert bee4.ask(10, "10.00")["status"] == "open"
    bee4.act("72", "access-measures", measure, "defend", defence="They will be paid")
    assert bee4.act(None, "access-measures", measure, "impose")["status"] == "effective"
    with refused("BEE-52", "final"):
        bee4.act(None, "access-measures", measure, "lift", reason="Paid")
