"""A roll between two maturities of the mini dollar, traded against real and implied orders."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

MAKER, TAKER, ROLLER = "901-1002", "902-1002", "903-1002"
NEAR_PRICE, CARRY, TICK = Decimal(5440), Decimal(35), Decimal("0.5")


def stage_roll(house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
    by_code = {broker.code: client for broker, client in clients.items()}

    def order(account: str, side: str, symbol: str, quantity: int, price: Decimal) -> None:
        name = f"roll-{symbol}-{side}-{quantity}"
        terms = {"instrument": symbol, "side": side, "quantity": quantity, "price": str(price)}
        once(by_code[account[:3]], "orders/", name, client_order_id=name, account=account, **terms)

    # From the month after next, so that neither leg expires while the demo runs.
    months = [calendars.add_months(today, ahead) for ahead in (2, 3)]
    near, far = (cast.ticker("WDO", each) for each in months)
    prices = [_list(house, near, NEAR_PRICE), _list(house, far, NEAR_PRICE + CARRY)]
    roll, carry = f"WD1{near[3:]}{far[3:]}", prices[1] - prices[0]
    legs = [{"instrument": near, "side": "sell"}, {"instrument": far, "side": "buy"}]
    name = "Rolagem de míni de dólar"
    once(house, "instruments/", roll, symbol=roll, kind="strategy", name=name, legs=legs)
    once(house, "listings/", roll, instrument=roll, reference_price=str(carry), implied=True)

    for symbol, price in zip((near, far), prices, strict=True):
        for step in range(1, 4):
            order(MAKER, "buy", symbol, 20 * step, price - step * TICK)
            order(TAKER, "sell", symbol, 15 * step, price + step * TICK)
        # An outright trade gives each maturity a price to be settled at.
        order(ROLLER, "buy", symbol, 2, price + TICK)
    order(MAKER, "sell", roll, 10, carry + TICK)
    order(TAKER, "buy", roll, 25, carry - 3 * TICK)
    order(MAKER, "sell", roll, 30, carry + 4 * TICK)
    # It takes the real offer, and then some of the synthetic one.
    order(ROLLER, "buy", roll, 15, carry + 2 * TICK)


def _list(house: Client, symbol: str, price: Decimal) -> Decimal:
    """Lists the maturity, unless it is listed already. Gives the price that it stands at."""
    if not house.rows("instruments/", symbol=symbol):
        once(house, "instruments/", symbol, symbol=symbol, kind="future", contract="WDO")
    listing = next(iter(house.rows("listings/", instrument=symbol)), None) or once(
        house, "listings/", symbol, instrument=symbol, reference_price=str(price)
    )
    return Decimal(listing["reference_price"]) // TICK * TICK
