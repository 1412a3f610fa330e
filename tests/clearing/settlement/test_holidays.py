"""The rulebook's stop: Monday 11 May 2026 is the last day, and work resumes on the 14th."""

import pytest

from clearing.derivatives.models import Forward
from tests.support.accounts import LATE
from tests.support.callers import pick, problem, refused
from tests.support.market import at
from tests.support.settlement import BUYER, SELLER, SELLER_KEPT

STOP = {"first_day": "2026-05-12", "business_days": 2, "reason": "Decree"}


def may(day):
    return f"2026-05-{day:02}"


@pytest.fixture
def start():
    return at(may(6), "12:00")


def declare(desk, **terms):
    desk.go_to(may(11), "17:00")
    return desk.house.post("extraordinary-holidays/", **STOP | terms)


@pytest.mark.rule("OFC-43", "OFC-42", "OFC-62")
def test_a_stop_is_declared_beforehand_previewed_and_announced(desk, sign_in):
    desk.go_to(may(8), "12:00")
    desk.sell_short()
    for terms, rule in (
        ({"first_day": may(8)}, "OFC-43"),
        ({"first_day": may(9)}, "OFC-43"),
        ({"cause": "str_outage", "str_has_substitute": True}, "OFC-42"),
    ):
        with refused(rule):
            desk.house.post("extraordinary-holidays/", **STOP | terms)
    with problem(403):
        desk["3"].get("extraordinary-holidays/preview/", **STOP)

    seen = desk.house.get("extraordinary-holidays/preview/", **STOP)
    page = sign_in("chief").post("/extraordinary-holidays/new/", {**STOP, "preview": "yes"})

    assert {"what": "trades: settles on", "from": may(12), "to": may(14), "count": 1} in seen[
        "moves"
    ]
    assert f"{may(12)} → {may(14)}" in page.content.decode()
    assert (
        pick(desk.house.rows("trades/"), "settlement_date"),
        desk.house.rows("calendar-overrides/"),
    ) == ([may(12)], [])
    assert desk.house.post("extraordinary-holidays/", **STOP)["moves"] == seen["moves"]
    assert pick(desk["72"].events("settlement.stopped"), "resumes_on") == [may(14)]


@pytest.mark.rule("OFC-56", "OFC-57", "OFC-45")
@pytest.mark.long
def test_deliveries_move_apart_and_the_last_days_trades_are_allocated_on_resumption(desk):
    desk.deposit(SELLER_KEPT, 100)
    desk.deposit("72-1001", 30)
    desk.go_to(may(8), "12:00")
    desk.direct(100)
    desk.act("90", "instructions", desk.instruction(SELLER_KEPT, may(12)), "authorise")
    desk.go_to(may(11), "12:00")
    trade = desk.trade("3", "72-1001", 30)

    declare(desk)

    desk.go_to(may(14), "15:00")
    desk.allocate(desk.parts(trade)[0], (SELLER, 30), **LATE)
    desk.go_to(may(15), "16:00")
    assert pick(desk.house.rows("settlement-days/"), "date", "status") == [
        (may(14), "settled"),
        (may(15), "settled"),
    ]
    assert [desk.balances(may(day), "investor")[SELLER] for day in (14, 15)] == [
        "1000.00",
        "-300.00",
    ]
    assert (desk.held(SELLER_KEPT), desk.held(SELLER), desk.fines()) == ({}, {"2101-6": 30}, [])


