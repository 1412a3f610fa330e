"""Short ways to take coffee from a position to a delivery.

ICFH26 expires on Monday 23 March 2026, so by default it takes notices from the 9th to the 20th.
With the dollar at 5 and a price of 300, a contract of 100 bags is worth R$ 150,000.
"""

from tests.support.callers import pick
from tests.support.market import Market

COFFEE, WAREHOUSE = "ICFH26", "SANTOS1"
SELLER, OLD_BUYER, NEW_BUYER = "3-11", "72-22", "72-21"
DELIVERIES = "commodity-deliveries/"


def march(day):
    return f"2026-03-{day:02}"


class DeliveryDesk(Market):
    def __init__(self, market):
        self.__dict__ = market.__dict__

    def on(self, day, time):
        return self.go_to(march(day), time)

    def coffee(self, buyer, seller, quantity, price="300.00"):
        return self.trade(buyer, seller, quantity, price, COFFEE)

    def settle_at(self, day, price):
        prices = dict.fromkeys(("close", "average", "settlement"), price)
        self.house.post("prices/", instrument=COFFEE, date=march(day), **prices)

    def set_terms(self, **terms):
        return self.house.post("delivery-terms/", contract="ICF", **terms)

    def lot(self, owner=SELLER, quantity=10, graded_until=None, **more):
        terms = {"contract": "ICF", "warehouse": WAREHOUSE, "quantity": quantity}
        receipt = {"warehouse_receipt": f"CDA-{next(self.serial)}"}
        lot = self[owner].post("commodity-lots/", account=owner, **terms | receipt | more)
        if graded_until is False:
            return lot
        grading = {"grade": "Type 4/5", "valid_until": graded_until or "2026-06-30"}
        return self.house.post(f"commodity-lots/{lot['id']}/grade/", **grading)

    def notice(self, quantity, lot=None, account=SELLER, **more):
        lot = lot or self.lot(more.get("third_party", account))
        terms = {"instrument": COFFEE, "lot": lot["id"], "quantity": quantity, "title": "Deed 1"}
        return self[account].post("delivery-notices/", account=account, **terms | more)

    def approved(self, *terms, **more):
        return self.house.post(f"delivery-notices/{self.notice(*terms, **more)['id']}/approve/")

    def choose(self, account, offer, quantity):
        terms = {"account": account, "offer": offer["id"], "quantity": quantity}
        return self[account].post("lot-choices/", **terms)

    def deliveries(self, *names):
        return pick(self.house.rows(DELIVERIES), *names)

    def delivery(self, *names):
        (found,) = self.deliveries(*names)
        return found

    def act(self, who, verb, **body):
        """On the first delivery, as a participant or, with None, as the house."""
        caller = self[who] if who else self.house
        return caller.post(f"{DELIVERIES}{self.deliveries('id')[0]}/{verb}/", **body)

    def bill(self, **more):
        return self.act("72", "bill", address="Rua do Porto 1", **more)

    def remedy(self, verb, **body):
        return self.act(None, verb, reason="The house's decision", **body)

    def cash(self, kind="commodity"):
        rows = [row for row in self.house.rows("cash-entries/", kind=kind) if row["account"]]
        return pick(rows, "account", "settlement_date", "amount")

    def positions(self):
        return dict(pick(self.house.rows("positions/", instrument=COFFEE), "account", "quantity"))
