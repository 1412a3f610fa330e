"""Federal bonds: two repos, a loan, a bill that has been redeemed, and a coupon on its way."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

SELLER, BUYER = "902-1002", "901-1001"
# The serial numbers of those two accounts' investors.
SERIALS = {SELLER: 4, BUYER: 0}
COUPON_IN_DAYS = 12
RATES = {"LTN": "12.90", "NTN": "13.35"}


class BondDesk:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def open(self, today: date) -> None:
        banking = calendars.banking()
        eve, in_a_month = banking.shift(today, -1), str(today + timedelta(days=30))
        coupon = banking.on_or_after(today + timedelta(days=COUPON_IN_DAYS))
        note = self._add("NTN-F", calendars.add_months(coupon, 36), eve)
        bill = self._add("LTN", date(today.year + 2, 7, 1), eve)
        redeemed = self._add("LTN", banking.shift(today, 2), eve)
        for account, serial in SERIALS.items():
            holder = {"type": "selic", "investor": cast.invented_cnpj(serial)}
            at_selic = self._post(account, "accounts/", "selic", number="8001", **holder)["code"]
            ends = {"from_account": account, "to_account": at_selic}
            self._post(account, "links/", "selic", type="selic", **ends)
        for bond, quantity in ((note, 20_000), (bill, 30_000), (redeemed, 500)):
            self._order(SELLER, "bond_deposit", bond, asset=bond, quantity=quantity)
        self._order(SELLER, "pledge", bill, asset=bill, quantity=2000)
        self._order(BUYER, "cash_deposit", "first", amount="15000000.00")
        rights = {"callable": True, "callable_by_borrower": True, "counterparty": BUYER[:3]}
        for name, route, terms in (
            ("fixed", "repo", {"asset": bill, "quantity": 6000, "rate": "14.75", **rights}),
            ("floating", "repo", {"asset": note, "quantity": 4000, "index": "SELIC", **rights}),
            ("loan", "loan", {"asset": note, "quantity": 1500, "rate": "0.35", "side": "lend"}),
        ):
            terms |= {"modality": "government_bond"} if route == "loan" else {}
            offer = self._post(
                SELLER, f"{route}-offers/", name, account=SELLER, maturity=in_a_month, **terms
            )
            self._post(BUYER, f"{route}-offers/{offer['id']}/take/", name, account=BUYER)

    def close(self, day: date) -> None:
        for bond in self.house.rows("instruments/", kind="government_bond"):
            if bond["maturity"] > str(day):
                self._price(bond["symbol"], day)

    def show(self) -> None:
        """Today: a renewal and an offer that await the buyer, and a withdrawal at SELIC."""
        fixed, floating = self.house.rows("repos/")
        self._post(SELLER, "repo-renewals/", "fixed", loan=fixed["id"], rate="14.60")
        self._post(BUYER, "repo-returns/", "floating", loan=floating["id"], quantity=1000)
        terms = {"asset": fixed["asset"], "quantity": 2500, "maturity": fixed["maturity"]}
        terms |= {"index": "SELIC", "percentage": "99.5", "counterparty": BUYER[:3]}
        self._post(SELLER, "repo-offers/", "open", account=SELLER, **terms)
        self._post(SELLER, "selic-rehearsals/", "silent", answer="silent")
        self._order(SELLER, "cash_withdrawal", "proceeds", amount="2500000.00")

    def _add(self, bond_type: str, maturity: date, day: date) -> str:
        symbol = f"{bond_type.replace('-', '')}{maturity:%Y%m%d}"
        terms = {"kind": "government_bond", "bond_type": bond_type, "maturity": str(maturity)}
        once(self.house, "instruments/", symbol, symbol=symbol, **terms)
        self._price(symbol, day)
        return symbol

    def _price(self, symbol: str, day: date) -> None:
        terms = {"instrument": symbol, "date": str(day), "settlement_rate": RATES[symbol[:3]]}
        once(self.house, "prices/", f"{symbol}{day}", **terms)

    def _order(self, account: str, kind: str, subject: str, **what: Any) -> None:
        self._post(account, "selic-orders/", kind + subject, kind=kind, account=account, **what)

    def _post(self, account: str, route: str, subject: str, /, **body: Any) -> Any:
        return once(self.clients[account[:3]], route, f"bonds:{subject}", **body)
