"""Offers of financing rates, and the auctions in which they compete."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, CARLA, FORWARD, march
from tests.support.financing import declare, finance, offer, standing_trades
from tests.support.live import LiveVenue
from tests.support.market import MONDAY, TUESDAY, at


def auction(desk, *fields):
    return pick(desk["8"].rows("financing-auctions/")[-1], *fields)


@pytest.mark.rule("MKT-62")
def test_a_rate_as_good_as_the_best_offer_for_its_term_is_booked(desk):
    offer(desk, "8", "1")
    offer(desk, "8", "0.5", term_days=30)
    desk.act("8", "financing-offers", offer(desk, "8", "0.5"), "cancel")
    assert finance(desk)["status"] == "open"

    offer(desk, "8", "0.5")
    assert desk.forward()["status"] == "open"


@pytest.mark.rule("MKT-62", "SPC-38")
def test_a_worse_rate_is_auctioned_by_rate_and_then_time(desk):
    declared = declare(desk)
    first = offer(desk, ANA_AT_8, "0.9", 600)

    forward = desk.act("72", "forwards", declared, "approve")

    assert (forward["status"], standing_trades(desk)) == ("in_auction", [])
    assert pick(forward["warnings"], "rule") == ["MKT-62"]
    assert auction(desk, "instrument", "buyer", "seller", "quantity", "price", "period_rate") == (
        (FORWARD, "3", "72", 1000, "10.00", "1.00")
    )
    second = offer(desk, "72", "0.9", 600)
    best = offer(desk, CARLA, "0.8", 300)
    assert pick(offer(desk, "8", "1")["warnings"], "rule") == ["SPC-38"]
    with refused("SPC-38", "firm until"):
        desk.act("8", "financing-offers", first, "cancel")
    desk.go_to(MONDAY, "10:35")
    assert standing_trades(desk) == []

    desk.go_to(MONDAY, "10:35:01")

    assert standing_trades(desk) == [
        *[(FORWARD, "3", "3", 300, "10.08"), ("WEGE3", "3", "3", 300, "10.00")],
        *[(FORWARD, "3", "8", 600, "10.09"), ("WEGE3", "8", "3", 600, "10.00")],
        *[(FORWARD, "3", "72", 100, "10.09"), ("WEGE3", "72", "3", 100, "10.00")],
    ]
    assert sorted(desk.positions(ANA_AT_8)) == [("WEGE3", 600), (FORWARD, -600)]
    assert [
        desk.reread("financing-offers", each, "status", "filled_quantity")
        for each in (best, first, second)
    ] == [("filled", 300), ("filled", 600), ("open", 100)]
    assert auction(desk, "status", "best_rate") == ("booked", "0.80")
    assert desk.reread("forwards", declared) == "auctioned"


@pytest.mark.rule("SPC-38", "MKT-64")
def test_a_financing_of_two_percent_of_the_shares_is_auctioned_for_an_hour(desk):
    desk.add_share("VALE3", shares_outstanding=100_000, tunnels_enabled=True)
    assert finance(desk, asset="VALE3", quantity=1999)["status"] == "open"
    with refused("TRD-55"):
        declare(desk, asset="VALE3", quantity=2000, with_cash=False)
    with problem(400):
        desk.set("forwards.notice_auction_minutes", 59)
    desk.go_to(MONDAY, "16:30")
    early = offer(desk, "8", "0.9", 500, asset="VALE3")
    other = offer(desk, "8", "0.9")

    forward = finance(desk, asset="VALE3", quantity=2000)

    assert pick(forward["warnings"], "rule") == ["SPC-38"]
    assert auction(desk, "cause", "ends_at") == ("capital", at(MONDAY, "17:30"))
    desk.go_to(MONDAY, "17:30")
    assert [desk.reread("financing-offers", each) for each in (early, other)] == ["open", "expired"]
    with refused("MKT-62", "ended at"):
        offer(desk, "8", "0.8")
    offer(desk, "3", "0.8", 500, asset="VALE3")
    desk.go_to(MONDAY, "17:30:01")
    # What no bid takes stays with the declared seller, at the declared rate.
    assert standing_trades(desk, "seller", "quantity", "price")[2::2] == [
        ("3", 500, "10.08"),
        ("8", 500, "10.09"),
        ("72", 1000, "10.10"),
    ]


@pytest.mark.rule("MKT-66", "SPC-38")
def test_the_winner_of_a_reversal_gets_a_cash_trade_that_is_not_published(desk):
    purchase = desk.trade(ANA, "72", 1000)
    offer(desk, "8", "0.9")
    finance(desk, reverses=purchase["id"])
    with refused("MKT-66", "0 of that purchase left"):
        declare(desk, reverses=purchase["id"], quantity=100)

    desk.go_to(MONDAY, "10:36")

    assert standing_trades(desk, "venue", "buyer")[1:] == [("forward", "3"), ("reversal", "8")]
    assert pick(desk.house.rows("statistics/", instrument="WEGE3"), "quantity") == [1000]


@pytest.mark.parametrize("by", ["halt", "supervisor"])
def test_a_stopped_auction_books_nothing_and_fills_no_offer(desk, by):
    bid = offer(desk, "8", "0.9")
    forward = finance(desk)
    running = {"id": auction(desk, "id")}
    with problem(403):
        desk.act("3", "financing-auctions", running, "cancel", reason="Changed my mind")
    with problem(403):
        desk.act("3", "financing-offers", bid, "cancel")

    if by == "halt":
        desk.supervise("halt")
    else:
        desk.act(None, "financing-auctions", running, "cancel", reason="A mistake")
    desk.go_to(MONDAY, "10:36")

    assert (auction(desk, "status"), desk.reread("forwards", forward)) == ("cancelled",) * 2
    assert standing_trades(desk) == []
    assert desk.reread("financing-offers", bid, "status", "filled_quantity") == ("open", 0)


@pytest.mark.rule("MKT-64")
def test_no_auction_is_held_on_a_theoretical_price(desk):
    desk.supervise("set-reference", price="10.00", corporate_event=True)
    offer(desk, "8", "0.9")
    declared = declare(desk)

    with refused("MKT-64", "theoretical price"):
        desk.act("72", "forwards", declared, "approve")

    assert (standing_trades(desk), desk.house.rows("financing-auctions/")) == ([], [])
    assert finance(desk, period_rate="0.9")["status"] == "open"


@pytest.mark.rule("MKT-64")
@pytest.mark.long
def test_no_auction_is_held_after_more_than_five_sessions_untraded(desk):
    desk.add_share("VALE3", shares_outstanding=50_000, tunnels_enabled=True)
    desk.match("10.00", instrument="VALE3")

    desk.go_to(march(10), "11:00")
    assert finance(desk, asset="VALE3")["status"] == "in_auction"

    desk.go_to(march(11), "11:00")
    with refused("MKT-64", "more than 5 sessions"):
        declare(desk, asset="VALE3")


@pytest.mark.rule("MKT-63", "SPC-38")
@pytest.mark.long
def test_an_auctioned_renewal_settles_the_old_forward_once_it_is_booked(desk):
    desk.forward(buyer=ANA, seller=ANA_AT_8)
    desk.deposit(ANA_AT_8, 1000, carteira="2601-8")
    desk.cover(ANA_AT_8, 1000, FORWARD)
    desk.go_to(TUESDAY, "11:00")
    offer(desk, "8", "0.9", 400)

    finance(desk, renews=desk.position(ANA, FORWARD)["id"])
    assert desk.house.rows("forward-settlements/") == []
    desk.go_to(TUESDAY, "11:06")

    assert pick(desk.house.rows("forward-settlements/"), "quantity", "status") == [
        (1000, "effective")
    ]
    assert standing_trades(desk, "seller", "quantity")[1::2] == [("8", 400), ("72", 600)]


@pytest.mark.long
def test_an_outage_gives_the_bidders_their_time_back(desk, monkeypatch):
    offer(desk, "8", "0.9")
    finance(desk)
    venue = LiveVenue(desk, monkeypatch)

    outage = venue.down_until(MONDAY, "12:00")
    assert auction(desk, "status") == "running"
    venue.resume(outage, resumes_at=at(MONDAY, "12:15"))
    venue.run_to(MONDAY, "12:15")
    offer(desk, CARLA, "0.8")
    venue.run_to(MONDAY, "12:30")

    assert auction(desk, "status", "best_rate") == ("booked", "0.80")
