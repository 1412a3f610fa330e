"""A curve of DI1 futures, with the daily rates that settle it, and a trade at settlement."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

BUYER, SELLER = "902-1002", "903-1002"
# The rate of each January's maturity, from the one after next.
CURVE = ("14.25", "13.70", "13.45", "13.42", "13.50")
DAILY_MOVES = (Decimal("0.02"), Decimal("-0.035"), Decimal("0.01"))
RATES = {"CDI": "14.90", "SELIC": "14.90", "PTAX": "5.40"}
# Enough for the demo's clock to run on for a fortnight.
BANKING_DAYS_AHEAD = 14


class Curve:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}
        self.rates = {
            f"DI1F{(today.year + ahead) % 100}": Decimal(rate)
            for ahead, rate in enumerate(CURVE, 2)
        }

    def open(self, day: date) -> None:
        days = [calendars.banking().shift(day, each) for each in range(-1, BANKING_DAYS_AHEAD)]
        rows = (f"{name},{each},{value}" for each in days for name, value in RATES.items())
        content = "\n".join(["name,date,value", *rows]).encode()
        self.house.upload("imports/", "taxas.csv", content, key="demo:rates", language="pt-BR")
        for symbol in self.rates:
            once(self.house, "instruments/", symbol, symbol=symbol, kind="future", contract="DI1")
        for symbol, rate in list(self.rates.items())[:2]:
            terms = {"instrument": symbol, "reference_price": str(rate)}
            once(self.house, "listings/", symbol, **terms)
            self._order(SELLER, "sell", symbol, 30, rate)
            self._order(BUYER, "buy", symbol, 20, rate)

    def close(self, day: date, number: int) -> None:
        for symbol, rate in self.rates.items():
            settled = str(rate + DAILY_MOVES[number])
            self.house.post("prices/", instrument=symbol, date=str(day), settlement_rate=settled)

    def show(self) -> None:
        """Today: a book with both sides, and a trade at tonight's rate less half a basis point."""
        futures = self.house.rows("instruments/", contract="DI1")
        symbol, rate = futures[0]["symbol"], Decimal(CURVE[0])
        for step in range(1, 4):
            self._order(BUYER, "buy", symbol, 50 * step, rate - Decimal(step) / 200)
            self._order(SELLER, "sell", symbol, 40 * step, rate + Decimal(step) / 200)
        self._order(BUYER, "buy", symbol, 10, rate + Decimal("0.005"))
        at_settlement = f"DIT{symbol[3:]}"
        once(self.house, "instruments/", "DIT", symbol=at_settlement, kind="future", contract="DIT")
        sides = {"buy_account": BUYER, "sell_account": SELLER}
        terms = {"buyer": BUYER[:3], "seller": SELLER[:3], "price": "-0.005", "quantity": 15}
        once(self.house, "trades/", "DIT", instrument=at_settlement, number=1, **sides, **terms)

    def _order(self, account: str, side: str, symbol: str, quantity: int, rate: Decimal) -> None:
        name = f"{symbol}-{side}-{quantity}"
        terms = {"instrument": symbol, "side": side, "quantity": quantity, "price": str(rate)}
        client = self.clients[account[:3]]
        once(client, "orders/", name, client_order_id=name, account=account, **terms)
