"""What a move is, and the means that it has: chance, the house's lists, and requests."""

import random
from collections.abc import Callable
from datetime import date
from itertools import count
from typing import NamedTuple

from marketops.timekeeping import calendars
from tests.random_market import cast
from tests.random_market.requests import HOUSE, SECOND, Request, Row


class Move(NamedTuple):
    area: str
    name: str
    make: Callable
    weight: float
    hours: tuple[str, str]
    # How often it may succeed in one market.
    most: float
    # The move that gives it something to act on, for one that seldom finds anything.
    needs: str | None


MOVES = []


def move(weight, hours=("00:00", "24:00"), most=float("inf"), needs=None, name=None):
    """Declare a function of a `Market`. It has succeeded unless it raises `Declined`."""

    def declare(make):
        area = make.__module__.rpartition(".")[2]
        MOVES.append(Move(area, name or make.__name__, make, weight, hours, most, needs))
        return make

    return declare


class Declined(Exception):
    """A request was refused, or there was nothing to act on."""


class NothingToDo(Declined):
    pass


class Market:
    def __init__(self, sandbox, seed):
        self.sandbox, self.chance = sandbox, random.Random(seed)
        self.serial, self.area = count(1), ""
        self.last_days = {}

    def any(self, *choices):
        return self.chance.choice(choices)

    def sometimes(self, share=0.5):
        return self.chance.random() < share

    def perhaps(self, share=0.3, **choices):
        """Optional fields of a body, each with the values that it may take."""
        return {name: self.any(*its) for name, its in choices.items() if self.sometimes(share)}

    def account(self, broker=None):
        if broker == broker_of(cast.NO_CUSTODY):
            return cast.NO_CUSTODY
        return self.any(*(each for each in cast.ACCOUNTS if broker in (None, broker_of(each))))

    def asset(self):
        """Seldom one whose trading has ended, since most requests in it are refused."""
        today = self.day()
        traded = [each for each in cast.ASSETS if self.last_days.get(each, today) >= today]
        return self.any(*(traded if self.sometimes(0.9) else cast.ASSETS))

    def quantity(self):
        return self.any(1, 3, 77, 100, 100, 200, 300, 333, 500, 1000, 2500)

    def part_of(self, quantity):
        whole = max(abs(quantity), 1)
        return self.any(whole, whole, self.chance.randint(1, whole), min(whole, 100))

    def price(self, near=10):
        return f"{max(float(near) * self.chance.uniform(0.93, 1.07), 0.01):.2f}"

    def day(self, ahead=0):
        """That many business days from today."""
        today = self.sandbox.now.date()
        return (calendars.exchange().shift(today, ahead) if ahead else today).isoformat()

    def series(self, kind):
        """The symbol of an option or a future that has not expired."""
        return self.pick("instruments", lambda row: row["expiry"] >= self.day(), kind=kind)[
            "symbol"
        ]

    def pick(self, route, where=lambda row: True, **filters):
        """One of the house's rows, more likely a recent one."""
        rows = [row for row in self.sandbox.rows(route, **filters) if where(row)]
        if not rows:
            raise NothingToDo(f"no {route}")
        return self.any(*rows[-self.any(3, len(rows), len(rows)) :])

    def send(self, who, method, path, body):
        """`who` is a supervisor, a participant, or one of its accounts."""
        answer = self.sandbox.send(Request(broker_of(who), method, path, body, self.area))
        if answer.status >= 400:
            raise Declined(f"{answer.body.get('rule') or answer.status} {answer.body['detail']}")
        return Row(answer.body, path[0].route if isinstance(path[0], Row) else path[0])

    def post(self, who, route, /, **body):
        return self.send(who, "POST", tuple(route.split("/")), body)

    def patch(self, who, route, key, /, **body):
        return self.send(who, "PATCH", (route, key), body)

    def act(self, who, row, verb, /, **body):
        return self.send(who, "POST", (row.route, row, verb), body)

    def agree(self, row, share=0.85):
        """Those who are waited on approve in turn, unless one leaves it for later."""
        supervisors = [HOUSE, HOUSE, SECOND]
        while row.get("awaiting") and self.sometimes(share):
            waited_on = row["awaiting"][0]["participant"]
            row = self.act(waited_on or supervisors.pop(), row, "approve")
        return row

    def go_to(self, day: date, time: str):
        self.area = ""
        self.send(HOUSE, "PUT", ("clock",), {"now": f"{day}T{time}:00-03:00"})


def broker_of(account):
    return account.partition("-")[0]
