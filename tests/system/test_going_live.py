"""A live venue with every control on, from `setup` to settlement, on a faked wall clock."""

import re
from decimal import Decimal

import pytest

from tests.support import wall_clock
from tests.support.callers import pick, problem
from tests.support.market import Market, at
from tests.support.stack import eventually

# Far ahead, so that no token has expired by the machine's real clock.
MONDAY, TUESDAY = "2060-03-08", "2060-03-09"
SELLER = "9"
IN_TIME, LATE, SHORT, TWICE, NEVER = BUYERS = ("1", "2", "3", "4", "5")
# 1,000 shares at 10.00, a fee of 0.03% on that, and the default margin of 15%.
DEBT = Decimal("10000.00") + Decimal("3.00") + Decimal("1500.00")


class StandInBank:
    """It knows the venue only by the feed and by REST, with a token for payments alone."""

    def __init__(self, bridge):
        self.bridge, self.cursor, self.orders, self.kinds = bridge, 0, {}, set()

    def read_orders(self):
        while True:
            page = self.bridge.get("events/", after=self.cursor, page_size=1000)
            self.cursor = page["cursor"]
            for event in page["results"]:
                self.kinds.add(event["kind"].partition(".")[0])
                if event["kind"] == "payment.ordered":
                    self.orders[event["participant"]] = event["data"]
            if not page["next"]:
                return self.orders

    def pay(self, member, less=0, **headers):
        order = self.orders[member]
        amount = str(-Decimal(order["amount"]) - Decimal(less))
        route = f"payments/{order['id']}/confirm/"
        return self.bridge.send("POST", route, {"amount": amount}, **headers)


class TwoSupervisors:
    """The house's caller. Whatever is held back, the second supervisor approves."""

    def __init__(self, first, second):
        self.first, self.second, self.held = first, second, []

    def __getattr__(self, name):
        return getattr(self.first, name)

    def post(self, route, /, **body):
        made = self.first.post(route, **body)
        if "control" in made:
            self.held.append(route)
            self.second.post(f"held-requests/{made['id']}/approve/")
        return made


@pytest.fixture
def wall(unused_installation):
    with wall_clock.faked(unused_installation, at(MONDAY, "16:00")) as clock:
        yield clock


def test_a_live_venue_trades_and_settles_whatever_its_banks_do(wall):
    venue = wall.installation
    names = ("--name", "Bolsa Nova", "--supervisor", "ana", "--supervisor", "bia")
    assert venue.command("setup", *names).returncode == 0
    tokens = [
        venue.command("token", *words, "--supervisor").stdout.strip()
        for words in (["ana"], ["bia"], ["bridge", "--role", "payments"])
    ]

    with venue.running("serve"):
        assert not re.search("Sandbox|controls are off", venue.output.read_text())
        ana, bia, bridge = map(venue.caller, tokens)
        market, bank = Market(TwoSupervisors(ana, bia), venue.caller), StandInBank(bridge)
        assert set(pick(ana.rows("controls/"), "on")) == {True}
        open_the_market(market)
        trade(market)

        wall.run_to(at(TUESDAY, "14:11"))
        eventually(lambda: len(bank.read_orders()) == 6)
        assert {Decimal(bank.orders[each]["amount"]) for each in BUYERS} == {-DEBT}
        assert bank.pay(IN_TIME).body["status"] == "paid"
        assert bank.pay(SHORT, less="0.01").body["status"] == "due"
        first, repeat = (bank.pay(TWICE, Idempotency_Key="LDL0004-4") for _ in range(2))
        assert (first.status, repeat.body, bank.pay(TWICE).status) == (200, first.body, 409)

        wall.run_to(at(TUESDAY, "15:00"))
        assert bank.pay(LATE).body["status"] == "paid"
        wall.run_to(at(TUESDAY, "18:31"))
        eventually(lambda: ana.events("settlement.closed"))

        check_the_outcome(market)
        bank.read_orders()
        assert bank.kinds == {"payment", "settlement", "bank", "bank_client"}
        assert (ana.rows("outages/"), ana.rows("deadline-failures/")) == ([], [])
        venue.verify()


def open_the_market(market):
    house = market.house
    market.set("outage.gap_seconds", 3600)
    market.set("settlement.cash_days", 1)
    house.post("trading-fees/", product="cash", valid_from=MONDAY, clearing_rate="0.03")
    house.post("banks/", code="1", name="The bank")
    for code in (*BUYERS, SELLER):
        market.add_broker(code, accounts=["1001"]).post("bank-clients/", bank="1")
    market.add_share("WEGE3", shares_outstanding=5_000_000)
    assert set(house.held) == {"parameter-changes/", "trading-fees/", "participants/"}

    with problem(409, "issued"):
        market.deposit(f"{SELLER}-1001", 900_000_000)
    deposit = market.deposit(f"{SELLER}-1001", 5000)
    assert market.holdings(f"{SELLER}-1001") == []
    house.first.post(f"deposits/{deposit['id']}/approve/")


def trade(market):
    market.sell(f"{SELLER}-1001", 5000, "10.00")
    orders = [market.buy(f"{code}-1001", 1000, "10.00") for code in BUYERS]
    eventually(lambda: {market.order(each, "status") for each in orders} == {"filled"})


def check_the_outcome(market):
    house, paid = market.house, (IN_TIME, LATE, TWICE)
    statuses = dict(pick(house.rows("payments/"), "participant", "status"))
    assert statuses == dict.fromkeys([*paid, SELLER], "paid") | dict.fromkeys(
        [SHORT, NEVER], "defaulted"
    )
    assert pick(market[SHORT].events("payment.returned"), "amount") == [str(DEBT - Decimal("0.01"))]
    # STL-40's floors: ten minutes late, and over three hours.
    fines = pick(house.rows("fines/"), "account", "amount")
    assert sorted((account[0], amount) for account, amount in fines) == [
        (LATE, "5000.00"),
        (SHORT, "10000.00"),
        (NEVER, "10000.00"),
    ]
    bought = [("WEGE3", "2101-6", 1000)]
    assert {code: market.holdings(f"{code}-1001") for code in (*BUYERS, SELLER)} == {
        code: bought if code in paid else [] for code in (*BUYERS, SELLER)
    }
