"""Retail liquidity from the first broker, and a Midpoint and a block book with trades in each."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

COMPANY = cast.COMPANIES[0]
MIDPOINT, BLOCK = f"{COMPANY.symbol}M", f"{COMPANY.symbol}Q"
MINIMUM_LOT = 2000


def stage(house: Client, clients: Mapping[cast.Broker, Client]) -> None:
    first, second, third, fourth = cast.BROKERS
    book = house.get(f"books/{COMPANY.symbol}/", depth=1)
    last = Decimal(book["last_price"] or book["reference_price"])

    def order(broker: cast.Broker, name: str, side: str, quantity: int, **terms: Any) -> None:
        usual = {"instrument": COMPANY.symbol, "account": cast.accounts_of(broker)[0]}
        body = {**usual, "client_order_id": name, "side": side, "quantity": quantity, **terms}
        once(clients[broker], "orders/", name, **body)

    def limit(away: str) -> str:
        return str(last + Decimal(away))

    own = {"instrument": COMPANY.symbol, "account": cast.accounts_of(first)[2]}
    once(clients[first], "rlp-accounts/", COMPANY.symbol, **own)
    for side in ("buy", "sell"):
        order(first, f"rlp-{side}", side, 20_000, type="rlp", **own)
    order(first, "retail", "buy", 200, price=limit("0.15"), retail=True)
    # It waits in the first broker's inbox.
    flow = {"instrument": COMPANY.symbol, "counterparty": first.code}
    once(clients[fourth], "rlp-appointments/", COMPANY.symbol, **flow)

    for symbol, kind, away in ((MIDPOINT, "midpoint", "0.30"), (BLOCK, "block", "0.05")):
        terms = {"kind": kind, "name": COMPANY.name, "minimum_lot": MINIMUM_LOT}
        once(house, "instruments/", symbol, symbol=symbol, **terms)
        once(house, "listings/", symbol, instrument=symbol, reference_price=book["reference_price"])
        order(second, f"{kind}-sale", "sell", 9000, instrument=symbol, price=limit(f"-{away}"))
        order(third, f"{kind}-purchase", "buy", 3000, instrument=symbol, price=limit(away))
        order(first, f"{kind}-bid", "buy", 4000, instrument=symbol, price=limit("-0.60"))
