"""Banks and fees, and what goes wrong: a late payment, a fail, a buy-in and a debtor."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

BANK, MINUTES_LATE = "990", 20
BOND, GROSS_BOND, DELISTED = "CAJU11D", "PEQI12D", "TAPE3"
BUYER, HOLDER, DEBTOR = "902-1001", "901-1002", "901-1900"
FEES: list[dict[str, Any]] = [
    {"product": "cash", "trading_rate": "0.005", "clearing_rate": "0.025"},
    {"product": "cash", "trading_rate": "0.005", "clearing_rate": "0.018", "day_trade": True},
    {"product": "option", "trading_rate": "0.04", "clearing_rate": "0.03"},
]


class Office:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def open(self, today: date) -> None:
        once(self.house, "banks/", BANK, code=BANK, name="Banco Araucária")
        for broker in cast.BROKERS:
            if not broker.clearing_member:
                once(self.house, "bank-clients/", broker.code, participant=broker.code, bank=BANK)
        for number, line in enumerate(FEES):
            once(self.house, "trading-fees/", str(number), valid_from=today.isoformat(), **line)
        for symbol, mode in ((BOND, "next_day"), (GROSS_BOND, "gross")):
            once(
                self.house,
                "instruments/",
                symbol,
                symbol=symbol,
                kind="debenture",
                settlement_mode=mode,
            )
        company = cast.COMPANIES[-1]
        self._sell_short(company.symbol, str(company.price), 300)

    def close(self, tomorrow: date, number: int) -> None:
        """On the history's second day, sets up what goes wrong on its third."""
        if number == 1:
            self._sell_short(BOND, "1012.40", 15)
            late = {"date": tomorrow.isoformat(), "bank": BANK, "minutes": MINUTES_LATE}
            once(self.house, "bank-delays/", BANK, **late)

    def show(self, today: date) -> None:
        broker, lot = self.clients[HOLDER[:3]], {"asset": GROSS_BOND, "quantity": 40}
        once(broker, "deposits/", GROSS_BOND, account=HOLDER, **lot)
        sides = {"payer_account": BUYER, "payee_account": HOLDER}
        once(self.house, "gross-trades/", "bond", amount="39880.00", **sides, **lot)
        once(self.house, "gross-trades/", "swap", amount="7250.00", bilateral=True, **sides)

        document, name = cast.invented_cnpj(900), "Fundo Taboca"
        once(broker, "investors/", document, document=document, name=name)
        once(broker, "accounts/", DEBTOR, number=DEBTOR[4:], investor=document)
        once(
            broker,
            "default-notices/",
            document,
            investor=document,
            name=name,
            email="taboca@example.com",
            since=today.isoformat(),
            amount="18400.00",
            segment="Equities",
            indemnity="Letter 14",
            collected=True,
            accurate=True,
        )
        self._correct()

    def _correct(self) -> None:
        """A refund that waits for a second supervisor, a misspelt name and a delisted share."""
        fee = self.house.rows(
            "cash-entries/", kind="clearing_fee", status="settled", account=BUYER
        )[0]
        refund = {"kind": "fee_refund", "fee": fee["id"], "reason": "Cobrada pela tabela antiga"}
        once(self.house, "cash-adjustments/", "refund", **refund)

        broker, document = self.clients[HOLDER[:3]], cast.invented_cnpj(901)
        once(broker, "investors/", document, document=document, name="Fundo Jatoba")
        broker.patch(f"investors/{document}/", name="Fundo Jatobá", reason="Faltava o acento")

        terms = {"kind": "share", "name": "Taperebá Têxtil", "issued_quantity": 5_000_000}
        once(self.house, "instruments/", DELISTED, symbol=DELISTED, **terms)
        once(broker, "deposits/", DELISTED, account=HOLDER, asset=DELISTED, quantity=300)
        once(self.house, f"instruments/{DELISTED}/delist/", "", reason="Fechou o capital")

    def _sell_short(self, symbol: str, price: str, quantity: int) -> None:
        once(
            self.house,
            "trades/",
            f"short-{symbol}",
            instrument=symbol,
            number=1,
            price=price,
            quantity=quantity,
            buyer=BUYER[:3],
            buy_account=BUYER,
            seller=cast.SHORT_SELLER[:3],
            sell_account=cast.SHORT_SELLER,
        )
