"""Requests as data, so that a list of them can be shortened, printed and sent again."""

import json
from typing import Any, NamedTuple

HOUSE, SECOND = "supervisor", "second supervisor"
# No route: the sandbox plays a live venue that is down until the time given.
OUTAGE = ("outage",)
# Two rows that differ in one of these are not about the same thing.
IDENTITY = ("kind", "account", "instrument", "asset", "side", "lender_account", "borrower_account")


class Row(dict):
    """A row of a list, standing for its id. Ids shift when earlier requests are left out."""

    def __init__(self, fields, route, filters=None):
        super().__init__(fields)
        self.route, self.filters = route, filters or {}

    def counterpart(self, rows):
        """The most similar of another run's rows, or None."""
        same = [row for row in rows if all(row.get(key) == self.get(key) for key in IDENTITY)]
        return max(same, key=self._likeness, default=None)

    def _likeness(self, row):
        return sum(row.get(key) == value for key, value in self.items()), row["id"]


class Request(NamedTuple):
    caller: str
    method: str
    # Its segments. Here and in the body, a `Row` stands for an id.
    path: tuple[Any, ...]
    body: dict[str, Any]
    # The area of the move that made it.
    area: str = ""

    def with_ids(self, id_of=lambda row: row["id"]):
        def plain(value):
            if isinstance(value, Row):
                return id_of(value)
            if isinstance(value, dict):
                return {key: plain(each) for key, each in value.items()}
            return [plain(each) for each in value] if isinstance(value, list | tuple) else value

        return self._replace(path=tuple(plain(self.path)), body=plain(self.body))

    @property
    def route(self):
        return "".join(f"{segment}/" for segment in self.path)


def as_lines(requests):
    """JSON lines, for a sandbox begun at the same instant. `as` names the caller."""
    return "".join(
        json.dumps(
            {"as": each.caller, "method": each.method, "path": each.route, "body": each.body}
        )
        + "\n"
        for each in (request.with_ids() for request in requests)
    )


def from_lines(text):
    return [
        Request(each["as"], each["method"], tuple(each["path"].split("/")[:-1]), each["body"])
        for each in map(json.loads, text.splitlines())
    ]
