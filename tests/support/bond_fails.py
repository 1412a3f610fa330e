"""Short ways to make a federal bond's return fail, and to deal with what follows."""

import pytest

from tests.support.bonds import BILL, BUYER, SELLER, BondDesk
from tests.support.cached_setup import cached_setup
from tests.support.callers import pick
from tests.support.market import MONDAY, TUESDAY

DEBTOR, CREDITOR = BUYER, SELLER


class BondFailDesk(BondDesk):
    def fall_short(self, quantity=1000, bond=BILL, **terms):
        """A loan to be returned on Tuesday, whose borrower has taken the bonds out."""
        self.lend_bonds(quantity, asset=bond, maturity=TUESDAY, **terms)
        self.withdraw(DEBTOR, quantity, bond)

    def withdraw(self, account, quantity, bond=BILL):
        self[account].post("withdrawals/", account=account, asset=bond, quantity=quantity)

    def fail(self, account=DEBTOR):
        return self.house.rows("fails/", account=account)[-1]

    def find(self, source, price, by=None, **more):
        caller = self[by] if by else self.house
        return caller.post(
            "fail-covers/", **{"fail": self.fail()["id"], "source": source, "price": price, **more}
        )

    def outcome(self, account):
        fields = ("side", "settled_quantity", "failed_quantity", "status")
        return self.instructions(account, TUESDAY, fields)

    def buy_ins(self, *fields):
        return pick(self.house.rows("buy-ins/"), *fields)

    def on_buy_in(self, who, verb, **body):
        return self.act(who, "buy-ins", self.house.rows("buy-ins/")[0], verb, **body)

    def ask_to_cancel(self, quantity):
        """The debtor has the bonds after all, and delivers them."""
        buy_in = self.house.rows("buy-ins/")[0]
        asked = self[DEBTOR].post("buy-in-cancellations/", buy_in=buy_in["id"], quantity=quantity)
        self.deposit(DEBTOR, quantity, buy_in["asset"])
        return self.act(DEBTOR, "buy-in-cancellations", asked, "deliver")


@pytest.fixture
def lent(bonds):
    """The bill is worth 900.00 on Monday."""
    return _priced(BondFailDesk(bonds.market))


@cached_setup
def _priced(desk):
    desk.price(BILL, MONDAY, "900.00")


@pytest.fixture
@cached_setup
def sought(lent):
    """Tuesday's SELIC run has just missed 1,000 bills."""
    lent.fall_short()
    lent.go_to(TUESDAY, "12:00")
    return lent


@pytest.fixture
@cached_setup
def bought_in(sought):
    """The house found none. The creditor has a million in deposited cash."""
    sought.pay_in(CREDITOR, "1000000.00")
    sought.go_to(TUESDAY, "13:30")
    return sought
