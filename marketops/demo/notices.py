"""Notices: a settled offering, an open one, a tender offer, and a court sale under review."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars, clock

COORDINATOR, ISSUERS = "901-1003", "903-1003"
SETTLED = cast.Company("BACU3", "Bacuri Telecom ON", Decimal("9.50"))
OPEN, TARGET = cast.COMPANIES[1:3]
ACCOUNTS = [account for broker in cast.BROKERS for account in cast.accounts_of(broker)]


class NoticeDesk:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def open(self, today: date) -> None:
        """The first offering is reserved today, priced tomorrow, and settles the day after."""
        symbol = SETTLED.symbol
        once(self.house, "instruments/", symbol, symbol=symbol, kind="share", name=SETTLED.name)
        self._offer(SETTLED, 60_000, today, 0, kind="initial")

    def price(self) -> None:
        (offering,) = self.house.get("offerings/", instrument=SETTLED.symbol)["results"]
        self._post(COORDINATOR, f"offerings/{offering['id']}/price/", "", price="9.40")

    def show(self, today: date) -> None:
        shift = calendars.exchange().shift
        priority = {"priority_factor": "0.01", "record_date": str(shift(today, -1))}
        self._offer(OPEN, 80_000, today, 5, kind="follow_on", **priority)
        auction = clock.instant(shift(today, 5), time(15)).isoformat()
        terms = {"kind": "opa", "instrument": TARGET.symbol, "account": ACCOUNTS[5]}
        terms |= {"price": "70.00", "starts_at": auction}
        offer = once(self.house, "tender-offers/", "opa", quantity=3000, **terms)
        for account, quantity in ((ACCOUNTS[1], 2100), (ACCOUNTS[7], 1500)):
            place = {"account": account, "quantity": quantity}
            self._post(
                account, "movements/", "opa", asset=TARGET.symbol, to_carteira="7105-6", **place
            )
            self._post(account, "notice-bids/", "opa", notice=offer["id"], **place)
        sale = {"kind": "court_order", "instrument": TARGET.symbol, "account": ACCOUNTS[10]}
        sale |= {"price": "55.00", "reference": "0012345-67", "starts_at": auction}
        self._post(ACCOUNTS[10], "notices/", "court", quantity=800, closing_calls=True, **sale)

    def _offer(
        self, company: cast.Company, quantity: int, today: date, days: int, **terms: Any
    ) -> None:
        symbol, shift = company.symbol, calendars.exchange().shift
        self._post(ISSUERS, "deposits/", symbol, account=ISSUERS, asset=symbol, quantity=quantity)
        ahead = {
            "opens_on": 0,
            "closes_on": days,
            "pricing_date": days + 1,
            "settlement_date": days + 2,
        }
        terms |= {name: str(shift(today, count)) for name, count in ahead.items()}
        terms |= {"instrument": symbol, "price": str(company.price)}
        terms |= {"account": COORDINATOR, "sellers": [{"account": ISSUERS, "quantity": quantity}]}
        key = once(self.house, "offerings/", symbol, **terms)["id"]
        for code in (*list(self.clients)[1:], cast.CUSTODIAN.code):
            self._post(
                COORDINATOR, "syndicate-members/", symbol + code, offering=key, participant=code
            )
        for serial, account in enumerate(ACCOUNTS):
            # Each broker's first account is left for a visitor to reserve with.
            if account not in (COORDINATOR, ISSUERS) and not account.endswith("1001"):
                limit = company.price + Decimal("0.40") * (serial % 5 - 1)
                wanted = {"quantity": 9000 + 1300 * serial, "price": str(limit)}
                investor = {"account": account, "document": cast.invented_cnpj(serial)}
                self._post(account, "reservations/", symbol, offering=key, **investor, **wanted)

    def _post(self, sender: str, route: str, subject: str, /, **body: Any) -> Any:
        return once(self.clients[sender[:3]], route, f"{sender}:{subject}", **body)
