"""Short ways to make loans, and to ask things of them."""

from tests.support.callers import pick
from tests.support.desk import Desk

# One investor each at brokers 3 and 72; the same two at carrying participants 8 and 9, through
# accounts that give up; and again at custodian 90.
LENDER, LENDER_GIVES_UP, LENDER_CARRIED, LENDER_KEPT = "3-11", "3-21", "8-11", "90-11"
BORROWER, BORROWER_GIVES_UP, BORROWER_CARRIED, BORROWER_KEPT = "72-12", "72-22", "9-12", "90-12"
REGISTERED, D0, D1, ETF = "registered", "electronic_d0", "electronic_d1", "fixed_income_etf"
MATURITY = "2026-04-06"
BOND_FUND = "IMAB11"


def april(day):
    return f"2026-04-{day:02}"


def next_second(time):
    return f"{time}:01"


class LendingDesk(Desk):
    def offer(self, account=LENDER, quantity=1000, rate="3.5", modality=D1, side="lend", **more):
        dated = {} if modality in (D0, D1) else {"maturity": MATURITY, "callable": True}
        if modality == REGISTERED and "counter_account" not in more:
            dated["counterparty"] = "72"
        usual = {"asset": BOND_FUND if modality == ETF else "WEGE3", **dated}
        return self[account].post(
            "loan-offers/",
            modality=modality,
            side=side,
            account=account,
            quantity=quantity,
            rate=rate,
            **usual | more,
        )

    def bid(self, quantity=1000, rate="3.5", account=BORROWER, **more):
        return self.offer(account, quantity, rate, side="borrow", **more)

    def take(self, offer, account=BORROWER, **body):
        return self.act(account, "loan-offers", offer, "take", account=account, **body)

    def agree(self, route, record):
        """Every party that is waited on approves, in turn."""
        while record["awaiting"]:
            record = self.act(record["awaiting"][0]["participant"], route, record, "approve")
        return record

    def deal_of(self, offer):
        deals = self.house.rows("loan-deals/", offer=offer["id"])
        return [deal for deal in deals if not deal["outer"]][-1]

    def lend(
        self,
        modality=REGISTERED,
        quantity=1000,
        lender=LENDER,
        borrower=BORROWER,
        taking=None,
        **terms,
    ):
        """A loan that all have agreed to."""
        offer = self.agree("loan-offers", self.offer(lender, quantity, modality=modality, **terms))
        self.take(offer, borrower, **taking or {})
        deal = self.agree("loan-deals", self.deal_of(offer))
        return self.house.rows("loans/", deal=deal["id"])[0]

    def loans(self, *fields, **filters):
        return pick(self.house.rows("loans/", **filters), *(fields or ("quantity", "status")))

    def loan(self, loan, *fields):
        return self.reread("loans", loan, *fields)

    def ask_renewal(self, loan, by="72", **terms):
        return self[by].post("loan-renewals/", loan=loan["id"], **terms)

    def renew(self, loan, by="72", **terms):
        return self.agree("loan-renewals", self.ask_renewal(loan, by, **terms))

    def settle(self, loan, by="72", **terms):
        return self[by].post("loan-returns/", loan=loan["id"], **terms)

    def change(self, loan, by="72", **terms):
        return self[by].post("loan-changes/", loan=loan["id"], **terms)

    def held(self, account, asset="WEGE3"):
        return {
            row["carteira"]: row["quantity"]
            for row in self.house.rows("holdings/", account=account, asset=asset)
        }

    def leg(self, account):
        return self.position(account, "WEGE3", kind="loan")

    def sides(self, loan, side="buy"):
        return self.house.rows(
            "allocations/", trade=self.house.get(f"loan-deals/{loan['deal']}/")["trade"], side=side
        )

    def waits(self, record):
        return [
            (each["participant"], each["due_at"][11:16], each["on_silence"])
            for each in record["awaiting"]
        ]

    def set_risk(self, asset="WEGE3", **terms):
        self.house.post("risk-terms/", instrument=asset, **terms)
