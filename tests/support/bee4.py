"""Short ways through a BEE4 week."""

from tests.support.callers import pick
from tests.support.desk import Desk
from tests.support.market import WEDNESDAY

TOKEN = "FAVO3"
BUYER, SELLER, NEIGHBOUR = "3-1001", "72-1001", "72-1002"
NEXT_WEDNESDAY = "2026-03-11"


class TokenDesk(Desk):
    def open(self):
        """The seller has tokens, and both brokers have ample credit."""
        self.add_token()
        self.deposit(SELLER, 100_000, TOKEN)
        self.allow("3", "72")
        return self

    def add_token(self, symbol=TOKEN, kind="share", price="10.00", **listing):
        self.house.post("instruments/", symbol=symbol, kind=kind)
        return self.list_token(symbol, price, **listing)

    def list_token(self, symbol, price, **listing):
        terms = {"shares_outstanding": 1_000_000, **listing}
        return self.house.post(
            "listings/", instrument=symbol, venue="bee4", reference_price=price, **terms
        )

    def allow(self, one, other, amount="100000000"):
        for giver, taker in ((one, other), (other, one)):
            self[giver].post("counterparty-limits/", counterparty=taker, amount=amount)

    def bid(self, quantity, price, account=BUYER, instrument=TOKEN, **more):
        return self.market.buy(account, quantity, price, instrument=instrument, **more)

    def ask(self, quantity, price, account=SELLER, instrument=TOKEN, **more):
        return self.market.sell(account, quantity, price, instrument=instrument, **more)

    def deal(self, quantity, price, buyer=BUYER, **more):
        self.ask(quantity, price, **more)
        self.bid(quantity, price, buyer, **more)
        return self.house.rows("token-settlements/")[-1]

    def wednesday(self, time):
        self.go_to(WEDNESDAY, time)

    def token_book(self, *names, symbol=TOKEN):
        return pick(self.book(symbol), *names)

    def tunnel(self, symbol=TOKEN):
        return pick(self.book(symbol)["tunnels"]["r1"], "low", "high")

    def wallet(self, account=SELLER, asset=TOKEN):
        """Its tokens, and how many of them are blocked."""
        rows = self.house.rows("holdings/", account=account, asset=asset)
        return pick(rows[0], "quantity", "blocked") if rows else (0, 0)

    def session(self):
        return self.house.rows("token-sessions/")[-1]

    def rule_session(self, verb, **body):
        return self.act(None, "token-sessions", self.session(), verb, reason="A reason", **body)

    def notices(self, who=None):
        return pick((self[who] if who else self.house).rows("token-notices/"), "kind", "audiences")

    def outcomes(self):
        return pick(self.house.rows("token-settlements/"), "status")
