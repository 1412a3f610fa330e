from decimal import Decimal

import pytest

from tests.support.callers import pick, problem
from tests.support.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, at
from tests.support.pages import form_of, send


def simulate(market, code="72", **behaviour):
    return market.house.post("counterparties/", participant=code, **behaviour)


def test_it_quotes_at_once_around_the_reference_price_and_again_the_next_morning(market):
    simulate(market, quotes=["WEGE3"], takes=False, turn_seconds=86_400)

    def prices():
        return [[price for price, _size in market.levels(side)] for side in ("bids", "asks")]

    assert prices() == [["9.99", "9.98", "9.97"], ["10.01", "10.02", "10.03"]]
    assert market.buy("3", 100, "10.01")["status"] == "filled"
    market.go_to(TUESDAY, "09:59")
    assert prices() == [[], []]
    market.go_to(TUESDAY, "10:00")
    bids, asks = prices()
    assert Decimal("9.97") < Decimal(bids[0]) < Decimal(asks[0]) < Decimal("10.05")


def test_it_takes_a_resting_order_and_never_its_own(market):
    simulate(market, quotes=["WEGE3"], turn_seconds=60)
    orders = [market.buy("3", 100, "10.00"), market.sell("3", 100, "10.01")]

    market.go_to(MONDAY, "10:45")

    assert [market.order(each, "status") for each in orders] == ["filled", "filled"]
    assert ("72", "72") not in pick(market.house.rows("trades/"), "buyer", "seller")


@pytest.mark.long
def test_a_seed_gives_the_same_day_by_steps_or_by_a_jump_and_another_seed_does_not(market):
    market.add_share("VALE3", price="61.20", tunnels_enabled=True)
    market.add_broker("8")
    market.house.post("checkpoints/", name="start")

    def day(seed, *times):
        market.house.post("checkpoints/start/restore/")
        for code in ("72", "8"):
            simulate(market, code, seed=seed, quotes=["WEGE3", "VALE3"])
        market.buy("3-1001", 300, "10.00", client_order_id="own")
        for time in (*times, "11:10"):
            market.go_to(MONDAY, time)
        return [market.house.rows(f"{name}/") for name in ("trades", "orders", "allocations")]

    jumped = day(7)

    assert len(jumped[0]) > 5
    assert day(7, "10:31", "10:35", "10:35:00.5", "10:52:13") == jumped
    assert day(8)[0] != jumped[0]


def test_dropping_a_book_cancels_its_own_quotes_only(market):
    simulate(market, quotes=["WEGE3"], takes=False)
    market.buy("72", 100, "9.00")

    market.house.patch("counterparties/72/", quotes=[])
    market.go_to(MONDAY, "11:00")

    assert (market.levels("bids"), market.levels("asks")) == ([("9.00", 100)], [])
    assert market.house.rows("loan-offers/", status="open") == []


def test_a_turn_on_request_refills_the_book_while_the_clock_stands(market):
    simulate(market, quotes=["WEGE3"], takes=False)
    market.buy("3", 10_000, "10.03", time_in_force="ioc")
    assert market.levels("asks") == []

    market.house.post("counterparties/72/turn/")

    assert len(market.levels("asks")) == 3


@pytest.mark.parametrize(
    ("answers", "status"),
    [("approve", "confirmed"), ("reject", "rejected"), ("silent", "pending")],
)
def test_it_answers_a_give_up_a_second_later(market, answers, status):
    simulate(market, answers=answers)
    market.link("give_up", market.open("3-2001", 1), market.open("72-2001", 1))
    market.trade("3-2001", "3-1001", 100)
    assert pick(market["3"].rows("give-ups/"), "status") == ["pending"]

    market.go_to(MONDAY, "10:30:01")

    assert pick(market["3"].rows("give-ups/"), "status") == [status]


def test_it_takes_a_loan_that_is_offered_to_it_and_receives_a_transfer(market):
    simulate(market)
    market.deposit("3-1001", 100)
    terms = {"maturity": "2026-04-01", "grace_date": TUESDAY, "callable": True, "rate": "2"}
    lot = {"account": "3-1001", "asset": "WEGE3", "quantity": 100, "counterparty": "72"}
    market["3"].post("loan-offers/", modality="registered", side="lend", **lot, **terms)
    market.open("3-2001", 1)
    market.open("72-2001", 1)
    market.add_option()
    market.trade("3-2001", "3-1002", 100, "1.00", "WEGEC100")
    market.go_to(TUESDAY, "10:30")
    (held,) = market["3"].rows("positions/", account="3-2001", kind="option")
    items = [{"position": held["id"], "quantity": 100}]
    market["3"].post("transfers/", account="3-2001", to_participant="72", items=items)

    market.go_to(TUESDAY, "10:31")

    assert pick(market["3"].rows("loans/"), "borrower_account") == ["72-9000"]
    assert pick(market.house.rows("transfers/"), "status", "to_account") == [
        ("effective", "72-2001")
    ]


