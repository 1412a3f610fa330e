import json
from datetime import datetime, timedelta

import pytest
from django.db import DatabaseError, transaction

from marketops.api.resources import RESOURCES
from marketops.db import sql
from marketops.timekeeping import clock
from matching.services import presence
from tests.support.callers import pick, problem, refused

BID = ("buy", 100, "9.00")


@pytest.fixture
def professionals(market):
    for code, kind in (("OP1", "operator"), ("AD1", "adviser")):
        market.house.post("professionals/", code=code, participant="3", name="Pessoa", kind=kind)


@pytest.mark.rule("MKT-1")
def test_only_a_pnp_sets_up_a_connection_and_each_carries_one_flow(market, connect):
    for code in ("50", "51"):
        market.add_broker(code, roles=["PN"], accounts=())
    with refused("MKT-1", "PNP"):
        connect("50")
    with refused("MKT-1", "PN"):
        connect(flow_of="72")

    through_3, through_72 = connect(flow_of="50"), connect("72", flow_of="50")

    assert pick([through_3.order(*BID), through_72.order(*BID)], "participant") == ["3", "72"]
    with refused("MKT-1", "one flow"):
        market["3"].post("trading-connections/", connection=through_3.id, flow_of="51")


@pytest.mark.rule("MKT-2")
@pytest.mark.usefixtures("professionals")
@pytest.mark.parametrize(
    ("means", "right", "wrong"), [("desk", "OP1", "AD1"), ("adviser", "AD1", "OP1")]
)
def test_a_desk_needs_an_operator_and_an_advisers_connection_an_adviser(
    market, connect, means, right, wrong
):
    system = connect(means=means)
    assert system.order(*BID, professional=right)["professional"] == right
    market.house.post(f"professionals/{right}/withdraw/")

    for professional in (None, wrong, right):
        with refused("MKT-2", "professional"):
            system.order(*BID, professional=professional)


@pytest.mark.rule("MKT-2")
@pytest.mark.usefixtures("professionals")
def test_auto_liquidation_only_reduces_a_position(market, connect):
    market.deposit("3-1001", 200)
    market.trade("3-1001", "72", 100)
    system, terms = connect(means="auto_liquidation"), {"account": "3-1001", "professional": "OP1"}
    order = system.order("sell", 300, "11.00", **terms)

    for side in ("buy", "sell"):
        with refused("MKT-2", "300"):
            system.order(side, 100, "10.00", **terms)
    with refused("MKT-2"):
        system.patch(f"orders/{order['id']}/", quantity=400)


@pytest.mark.rule("MKT-2")
@pytest.mark.usefixtures("professionals", "client_account")
def test_an_automatic_cross_connection_and_a_supervisor_session(market, connect):
    crosser = connect(means="automatic_cross")
    terms = {
        "instrument": "WEGE3",
        "price": "10.00",
        "quantity": 100,
        "professional": "OP1",
        "buy_account": "3-9",
    }
    with refused("MKT-2", "only crosses"):
        crosser.order(*BID, professional="OP1")
    with refused("MKT-2", "clients"):
        crosser.post("crosses/", client_order_id="a", sell_account="3-1001", **terms)
    assert (
        crosser.post("crosses/", client_order_id="a", sell_account="3-9", **terms)["status"]
        == "filled"
    )

    with refused("MKT-2", "SUP"):
        connect(means="supervisor_session", sender_location="DESK")
    session = connect(means="supervisor_session", sender_location="SUP01")
    with refused("MKT-2", "only cancels"):
        session.order(*BID)
    assert (
        session.post(f"orders/{market.buy('3', 100, '9.00')['id']}/cancel/")["status"]
        == "cancelled"
    )


@pytest.mark.rule("MKT-3")
@pytest.mark.usefixtures("client_account")
def test_a_sponsored_client_trades_only_its_own_account_within_its_limits(market, connect):
    direct = connect(means="sponsored", account="3-9")
    market["3"].post("client-limits/", account="3-9", order_quantity=100)

    assert direct.order(*BID)["account"] == "3-9"
    with refused("MKT-3", "3-9"):
        direct.order(*BID, account="3-1001")
    with refused("TRD-79"):
        direct.order("buy", 200, "9.00")


@pytest.mark.usefixtures("client_account")
def test_a_sponsored_client_sees_and_touches_nothing_of_its_broker(market, connect):
    direct = connect(means="sponsored", account="3-9")
    market.deposit("3-1001", 100)
    brokers = market.sell("3-1001", 200, "9.00", client_order_id="brokers-own")
    mine = direct.order(*BID)

    seen = json.dumps(
        [direct.rows(f"{each.path}/") for each in RESOURCES.values()] + direct.rows("events/")
    )
    assert ("3-1001" in seen, "brokers-own" in seen) == (False, False)
    assert pick(direct.events("order.filled"), "id") == [mine["id"]]
    cancel = {"action": "cancel", "client_order_id": "brokers-own"}
    assert pick(direct.post("orders/batch/", commands=[cancel])["results"], "status") == [404]
    for route in ("connections/", "client-limits/", "trading-connections/", "withdrawals/"):
        with problem(403):
            direct.post(route)
    assert market.order(brokers, "status") == "open"


