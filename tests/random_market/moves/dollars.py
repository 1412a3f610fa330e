from datetime import date, timedelta

from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.moves.trading import CAPTURE, outside_trade
from tests.random_market.requests import HOUSE

NON_RESIDENT, OWN, CATTLE = "3-14", "3-4", "BGIK26"


def _add(market, symbol, **terms):
    is_new = not market.sandbox.rows("instruments", symbol=symbol)
    if is_new:
        market.post(HOUSE, "instruments", symbol=symbol, **terms)
    return is_new


@move(2, CAPTURE)
def trade_fx_spot(market):
    symbol = market.any("USDPD000", "USDPD001", "USDPD002")
    _add(market, symbol, kind="fx_spot")
    investor = cast.document(market.any(*cast.INVESTORS))
    market.post(HOUSE, "fx-clients", investor=investor, authorised=market.sometimes(0.9))
    outside_trade(market, symbol, 50_000 * market.any(1, 2, 7), market.price(5))


@move(2, CAPTURE)
def trade_for_a_non_resident(market):
    if not market.sandbox.rows("accounts", code=NON_RESIDENT):
        terms = {"document": cast.document("14"), "resident": False, "cmn_2687": True}
        market.post(HOUSE, "investors", name="Investor 14", **terms)
        market.post(HOUSE, "accounts", participant="3", number="14", investor=terms["document"])
        market.post(HOUSE, "accounts", participant="3", number="4")
        market.post(OWN, "collateral", action="deposit", account=OWN, amount="900000.00")
        _add(market, CATTLE, kind="future", contract="BGI")
        for ahead in range(60):
            day = date.fromisoformat(market.day()) + timedelta(days=ahead)
            market.post(HOUSE, "rates", name="PTAX", date=str(day), value=market.price(5))
    # It mostly buys dear and sells cheap, so that it has dollars to pay.
    outside_trade(market, CATTLE, market.any(3, 10), market.price(12), buyer=NON_RESIDENT)
    outside_trade(market, CATTLE, 3, market.price(market.any(9, 9, 14)), seller=NON_RESIDENT)
    if market.sometimes():
        delay = {"account": NON_RESIDENT, "minutes": market.any(None, 90, 300)}
        market.post(HOUSE, "bank-delays", date=market.day(1), **delay)


def _debt(market, *statuses):
    among = {"status": list(statuses), "settlement_date": market.day()}
    return market.pick("dollar-payments", lambda row: float(row["unpaid"]), **among)


@move(3, ("00:00", "12:00"), needs="trade_for_a_non_resident")
def pay_some_dollars(market):
    market.act(
        HOUSE,
        _debt(market, "due", "extended"),
        "confirm",
        **market.perhaps(0.7, amount=["0.01", "7.77"]),
    )


@move(2, ("00:00", "13:45"), needs="trade_for_a_non_resident")
def wait_for_dollars(market):
    payment = _debt(market, "due", "in_reais")
    market.agree(market.post(OWN, "dollar-extensions", payment=payment, collateral_account=OWN))
