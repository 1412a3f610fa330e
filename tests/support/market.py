"""A small market, set up and driven through the REST API alone."""

from itertools import count

from stdnum.br import cpf

from marketops.access.actors import COMMAND_LINE
from marketops.access.services.credentials import connection_create
from tests.support.callers import pick

# 2026-03-02 is a Monday, and no holiday follows until Good Friday, 2026-04-03.
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (f"2026-03-0{day}" for day in range(2, 7))
START = f"{MONDAY}T10:30:00-03:00"
SELF_CLEARING = ("PNP", "MC", "AC")


def at(day, time):
    return f"{day}T{time if time.count(':') == 2 else time + ':00'}-03:00"


class Market:
    def __init__(self, house, connect):
        """`connect` makes a caller from a token."""
        self.house = house
        self.connect = connect
        self.brokers = {}
        self.serial = count(1)

    def __getitem__(self, code):
        """The caller for a participant, named by its code or by one of its accounts."""
        return self.brokers[code.partition("-")[0]]

    def populate(self, **listing):
        for code in ("3", "72"):
            self.add_broker(code)
        self.add_share("WEGE3", **listing)
        return self

    def add_broker(self, code, roles=SELF_CLEARING, accounts=("1001", "1002"), **more):
        self.house.post("participants/", code=code, name=f"Broker {code}", roles=roles, **more)
        token = self.house.post("connections/", participant=code, name=f"system {code}")["token"]
        self.brokers[code] = self.connect(token)
        for number in accounts:
            self.house.post("accounts/", participant=code, number=number)
        return self.brokers[code]

    def document(self, person):
        base = f"{person:09}"
        return base + cpf._calc_check_digits(base)

    def open(self, code, person=None, kind="normal", resident=True, **investor):
        document = person and self.document(person)
        if person and not self.house.rows("investors/", document=document):
            name = f"Person {person}"
            self.house.post(
                "investors/", document=document, name=name, resident=resident, **investor
            )
        participant, number = code.split("-")
        terms = {"number": number, "type": kind, "investor": document}
        return self.house.post("accounts/", participant=participant, **terms)["code"]

    def link(self, kind, start, end):
        return self.house.post("links/", type=kind, from_account=start, to_account=end)

    def add_share(self, symbol, kind="share", price="10.00", tunnels_enabled=False, **listing):
        self.house.post("instruments/", symbol=symbol, kind=kind)
        return self.house.post(
            "listings/",
            instrument=symbol,
            reference_price=price,
            tunnels_enabled=tunnels_enabled,
            **{"venue": "b3", **listing},
        )

    def add_option(self, symbol="WEGEC100", **terms):
        usual = {"underlying": "WEGE3", "right": "call", "strike": "10.00", "expiry": "2026-03-20"}
        return self.house.post("instruments/", symbol=symbol, kind="option", **usual | terms)

    def go_to(self, day, time):
        return self.house.put("clock/", now=at(day, time))

    def set(self, name, value, **more):
        return self.house.post("parameter-changes/", name=name, value=str(value), **more)

    def terms(self, who, side, quantity, price=None, **more):
        """An order's body. `who` is an account, or a participant's code for none."""
        return {
            "client_order_id": f"order-{next(self.serial)}",
            "instrument": "WEGE3",
            "side": side,
            "quantity": quantity,
            "price": price,
            "account": who if "-" in who else None,
            **more,
        }

    def buy(self, who, *terms, **more):
        return self[who].post("orders/", **self.terms(who, "buy", *terms, **more))

    def sell(self, who, *terms, **more):
        return self[who].post("orders/", **self.terms(who, "sell", *terms, **more))

    def order(self, order, *names):
        """An order as it stands now."""
        return pick(self.house.get(f"orders/{order['id']}/"), *names)

    def amend(self, order, **changes):
        return self[order["participant"]].patch(f"orders/{order['id']}/", **changes)

    def cancel(self, order, **body):
        return self[order["participant"]].post(f"orders/{order['id']}/cancel/", **body)

    def book(self, symbol="WEGE3"):
        return self.house.get(f"books/{symbol}/")

    def levels(self, side, symbol="WEGE3"):
        return pick(self.book(symbol)[side], "price", "quantity")

    def state(self, symbol="WEGE3"):
        return self.book(symbol)["state"]

    def states(self, *times, symbol="WEGE3", day=MONDAY):
        """The book's state at each of these times."""
        return [self.go_to(day, time) and self.state(symbol) for time in times]

    def auction(self, *names, symbol="WEGE3"):
        return pick(self.book(symbol)["auction"], *names)

    def ends_at(self, symbol="WEGE3"):
        return self.auction("ends_at", symbol=symbol)[11:19]

    def supervise(self, verb, symbol="WEGE3", **body):
        return self.house.post(f"listings/{symbol}/{verb}/", **{"reason": "A reason", **body})

    def match(self, price, quantity=100, **more):
        """A sale by 72 and a purchase by 3, which trade unless the book stops them."""
        self.sell("72", quantity, price, **more)
        return self.buy("3", quantity, price, **more)

    def cross(self, price, quantity=100, **more):
        usual = {"client_order_id": f"cross-{next(self.serial)}", "instrument": "WEGE3"}
        return self["3"].post("crosses/", price=price, quantity=quantity, **usual | more)

    def fills(self, side):
        """The orders on that side of each trade, and its quantity."""
        return pick(self.house.rows("trades/"), f"{side}_order", "quantity")

    def tape(self):
        return pick(self.house.rows("trades/"), "price", "quantity")

    def trade(self, buyer, seller, quantity, price="10.00", instrument="WEGE3", **more):
        """An outside venue's trade between two accounts, or participants' codes."""
        return self.house.post(
            "trades/",
            instrument=instrument,
            number=next(self.serial),
            price=price,
            quantity=quantity,
            buyer=buyer.partition("-")[0],
            seller=seller.partition("-")[0],
            buy_account=buyer if "-" in buyer else None,
            sell_account=seller if "-" in seller else None,
            **more,
        )

    def parts(self, trade, side="buy"):
        return self.house.rows("allocations/", trade=trade["id"], side=side)

    def allocate(self, part, *portions, **more):
        """Each portion is (account, quantity), perhaps with a carteira and a deposit account."""
        parts = [
            dict(zip(("account", "quantity", "carteira", "deposit_account"), each, strict=False))
            for each in portions
        ]
        route = f"allocations/{part['id']}/allocate/"
        return self[part["participant"]].post(route, parts=parts, **more)["results"]

    def deposit(self, account, quantity, asset="WEGE3", **more):
        return self[account].post(
            "deposits/", account=account, asset=asset, quantity=quantity, **more
        )

    def holdings(self, account):
        return pick(self.house.rows("holdings/", account=account), "asset", "carteira", "quantity")

    def balances(self, day, level):
        rows = self.house.rows("net-balances/", settlement_date=day, level=level)
        return {row["account"] or row["participant"]: row["amount"] for row in rows}

    def instructions(self, account, day=WEDNESDAY, fields=("carteira", "side", "quantity")):
        rows = self.house.rows("instructions/", account=account, settlement_date=day)
        return sorted(pick(rows, *fields))

    def turn_on(self, *controls):
        for name in controls:
            self.house.patch(f"controls/{name}/", on=True)

    def token_with(self, *roles, at="3"):
        """A caller with these roles at a participant, or with `at=None` in the house."""
        terms = {"name": f"token {next(self.serial)}", "participant": at, "roles": list(roles)}
        return self.connect(connection_create.run(COMMAND_LINE, terms).value.token)
