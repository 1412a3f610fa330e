"""Short ways through a Balcão day."""

from itertools import count

from tests.support.callers import pick
from tests.support.desk import Desk
from tests.support.market import TUESDAY

BOND, NOTE = "LTN0127", "CRA0026"
FRONTS, BACK = ("3", "72", "8", "9"), "90"
TYPES = ("SL", "SI", "PO", "IN", "C1")


class OtcDesk(Desk):
    """Accounts are named by Front and type: 3.PO. Only 9's are at another bank."""

    def __init__(self, market):
        super().__init__(market)
        self._numbers = count(1)

    def open(self):
        for code in (*FRONTS[2:], BACK):
            self.add_broker(code, accounts=())
        for code in (*FRONTS, BACK):
            self.admit(code, ["back"] if code == BACK else ["front"])
        for symbol, kind in ((BOND, "selic"), (NOTE, "deposited")):
            self.house.post("instruments/", symbol=symbol, kind="other")
            self.house.post("otc-assets/", instrument=symbol, kind=kind)
        for code in FRONTS:
            for kind in TYPES:
                self.account(f"{code}.{kind}")
        return self

    def admit(self, code, families, segments=("selic", "private")):
        self.house.post("otc-participants/", participant=code, families=families, segments=segments)

    def account(self, code, offeror=None, **terms):
        front, kind = code.split(".")[:2]
        usual = {"bank": "237" if front == "9" else "001", "registered_on": "2026-02-27"}
        self.house.post("otc-accounts/", code=code, participant=front, type=kind, **usual | terms)
        self.house.post("otc-links/", account=code, family="back", participant=BACK)
        self.house.post(
            "otc-links/", account=code, family="front", participant=front, offeror=offeror
        )

    def link(self, account, verb, family="front", **body):
        (link,) = self.house.rows("otc-links/", account=account, family=family, active="true")
        return self.act(link["participant"], "otc-links", link, verb, **body)

    def capture(self, buyer="3", seller="72", quantity=1000, asset=BOND, **more):
        usual = {"price": "980.125", "number": next(self._numbers)}
        return self.house.post(
            "otc-trades/",
            instrument=asset,
            buyer=buyer,
            seller=seller,
            quantity=quantity,
            **usual | more,
        )

    def later(self, *terms, **more):
        return self.capture(*terms, settlement_date=TUESDAY, **more)

    def side(self, trade, side="buy"):
        return self.house.rows("otc-sides/", trade=trade["id"], side=side, all="true")[0]

    def do(self, trade, side, verb, **body):
        row = self.side(trade, side)
        return self.act(row["participant"], "otc-sides", row, verb, **body)

    def give(self, trade, side, *parts, confirm=True):
        """A part is an account for the whole, or (account, quantity), perhaps with more fields."""
        whole = [(part, trade["quantity"]) if isinstance(part, str) else part for part in parts]
        rows = [
            {"account": account, "quantity": quantity, **(more[0] if more else {})}
            for account, quantity, *more in whole
        ]
        return self.do(trade, side, "allocate", parts=rows, confirm=confirm)

    def finish(self, trade, kind="SL"):
        for side, front in (("buy", trade["buyer"]), ("sell", trade["seller"])):
            self.give(trade, side, f"{front}.{kind}")

    def intermediate(self, account, *sides, **more):
        ids = [self.side(*each)["id"] for each in sides]
        return self[account.split(".")[0]].post(
            "otc-intermediations/", account=account, sides=ids, **more
        )

    def accounts_of(self, trade, side="buy"):
        return pick(
            self.house.rows("otc-allocations/", side=self.side(trade, side)["id"]), "account"
        )

    def statuses(self, trade):
        return [
            self.reread("otc-trades", trade),
            *(self.side(trade, side)["status"] for side in ("buy", "sell")),
        ]

    def pairs(self, *fields):
        return pick(
            self.house.rows("otc-pairs/"), *fields or ("buy_account", "sell_account", "quantity")
        )

    def pair(self, who, verb, place=-1, **body):
        return self.act(who, "otc-pairs", self.house.rows("otc-pairs/")[place], verb, **body)

    def defaults(self):
        return pick(self.house.rows("otc-defaults/"), "participant", "cause")
