"""An option chain with model-based tunnels, a pivot, an idle series and a request for a new one."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

STRIKES = (17, 18, 19)
IDLE_STRIKE = 45
SPREAD = Decimal("0.02")


def stage(
    house: Client, clients: Mapping[cast.Broker, Client], call: str, future: str, today: date
) -> None:
    """The chain is built around the call that the demo's portfolios already hold."""
    asset, expiry = cast.COMPANIES[0].symbol, house.get(f"instruments/{call}/")["expiry"]
    terms = {"underlying": asset, "expiry": expiry}
    once(house, "option-classes/", asset, root=asset, approved=True)
    once(house, "volatilities/", asset, instrument=asset, volatility="32", rate="14.9")
    once(house, "pivots/", future, instrument=future)

    def add(right: str, strike: int, **listing: str) -> None:
        # A put's letter comes twelve after that of the same month's call.
        letter = chr(ord(call[4]) + 12 * (right == "put"))
        symbol = f"{call[:4]}{letter}{strike * 10}"
        if symbol != call:
            own = {"symbol": symbol, "kind": "option", "right": right, "strike": strike}
            once(house, "instruments/", symbol, **terms, **own)
            once(house, "listings/", symbol, instrument=symbol, reference_price="0.80", **listing)

    for strike in STRIKES:
        add("call", strike)
        add("put", strike)
    add("call", IDLE_STRIKE, first_day=str(today - timedelta(days=60)))
    once(house, "series-delistings/", asset, instrument=asset)

    maker = cast.BROKERS[2]
    quotes = [
        {
            "action": "new",
            "client_order_id": f"quote-{row[right]['instrument']}-{side}",
            "instrument": row[right]["instrument"],
            "account": cast.accounts_of(maker)[0],
            "side": side,
            "quantity": 1000,
            "price": str(max(round(Decimal(row[right]["model_price"]), 2), 2 * SPREAD) + away),
            "time_in_force": "gtc",
        }
        for row in house.get("option-chain/", **terms)["strikes"]
        for right in ("call", "put")
        for side, away in (("buy", -SPREAD), ("sell", SPREAD))
    ]
    if not clients[maker].rows("orders/", client_order_id=quotes[0]["client_order_id"]):
        clients[maker].post("orders/batch/", commands=quotes)
    reason = "Um fundo quer proteger a carteira abaixo de 16,50"
    asked = {"right": "put", "strike": "16.50", "reason": reason}
    once(clients[cast.BROKERS[0]], "series-requests/", asset, **terms, **asked)
