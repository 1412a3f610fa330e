"""Derivatives, cover, margin and transfers, over the demo's days of history."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.demo.showcase import INDEX, INDEX_CLOSE
from marketops.timekeeping import calendars

HOLDER, WRITER, SPECULATOR, HEDGER = "901-1001", "901-1002", "901-1003", "902-1001"
# The speculator's and the holder's accounts at the second broker. Neither has collateral.
SPECULATOR_ELSEWHERE, HOLDER_ELSEWHERE = "902-3003", "902-3001"
# Another account of the speculator's, which it takes whole to the second broker.
LEAVING = "901-3003"


class Portfolios:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client], today: date) -> None:
        self.house = house
        self.ours, self.theirs = (clients[broker] for broker in cast.BROKERS[:2])
        self.company = cast.COMPANIES[0]
        once(house, "instruments/", INDEX, symbol=INDEX, kind="index")
        expiry = calendars.exchange().on_or_after(today + timedelta(days=45))
        self.call = self._series(
            f"{self.company.symbol[:4]}{'ABCDEFGHIJKL'[expiry.month - 1]}180",
            "option",
            "0.85",
            "15",
            underlying=self.company.symbol,
            right="call",
            strike="18.00",
            expiry=expiry.isoformat(),
        )
        self.future = self._series(
            cast.ticker("WIN", expiry),
            "future",
            str(INDEX_CLOSE),
            "8",
            underlying=INDEX,
            multiplier="0.2",
            tick="5",
            expiry=expiry.isoformat(),
        )

    def open(self) -> None:
        """On the first day: covered calls, a future against collateral, and a covered forward."""
        self._trade(1, self.call, HOLDER, WRITER, 3000, "0.85")
        self._cover(WRITER, self.call, 3000)
        self._trade(2, self.future, HOLDER, HEDGER, 10, str(INDEX_CLOSE))
        once(
            self.ours,
            "collateral/",
            HOLDER,
            action="deposit",
            account=HOLDER,
            asset=self.company.symbol,
            quantity=2000,
        )
        asset = cast.COMPANIES[2]
        declared = once(
            self.house,
            "forwards/",
            "first",
            side="sell",
            account=WRITER,
            counterparty=HEDGER[:3],
            asset=asset.symbol,
            quantity=1000,
            price=str(asset.price),
            period_rate="1.1",
            term_days=30,
            waive_tunnel=True,
        )
        once(self.theirs, f"forwards/{declared['id']}/approve/", "", account=HEDGER)
        self._cover(WRITER, f"{asset.symbol}T", 1000)

    def close(self, day: date, number: int) -> None:
        """Late on each day of history. The last one's uncovered calls bring a margin call."""
        price = INDEX_CLOSE + (420, -185, 310)[number]
        self.house.post(
            "prices/",
            instrument=self.future,
            date=day.isoformat(),
            close=price,
            average=price,
            settlement=price,
        )
        if number == 2:
            self._trade(3, self.call, HEDGER, SPECULATOR, 5000, "0.90")

    def show(self) -> None:
        """Today: an exercise, and transfers: one refused, one waiting, and a whole account."""
        once(self.ours, "exercises/", HOLDER, account=HOLDER, instrument=self.call, quantity=500)
        for code, serial in ((SPECULATOR_ELSEWHERE, 2), (HOLDER_ELSEWHERE, 0)):
            once(
                self.house,
                "accounts/",
                code,
                participant=code[:3],
                number=code[4:],
                investor=cast.invented_cnpj(serial),
            )
        risky = self._ask(SPECULATOR, 2000)
        once(self.theirs, f"transfers/{risky['id']}/receive/", "", account=SPECULATOR_ELSEWHERE)
        self._ask(HOLDER, 1000)
        self._move_a_whole_account()

    def _move_a_whole_account(self) -> None:
        """Its free shares go, and those under a court's lien stay."""
        once(self.ours, "accounts/", LEAVING, number=LEAVING[4:], investor=cast.invented_cnpj(2))
        for carteira, quantity in (("2101-6", 4000), ("2194-6", 500)):
            held = {"asset": self.company.symbol, "carteira": carteira, "quantity": quantity}
            once(self.ours, "deposits/", LEAVING + carteira, account=LEAVING, **held)
        terms = {"account": LEAVING, "to_participant": HEDGER[:3], "whole_account": True}
        route = f"transfers/{once(self.ours, 'transfers/', LEAVING, **terms)['id']}"
        received = once(self.theirs, f"{route}/receive/", "", account=SPECULATOR_ELSEWHERE)
        member = self.ours if received["awaiting"][0]["participant"] == HOLDER[:3] else self.theirs
        once(member, f"{route}/approve/", "")

    def _series(self, symbol: str, kind: str, price: str, margin_rate: str, **terms: str) -> str:
        # A start that was interrupted on an earlier day has chosen its series already.
        made = self.house.rows("instruments/", kind=kind)
        symbol = (
            made[0]["symbol"]
            if made
            else self.house.post("instruments/", symbol=symbol, kind=kind, **terms)["symbol"]
        )
        once(self.house, "listings/", symbol, instrument=symbol, reference_price=price)
        once(
            self.house,
            "risk-terms/",
            symbol,
            instrument=symbol,
            margin_rate=margin_rate,
            position_limit=100_000,
        )
        return str(symbol)

    def _trade(
        self, number: int, symbol: str, buyer: str, seller: str, quantity: int, price: str
    ) -> None:
        sides = {
            "buyer": buyer[:3],
            "buy_account": buyer,
            "seller": seller[:3],
            "sell_account": seller,
        }
        once(
            self.house,
            "trades/",
            f"derivative-{number}",
            instrument=symbol,
            number=number,
            price=price,
            quantity=quantity,
            **sides,
        )

    def _items(self, account: str, symbol: str, quantity: int) -> list[dict[str, int]]:
        (position,) = self.house.rows("positions/", account=account, instrument=symbol)
        return [{"position": position["id"], "quantity": quantity}]

    def _cover(self, account: str, symbol: str, quantity: int) -> None:
        items = self._items(account, symbol, quantity)
        once(
            self.ours,
            "coverage-requests/",
            symbol,
            action="cover",
            account=account,
            carteira="2101-6",
            items=items,
        )

    def _ask(self, account: str, quantity: int) -> Any:
        items = self._items(account, self.call, quantity)
        return once(
            self.ours,
            "transfers/",
            account,
            account=account,
            to_participant=HEDGER[:3],
            items=items,
        )
