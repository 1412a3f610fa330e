"""What is asked of a released data set: first of the release itself, then of today's product."""

import json
from datetime import datetime, timedelta

from tests.support.callers import pick

AUCTIONED, BUYER, SELLER = "JABU4", "901", "902"
# Rows that netting makes get their ids when they are first read, so no ids are compared.
OUTCOMES = {
    "trades/": ("instrument", "traded_at", "price", "quantity", "buyer", "seller"),
    "holdings/": ("account", "asset", "carteira", "quantity"),
    "positions/": ("account", "instrument", "kind", "quantity", "covered_quantity"),
    "net-balances/": ("settlement_date", "level", "participant", "account", "amount", "status"),
    "settlement-days/": ("date", "status", "delivered_at", "settled_at", "closed_at"),
    "day-ends/": ("date", "status"),
    "approvals/?all=true": ("kind", "subject_id", "status"),
    "loans/": ("asset", "quantity", "rate", "maturity", "status"),
}


def shown(caller, address):
    """A list's rows, or the one record that is there."""
    route, _mark, query = address.partition("?")
    answer = caller.get(address)
    return caller.rows(route, **({"all": "true"} if query else {})) if "next" in answer else answer


def cross(callers, name):
    """Two orders that meet at the book's last price."""
    price = callers[BUYER].get(f"books/{AUCTIONED}/")["last_price"]
    for broker, side in ((SELLER, "sell"), (BUYER, "buy")):
        terms = {"instrument": AUCTIONED, "quantity": 700, "price": price, "side": side}
        callers[broker].post("orders/", client_order_id=name, account=f"{broker}-1001", **terms)


def carry_on(callers):
    """Answers what waits, trades on, and lets a week pass. Gives where the books stand then."""
    house = callers["supervisor"]
    now = datetime.fromisoformat(house.get("clock/")["now"])
    cursor = house.rows("events/")[-1]["id"]
    for route in ("ledger-corrections", "corporate-actions"):
        (waiting,) = house.rows(f"{route}/", status="pending")
        callers["second-supervisor"].post(f"{route}/{waiting['id']}/approve/")
    house.put("clock/", now=(now + timedelta(hours=2)).isoformat())
    cross(callers, "after-the-auction")
    house.put("clock/", now=(now + timedelta(days=7, hours=11)).isoformat())

    outcome = {
        route: sorted(json.dumps(row) for row in pick(shown(house, route), *fields))
        for route, fields in OUTCOMES.items()
    }
    events = [each for each in house.rows("events/") if each["id"] > cursor]
    keys = {f"{event['kind']} {key}" for event in events for key in event["data"]}
    return {"books": outcome, "events": sorted(keys)}
