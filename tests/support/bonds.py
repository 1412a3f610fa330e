"""Short ways to keep federal bonds, and to lend them or sell them under repos."""

import pytest

from tests.support.cached_setup import cached_setup
from tests.support.callers import pick
from tests.support.lending import MATURITY, LendingDesk

# One investor each at brokers 3 and 72; the same two at carrying participants 8 and 9, through
# accounts that give up; and again at custodian 90.
SELLER, SELLER_GIVES_UP, SELLER_CARRIED, SELLER_KEPT = "3-11", "3-21", "8-11", "90-11"
BUYER, BUYER_GIVES_UP, BUYER_CARRIED, BUYER_KEPT = "72-12", "72-22", "9-12", "90-12"
# The price is that of REP-29's example. The note pays a coupon on 2026-03-16.
BILL, NOTE, PRICE = "LTN20270101", "NTNF20270316", "912.345678"
BONDS, CASH = 10_000, "10000000.00"
TPF = "government_bond"


class BondDesk(LendingDesk):
    def add_bond(self, bond_type, maturity, price=PRICE):
        symbol = f"{bond_type}{maturity}".replace("-", "")
        self.house.post(
            "instruments/", symbol=symbol, kind=TPF, bond_type=bond_type, maturity=maturity
        )
        if price:
            self.price(symbol, "2026-01-02", price)
        return symbol

    def link_to_selic(self, account, person=None):
        participant, _dash, number = account.partition("-")
        at_selic = self.open(f"{participant}-9{number if person else 99}", person, "selic")
        return self.link("selic", account, at_selic)

    def open_linked(self, account, person):
        self.open(account, person)
        return self.link_to_selic(account, person)

    def order(self, kind, account, **what):
        return self[account].post("selic-orders/", kind=kind, account=account, **what)

    def pay_in(self, account, amount=CASH):
        return self.order("cash_deposit", account, amount=amount)

    def deposited_cash(self, account, *fields):
        rows = self.house.rows("deposited-cash/", account=account)
        return pick(rows[0], *fields or ["amount"]) if rows else "0.00"

    def purposes(self, account, bond=BILL):
        rows = self.house.rows("holdings/", account=account, asset=bond)
        return {row["purpose"] or row["carteira"]: row["quantity"] for row in rows}

    def enter_rates(self, values, name="CDI"):
        for day, value in values.items():
            self.house.post("rates/", name=name, date=day, value=value)

    def offer_repo(self, account=SELLER, quantity=1000, **more):
        usual = {"asset": BILL, "maturity": MATURITY, "callable": True}
        usual |= {"callable_by_borrower": True, "rate": None if "index" in more else "14.5"}
        usual |= {} if "counter_account" in more else {"counterparty": "72"}
        return self[account].post(
            "repo-offers/", account=account, quantity=quantity, **usual | more
        )

    def take_repo(self, offer, account=BUYER, **body):
        return self.act(account, "repo-offers", offer, "take", account=account, **body)

    def repo(self, quantity=1000, seller=SELLER, buyer=BUYER, taking=None, **terms):
        """A repo that all have agreed to."""
        offer = self.agree("repo-offers", self.offer_repo(seller, quantity, **terms))
        self.take_repo(offer, buyer, **taking or {})
        deal = self.agree("loan-deals", self.deal_of(offer))
        return self.house.rows("repos/", deal=deal["id"])[0]

    def offer_bonds(self, account=SELLER, quantity=1000, rate="0.5", asset=BILL, **more):
        return self.offer(account, quantity, rate, TPF, asset=asset, **more)

    def lend_bonds(self, quantity=1000, rate="0.5", asset=BILL, **terms):
        return self.lend(TPF, quantity, rate=rate, asset=asset, **terms)

    def ask_repo_renewal(self, repo, by="72", **terms):
        return self[by].post("repo-renewals/", loan=repo["id"], **terms)

    def renew_repo(self, repo, by="72", **terms):
        return self.agree("repo-renewals", self.ask_repo_renewal(repo, by, **terms))

    def call(self, repo, by="72", **terms):
        return self[by].post("repo-returns/", loan=repo["id"], **terms)


@pytest.fixture
def bonds(empty_market):
    return _open(BondDesk(empty_market))


@cached_setup
def _open(desk):
    """The seller has 10,000 of each bond, and the buyer 10 million in cash. There is no book."""
    for code in ("3", "72"):
        desk.add_broker(code, accounts=())
    desk.open_linked(SELLER, 11)
    desk.open_linked(BUYER, 12)
    for bond in (desk.add_bond("LTN", "2027-01-01"), desk.add_bond("NTN-F", "2027-03-16")):
        desk.deposit(SELLER, BONDS, bond)
    desk.pay_in(BUYER)


@pytest.fixture
@cached_setup
def chain(bonds):
    """Carrying participants and a custodian, which keep as much for the two investors."""
    bonds.add_broker("8", accounts=())
    bonds.add_broker("9", roles=["PL", "MC", "AC"], accounts=())
    bonds.add_broker("90", roles=["AC"], accounts=())
    for person, giving, carried, kept in (
        (11, SELLER_GIVES_UP, SELLER_CARRIED, SELLER_KEPT),
        (12, BUYER_GIVES_UP, BUYER_CARRIED, BUYER_KEPT),
    ):
        bonds.open(giving, person)
        for account in (carried, kept):
            bonds.open_linked(account, person)
            bonds.deposit(account, BONDS, BILL) if person == 11 else bonds.pay_in(account)
        bonds.link("give_up", giving, carried)
    return bonds
