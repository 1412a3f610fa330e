"""Short ways to register an OTC contract, and to see what it pays."""

from tests.support.callers import pick
from tests.support.desk import Desk
from tests.support.market import WEDNESDAY

BUYER, SELLER = "3-11", "72-12"
ETF, DEBT = "BOVA11", "VALE-DEB11B0"
_SHARES = {"asset": "WEGE3", "quantity": 1000, "price": "10.00", "maturity": WEDNESDAY}
_UNITS = {"asset": ETF, "quantity": 100, "price": "50.00"}
USUAL = {
    "swap": {"maturity": WEDNESDAY, "notional": "1000000", "buy_index": "CDI"}
    | {"sell_index": "fixed", "sell_rate": "10"},
    "flexible_option": {**_SHARES, "right": "call"},
    "currency_forward": {"quantity": 10_000, "price": "5.25", "maturity": WEDNESDAY},
    "stock_forward": _SHARES,
    "etf_creation": _UNITS,
    "etf_redemption": _UNITS,
    "private_fixed_income": {"asset": DEBT, "quantity": 10, "price": "1000.00"},
}


class ContractDesk(Desk):
    def propose(self, kind="swap", by=BUYER, **terms):
        sides = {"buy_account": BUYER, "sell_account": SELLER}
        return self[by].post("otc-contracts/", kind=kind, **sides | USUAL[kind] | terms)

    def confirm(self, row, route="otc-contracts"):
        return self.act(SELLER, route, row, "approve")

    def register(self, kind="swap", **terms):
        return self.confirm(self.propose(kind, **terms))

    def enter(self, contract, kind="payment", **terms):
        return self[BUYER].post("otc-flows/", contract=contract["id"], kind=kind, **terms)

    def agree(self, contract, kind="payment", **terms):
        return self.confirm(self.enter(contract, kind, **terms), "otc-flows")

    def flows(self, contract, *fields):
        rows = self.house.rows("otc-flows/", contract=contract["id"])
        return pick(rows, *fields or ("payer", "amount"))

    def status(self, contract):
        return self.reread("otc-contracts", contract)

    def rates(self, name, values):
        for day, value in values.items():
            self.house.post("rates/", name=name, date=day, value=value)
