"""Federal bonds: two repos, a loan, a bill that has been redeemed, and a coupon on its way."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from marketops.demo import cast
from marketops.demo.client import Client
from marketops.demo.population import once
from marketops.timekeeping import calendars

SELLER, BUYER = "902-1002", "901-1001"
# The serial numbers of those two accounts' investors.
SERIALS = {SELLER: 4, BUYER: 0}
COUPON_IN_DAYS = 12


class BondDesk:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def open(self, today: date) -> None:
        banking = calendars.banking()
        eve, in_a_month = banking.shift(today, -1), str(today + timedelta(days=30))
        coupon = banking.on_or_after(today + timedelta(days=COUPON_IN_DAYS))
        note = self._add("NTN-F", calendars.add_months(coupon, 36), eve, "13.35")
        bill = self._add("LTN", date(today.year + 2, 7, 1), eve, "12.9")
        redeemed = self._add("LTN", banking.shift(today, 2), eve, "14.85")
        for account, serial in SERIALS.items():
            holder = {"type": "selic", "investor": cast.invented_cnpj(serial)}
            at_selic = self._post(account, "accounts/", "selic", number="8001", **holder)["code"]
            ends = {"from_account": account, "to_account": at_selic}
            self._post(account, "links/", "selic", type="selic", **ends)
        for bond, quantity in ((note, 20_000), (bill, 30_000), (redeemed, 500)):
            self._order(SELLER, "bond_deposit", bond, asset=bond, quantity=quantity)
        self._order(SELLER, "pledge", bill, asset=bill, quantity=2000)
        self._order(BUYER, "cash_deposit", "first", amount="15000000.00")
        self.close(eve)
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
        """That day's index, and that of any banking day before the next session."""
        until = calendars.exchange().shift(day, 1)
        while day < until:
            once(self.house, "rates/", f"SELIC{day}", name="SELIC", date=str(day), value="14.90")
            day = calendars.banking().shift(day, 1)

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

    def _add(self, bond_type: str, maturity: date, day: date, rate: str) -> str:
        symbol = f"{bond_type.replace('-', '')}{maturity:%Y%m%d}"
        terms = {"kind": "government_bond", "bond_type": bond_type, "maturity": str(maturity)}
        once(self.house, "instruments/", symbol, symbol=symbol, **terms)
        once(self.house, "prices/", symbol, instrument=symbol, date=str(day), settlement_rate=rate)
        return symbol

    def _order(self, account: str, kind: str, subject: str, **what: Any) -> None:
        self._post(account, "selic-orders/", kind + subject, kind=kind, account=account, **what)

    def _post(self, account: str, route: str, subject: str, /, **body: Any) -> Any:
        return once(self.clients[account[:3]], route, f"bonds:{subject}", **body)
