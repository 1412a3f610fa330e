"""An asset with no book here, after an event that ends its trading."""

import pytest

from tests.support.callers import refused
from tests.support.corporate import NEW, gives
from tests.support.desk import ANA, BRUNO, CALL, march
from tests.support.market import FRIDAY, MONDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.support.otc import OtcDesk

pytestmark = pytest.mark.rule("ALC-1")

ENDINGS = {
    "tender_offer": {"price": "22.00"},
    "bankruptcy": {"date": WEDNESDAY, "price": "0.40"},
    "redemption": {"amount": "22.00"},
    "merger": {"results": [gives(NEW, "2")]},
}
FILE = b"symbol,number,price,quantity,buyer,seller\nWEGE3,900,10.00,100,72,3\n"


@pytest.mark.parametrize("kind", ENDINGS)
def test_no_way_in_takes_a_new_trade_or_loan(desk, kind):
    otc = OtcDesk(desk.market)
    desk.house.post("otc-assets/", instrument="WEGE3", kind="deposited")
    desk.house.post("instruments/", symbol="WEGE3F", kind="odd_lot")
    desk.deposit(ANA, 1000)
    desk.event(kind, **ENDINGS[kind])
    desk.trade(BRUNO, ANA, 100)
    desk.go_to(TUESDAY, "11:00")
    terms = {"instrument": "WEGE3", "price": "10.00", "quantity": 100, "buyer": "3", "seller": "3"}
    gross = {"payer_account": BRUNO, "payee_account": ANA, "amount": "10.00", "quantity": 1}

    for rule, attempt in (
        ("ALC-1", lambda: desk.trade(BRUNO, ANA, 100)),
        ("ALC-1", lambda: desk.trade(BRUNO, ANA, 1, instrument="WEGE3F")),
        ("ALC-1", lambda: desk.house.upload(FILE)),
        (
            "ALC-1",
            lambda: desk["3"].post("trade-corrections/", kind="include", reason="Lost", **terms),
        ),
        ("ALC-1", lambda: desk.house.post("gross-trades/", asset="WEGE3", **gross)),
        ("ALC-1", lambda: desk.house.post("listings/", instrument="WEGE3", reference_price="1")),
        ("ALC-1", desk.forward),
        ("LND-22", lambda: desk.offer(ANA)),
        ("OTC-5", lambda: otc.capture(asset="WEGE3")),
    ):
        with refused(rule, "ended trading", MONDAY):
            attempt()
    assert len(desk.house.rows("trades/")) == 1


def test_a_partial_redemption_or_a_withdrawn_event_ends_nothing(desk):
    desk.on(desk.event("tender_offer", price="22.00"), "withdraw", reason="A mistake")
    desk.apply("redemption", amount="20.00", factor="1/2")
    desk.go_to(TUESDAY, "11:00")

    assert desk.trade(BRUNO, ANA, 100)["quantity"] == 100


def test_only_a_bankrupt_issuers_asset_trades_and_only_on_the_auctions_day(desk):
    desk.add_option()
    desk.apply("bankruptcy", **ENDINGS["bankruptcy"])
    desk.go_to(WEDNESDAY, "11:00")

    assert desk.trade(BRUNO, ANA, 100, "0.40")["quantity"] == 100
    for attempt in (lambda: desk.write(ANA, 100, symbol=CALL), desk.forward):
        with refused("ALC-1", "ended trading"):
            attempt()
    desk.go_to(THURSDAY, "11:00")
    with refused("ALC-1", "ended trading"):
        desk.trade(BRUNO, ANA, 100, "0.40")


@pytest.mark.rule("LND-22")
def test_the_house_authorises_a_bankrupt_issuers_loan_only_up_to_the_last_settlement(desk):
    desk.deposit(ANA, 1000)
    desk.apply("bankruptcy", **ENDINGS["bankruptcy"])
    desk.go_to(TUESDAY, "10:00")
    terms = {"modality": "registered", "side": "lend", "account": ANA, "asset": "WEGE3"}
    terms |= {"quantity": 100, "rate": "1", "counterparty": "72", "callable": True}

    with refused("LND-22"):
        desk["3"].post("loan-offers/", maturity=FRIDAY, **terms)
    with refused("LND-22"):
        desk.house.post("loan-offers/", maturity=march(9), authorised=True, **terms)
    offer = desk.house.post("loan-offers/", maturity=FRIDAY, authorised=True, **terms)

    assert offer["maturity"] == FRIDAY
