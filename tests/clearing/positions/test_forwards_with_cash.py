"""Forwards with their cash trade (TV), purchases turned into forwards (TVR), and their rates."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CARLA, FORWARD, NIGHT
from tests.support.financing import (
    answer,
    approve_correction,
    ask_to_correct,
    declare,
    finance,
    offer,
    standing_trades,
)
from tests.support.market import MONDAY, TUESDAY, WEDNESDAY

BOTH = [(FORWARD, "3", "72", 1000, "10.10"), ("WEGE3", "72", "3", 1000, "10.00")]


@pytest.mark.rule("MKT-65")
def test_matching_declarations_book_both_trades_and_a_mismatch_books_neither(desk):
    with refused("MKT-65", "buyer declares first"):
        answer(desk)
    declared = declare(desk)
    desk.add_share("VALE3")
    for change, words in (
        ({"asset": "VALE3"}, "asset"),
        ({"quantity": 900}, "quantity"),
        ({"price": "10.01"}, "cash price"),
        ({"period_rate": "1.1"}, "rate for the period"),
        ({"term_days": 30}, "maturity"),
    ):
        with refused("MKT-65", f"differs in: {words}"):
            answer(desk, **change)
    with refused("MKT-65", "no declaration waiting for you"):
        desk["8"].post(
            "forwards/",
            **{name: declared[name] for name in ("asset", "quantity", "price", "period_rate")},
            side="sell",
            counterparty="3",
            term_days=18,
            with_cash=True,
        )
    assert standing_trades(desk) == []

    booked = answer(desk)

    assert pick(booked, "id", "status") == (declared["id"], "open")
    assert standing_trades(desk) == BOTH
    assert desk.cash(ANA, "trade") == [(WEDNESDAY, "10000.00")]
    assert sorted(desk.positions(BRUNO)) == [("WEGE3", 1000), (FORWARD, -1000)]
    assert pick(desk.house.get("bulletin/")["off_book"], "instrument", "quantity") == [
        ("WEGE3", 1000)
    ]
    with refused("MKT-65", "no declaration waiting"):
        answer(desk)


@pytest.mark.rule("MKT-65")
def test_the_cash_price_is_inside_the_spread_when_the_buyer_declares(desk):
    desk.buy("3", 100, "9.90")
    desk.sell("72", 100, "10.05")
    with refused("MKT-65", "below the best bid, 9.90"):
        declare(desk, price="9.89")
    with refused("MKT-65", "above the best ask, 10.05"):
        declare(desk, price="10.06")
    with problem(400, "six decimals"):
        declare(desk, price="10.0000001")
    in_house = declare(desk, price="10.05", counterparty=None, other_account=CARLA)
    declare(desk, price="9.90")
    desk.buy("3", 100, "10.00")

    assert pick([in_house, answer(desk, price="9.90")], "status") == ["open", "open"]
    assert sorted(desk.positions(CARLA)) == [("WEGE3", 1000), (FORWARD, -1000)]


@pytest.mark.rule("MKT-65")
def test_a_halt_between_the_declarations_books_neither_trade(desk):
    declared = declare(desk)
    desk.supervise("halt")

    with refused("ALC-1", "halted"):
        answer(desk)

    assert (standing_trades(desk), desk.reread("forwards", declared)) == ([], "pending")


@pytest.mark.rule("MKT-65")
@pytest.mark.parametrize("leg", ["trade", "cash_trade"])
def test_neither_trade_is_corrected_or_cancelled_alone(desk, second, leg):
    forward = finance(desk)
    with refused("MKT-65", "Cancel them, and declare again"):
        ask_to_correct(desk["3"], forward[leg], "correct", quantity=900)

    request = ask_to_correct(desk["3"], forward[leg])
    approve_correction(request, desk.house, desk["72"], second)

    assert "cancelled together" in request["warnings"][0]["detail"]
    assert (standing_trades(desk), desk.reread("forwards", forward)) == ([], "cancelled")
    assert (desk.positions(ANA), desk.house.rows("forward-rates/")) == ([], [])


@pytest.fixture
def second(supervisor):
    return supervisor("second")


@pytest.fixture
def purchase(desk):
    """Broker 3 has bought 1,500 from broker 8: 1,000 for Ana and 500 for Carla."""
    trade = desk.trade("3", ANA_AT_8, 1500)
    desk.allocate(desk.parts(trade)[0], (ANA, 1000), (CARLA, 500))
    return trade


def part_of(desk, trade_id, account, side="buy"):
    (part,) = desk.house.rows("allocations/", trade=trade_id, side=side, account=account)
    return part


@pytest.mark.rule("MKT-66")
def test_a_purchase_becomes_a_forward_by_a_reverse_trade_that_the_market_does_not_see(
    desk, purchase
):
    desk.match("10.40")
    seen = desk.house.rows("statistics/", instrument="WEGE3")
    declare(desk, reverses=purchase["id"], with_cash=None)
    with refused("MKT-66", "differs in: quantity"):
        answer(desk, quantity=900)
    assert len(standing_trades(desk)) == 2

    forward = answer(desk)

    assert standing_trades(desk)[2:] == BOTH
    reversal = desk.house.get(f"trades/{forward['cash_trade']}/")
    assert reversal["settlement_date"] == purchase["settlement_date"]
    assert desk.positions(ANA) == [(FORWARD, 1000)]
    assert desk.house.rows("statistics/", instrument="WEGE3") == seen
    bulletin = desk.house.get("bulletin/")
    assert (bulletin["off_book"], pick(bulletin["regular"], "quantity")) == ([], [100])
    # A renewal goes by the last trade: 3% around 10.40, and not around the reversal's 10.00.
    with refused("MKT-63", "10.088"):
        declare(desk, price="10.00", with_cash=None, renews=desk.position(ANA, FORWARD)["id"])


@pytest.mark.rule("MKT-66")
def test_only_the_purchases_own_buyer_reverses_it_on_its_terms_and_only_once(desk, purchase):
    unallocated = desk.trade("3", ANA_AT_8, 1000)
    sale = desk.trade(BRUNO, ANA, 1000)
    for change, words in (
        ({"reverses": sale["id"]}, "participant that made it"),
        ({"reverses": unallocated["id"]}, "to which that purchase is allocated"),
        ({"reverses": unallocated["id"], "account": "3-capture"}, "purchase is allocated"),
        ({"account": "3-1001"}, "to which that purchase is allocated"),
        ({"price": "9.99"}, "WEGE3 at 10.00"),
        ({"quantity": 1001}, "1000 of that purchase left"),
    ):
        with refused("MKT-66", words):
            declare(desk, **{"reverses": purchase["id"], **change})
    with refused("MKT-66", "Only the forward's buyer"):
        answer(desk, reverses=sale["id"])

    finance(desk, reverses=purchase["id"], quantity=600)
    waiting = declare(desk, reverses=purchase["id"], quantity=300)

    with refused("MKT-66", "100 of that purchase left"):
        declare(desk, reverses=purchase["id"], quantity=200)
    desk.act("72", "forwards", waiting, "reject")
    assert finance(desk, reverses=purchase["id"], quantity=400)["status"] == "open"


@pytest.mark.rule("MKT-66")
def test_the_reversed_purchase_stays_with_its_investor(desk, purchase):
    forward = finance(desk, reverses=purchase["id"])

    for trade, side in (
        (purchase["id"], "buy"),
        (forward["trade"], "buy"),
        (forward["cash_trade"], "sell"),
    ):
        with refused("MKT-66", "stays there"):
            desk.undo(part_of(desk, trade, ANA, side))

    assert "3-error" in pick(desk.undo(part_of(desk, purchase["id"], CARLA)), "account")
    assert pick(desk.undo(part_of(desk, forward["cash_trade"], BRUNO)), "account") == ["72-error"]


@pytest.mark.rule("MKT-66")
def test_a_cancelled_purchase_takes_along_all_that_reverses_it(desk, purchase, second):
    booked = finance(desk, reverses=purchase["id"], quantity=300)
    waiting = declare(desk, reverses=purchase["id"], quantity=300)
    offer(desk, "8", "0.9")
    auctioned = finance(desk, reverses=purchase["id"], quantity=300)

    request = ask_to_correct(desk["8"], purchase["id"])
    approve_correction(request, desk.house, desk["3"], second)

    assert "warnings" not in request
    assert [desk.reread("forwards", each) for each in (booked, waiting, auctioned)] == [
        "cancelled"
    ] * 3
    assert (standing_trades(desk), desk.positions(ANA), desk.positions(BRUNO)) == ([], [], [])
    assert pick(desk.house.rows("financing-auctions/"), "status") == ["cancelled"]
    with refused("MKT-66", "not cancelled"):
        declare(desk, reverses=purchase["id"])


@pytest.mark.rule("MKT-65", "MKT-66")
@pytest.mark.long
def test_once_the_forward_is_final_so_are_its_cash_trades(desk, purchase, second):
    reversed_ = finance(desk, reverses=purchase["id"])
    financed = finance(desk)
    early = ask_to_correct(desk.house, financed["cash_trade"], "breach")

    desk.go_to(MONDAY, NIGHT)
    desk.go_to(TUESDAY, "10:30")

    with refused("MKT-65", "can no longer be cancelled"):
        approve_correction(early, second)
    for trade in (purchase["id"], reversed_["cash_trade"]):
        with refused("MKT-66", "can no longer be cancelled"):
            ask_to_correct(desk.house, trade)
    with refused("MKT-66", "purchase of today"):
        declare(desk, reverses=purchase["id"], account=CARLA, quantity=100)
    assert len(standing_trades(desk)) == 5


@pytest.mark.rule("MKT-67")
def test_the_days_rates_are_published_by_term(desk):
    # Amounts of 10,100.00 and 30,600.00, so (10,100 + 2 * 30,600) / 40,700 = 1.75184%.
    desk.forward(period_rate="1")
    desk.forward(period_rate="2", quantity=3000)
    desk.forward(period_rate="3", term_days=30)
    declare(desk, period_rate="9")
    figures = ("instrument", "term_days", "lowest_rate", "highest_rate")
    figures += ("weighted_rate", "mean_rate")
    expected = [
        (FORWARD, 18, "1.00", "2.00", "1.7518", "1.50"),
        (FORWARD, 30, "3.00", "3.00", "3.00", "3.00"),
    ]

    assert pick(desk["8"].rows("forward-rates/", date=MONDAY), *figures) == expected
    assert pick(desk["8"].get("bulletin/")["forward_rates"], *figures) == expected
