"""Days of every line of business at once. Nothing here is a request that may be refused."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

from tests.soak.client import Persistent, Receipts
from tests.support.desk import ANA, ANA_AT_8, BRUNO, CARLA
from tests.support.lending import LendingDesk
from tests.support.market import Market, at
from tests.support.stack import eventually

# Made one after another, they fall in four partitions.
SHARES = ["CAJU3", "JABU4", "PEQI3", "UMBU3"]
AUCTIONED = "WEGE3"
GIVES_UP, RECEIVES, SELLER, LENDER = "3-31", "8-31", "72-1001", "3-1002"
STOCK = 10**8


class Business:
    def __init__(self, installations, seed):
        self.receipts = Receipts()
        self.seed = seed
        self.done = Counter()

        def connect(token):
            return Persistent(
                token, lambda: [each.address for each in installations], self.receipts
            )

        token = installations[0].supervisors_token()
        self.desk = desk = LendingDesk(Market(connect(token), connect).populate())
        desk.add_broker("8", roles=["PNP", "AC"], accounts=(), clearing_member="72")
        for code in (ANA, ANA_AT_8, BRUNO, CARLA, GIVES_UP, RECEIVES):
            desk.open(code, int(code[-2:]))
        desk.link("give_up", GIVES_UP, RECEIVES)
        for symbol in SHARES:
            desk.add_share(symbol)
        for symbol in (*SHARES, AUCTIONED):
            desk.deposit(SELLER, STOCK, symbol)
        desk.add_option()
        desk.price(AUCTIONED, "2026-01-02", "10.00")
        desk.deposit(LENDER, STOCK)

    def day(self, date, is_enough=lambda: True):
        """From 10:30 to the end of the night, with as many rounds as it takes."""
        desk, lines = self.desk, [self.trade, self.allocate, self.hedge, self.lend]
        desk.go_to(date, "10:30")
        desk.supervise("auction", AUCTIONED, minutes=5)
        desk.sell(SELLER, 100, "10.00")
        desk.buy("3-1001", 100, "10.00")
        # Left to the deadlines: a give-up that nobody answers, and a side that nobody allocates.
        for buyer in (GIVES_UP, "3"):
            desk.trade(buyer, SELLER, 100)
        self.done["days"] += 1
        with ThreadPoolExecutor(len(lines)) as pool:
            while True:
                self.done["rounds"] += 1
                seed = f"{self.seed}/{self.done['rounds']}"
                for work in [pool.submit(line, Random(seed)) for line in lines]:
                    work.result()
                if is_enough():
                    break
        for limit in ("10:35", "11:00", "15:00", "21:00"):
            self._let_the_workers_pass(date, limit)
        desk.go_to(date, "23:59")

    def _let_the_workers_pass(self, date, limit):
        """A request that moves the clock runs the deadlines itself. A running clock does not."""
        house, (hour, minute) = self.desk.house, map(int, limit.split(":"))
        hour, minute = divmod(hour * 60 + minute - 1, 60)
        self.desk.go_to(date, f"{hour:02}:{minute:02}:59.5")
        house.put("clock/", running=True)
        eventually(lambda: house.get("clock/")["now"][:19] > at(date, limit)[:19], 180)
        house.put("clock/", running=False)

    def trade(self, chance):
        desk = self.desk
        for account, side in (("3-1001", "buy"), (SELLER, "sell")):
            commands = [
                {
                    "action": "new",
                    **desk.terms(account, side, 100 * chance.randint(1, 5)),
                    "instrument": chance.choice(SHARES),
                    "price": f"{chance.randint(995, 1005) / 100:.2f}",
                }
                for _order in range(25)
            ]
            desk[account].post("orders/batch/", commands=commands)
        for symbol in SHARES:
            order = desk.buy("3-1001", 200, "9.00", instrument=symbol)
            desk.amend(order, quantity=100)
            desk.cancel(order)

    def allocate(self, chance):
        desk, share = self.desk, chance.randint(1, 99)
        (part,) = desk.parts(desk.trade("3", SELLER, 100))
        desk.allocate(part, (CARLA, share), (GIVES_UP, 100 - share))
        give_up = desk["8"].rows("give-ups/", status="pending")[-1]
        desk.act("8", "give-ups", give_up, "approve")

    def hedge(self, chance):
        """A call is written, and of it a part is covered and a part transferred."""
        desk, covered, moved = self.desk, 100 * chance.randint(1, 9), 100 * chance.randint(1, 9)
        desk.write(ANA, covered + moved)
        desk.deposit(ANA, covered, carteira="2701-4")
        assert desk.transfer(ANA, ANA_AT_8, moved)["status"] == "effective"
        assert desk.cover(ANA, covered)["status"] == "effective"
        self.done.update(covered=covered, moved=moved)

    def lend(self, chance):
        quantity = chance.randint(100, 999)
        self.desk.lend(quantity=quantity, lender=LENDER, borrower=BRUNO)
        self.done.update(lent=quantity)
