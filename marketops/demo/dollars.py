"""An FX spot book that trades, and a non-resident who owes dollars for a day trade in corn."""

import random
import secrets
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

SPOT, RATE, TICK, LOT = "USDPD002", Decimal("5.4300"), Decimal("0.0005"), 50_000
CASADO = "CSD2"
BANKS = {"901-1800": "Banco Sapucaia", "902-1800": "Banco Tucumã"}
ABROAD, FARMER = "901-1850", "902-1002"
RESTING_ORDERS_MAX = 12


class DollarDesk:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def close(self, day: date) -> None:
        """On the history's last day, so that the dollars are due on the day that visitors see."""
        self._open_account(ABROAD, "Embiruçu Grain Ltd", resident=False, cmn_2687=True)
        corn = f"CCMU{(day.year + 1) % 100:02}"
        if not self.house.rows("instruments/", symbol=corn):
            self.house.post("instruments/", symbol=corn, kind="future", contract="CCM")
        if not self.house.rows("rates/", name="PTAX", date=day.isoformat()):
            self.house.post("rates/", name="PTAX", date=day.isoformat(), value=str(RATE))
        trades = ((ABROAD, FARMER, "72.40"), (FARMER, ABROAD, "71.15"))
        for number, (buyer, seller, price) in enumerate(trades, 1):
            sides = {"buy_account": buyer, "sell_account": seller}
            terms = {"buyer": buyer[:3], "seller": seller[:3], "price": price, **sides}
            key = f"corn-{number}"
            once(self.house, "trades/", key, instrument=corn, number=number, quantity=40, **terms)
        closes = dict.fromkeys(["close", "average", "settlement"], "71.15")
        once(self.house, "prices/", corn, instrument=corn, date=day.isoformat(), **closes)

    def show(self) -> None:
        for account, name in BANKS.items():
            investor = self._open_account(account, name)
            once(self.house, "fx-clients/", investor, investor=investor)
        name = "Dólar pronto D+2"
        once(self.house, "instruments/", SPOT, symbol=SPOT, kind="fx_spot", name=name)
        once(self.house, "listings/", SPOT, instrument=SPOT, reference_price=str(RATE))
        for account, side, sign in zip(BANKS, ("buy", "sell"), (-1, 1), strict=True):
            for away in range(3):
                key = f"fx-{side}-{away}"
                terms = _order(account, side, sign * away, lots=2 + away + sign)
                once(self.clients[account[:3]], "orders/", key, client_order_id=key, **terms)

    def show_casado(self, today: date) -> None:
        month = calendars.add_months(calendars.exchange().shift(today, 1), 1)
        future = cast.ticker("DOL", month)
        once(self.house, "instruments/", future, symbol=future, kind="future", contract="DOL")
        once(self.house, "listings/", future, instrument=future, reference_price="5445")
        legs = [
            {"instrument": future, "side": "sell"},
            {"instrument": SPOT, "side": "buy", "ratio": LOT},
        ]
        once(self.house, "instruments/", CASADO, symbol=CASADO, kind="strategy", legs=legs)
        once(self.house, "listings/", CASADO, instrument=CASADO, reference_price="-15")
        for account, side, price in zip(BANKS, ("buy", "sell"), ("-15.2", "-14.9"), strict=True):
            terms = {"instrument": CASADO, "account": account, "quantity": 5, "price": price}
            key = f"casado-{side}"
            once(self.clients[account[:3]], "orders/", key, client_order_id=key, side=side, **terms)

    def step(self, chance: random.Random) -> None:
        if not self.house.rows("listings/", instrument=SPOT, state="open"):
            return
        account = chance.choice(list(BANKS))
        client, side = self.clients[account[:3]], chance.choice(["buy", "sell"])
        away = chance.randint(-2, 4) * (-1 if side == "buy" else 1)
        order = _order(account, side, away, lots=chance.randint(1, 6))
        commands = [{"action": "new", "client_order_id": f"auto-{secrets.token_hex(5)}", **order}]
        resting = client.rows("orders/", instrument=SPOT, status="open")
        own = [name for each in resting if (name := each["client_order_id"]).startswith("auto-")]
        commands += [
            {"action": "cancel", "client_order_id": name} for name in own[:-RESTING_ORDERS_MAX]
        ]
        client.post("orders/batch/", commands=commands)

    def _open_account(self, account: str, name: str, **particulars: bool) -> str:
        serial = sum(map(int, account.split("-")))
        broker, document = self.clients[account[:3]], cast.invented_cnpj(serial)
        once(broker, "investors/", document, document=document, name=name, **particulars)
        once(broker, "accounts/", account, number=account[4:], investor=document)
        return document


def _order(account: str, side: str, ticks: int, lots: int) -> dict[str, Any]:
    price = str(RATE + TICK * ticks)
    return {
        "instrument": SPOT,
        "account": account,
        "side": side,
        "price": price,
        "quantity": lots * LOT,
    }
