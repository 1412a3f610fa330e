"""A lending book: loans made on the first day, and what is asked of them since."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

LENDER, BORROWER = "902-1002", "901-1001"
OTHER_LENDER, OTHER_BORROWER = "901-1002", "903-1002"
# Asset, lender, borrower, quantity, rate, and the days that a registered loan runs.
LOANS = [
    ("JABU4", LENDER, BORROWER, 12_000, "1.85", None),
    ("PEQI3", LENDER, BORROWER, 4_000, "0.60", 45),
    ("UMBU3", OTHER_LENDER, OTHER_BORROWER, 30_000, "7.25", None),
    ("JABU4", OTHER_LENDER, OTHER_BORROWER, 8_000, "2.10", 20),
    ("UMBU3", LENDER, BORROWER, 15_000, "6.90", 90),
    ("PEQI3", OTHER_LENDER, LENDER, 2_500, "0.75", 60),
]
OWN_ACCOUNT = "9000"
COMMISSIONS = {
    "901": [
        {"account": BORROWER, "side": "borrow", "rate": "0.25"},
        {"account": OTHER_LENDER, "side": "lend", "share": "30"},
    ],
    "902": [{"account": LENDER, "side": "lend", "share": "20"}],
}
OFFERS = [
    ("lend", LENDER, 20_000, "1.90"),
    ("lend", OTHER_LENDER, 5_000, "1.90"),
    ("lend", OTHER_BORROWER, 40_000, "2.25"),
    ("borrow", BORROWER, 10_000, "1.70"),
    ("borrow", OTHER_BORROWER, 25_000, "1.50"),
]


class Desk:
    def __init__(self, clients: Mapping[cast.Broker, Client], today: date) -> None:
        self.clients = {broker.code: client for broker, client in clients.items()}
        self.today = today

    def open(self) -> None:
        self._agree_commissions()
        for number, (asset, lender, borrower, quantity, rate, days) in enumerate(LOANS):
            terms: dict[str, Any] = {"modality": "electronic_d1"}
            if days:
                maturity = (self.today + timedelta(days=days)).isoformat()
                terms = {
                    "modality": "registered",
                    "counterparty": borrower[:3],
                    "maturity": maturity,
                    "callable": True,
                }
            offer = self._post(
                lender,
                "loan-offers/",
                number,
                side="lend",
                account=lender,
                asset=asset,
                quantity=quantity,
                rate=rate,
                certified=True,
                **terms,
            )
            self._post(borrower, f"loan-offers/{offer['id']}/take/", number, account=borrower)

    def show(self) -> None:
        """Today: a renewal that was agreed, three that wait, a recall, and offers in the book."""
        agreed = self._post(
            BORROWER, "loan-renewals/", "agreed", loan=2, quantity=2_500, rate="0.70"
        )
        self._post(LENDER, f"loan-renewals/{agreed['id']}/approve/", "")
        for asker, loan, rate in (
            (LENDER, 5, "7.40"),
            (OTHER_BORROWER, 4, "1.95"),
            (OTHER_LENDER, 6, "0.80"),
        ):
            self._post(asker, "loan-renewals/", loan, loan=loan, rate=rate)
        self._post(OTHER_LENDER, "loan-returns/", "recall", loan=3, quantity=10_000)
        for number, (side, account, quantity, rate) in enumerate(OFFERS):
            kind: dict[str, Any] = {"certified": True} if side == "lend" else {"type": "limit"}
            self._post(
                account,
                "loan-offers/",
                f"resting-{number}",
                modality="electronic_d1",
                side=side,
                account=account,
                asset="JABU4",
                quantity=quantity,
                rate=rate,
                **kind,
            )

    def _agree_commissions(self) -> None:
        for broker, terms in COMMISSIONS.items():
            self._post(broker, "accounts/", f"{broker}-{OWN_ACCOUNT}", number=OWN_ACCOUNT)
            entries = [{**each, "paid_to": f"{broker}-{OWN_ACCOUNT}"} for each in terms]
            self._post(broker, "loan-commissions/batch/", broker, entries=entries)

    def _post(self, who: str, route: str, subject: object, /, **body: Any) -> Any:
        return once(self.clients[who[:3]], route, str(subject), **body)