@pytest.mark.rule("OFC-47", "OFC-51", "OFC-52")
@pytest.mark.long
def test_premiums_results_expiries_and_linked_cover_move(desk):
    desk.add_option("WEGEE100", expiry=may(13))
    desk.add_option("WEGEF100", expiry="2026-06-19")
    desk.house.post(
        "instruments/", symbol="WINM26", kind="future", expiry="2026-06-17", multiplier="1"
    )
    desk.deposit("72-1001", 100)
    desk.go_to(may(11), "12:00")
    desk.trade(BUYER, "3-1001", 1, "100.00", "WINM26")
    desk.price("WINM26", may(11), "103.00", settlement="103.00")
    desk.allocate(
        desk.parts(desk.trade(BUYER, "3", 100, "0.50", "WEGEF100"), "sell")[0],
        (SELLER, 100, "2701-4"),
    )
    desk.allocate(desk.parts(desk.trade("3", "72-1001", 100))[0], (SELLER, 100, "2701-4"))
    desk.go_to(may(11), "22:00")
    with refused("OFC-51"):
        desk.house.post("extraordinary-holidays/", **STOP, expiry=may(13))

    desk.house.post("extraordinary-holidays/", **STOP, expiry=may(15))

    assert desk.house.get("instruments/WEGEE100/")["expiry"] == may(15)
    desk.go_to(may(15), "16:00")
    assert (desk.cash(BUYER, "premium"), desk.cash(BUYER, "daily_settlement")) == (
        [(may(14), "-50.00")],
        [(may(14), "3.00")],
    )
    assert desk.positions(SELLER, "quantity", "covered_quantity") == [(-100, 100)]


@pytest.mark.rule("OFC-48", "OFC-49", "OFC-50")
@pytest.mark.long
def test_near_maturities_and_early_settlements_move_up_to_their_caps(desk):
    desk.price("WEGE3", may(5), "10.00")
    desk.deposit(SELLER, 1000)
    loans = [desk.lend(quantity=100, maturity=may(day)) for day in (12, 18, 19)]
    forward = desk.forward("72-1001", "3-1001", term_days=16)
    Forward.objects.update(maturity=may(15))
    desk.go_to(may(11), "12:00")
    early = desk.settle(loans[-1], quantity=10)

    declare(desk)

    assert desk.loans("maturity", "renew_by") == [
        (may(14), may(7)),
        (may(19), may(14)),
        (may(19), may(14)),
    ]
    assert (
        desk.reread("forwards", forward, "maturity"),
        desk.reread("loan-returns", early, "settlement_date"),
    ) == (may(18), may(14))
    desk.go_to(may(14), "16:00")
    assert desk.held(SELLER) == {"2101-6": 810}


@pytest.mark.rule("OFC-58", "OFC-59", "OFC-60")
@pytest.mark.long
def test_fails_and_buy_ins_get_their_days_back_and_expiring_offers_end(desk):
    desk.sell_short()
    desk.go_to(may(7), "12:00")
    desk.sell_short(seller="3-1001", buyer="72-1001")
    offers = [desk.offer(valid_until=may(day)) for day in (11, 13, 14)]

    declare(desk)

    assert pick(desk.house.rows("buy-ins/"), "buy_by", "notify_by", "reverses_on") == [
        (may(15), may(18), may(19))
    ]
    assert pick(desk.fail("3-1001"), "retried_on", "decide_by") == (may(14), may(18))
    assert [desk.reread("loan-offers", each, "status", "rule") for each in offers] == [
        ("open", None),
        ("cancelled", "OFC-60"),
        ("open", None),
    ]
    desk.go_to(may(14), "16:00")
    assert desk.fines("settlement_date", account="3-1001") == [may(11), may(14)]


def test_a_day_that_a_buy_in_counts_on_cannot_just_be_closed(desk):
    """Issued on the 11th, it is reversed on the 15th, and no settlement would run that day."""
    desk.sell_short()
    desk.go_to(may(12), "17:00")
    closing = {"calendar": "exchange", "is_business_day": False, "reason": "Circular"}

    for day in (14, 15):
        with problem(409, "date"):
            desk.house.post("calendar-overrides/", date=may(day), **closing)

    assert desk.house.post("calendar-overrides/", date=may(18), **closing)["date"] == may(18)


@pytest.mark.rule("OFC-60")
def test_an_outage_cancels_no_offer(desk):
    offer = desk.offer(valid_until=may(13))

    desk.house.post("extraordinary-holidays/", **STOP, cause="house_outage")

    assert desk.reread("loan-offers", offer) == "open"
