"""The checks, limits and halts that govern orders govern requests and answers too."""

import pytest

from tests.support.callers import pick, problem, refused
from tests.support.market import MONDAY
from tests.support.quotes import RFQ


@pytest.mark.rule("TRD-79")
def test_orders_requests_and_their_trades_share_a_clients_daily_limit(desk):
    desk.house.post("client-limits/", account="3-1001", daily_buy_value="316000.00")
    desk.buy("3-1001", 100, "10.00")
    with refused("TRD-79", "316010.50"):
        desk.request(quantity=30_001)

    desk.answer(desk.request(quantity=30_000), price="10.20")
    with refused("TRD-79", "317000.00"):
        desk.buy("3-1001", 100, "10.00")
    desk.close()

    with refused("TRD-79", "317000.00"):
        desk.buy("3-1001", 21_400, "10.00")
    assert desk.buy("3-1001", 21_300, "10.00")["status"] == "open"


def test_an_answer_passes_an_orders_checks(desk):
    desk.house.post("client-limits/", account="72-1001", order_quantity=15_000)
    request = desk.request()

    with refused("TRD-79"):
        desk.answer(request, "72-1001", 15_001)
    with refused("TRD-7"):
        desk.answer(request, price="10.005")
    with problem(400, "account"):
        desk.answer(request, "72", account="3-1001")


@pytest.mark.parametrize("symbol", ["WEGE3", RFQ])
def test_a_halt_stops_new_offers_and_cancels_a_request_that_ends_in_it(desk, symbol):
    request = desk.request()
    desk.answer(request)

    desk.supervise("halt", symbol)

    with refused("TRD-4", "halted"):
        desk.request()
    with refused("TRD-4", "halted"):
        desk.answer(request)
    desk.close()
    assert desk.outcomes() == [("cancelled", 0, "TRD-4")]
    desk.supervise("resume", symbol)
    desk.go_to(MONDAY, "11:00")
    assert desk.request()["status"] == "open"


def test_a_suspension_of_the_market_stops_requests_until_it_ends(desk):
    desk.answer(desk.request())
    desk.house.post("interventions/", kind="suspend", reason="A fault", minutes=10)
    desk.close()
    assert desk.sales() == []

    desk.go_to(MONDAY, "11:30")
    desk.answer(desk.request())
    desk.go_to(MONDAY, "11:31")

    assert len(desk.sales()) == 1


def test_the_offer_of_a_blocked_connection_or_a_deactivated_broker_does_not_trade(desk):
    request = desk.request()
    for broker in ("72", "8", "15"):
        desk.answer(request, broker)

    desk["72"].post("mass-cancels/", block=True)
    desk.house.patch("participants/8/", active=False)

    with refused("TRD-74"):
        desk.answer(request, "72")
    desk.close()
    assert pick(desk.house.rows("quote-answers/"), "rule") == ["TRD-74", "ALC-1", None]
    assert desk.sales() == [("15", "10.00", 10_000)]


@pytest.mark.rule("MKT-2")
def test_auto_liquidation_cannot_pass_the_position_in_two_requests(desk, connect):
    desk.trade("3-1001", "72", 25_000)
    desk.house.post(
        "professionals/", participant="3", code="OP1", name="An operator", kind="operator"
    )
    terms = {"by": connect(means="auto_liquidation"), "professional": "OP1"}
    desk.request("3-1001", "sell", 15_000, **terms)

    with refused("MKT-2", "25000"):
        desk.request("3-1001", "sell", 10_001, **terms)
    assert desk.request("3-1001", "sell", 10_000, **terms)["status"] == "open"
