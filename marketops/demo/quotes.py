"""Requests for quote, which keep coming while the demo runs, and an organised OTC debenture."""

import random
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from marketops.client import ApiError, Client
from marketops.demo import cast
from marketops.demo.population import once

COMPANY = cast.COMPANIES[0]
SYMBOL = f"{COMPANY.symbol}R"
MINIMUM_LOT = 2000
SECONDS = 240
OPEN_AT_ONCE = 2
TICK = Decimal("0.01")
OTC_DEBT = "UMBU-DEB110B"

Clients = Mapping[cast.Broker, Client]


def stage(house: Client, clients: Clients) -> None:
    terms = {"kind": "rfq", "name": COMPANY.name, "minimum_lot": MINIMUM_LOT}
    once(house, "instruments/", SYMBOL, symbol=SYMBOL, **terms)
    once(house, "listings/", SYMBOL, instrument=SYMBOL, reference_price=str(COMPANY.price))
    step(house, clients, random.Random())
    _list_otc_debt(house, clients)


def step(house: Client, clients: Clients, chance: random.Random) -> None:
    """The first broker is left to the visitor, who may answer from its inbox."""
    if len(house.rows("quote-requests/", status="open")) >= OPEN_AT_ONCE:
        return
    asker, *others = chance.sample(cast.BROKERS[1:], 3)
    side, opposite, sign = chance.choice([("buy", "sell", 1), ("sell", "buy", -1)])
    # The book may be halted, or too near its close.
    with suppress(ApiError):
        book = house.get(f"books/{COMPANY.symbol}/", depth=1)
        price = Decimal(book["last_price"] or book["reference_price"])
        request = clients[asker].post(
            "quote-requests/",
            seconds=SECONDS,
            disclose=chance.choice([["side"], ["side", "quantity"], []]),
            **_offer(asker, side, 2 * MINIMUM_LOT, price + sign * 10 * TICK),
        )
        for broker in others:
            away = sign * chance.randint(2, 12) * TICK
            offer = _offer(broker, opposite, MINIMUM_LOT, price + away)
            clients[broker].post("quote-answers/", request=request["id"], **offer)


def _offer(broker: cast.Broker, side: str, quantity: int, price: Decimal) -> dict[str, Any]:
    terms = {"instrument": SYMBOL, "side": side, "quantity": quantity, "price": str(price)}
    return {**terms, "account": cast.accounts_of(broker)[0]}


def _list_otc_debt(house: Client, clients: Clients) -> None:
    name = "Umbuzeiro Logística, debênture de balcão"
    once(house, "instruments/", OTC_DEBT, symbol=OTC_DEBT, kind="debenture", name=name)
    listing = {"reference_price": "1012.40", "auction_tunnels": False}
    once(house, "listings/", OTC_DEBT, instrument=OTC_DEBT, **listing)
    buyer = cast.BROKERS[2]
    order = {"instrument": OTC_DEBT, "side": "buy", "quantity": 50, "price": "1011.00"}
    own = {"client_order_id": "otc-debt", "account": cast.accounts_of(buyer)[0]}
    once(clients[buyer], "orders/", OTC_DEBT, time_in_force="gtc", **order, **own)
