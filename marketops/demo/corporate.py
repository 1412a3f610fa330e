"""A dividend that has been paid, and a bonus issue that waits for a second supervisor."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

DIVIDEND = Decimal("0.12")


def pay_dividend(house: Client, second: Client, today: date) -> None:
    symbol = cast.COMPANIES[-1].symbol
    event = once(
        house,
        "corporate-actions/",
        "dividend",
        asset=symbol,
        kind="dividend",
        last_cum_date=today.isoformat(),
        amount=str(DIVIDEND),
    )
    once(second, f"corporate-actions/{event['id']}/approve/", "")


def trade_ex_dividend(clients: Mapping[cast.Broker, Client]) -> None:
    """The random traders may never cross, and a financing needs a price from after the event."""
    company = cast.COMPANIES[-1]
    terms = {"instrument": company.symbol, "quantity": 100, "price": str(company.price - DIVIDEND)}
    for broker, side in zip(cast.BROKERS[1:3], ("sell", "buy"), strict=True):
        own = {"client_order_id": "ex-dividend", "account": cast.accounts_of(broker)[0]}
        once(clients[broker], "orders/", "ex-dividend", side=side, **own, **terms)


def announce_bonus(house: Client, today: date) -> None:
    last_cum_date = calendars.exchange().shift(today, 5).isoformat()
    once(
        house,
        "corporate-actions/",
        "bonus",
        asset=cast.COMPANIES[0].symbol,
        kind="bonus",
        last_cum_date=last_cum_date,
        factor="1.1",
    )
