"""Short ways to hold auctions by notice, tender offers and offerings."""

from tests.support.bonds import BondDesk
from tests.support.callers import pick
from tests.support.desk import march
from tests.support.market import MONDAY, THURSDAY, TUESDAY, at

# Investors at brokers 3 and 72, and at custodian 90, where Ana has an account too.
ANA, CARLA, ELISA, BRUNO, DIEGO = "3-11", "3-13", "3-15", "72-12", "72-14"
ANA_KEPT, FABIO = "90-11", "90-16"
PEOPLE = (ANA, CARLA, ELISA, BRUNO, DIEGO, ANA_KEPT, FABIO)
# The firms' own accounts. Broker 3 leads the offerings, and 72-1002 is their issuer's.
LEAD, OWN_OF_72, ISSUER = "3-1001", "72-1001", "72-1002"
FUND, BLOCK, FREE = "HGLG11", "7105-6", "2101-6"
# An offering is reserved on Monday and Tuesday, priced on Wednesday and settled on Thursday.
DATES = {
    "opens_on": MONDAY,
    "closes_on": TUESDAY,
    "pricing_date": march(4),
    "settlement_date": THURSDAY,
}


class NoticeDesk(BondDesk):
    def notice(self, kind, starts=(THURSDAY, "15:00"), account=ANA, by=None, **terms):
        """By the house, unless `by` names a broker. A lot to be sold is deposited first."""
        usual = {"instrument": "WEGE3", "price": "10.00", "quantity": account and 1000}
        usual |= {"reference": "0001-23"} if kind == "court_order" else {}
        terms = usual | terms
        if account and kind not in ("buy_in", "sector_fund") and terms.get("side") != "buy":
            place = {"carteira": terms["carteira"]} if "carteira" in terms else {}
            self.deposit(account, terms["quantity"], terms["instrument"], **place)
        caller = self[by] if by else self.house
        return caller.post("notices/", kind=kind, account=account, starts_at=at(*starts), **terms)

    def now(self, notice, *fields):
        return self.reread("notices", notice, *fields)

    def bid_on(self, notice, account, quantity, price=None, **more):
        terms = {"account": account, "quantity": quantity, "price": price}
        return self[account].post("notice-bids/", notice=notice["id"], **terms, **more)

    def rebid(self, bid, **changes):
        return self[bid["account"]].patch(f"notice-bids/{bid['id']}/", **changes)

    def unbid(self, bid):
        return self.act(bid["account"], "notice-bids", bid, "cancel")

    def allotted(self, notice, side="buy", field="allotted"):
        rows = self.house.rows("notice-bids/", notice=notice["id"], side=side)
        return pick(rows, field)

    def tender(self, kind="opa", starts=(THURSDAY, "15:00"), by=None, **terms):
        usual = {"instrument": FUND if kind == "opac" else "WEGE3", "account": BRUNO}
        usual |= {"quantity": 1000, "price": "100.00", "starts_at": at(*starts)}
        return (self[by] if by else self.house).post("tender-offers/", kind=kind, **usual | terms)

    def opac(self, starts=(TUESDAY, "15:00"), **terms):
        """Published, with one day's notice where the manual asks for fifteen."""
        self.set("notices.opac_least_days", 1)
        return self.act("72", "tender-offers", self.tender("opac", starts, **terms), "publish")

    def accept(self, offer, account, quantity, price=None):
        self.deposit(account, quantity, offer["instrument"], carteira=BLOCK)
        return self.bid_on(offer, account, quantity, price)

    def offering(self, quantity=1000, members=("72", "90"), **terms):
        usual = {"kind": "initial", "instrument": "WEGE3", "account": LEAD, "price": "10.00"}
        usual["sellers"] = [{"account": ISSUER, "quantity": quantity}]
        made = self.house.post("offerings/", **DATES | usual | terms)
        for code in members:
            self["3"].post("syndicate-members/", offering=made["id"], participant=code)
        return made

    def reserve(self, offering, account, quantity=None, by=None, **more):
        terms = {"document": self.document(int(account[-2:])), "quantity": quantity, **more}
        return self[by or account].post(
            "reservations/", offering=offering["id"], account=account, **terms
        )

    def set_price(self, offering, price="10.00", day=DATES["pricing_date"], **figures):
        self.go_to(day, "14:00")
        return self.act("3", "offerings", offering, "price", price=price, **figures)

    def to_billing(self, offering, *silent_banks, quantity=1000):
        """The issuer deposits, and the clock goes to the bills. Those firms' banks do not pay."""
        self.deposit(ISSUER, quantity, offering["instrument"])
        for code in silent_banks:
            self.house.post("bank-delays/", date=THURSDAY, participant=code)
        self.go_to(THURSDAY, "11:00")

    def bills(self, notice, *fields, **filters):
        rows = self.house.rows("notice-payments/", notice=notice["id"], **filters)
        return pick(rows, *fields) if fields else rows

    def pay(self, notice, code, amount=None, **filters):
        (bill,) = self.bills(notice, participant=code, status=["due", "confirmed"], **filters)
        return self.act(None, "notice-payments", bill, "confirm", amount=amount)

    def owned(self, asset="WEGE3"):
        """By account, all carteiras together."""
        totals = {}
        for row in self.house.rows("holdings/", asset=asset):
            if row["quantity"]:
                totals[row["account"]] = totals.get(row["account"], 0) + row["quantity"]
        return totals

    def settled_cash(self):
        rows = pick(self.house.rows("cash-balances/"), "account", "amount")
        return {account: amount for account, amount in rows if amount != "0.00"}
