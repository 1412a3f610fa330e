import pytest

from tests.support.callers import pick, refused
from tests.support.market import FRIDAY, MONDAY

BID = ("buy", 100, "9.00")
ID = "200529982247"


@pytest.mark.rule("TRD-72")
@pytest.mark.parametrize(
    ("filters", "cancelled"),
    [
        ({}, [0, 1, 2, 3]),
        ({"side": "sell"}, [1]),
        ({"instrument": "WEGE3", "tag": 7}, [1, 2]),
        ({"tag": 7, "side": "buy"}, [2]),
        ({"product": "options"}, [3]),
    ],
)
def test_it_takes_one_connections_day_orders_that_fit_every_filter(
    market, connect, filters, cancelled
):
    market.add_option()
    market.house.post("listings/", instrument="WEGEC100", reference_price="9.00")
    system = connect()
    orders = [
        system.order(*BID),
        system.order("sell", 100, "11.00", tag=7),
        system.order(*BID, tag=7),
        system.order(*BID, instrument="WEGEC100"),
        system.order(*BID, tag=7, time_in_force="gtc"),
        system.order(*BID, time_in_force="gtd", expires_on=FRIDAY),
        market.buy("3", 100, "9.00", tag=7),
    ]

    answer = system.post("mass-cancels/", **filters)

    assert [
        index for index, order in enumerate(orders) if market.order(order, "status") != "open"
    ] == cancelled
    assert answer["cancelled"] == len(cancelled)


@pytest.mark.rule("TRD-72")
def test_it_skips_what_an_auction_has_locked(market):
    market.supervise("auction")
    inside, outside = market.match("10.00"), market.buy("3", 100, "9.00")
    market.go_to(MONDAY, "10:31")

    market["3"].post("mass-cancels/")

    assert [market.order(order, "status") for order in (inside, outside)] == ["open", "cancelled"]


@pytest.mark.rule("TRD-73", "TRD-74")
@pytest.mark.usefixtures("client_account")
def test_an_investor_cancels_and_blocks_its_id_across_its_direct_connections(market, connect):
    here, there = (
        connect(broker, means="sponsored", account=f"{broker}-9") for broker in ("3", "72")
    )
    orders = [here.order(*BID, stp_id=ID), there.order(*BID, stp_id=ID), there.order(*BID)]
    orders.append(market.buy("3-9", 100, "9.00", stp_id=ID))
    with refused("TRD-73", "direct"):
        market["3"].post("mass-cancels/", stp_id=ID)
    with refused("TRD-73", "side"):
        here.post("mass-cancels/", stp_id=ID, side="buy")

    request = here.post("mass-cancels/", stp_id=ID, block=True)

    assert [market.order(order, "status") for order in orders] == [
        "cancelled",
        "cancelled",
        "open",
        "open",
    ]
    assert pick(there.events("order.cancelled"), "id", "mass_cancel") == [
        (orders[1]["id"], request["id"])
    ]
    with refused("TRD-74", "stp_id"):
        there.order(*BID, stp_id=ID)
    there.post("mass-cancels/", stp_id=ID, block=False)
    assert here.order(*BID, stp_id=ID)["status"] == "open"


@pytest.mark.rule("TRD-74")
def test_a_blocked_connection_can_only_cancel(market, connect):
    system = connect()
    order = system.order(*BID, time_in_force="gtc")

    market["3"].post("mass-cancels/", connection=system.id, block=True)

    with refused("TRD-74", "blocked"):
        system.order(*BID)
    system.post(f"orders/{order['id']}/cancel/")
    system.post("mass-cancels/", block=False)
    assert system.order(*BID)["status"] == "open"
