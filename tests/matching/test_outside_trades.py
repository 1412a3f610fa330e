"""A halt of our book stops the capture of trades made elsewhere."""

import pytest

from tests.support.callers import refused
from tests.support.market import MONDAY

pytestmark = pytest.mark.rule("ALC-1")

FILE = b"symbol,number,price,quantity,buyer,seller\nWEGE3,900,10.00,100,72,3\n"
HALTS = {
    "suspension": lambda market: market.supervise("halt", minutes=20),
    "material fact": lambda market: market.supervise("material-fact"),
    "whole market": lambda market: market.house.post(
        "interventions/", kind="suspend", minutes=20, reason="A reason"
    ),
}


@pytest.mark.parametrize("cause", HALTS)
def test_a_halted_instruments_trades_wait_for_the_halts_end(market, cause):
    market.house.post("instruments/", symbol="WEGE3F", kind="odd_lot")
    market.house.post("instruments/", symbol="VALE3", kind="share")
    gross = {"payer_account": "3-1001", "payee_account": "72-1001", "amount": "10.00"}
    HALTS[cause](market)
    market.go_to(MONDAY, "10:49:59")

    for attempt in (
        lambda: market.trade("3", "72", 100),
        lambda: market.trade("3", "72", 1, instrument="WEGE3F"),
        lambda: market.house.upload(FILE),
        lambda: market.house.post("gross-trades/", asset="WEGE3", quantity=1, **gross),
    ):
        with refused("ALC-1", "halted"):
            attempt()
    market.trade("3", "72", 200, instrument="VALE3")
    market.go_to(MONDAY, "10:50")
    market.trade("3", "72", 300)

    assert market.tape() == [("10.00", 200), ("10.00", 300)]