@pytest.mark.rule("MKT-4", "MKT-5")
@pytest.mark.usefixtures("professionals")
def test_an_orders_trail_also_when_the_venue_enters_it_on_request(market, connect):
    desk = connect(means="desk", sender_location="DESK1")
    terms = {"account": "3-1001", "professional": "OP1"}

    own = desk.order(*BID, **terms)
    asked = market.house.post("orders/", **market.terms("3", *BID, connection=desk.id, **terms))

    assert (
        pick([own, asked], "connection", "professional", "account")
        == [(desk.id, "OP1", "3-1001")] * 2
    )
    assert pick(
        market["3"].rows("journal/"), "actor", "source_ip", "sender_location", "instrument"
    ) == [(who, "127.0.0.1", "DESK1", "WEGE3") for who in ("another", "house")]
    for table in ("matching_order", "matching_command"):
        with pytest.raises(DatabaseError), transaction.atomic():
            sql.execute(f"DELETE FROM {table}")


@pytest.fixture
def wall(monkeypatch):
    """The wall clock as order entry reads it: ten seconds behind, until a test moves it."""
    now = [clock.wall_now() - timedelta(seconds=10)]
    monkeypatch.setattr(clock, "wall_now", lambda: now[0])

    def move(seconds):
        now[0] += timedelta(seconds=seconds)
        presence.cancel_for_the_disconnected()

    return move


def burst(market, system, size):
    commands = [{"action": "new", **market.terms("3", *BID)} for _ in range(size)]
    return system.post("orders/batch/", commands=commands)["results"]


@pytest.mark.rule("TRD-82")
def test_the_throttle_rejects_what_is_over_the_cap_for_one_second(market, connect, wall):
    system = connect(messages_per_second=2)

    assert pick(burst(market, system, 3), "status") == ["open", "open", 429]
    with problem(429, "2 messages", rule="TRD-82"):
        system.order(*BID)
    assert system.send("POST", "orders/", market.terms("3", *BID)).headers["Retry-After"] == "1"
    wall(1)
    assert system.order(*BID)["status"] == "open"


@pytest.mark.rule("TRD-82")
def test_or_queues_it_for_the_seconds_that_follow(market, connect, wall):
    wall(3600)
    system = connect(messages_per_second=2, over_limit="queue")

    assert pick(burst(market, system, 5), "status") == [
        "open",
        "open",
        "pending",
        "pending",
        "pending",
    ]

    turns = [datetime.fromisoformat(row["not_before"]) for row in market["3"].rows("journal/")[2:]]
    assert [(turn - turns[0]).total_seconds() for turn in turns] == [0, 0, 1]


@pytest.mark.rule("TRD-83")
@pytest.mark.parametrize(
    ("mode", "on_silence", "on_logout"),
    [
        ("never", False, False),
        ("involuntary", True, False),
        ("voluntary", False, True),
        ("both", True, True),
    ],
)
def test_which_disconnections_cancel(market, connect, wall, loop, mode, on_silence, on_logout):
    silent, leaving = (connect(cancel_on_disconnect=mode, heartbeat_ms=2000) for _ in range(2))
    orders = [system.order(*BID, time_in_force="gtc") for system in (silent, leaving)]
    others = market.buy("3", 100, "9.00")

    leaving.post("logout/")
    wall(2)
    loop.drain()

    assert [market.order(order, "rule") == "TRD-83" for order in (*orders, others)] == [
        on_silence,
        on_logout,
        False,
    ]


@pytest.mark.rule("TRD-83")
def test_a_return_within_the_grace_aborts_and_a_later_one_gets_the_report(
    market, connect, wall, loop
):
    market.add_share("VALE3")
    market.supervise("auction", "VALE3")
    system = connect(cancel_on_disconnect="both", heartbeat_ms=1000, grace_ms=500)
    in_auction = system.order(*BID, instrument="VALE3")
    asked = market.house.post("orders/", **market.terms("3", *BID, connection=system.id))
    system.post("logout/")
    wall(0.4)
    assert system.post("heartbeat/")["results"] == []
    wall(1.4)
    loop.drain()
    assert market.order(asked, "status") == "open"

    wall(0.1)
    loop.drain()

    assert pick(system.post("heartbeat/")["results"], "id") == [asked["id"]]
    assert (system.post("heartbeat/")["results"], market.order(in_auction, "status")) == (
        [],
        "open",
    )