@pytest.mark.parametrize(("allocates", "account"), [(True, "72-1002"), (False, "72-capture")])
def test_it_allocates_unless_told_not_to(market, allocates, account):
    simulate(market, accounts=["72-1002"], allocates=allocates, reaction_seconds=60)
    trade = market.trade("72", "3-1001", 100)

    market.go_to(MONDAY, "10:30:59")
    assert pick(market.parts(trade), "account") == ["72-capture"]
    market.go_to(MONDAY, "10:31")
    assert pick(market.parts(trade), "account") == [account]


def test_it_lends_what_it_quotes_at_its_rate(market):
    market.house.post("prices/", instrument="WEGE3", date="2026-02-27", close="10", average="10")
    simulate(market, quotes=["WEGE3"], lending_rate="3.5")
    (offer,) = market["3"].rows("loan-offers/", modality="electronic_d1")

    market["3"].post(f"loan-offers/{offer['id']}/take/", account="3-1001", quantity=500)

    assert pick(market["3"].rows("loans/"), "quantity", "rate") == [(500, "3.50")]
    assert market.house.get("counterparties/72/")["last_refusal"] == ""


@pytest.mark.long
@pytest.mark.parametrize(
    ("delivers", "held", "received"), [("in_full", 30, 100), ("as_held", 30, 30), ("never", 500, 0)]
)
def test_it_delivers_as_it_is_told(market, delivers, held, received):
    simulate(market, delivers=delivers)
    market.deposit("72-9000", held)
    market.trade("3-1001", "72", 100)

    market.go_to(WEDNESDAY, "16:00")

    assert sum(quantity for *_place, quantity in market.holdings("3-1001")) == received


@pytest.mark.long
@pytest.mark.parametrize(("pays", "paid_at"), [("late", "15:10"), ("on_time", "14:50")])
def test_it_pays_as_it_is_last_told(market, pays, paid_at):
    simulate(market, pays="never")
    market.deposit("3-1001", 100)
    market.trade("72", "3-1001", 100)
    market.go_to(WEDNESDAY, "14:30")
    market.house.patch("counterparties/72/", pays=pays)

    market.go_to(THURSDAY, "09:00")

    paid = market.house.rows("payments/", participant="72", settlement_date=WEDNESDAY)
    assert pick(paid, "amount", "paid_at") == [("-1000.00", at(WEDNESDAY, paid_at))]


def test_a_refusal_is_shown_and_stops_nothing(market):
    market.house.patch("accounts/72-1001/", status="suspended", reason="A reason")
    simulate(market, accounts=["72-1001"])
    market.trade("72", "3-1001", 100)

    market.go_to(MONDAY, "10:35")

    refusal = market.house.get("counterparties/72/")["last_refusal"]
    assert refusal.startswith("allocation.allocate:")
    assert "72-1001" in refusal


def test_mistakes(market):
    market.house.post("instruments/", symbol="VALE3", kind="share")
    market.add_broker("5", roles=["AC"], accounts=())
    for status, cause, behaviour in [
        (400, "not listed", {"quotes": ["VALE3"]}),
        (400, "another participant's", {"accounts": ["3-1001"]}),
        (400, "can quote", {"code": "5", "quotes": ["WEGE3"]}),
    ]:
        with problem(status, cause):
            simulate(market, **behaviour)
    assert market.house.rows("accounts/", number="9000") == []
    simulate(market)
    with problem(409, "simulated already"):
        simulate(market)
    with problem(400, "does not quote WEGE3"):
        market.house.post("counterparties/72/turn/", instruments=["WEGE3"])
    with problem(403):
        market["3"].post("counterparties/", participant="3")
    assert market["72"].rows("counterparties/") == []


def test_the_form_shows_the_defaults_and_needs_only_the_firm(market, sign_in):
    browser = sign_in("chief")
    shown = form_of(browser.get("/counterparties/new/"))

    send(browser, "/counterparties/new/", participant="72")

    assert pick([shown], "answers", "delivers", "turn_seconds") == [("approve", "in_full", "300")]
    assert market.house.get("counterparties/72/")["accounts"] == ["72-9000"]
