import pytest

from tests.support.callers import pick, refused
from tests.support.market import MONDAY

OWN = {"stp_id": "200529982247"}


@pytest.mark.rule("TRD-75")
def test_the_forms_of_an_investor_id(market):
    for good in ("100011222333", "299529982247", "300999123456", "899112345678"):
        market.buy("3", 100, "9.00", stp_id=good)

    for bad in ("100111222333", "099529982247", "900112345678", "20052998224", "20052998224x"):
        with refused("TRD-75", bad):
            market.buy("3", 100, "9.00", stp_id=bad)


@pytest.mark.rule("TRD-76")
@pytest.mark.parametrize(
    ("mode", "incoming", "resting"),
    [
        (None, ("cancelled", 100), "open"),
        ("cancel_incoming", ("cancelled", 100), "open"),
        ("cancel_resting", ("open", 200), "cancelled"),
        ("cancel_both", ("cancelled", 100), "cancelled"),
    ],
)
def test_the_aggressor_chooses_and_earlier_fills_stand(market, mode, incoming, resting):
    market.sell("72", 100, "10.00", stp_id="201529982247")
    own = market.sell("72", 100, "10.00", stp_mode="cancel_both", **OWN)
    market.sell("72", 100, "10.00")

    order = market.buy("3", 300, "10.00", stp_mode=mode, **OWN)

    assert (pick(order, "status", "filled_quantity"), market.order(own, "status")) == (
        incoming,
        resting,
    )
    assert set(pick(market.house.events("order.cancelled"), "rule")) == {"TRD-76"}


@pytest.mark.rule("TRD-77")
@pytest.mark.parametrize(
    ("terms", "filled"),
    [({"time_in_force": "fok"}, 0), ({"min_quantity": 300}, 0), ({"min_quantity": 200}, 200)],
)
def test_prevention_comes_first_and_the_minimum_counts_only_others(market, terms, filled):
    own = market.sell("72", 100, "10.00", **OWN)
    market.sell("72", 200, "10.00")

    order = market.buy("3", 300, "10.00", stp_mode="cancel_resting", **OWN, **terms)

    assert (order["filled_quantity"], market.order(own, "rule")) == (filled, "TRD-76")


@pytest.mark.rule("TRD-78")
def test_no_prevention_in_an_auction_nor_for_the_order_that_starts_it(empty_market):
    market = empty_market.populate(tunnels_enabled=True)

    market.match("10.30", **OWN)
    market.match("10.30", **OWN)
    market.go_to(MONDAY, "10:35")

    assert market.tape() == [("10.30", 100)] * 2
