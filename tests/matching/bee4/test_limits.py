"""Cover, investors' limits, and credit between brokers."""

import pytest

from tests.support.bee4 import BUYER, NEIGHBOUR, NEXT_WEDNESDAY, SELLER, TOKEN
from tests.support.callers import pick, problem, refused
from tests.support.market import THURSDAY


@pytest.mark.rule("BEE-9", "BEE-10")
def test_a_sale_blocks_its_tokens_before_it_is_accepted(bee4, loop):
    with refused("BEE-9", "100000"):
        bee4.ask(100_001, "10.00")
    with refused("BEE-9", "wallet"):
        bee4.ask(1, "10.00", "72")
    with refused("BEE-16"):
        bee4.ask(10, "20.00")
    assert bee4.wallet() == (100_000, 0)
    loop.stopped = True
    order = bee4.ask(60_000, "10.00")
    assert (order["status"], pick(bee4[SELLER].rows("holdings/"), "blocked")) == (
        "pending",
        [60_000],
    )
    with refused("BEE-9"):
        bee4.ask(40_001, "10.00")
    loop.stopped = False
    with refused("BEE-9"):
        bee4.amend(order, quantity=100_001)
    assert [bee4.amend(order, quantity=size) and bee4.wallet()[1] for size in (100_000, 30)] == [
        100_000,
        30,
    ]
    bee4.wednesday("12:00")
    bee4.bid(12, "10.00")
    bee4.cancel(order)
    assert bee4.wallet() == (100_000, 12)
    with refused("BEE-9", "0 FAVO3 free"):
        bee4.ask(12, "10.00", BUYER)
    with problem(422, rule="POS-70"):
        bee4[SELLER].post("withdrawals/", account=SELLER, asset=TOKEN, quantity=99_989)


@pytest.mark.rule("BEE-9")
def test_a_batch_cannot_sell_the_same_tokens_twice(bee4):
    new = [
        {"action": "new", **bee4.terms(SELLER, "sell", size, "10.00", instrument=TOKEN)}
        for size in (70_000, 40_000, 20_000)
    ]
    grow = [
        {"action": "amend", "client_order_id": new[0]["client_order_id"], "quantity": size}
        for size in (80_001, 80_000)
    ]
    results = bee4[SELLER].post("orders/batch/", commands=[*new, *grow])["results"]
    assert pick(results, "rule") == [None, "BEE-9", None, "BEE-9", None]
    assert bee4.wallet() == (100_000, 100_000)


@pytest.mark.rule("BEE-8")
@pytest.mark.long
def test_a_purchase_uses_the_investor_s_limit_until_it_settles(bee4):
    bee4[BUYER].post("operating-limits/", account=BUYER, amount="1100.00")
    bee4.wednesday("12:00")
    with refused("BEE-8", "1111.00"):
        bee4.bid(101, "11.00")
    order = bee4.bid(100, "9.00")
    with refused("BEE-8"):
        bee4.amend(order, quantity=123)
    bee4.cancel(order)
    bee4.ask(100, "10.00")
    bee4.bid(100, "11.00")
    with refused("BEE-8"):
        bee4.bid(11, "10.00")
    assert bee4.cancel(bee4.bid(10, "10.00"))["status"] == "cancelled"
    bee4.go_to(THURSDAY, "18:00")
    assert bee4.bid(110, "10.00")["status"] == "open"


@pytest.mark.rule("BEE-11")
def test_matching_fills_what_fits_and_skips_the_rest(bee4):
    bee4.add_token("MELL3")
    bee4.deposit(SELLER, 100, "MELL3")
    bee4.deposit("3-1002", 100, TOKEN)
    bee4["72"].post("counterparty-limits/", counterparty="3", amount="555.00")
    bee4.wednesday("12:00")
    bee4.deal(20, "10.00", instrument="MELL3")
    theirs, ours = bee4.ask(100, "10.00"), bee4.ask(40, "10.10", "3-1002")
    bee4.bid(80, "10.10")
    assert bee4.fills("sell")[1:] == [(theirs["id"], 35), (ours["id"], 40)]
    assert (bee4.levels("bids", TOKEN), bee4.levels("asks", TOKEN)) == (
        [("10.10", 5)],
        [("10.00", 65)],
    )
    later = bee4.ask(10, "10.00")
    bee4.bid(1, "10.00", NEIGHBOUR)
    bee4["72"].post("counterparty-limits/", counterparty="3", amount="1000.00")
    assert bee4.fills("sell")[3:] == [(theirs["id"], 1), (theirs["id"], 5)]
    assert bee4.order(later, "filled_quantity") == 0


@pytest.mark.rule("BEE-11")
@pytest.mark.long
def test_the_auction_s_price_ignores_credit_and_settlement_frees_it(bee4):
    bee4.add_broker("8")
    bee4["8"].post("counterparty-limits/", counterparty="72", amount="9000.00")
    bee4.allow("3", "72", "500.00")
    bee4.ask(100, "10.00")
    stranger, known = bee4.bid(100, "10.50", "8-1001"), bee4.bid(100, "10.50")
    bee4.wednesday("12:00")
    assert bee4.tape() == [("10.50", 47)]
    assert [bee4.order(each, "filled_quantity") for each in (stranger, known)] == [0, 47]
    bee4.go_to(NEXT_WEDNESDAY, "12:00")
    assert bee4.tape() == [("10.50", 47)] * 2


@pytest.mark.rule("BEE-12")
def test_a_broker_keeps_a_counterparty_and_gives_each_a_limit(bee4):
    bee4.add_broker("8")
    for body in (
        {"counterparty": "72", "enabled": False},
        {"counterparty": "8"},
        {"counterparty": "3", "amount": "5"},
    ):
        with refused("BEE-12"):
            bee4["3"].post("counterparty-limits/", **body)
    bee4.allow("3", "8")
    assert not bee4["3"].post("counterparty-limits/", counterparty="72", enabled=False)["enabled"]
    assert pick(bee4["72"].rows("counterparty-limits/"), "participant") == ["72"]
