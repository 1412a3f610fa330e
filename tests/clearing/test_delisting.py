"""What a delisting cancels, what it waits for, and what is refused after it."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.desk import ANA, BRUNO, CALL, CARLA
from tests.support.lending import LendingDesk
from tests.support.market import MONDAY, TUESDAY

GONE = f"WEGE3 was delisted on {MONDAY}"


@pytest.fixture
def desk(desk):
    desk.price("WEGE3", "2026-02-27", "10.00")
    desk.deposit(ANA, 2000)
    return LendingDesk(desk.market)


def delist(desk, symbol="WEGE3", verb="delist"):
    return desk.house.post(f"instruments/{symbol}/{verb}/", reason="It went private")


def test_orders_and_offers_are_cancelled_and_holdings_stay(desk):
    desk.add_share("WEGE3F", "odd_lot")
    orders = [desk.buy(BRUNO, 100, "9.00"), desk.buy(BRUNO, 7, "9.00", instrument="WEGE3F")]
    offer = desk.offer()
    with problem(403):
        desk["3"].post("instruments/WEGE3/delist/", reason="A rival's share")

    assert delist(desk)["delisted_on"] == MONDAY

    assert [desk.order(each, "status") for each in orders] == ["cancelled", "cancelled"]
    assert desk.reread("loan-offers", offer, "status", "detail") == ("cancelled", f"{GONE}.")
    assert desk["72"].events("instrument.delisted") == [
        {"instrument": "WEGE3", "reason": "It went private"}
    ]
    assert desk.holdings(ANA) == [("WEGE3", "2101-6", 2000)]
    desk["3"].post("withdrawals/", account=ANA, asset="WEGE3", quantity=2000)
    with problem(409, GONE):
        delist(desk)


def test_nothing_new_is_entered_until_it_is_listed_again(desk):
    delist(desk)
    desk.go_to(TUESDAY, "10:30")

    with refused("TRD-4", GONE):
        desk.buy(BRUNO, 100, "10.00")
    with refused("TRD-4", GONE):
        desk.cross("10.00")
    for attempt in (
        lambda: desk.trade(BRUNO, ANA, 100),
        lambda: desk.write(ANA, 100),
        desk.forward,
        lambda: desk.supervise("resume"),
        lambda: desk.house.post("listings/", instrument=CALL, reference_price="1.00"),
    ):
        with refused("ALC-1", GONE):
            attempt()
    with refused("LND-22", GONE):
        desk.offer()
    with problem(409, GONE):
        desk.add_option("WEGEC110", strike="11.00")
    desk.deposit(CARLA, 100, carteira="2390-6")
    assert desk.house.get(f"accounts/{CARLA}/margin/")["collateral"] == "0.00"

    assert delist(desk, verb="relist")["delisted_on"] is None

    assert desk.buy(BRUNO, 100, "10.00")["status"] == "open"
    # 100 at 10.00, less the usual haircut of 20%.
    assert desk.house.get(f"accounts/{CARLA}/margin/")["collateral"] == "800.00"
    assert pick(desk["3"].rows("register-changes/"), "after") == [MONDAY, ""]


@pytest.mark.parametrize(
    ("business", "cause"),
    [
        (lambda desk: desk.trade(BRUNO, ANA, 100), "unsettled obligations"),
        (lambda desk: desk.write(ANA, 100), "open positions"),
        (lambda desk: desk.deposit(CARLA, 1, carteira="2390-6"), "pledged as collateral"),
    ],
)
def test_it_waits_for_open_business_and_a_refusal_cancels_nothing(desk, business, cause):
    order, offer = desk.buy(BRUNO, 100, "9.00"), desk.offer()
    business(desk)

    with problem(409, cause):
        delist(desk)

    desk.go_to(MONDAY, "10:31")
    assert (desk.order(order, "status"), desk.reread("loan-offers", offer)) == ("open", "open")
    assert desk.house.get("instruments/WEGE3/")["delisted_on"] is None


def test_one_series_is_delisted_without_its_asset(desk):
    delist(desk, CALL)

    with refused("ALC-1", f"{CALL} was delisted"):
        desk.write(ANA, 100)
    assert desk.buy(BRUNO, 100, "9.00")["status"] == "open"
