"""Short ways to make a delivery fail, and to see what came of it."""

from tests.support.callers import pick
from tests.support.lending import LendingDesk
from tests.support.market import WEDNESDAY

# Two investors, and the first again at custodian 90.
SELLER, BUYER, SELLER_KEPT = "3-11", "72-12", "90-11"
BOND = "VALE21"


class SettlementDesk(LendingDesk):
    def sell_short(self, quantity=1000, price="10.00", seller=SELLER, buyer=BUYER, **more):
        return self.trade(buyer, seller, quantity, price, **more)

    def fines(self, *fields, **filters):
        return pick(
            self.house.rows("fines/", **filters), *(fields or ("kind", "settlement_date", "amount"))
        )

    def fail(self, account=SELLER):
        return self.house.rows("fails/", account=account)[-1]

    def instruction(self, account, day=WEDNESDAY, **filters):
        (row,) = self.house.rows("instructions/", account=account, settlement_date=day, **filters)
        return row

    def outcome(self, account, day=WEDNESDAY):
        return self.instructions(account, day, ("side", "settled_quantity", "status"))

    def settled_cash(self):
        return dict(pick(self.house.rows("cash-balances/"), "account", "amount"))

    def add_bond(self, symbol=BOND, mode="next_day"):
        return self.house.post(
            "instruments/", symbol=symbol, kind="debenture", settlement_mode=mode
        )

    def direct(self, quantity, side="sell", **more):
        """A part of the seller's that is directed to custodian 90."""
        trade = self.trade(*("72-1001", "3")[:: 1 if side == "sell" else -1], quantity, **more)
        return self.allocate(self.parts(trade, side)[0], (SELLER, quantity, "2101-6", SELLER_KEPT))[
            0
        ]
