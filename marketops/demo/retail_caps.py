"""A few days of retail flow at the first broker, so that it has a cap and a usage to look at."""

from datetime import date
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

COMPANY = cast.COMPANIES[1]
REACH = Decimal("0.10")


def trade(broker: Client, day: date) -> None:
    """RLP offers a quarter of what the client buys, and the book has the rest."""
    client, _other, own = cast.accounts_of(cast.BROKERS[0])
    book = broker.get(f"books/{COMPANY.symbol}/", depth=1)
    limit = Decimal(book["last_price"] or book["reference_price"]) + REACH
    for name, terms in (
        ("rlp", {"account": own, "side": "sell", "quantity": 100, "type": "rlp"}),
        ("retail", {"account": client, "side": "buy", "quantity": 400, "price": str(limit)}),
    ):
        key = f"{name}-{day}"
        usual = {"client_order_id": key, "instrument": COMPANY.symbol, "retail": name == "retail"}
        once(broker, "orders/", key, **usual, **terms)
