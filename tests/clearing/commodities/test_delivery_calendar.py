"""The delivery period's cut-offs, and what stops and outages do to its dates."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.commodities import COFFEE, OLD_BUYER, SELLER, march
from tests.support.live import LiveVenue
from tests.support.market import at


def stop(desk, first_day, business_days, **more):
    terms = {"first_day": march(first_day), "business_days": business_days, "reason": "Decree"}
    return desk.house.post("extraordinary-holidays/", **terms | more)


@pytest.mark.rule("ALC-51")
def test_in_its_delivery_period_a_commodity_is_allocated_by_18(desk):
    desk.house.post("instruments/", symbol="ICFK26", kind="future", contract="ICF")
    desk.on(9, "17:50")
    early, late, later_maturity = (
        desk.parts(desk.trade("3", "72-21", 1, "300.00", symbol))[0]
        for symbol in (COFFEE, COFFEE, "ICFK26")
    )
    assert pick([late, later_maturity], "due_at") == [at(march(9), t) for t in ("18:00", "18:20")]
    desk.on(9, "18:00")
    desk.allocate(early, (SELLER, 1))

    desk.on(9, "18:00:01")

    assert desk.house.get(f"allocations/{late['id']}/")["account"] == "3-error"
    with refused("ALC-39", "ALC-51", "18:00"):
        desk.allocate(late, (SELLER, 1))
    assert pick(desk.allocate(later_maturity, (SELLER, 1)), "account") == [SELLER]


@pytest.mark.rule("ALC-75")
def test_in_its_delivery_period_a_commodity_is_given_up_by_17_40(desk):
    desk.open("72-11", 11)
    desk.link("give_up", SELLER, "72-11")
    desk.on(9, "17:40")
    early, late = (desk.parts(desk.coffee("3", "72-21", 1))[0] for _each in range(2))
    desk.allocate(early, (SELLER, 1))

    desk.on(9, "17:40:01")

    with refused("ALC-39", "ALC-75", "17:40"):
        desk.allocate(late, (SELLER, 1))


@pytest.mark.rule("OFC-55")
@pytest.mark.parametrize(
    ("first_day", "days", "shift_delivery", "dates"),
    [
        # D is Wednesday 18 and N is 3, so D+N+1 is Tuesday 24.
        (19, 3, False, (9, 24, 25)),
        (19, 3, True, (9, 25, 26)),
        pytest.param(20, 1, False, (9, 23, 24), marks=pytest.mark.release),
        # A stop within the period, or on the expiry after it, leaves the period alone.
        (11, 2, False, (9, 20, 23)),
        (23, 1, False, (9, 20, 24)),
    ],
)
def test_a_period_that_ends_in_a_stop_is_extended(desk, first_day, days, shift_delivery, dates):
    stop(desk, first_day, days, shift_delivery=shift_delivery)

    (period,) = desk["3"].rows("delivery-periods/")
    assert pick(period, "first_day", "last_day", "expiry") == tuple(map(march, dates))
    assert desk["3"].get(f"instruments/{COFFEE}/")["last_trading_day"] == march(dates[2])


def test_a_stop_moves_the_steps_that_are_to_come(assigned):
    closed = {"calendar": "exchange", "is_business_day": False, "reason": "Decree"}
    assigned.bill()
    assigned.remedy("declare-failure", at_fault="sell")
    assigned.remedy("extend", until=march(17), fine="0")
    with problem(409, "commodity's delivery"):
        assigned.house.post("calendar-overrides/", date=march(17), **closed)

    stop(assigned, 11, 2)

    assert assigned.delivery("due_at") == at(march(19), "18:00")


@pytest.mark.release
def test_a_stop_moves_the_buyers_payment_with_its_balance(invoiced):
    stop(invoiced, 12, 1)

    assert invoiced.delivery("due_at") == at(march(13), "14:50")
    assert invoiced.cash() == [(OLD_BUYER, march(13), "-300000.00")]


@pytest.mark.release
def test_a_new_time_applies_to_steps_under_way(assigned):
    with problem(400, "must stay in this order"):
        assigned.set("delivery.billing", "18:00")

    assigned.set("delivery.billing", "15:30")

    assert assigned.delivery("due_at") == at(march(11), "15:30")


def test_an_outage_fails_nobody(assigned, monkeypatch):
    venue = LiveVenue(assigned, monkeypatch)
    venue.run_to(march(11), "13:00")

    outage = venue.down_until(march(11), "15:00")

    assert assigned.delivery("status") == "awaiting_billing"
    venue.resume(outage, resumes_at=at(march(11), "15:00"))
    # The hour that was left runs at three times the pace.
    assert assigned.delivery("due_at") == at(march(11), "15:20")
    venue.run_to(march(11), "15:19")
    assert assigned.bill()["status"] == "awaiting_invoice"
