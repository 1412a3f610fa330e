"""Broker 3 provides the retail liquidity. Brokers 72 and 8 are the rest of the market."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY, THURSDAY, WEDNESDAY
from tests.support.pages import said, send

RLP_ACCOUNT, CLIENT = "3-1001", "3-1002"


@pytest.fixture
@cached_setup
def bid(market):
    """The best bid is 10.00."""
    market.add_broker("8")
    market.buy("8", 1000, "10.00")


def offer(market, quantity=500, account=RLP_ACCOUNT, **more):
    return market.sell(account, quantity, type="rlp", **more)


def retail_buy(market, quantity, price="10.10", who=CLIENT, **more):
    return market.buy(who, quantity, price, retail=True, **more)


def sellers(market):
    return pick(market.house.rows("trades/"), "seller", "rlp_side", "quantity")


@pytest.mark.rule("SPC-5", "SPC-4")
def test_the_sheets_example(bid):
    for who, quantity in (("72", 100), (CLIENT, 100), ("8", 200)):
        bid.sell(who, quantity, "10.01")
    offer(bid)

    retail_buy(bid, 800, who="3")

    assert sellers(bid) == [
        ("72", None, 100),
        ("3", None, 100),
        ("3", "sell", 500),
        ("8", None, 100),
    ]
    assert {price for price, _quantity in bid.tape()} == {"10.01"}


@pytest.mark.rule("SPC-5")
@pytest.mark.parametrize(
    ("quantity", "terms"),
    [(100, {}), (300, {"waive_priority": True}), (300, {"account": RLP_ACCOUNT})],
    ids=["out of reach", "waived", "no client"],
)
def test_rlp_goes_first_unless_a_client_would_be_passed_over(bid, quantity, terms):
    bid.sell("72", 100, "10.01")
    bid.sell(CLIENT, 100, "10.01", **terms)
    offer(bid)

    retail_buy(bid, quantity, who="3")

    assert sellers(bid) == [("3", "sell", quantity)]


@pytest.mark.rule("SPC-5")
def test_only_an_institutional_client_waives_its_priority(bid):
    person = bid.open("3-7", person=7)
    with refused("SPC-5", "institutional"):
        bid.sell(person, 100, "10.01", waive_priority=True)
    with refused("SPC-5", "waive_priority"):
        retail_buy(bid, 100, waive_priority=True)


@pytest.mark.rule("SPC-3")
@pytest.mark.parametrize(
    ("ask", "ticks", "price"),
    [
        ("10.02", None, "10.01"),
        ("10.05", None, "10.04"),
        ("10.05", 3, "10.02"),
        ("10.05", 9, "10.01"),
    ],
)
def test_it_betters_the_best_price_and_stays_inside_the_spread(bid, ask, ticks, price):
    offer(bid, improvement_ticks=ticks)
    bid.sell(CLIENT, 100, ask)

    retail_buy(bid, 200, price, who="3")

    assert bid.tape() == [(price, 200)]
    assert pick(bid["3"].rows("trades/"), "rlp_side", "rlp_improvement") == [("sell", "price")]


@pytest.mark.rule("SPC-3")
def test_it_follows_the_book_and_sleeps_while_a_side_is_empty(bid):
    rlp = bid.buy(RLP_ACCOUNT, 500, type="rlp")
    bid.cancel(bid.sell(CLIENT, 100, "10.01", retail=True))
    assert bid.tape() == []

    bid.sell("72", 100, "10.09")
    bid.buy("72", 100, "10.03")
    bid.amend(rlp, improvement_ticks=2)
    bid.sell(CLIENT, 100, type="market", retail=True)

    assert bid.tape() == [("10.05", 100)]
    assert pick(bid.house.rows("trades/"), "rlp_side") == ["buy"]


@pytest.mark.rule("SPC-4")
def test_in_one_tick_it_joins_or_switches_off_by_instrument(bid):
    bid.sell("72", 200, "10.01")
    offer(bid, 1000)
    retail_buy(bid, 200)
    retail_buy(bid, 300)

    bid.house.patch("listings/WEGE3/", rlp="switches_off")
    retail_buy(bid, 200)
    bid.sell("72", 200, "10.02")
    retail_buy(bid, 100)

    assert pick(bid.house.rows("trades/"), "seller", "price", "rlp_improvement") == [
        ("3", "10.01", None),
        ("3", "10.01", "quantity"),
        ("72", "10.01", None),
        ("3", "10.01", "price"),
    ]


@pytest.mark.rule("SPC-2")
def test_only_its_own_brokers_opted_in_orders_meet_it(bid):
    bid.sell("72", 1000, "10.05")
    rlp = offer(bid)

    retail_buy(bid, 100, who="8")
    retail_buy(bid, 100, who=RLP_ACCOUNT)
    bid.buy(CLIENT, 100, "10.05")
    bid.buy(CLIENT, 100, "10.05", retail=False)

    assert bid.tape() == [("10.05", 100)] * 4
    assert bid.order(rlp, "status", "filled_quantity") == ("open", 0)


@pytest.mark.rule("SPC-2")
def test_a_retail_order_is_for_the_day_and_may_be_a_stop(bid):
    bid.sell("72", 1000, "10.05")
    offer(bid)
    for validity in ("gtc", "ioc"):
        with refused("SPC-2", "time_in_force"):
            retail_buy(bid, 100, time_in_force=validity)
    stop = retail_buy(bid, 200, type="stop", stop_price="10.05")
    with refused("SPC-2", "for the day"):
        bid.amend(stop, time_in_force="gtc")

    bid.buy("8", 100, "10.05")

    assert bid.tape() == [("10.05", 100), ("10.04", 200)]


@pytest.mark.rule("SPC-1")
def test_it_has_no_price_and_lasts_for_the_day(bid):
    with problem(400, "price"):
        bid.sell(RLP_ACCOUNT, 100, "10.05", type="rlp")
    with problem(400, "improvement_ticks"):
        bid.sell(RLP_ACCOUNT, 100, "10.05", improvement_ticks=2)
    for terms in ({"time_in_force": "gtc"}, {"min_quantity": 100}, {"retail": True}):
        with refused("SPC-1", *terms):
            offer(bid, **terms)
    rlp = offer(bid)
    for change in ({"price": "10.05"}, {"time_in_force": "gtc"}):
        with refused("SPC-1", "Only the quantity"):
            bid.amend(rlp, **change)
    with refused("SPC-3"):
        bid.amend(bid.sell("72", 100, "10.05"), improvement_ticks=2)
    assert bid.amend(rlp, quantity=900)["open_quantity"] == 900

    bid.go_to(MONDAY, "18:01")

    assert bid.order(rlp, "status") == "expired"


@pytest.mark.rule("SPC-1")
def test_its_trade_is_published_at_once_and_it_is_not(bid):
    bid.sell("72", 100, "10.05")
    offer(bid)
    retail_buy(bid, 200)

    assert pick(bid["8"].rows("books/WEGE3/tape/"), "price", "quantity") == [("10.04", 200)]
    assert bid.levels("asks") == [("10.05", 100)]
    assert pick(bid["3"].rows("allocations/", side="sell", all="true"), "account") == [RLP_ACCOUNT]


@pytest.mark.rule("SPC-1")
def test_a_broker_has_one_account_for_each_instrument(bid):
    def register(account, caller="3"):
        return bid[caller].post("rlp-accounts/", instrument="WEGE3", account=account)

    with refused("SPC-1", "no RLP account"):
        offer(bid, account="3")
    with refused("SPC-1", "normal"):
        offer(bid, account="3-error")
    first = offer(bid)
    assert pick(first["warnings"], "rule") == ["SPC-1"]
    with refused("SPC-1", RLP_ACCOUNT):
        offer(bid, account=CLIENT)
    with refused("SPC-1", f"order {first['id']} is open"):
        register(CLIENT)
    with problem(400, "account"):
        register(CLIENT, caller="72")

    bid.cancel(first)
    register(CLIENT)

    assert offer(bid, account="3")["account"] == CLIENT
    assert pick(bid["3"].events("rlp_account.registered"), "account") == [RLP_ACCOUNT, CLIENT]
    assert bid["72"].rows("rlp-accounts/") == []


@pytest.mark.rule("SPC-1")
def test_a_clients_own_connection_registers_no_account(bid, client_account, connect):
    direct = connect(means="sponsored", account="3-9")

    with refused("SPC-1", "registered no RLP account"):
        direct.order("sell", 100, type="rlp", account="3-9")


@pytest.mark.rule("SPC-1")
def test_the_venue_chooses_the_instruments(bid):
    rlp, usual = offer(bid), bid.sell("72", 100, "10.05")
    bid.add_share("WEGE3Q", "block")

    bid.house.patch("listings/WEGE3/", rlp="barred")

    assert bid.order(rlp, "status", "rule") == ("cancelled", "SPC-1")
    assert bid.order(usual, "status") == "open"
    for symbol in ("WEGE3", "WEGE3Q"):
        with refused("SPC-1", "takes no RLP"):
            offer(bid, instrument=symbol)


def test_it_neither_joins_an_auction_nor_starts_one(market):
    market.house.patch("listings/WEGE3/", tunnels_enabled=True, average_quantity=20)
    market.buy("72", 100, "10.00")
    market.sell("72", 100, "10.05")
    rlp = offer(market, 1000)

    # Twenty times the average day.
    retail_buy(market, 400, "10.04")
    assert (market.state(), market.tape()) == ("open", [])
    market.supervise("auction")
    retail_buy(market, 200, "10.05")
    market.go_to(MONDAY, "10:40")

    assert sellers(market) == [("72", None, 100)]
    assert market.order(rlp, "open_quantity") == 1000


def appoint(market, broker="8", counterparty="3"):
    return market[broker].post("rlp-appointments/", instrument="WEGE3", counterparty=counterparty)


@pytest.mark.rule("SPC-2", "SPC-5")
def test_a_flow_goes_to_the_appointed_broker_from_its_consent_until_the_end(bid):
    bid.sell("72", 1000, "10.01")
    offer(bid, 2000)
    offer(bid, account="8-1001")
    route = f"rlp-appointments/{appoint(bid)['id']}/"
    with problem(403):
        bid["8"].post(f"{route}approve/")
    with problem(404):
        bid["72"].get(route)
    retail_buy(bid, 100, who="8")

    bid["3"].post(f"{route}approve/")
    retail_buy(bid, 200, who="8")
    bid.sell("8-1002", 100, "10.01")
    retail_buy(bid, 1400, who="8")
    assert bid["3"].post(f"{route}end/")["status"] == "ended"
    bid.sell("72", 1000, "10.01")
    retail_buy(bid, 400, who="8")

    assert sellers(bid) == [
        *(("8", "sell", 100), ("3", "sell", 200)),
        *(("72", None, 1000), ("8", None, 100), ("3", "sell", 300)),
        ("8", "sell", 400),
    ]
    with problem(409, "not in force"):
        bid["8"].post(f"{route}end/")


@pytest.mark.rule("SPC-2")
@pytest.mark.long
def test_one_appointment_stands_at_a_time_and_silence_rejects_it(bid):
    with problem(400, "another broker"):
        appoint(bid, counterparty="8")
    route = f"rlp-appointments/{appoint(bid)['id']}/"
    with refused("SPC-2", "already covers"):
        appoint(bid, counterparty="72")

    bid.go_to(WEDNESDAY, "23:59")
    assert bid["8"].get(route)["status"] == "pending"
    bid.go_to(THURSDAY, "00:01")

    assert bid["8"].get(route)["status"] == "rejected"
    assert appoint(bid, counterparty="72")["status"] == "pending"


def test_the_ticket_says_that_it_is_hidden(bid, sign_in):
    bid["3"].post("rlp-accounts/", instrument="WEGE3", account=RLP_ACCOUNT)

    page = send(sign_in("clerk", "3"), "/books/WEGE3/", side="sell", quantity=500, type="rlp")

    said(page, "success", "waits, hidden, for retail orders: 500")
