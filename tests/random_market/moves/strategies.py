from tests.random_market import cast
from tests.random_market.market import broker_of, move
from tests.random_market.requests import HOUSE

SESSION = ("10:00", "16:30")
NEAR, FAR, ROLL = "GAMH26", "GAMJ26", "GA1H26J26"


def _roll(market):
    """Its near leg expires within the market's days."""
    if not market.sandbox.rows("instruments", symbol=ROLL):
        for symbol, expiry in ((NEAR, market.day(market.any(3, 6))), (FAR, "2026-04-15")):
            terms = {"kind": "future", "expiry": expiry, "multiplier": "10"}
            market.post(HOUSE, "instruments", symbol=symbol, **terms)
            tunnels = market.sometimes(0.3)
            market.post(
                HOUSE,
                "listings",
                instrument=symbol,
                reference_price="10.00",
                tunnels_enabled=tunnels,
            )
        legs = [{"instrument": NEAR, "side": "sell"}, {"instrument": FAR, "side": "buy"}]
        market.post(HOUSE, "instruments", symbol=ROLL, kind="strategy", legs=legs)
        market.post(HOUSE, "listings", instrument=ROLL, reference_price="0", implied=True)
    return ROLL


def _order(market, symbol, side, price):
    account = market.account()
    terms = {"instrument": symbol, "side": side, "price": price, "quantity": market.any(1, 7, 100)}
    name = f"order-{next(market.serial)}"
    market.post(broker_of(account), "orders", client_order_id=name, account=account, **terms)


@move(3, SESSION)
def trade_a_roll(market):
    roll, price = _roll(market), market.any("-0.05", "0", "0.05")
    if market.sometimes():
        _order(market, roll, "sell", price)
    else:
        _order(market, NEAR, "buy", "10.00")
        _order(market, FAR, "sell", market.any("9.95", "10.00"))
    _order(market, roll, "buy", price)


@move(1.5, SESSION)
def trade_the_casado(market):
    if not market.sandbox.rows("listings", instrument="CSD2"):
        legs = [
            {"instrument": "DOLJ26", "side": "sell"},
            {"instrument": "USDPD002", "side": "buy", "ratio": 50_000},
        ]
        for symbol, price, terms in (
            ("DOLJ26", "5400", {"kind": "future", "contract": "DOL"}),
            ("USDPD002", "5.38", {"kind": "fx_spot"}),
            ("CSD2", "-20", {"kind": "strategy", "legs": legs}),
        ):
            if not market.sandbox.rows("instruments", symbol=symbol):
                market.post(HOUSE, "instruments", symbol=symbol, **terms)
            if not market.sandbox.rows("listings", instrument=symbol):
                market.post(HOUSE, "listings", instrument=symbol, reference_price=price)
    price = market.any("-20", "-19.87")
    for side, account in zip(("sell", "buy"), market.chance.sample(cast.CLIENTS, 2), strict=True):
        investor = market.pick("accounts", code=account)["investor"]
        market.post(HOUSE, "fx-clients", investor=investor)
        terms = {"instrument": "CSD2", "side": side, "price": price, "quantity": 5}
        name = f"order-{next(market.serial)}"
        market.post(broker_of(account), "orders", client_order_id=name, account=account, **terms)
