"""Short ways to make, read and move positions."""

from tests.support.callers import pick

# One investor's accounts at three brokers, and two others'. Broker 72 clears for 8.
ANA, ANA_AT_72, ANA_AT_8, BRUNO, CARLA = "3-11", "72-11", "8-11", "72-12", "3-13"
CALL, FUTURE, FORWARD = "WEGEC100", "WINH26", "WEGE3T"
EXPIRY = "2026-03-20"
NIGHT = "21:00:01"


def march(day):
    return f"2026-03-{day:02}"


class Desk:
    def __init__(self, market):
        self.market = market

    def __getattr__(self, name):
        return getattr(self.market, name)

    def __getitem__(self, code):
        return self.market[code]

    def positions(self, account, *fields, **filters):
        rows = self.house.rows("positions/", account=account, **filters)
        return pick(rows, *fields or ("instrument", "quantity"))

    def position(self, account, instrument=CALL, **filters):
        (row,) = self.house.rows("positions/", account=account, instrument=instrument, **filters)
        return row

    def covered(self, account, instrument=CALL):
        return self.position(account, instrument)["covered_quantity"]

    def blocked(self, account):
        rows = self.house.rows("holdings/", account=account)
        return {row["carteira"]: (row["quantity"], row["blocked"]) for row in rows}

    def cash(self, account, kind):
        rows = self.house.rows("cash-entries/", account=account, kind=kind)
        return pick(rows, "settlement_date", "amount")

    def write(self, writer, quantity, holder=BRUNO, symbol=CALL):
        return self.trade(holder, writer, quantity, "0.50", symbol)

    def price(self, symbol, day, close, **more):
        self.house.post("prices/", instrument=symbol, date=day, close=close, average=close, **more)

    def items(self, account, quantities):
        return [
            {"position": self.position(account, symbol)["id"], "quantity": quantity}
            for symbol, quantity in quantities.items()
        ]

    def cover(self, account, quantity, symbol=CALL, action="cover", **more):
        items = self.items(account, {symbol: quantity})
        return self[account].post(
            "coverage-requests/", action=action, account=account, items=items, **more
        )

    def write_covered(self, writer, quantity, **more):
        self.write(writer, quantity, **more)
        self.deposit(writer, quantity, carteira="2701-4")
        self.cover(writer, quantity, more.get("symbol", CALL))

    def ask(self, account, to, quantity, symbol=CALL, **more):
        items = self.items(account, {symbol: quantity})
        return self[account].post(
            "transfers/", account=account, to_participant=to.partition("-")[0], items=items, **more
        )

    def act(self, who, route, record, verb, **body):
        caller = self[who] if who else self.house
        return caller.post(f"{route}/{record['id']}/{verb}/", **body)

    def receive(self, transfer, account, **more):
        return self.act(account, "transfers", transfer, "receive", account=account, **more)

    def transfer(self, account, to, quantity, symbol=CALL):
        received = self.receive(self.ask(account, to, quantity, symbol), to)
        return self.act(received["awaiting"][0]["participant"], "transfers", received, "approve")

    def reread(self, route, record, *fields):
        return pick(self.house.get(f"{route}/{record['id']}/"), *fields or ["status"])

    def exercise(self, account, quantity, symbol=CALL, by=None):
        return self[by or account].post(
            "exercises/", account=account, instrument=symbol, quantity=quantity
        )

    def forward(self, buyer=BRUNO, seller=ANA, quantity=1000, price="10.00", **more):
        """Declared by the seller, and accepted by the buyer. It matures on Friday the 20th."""
        terms = {"asset": "WEGE3", "period_rate": "1", "term_days": 18, **more}
        declared = self[seller].post(
            "forwards/",
            side="sell",
            account=seller,
            counterparty=buyer.partition("-")[0],
            quantity=quantity,
            price=price,
            **terms,
        )
        return self.act(buyer, "forwards", declared, "approve", account=buyer)

    def step(self, day, name):
        (row,) = self.house.rows("day-end-steps/", day_end=day, name=name)
        return row
