"""Short ways to request quotes and answer them."""

from tests.support.callers import pick
from tests.support.desk import Desk
from tests.support.market import MONDAY

RFQ = "WEGE3R"


def offer(who, side, quantity, price, **more):
    """`who` is an account, or a participant's code for none."""
    account = who if "-" in who else None
    terms = {"instrument": RFQ, "side": side, "quantity": quantity, "price": price}
    return {**terms, "account": account, **more}


class QuoteDesk(Desk):
    def request(self, who="3-1001", side="buy", quantity=30_000, price="10.50", by=None, **more):
        terms = offer(who, side, quantity, price, **{"seconds": 60, **more})
        return (by or self[who]).post("quote-requests/", **terms)

    def answer(self, request, who="72", quantity=10_000, price="10.00", side="sell", **more):
        caller = more.pop("by", None) or self[who]
        terms = offer(who, side, quantity, price, request=request["id"], **more)
        return caller.post("quote-answers/", **terms)

    def close(self):
        """The deadline of a usual request that was made as the tests begin."""
        self.go_to(MONDAY, "10:31")

    def outcomes(self):
        return pick(self.house.rows("quote-answers/"), "status", "filled_quantity", "rule")

    def sales(self):
        return pick(self.house.rows("trades/", instrument=RFQ), "seller", "price", "quantity")
