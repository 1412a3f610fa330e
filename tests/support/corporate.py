"""Short ways to enter an event, to pass its night, and to see what it did."""

from collections import Counter
from decimal import Decimal

from tests.support.callers import pick
from tests.support.desk import ANA, BRUNO, CALL, NIGHT
from tests.support.market import MONDAY
from tests.support.settlement import SettlementDesk

DIEGO, ELISA = "72-14", "3-15"
STOCK_FUTURE = "WEGEH26"
OTHER_CLASS, NEW, SPUN, RIGHT, RECEIPT = "WEGE4", "NOVA3", "FILH3", "WEGE1", "WEGE9"


def gives(asset, factor, **more):
    return {"asset": asset, "factor": factor, **more}


class CorporateDesk(SettlementDesk):
    def __init__(self, market, second):
        super().__init__(market)
        self.second = second

    def enter(self, kind, day=MONDAY, asset="WEGE3", **terms):
        return self.house.post(
            "corporate-actions/", asset=asset, kind=kind, last_cum_date=day, **terms
        )

    def event(self, *terms, **more):
        return self.second.post(f"corporate-actions/{self.enter(*terms, **more)['id']}/approve/")

    def on(self, event, verb, **body):
        return self.act(None, "corporate-actions", event, verb, **body)

    def obstacles(self):
        return [
            row["obstacle"] for row in self.house.rows("corporate-action-steps/") if row["obstacle"]
        ]

    def night(self, day=MONDAY):
        self.go_to(day, NIGHT)
        assert self.obstacles() == []
        assert not [
            row for row in self.house.rows("day-end-steps/") if "unexpected" in row["detail"]
        ]

    def apply(self, kind, day=MONDAY, **terms):
        event = self.event(kind, day, **terms)
        self.night(day)
        assert self.reread("corporate-actions", event) == "applied"
        return event

    def run_again(self, day=MONDAY, name="corporate_actions"):
        return self.act(None, "day-end-steps", self.step(day, name), "run-again")

    def paid(self, account):
        """By settlement date, what corporate actions pay the account."""
        totals = Counter()
        for day, amount in self.cash(account, "corporate_action"):
            totals[day] += Decimal(amount)
        return {day: f"{total:.2f}" for day, total in totals.items() if total}

    def terms_of(self, symbol=CALL, *fields):
        return pick(self.house.get(f"instruments/{symbol}/"), *fields or ["strike"])

    def open_positions(self, account, kind, *fields):
        return sorted(self.positions(account, *fields or ("instrument", "quantity"), kind=kind))

    def add_future(self, price="20.00", quantity=1000):
        """Bruno is long and Ana short, at the day's settlement price."""
        self.house.post(
            "instruments/",
            symbol=STOCK_FUTURE,
            kind="future",
            expiry="2026-03-18",
            multiplier="1",
            underlying="WEGE3",
            round_lot=100,
        )
        self.trade(BRUNO, ANA, quantity, price, STOCK_FUTURE)
        self.price(STOCK_FUTURE, MONDAY, price, settlement=price)

    def election(self, **filters):
        (row,) = self.house.rows("elections/", **filters)
        return row

    def choose(self, who, verb, **body):
        return self.act(who, "elections", self.election(), verb, **body)
