"""What must hold after a run: nothing acknowledged is missing, and nothing happened twice."""

from collections import Counter

from tests.soak.business import AUCTIONED, GIVES_UP, LENDER, STOCK
from tests.support.callers import pick
from tests.support.desk import ANA, ANA_AT_8, CALL

JOURNALLED = {"order.enter": "new", "order.amend": "amend", "order.cancel": "cancel"}
# These take several steps at one instant, each committed alone. Their own records are checked.
IN_STEPS = ["day_end", "settlement.step", "trading.timetable"]


def check(business, database, days):
    _each_write_took_effect_once(business, database)
    _each_deadline_fired_once(business, database, days)
    _the_books_hold_what_was_done(business)


def _each_write_took_effect_once(business, database):
    """An audit entry or a line of the journal commits with its write, or not at all."""
    acknowledged = business.receipts.by_operation()
    commands = {kind: acknowledged.pop(code) for code, kind in JOURNALLED.items()}
    audited = database.execute(
        "SELECT action, count(*) FROM records_auditentry WHERE channel = 'api'"
        " AND action = ANY(%s) GROUP BY 1",
        [list(acknowledged)],
    )
    assert dict(audited) == dict(acknowledged)
    journalled = database.execute(
        "SELECT kind, count(*) FROM matching_command WHERE participant_id IS NOT NULL"
        " AND sequence IS NOT NULL AND refusal IS NULL GROUP BY 1"
    )
    assert dict(journalled) == commands

    stored = {order["id"]: order for order in business.desk.house.rows("orders/")}
    assert len(stored) == commands["new"]
    for route, body in business.receipts.writes:
        for order in body.get("results", [body]) if route.startswith("orders/") else ():
            assert stored[order["id"]]["client_order_id"] == order["client_order_id"]
            assert stored[order["id"]]["filled_quantity"] >= order["filled_quantity"]


def _each_deadline_fired_once(business, database, days):
    house = business.desk.house
    twice = database.execute(
        "SELECT name, due_at FROM timekeeping_deadlinerun WHERE name <> ALL(%s)"
        " GROUP BY 1, 2 HAVING count(*) > 1",
        [IN_STEPS],
    )
    assert twice.fetchall() == []
    assert set(pick(house.rows("day-end-steps/"), "status", "runs")) == {("done", 1)}
    assert pick(house.events("day_end.done"), "date") == days
    # Premiums settle on the day after the first.
    assert pick(house.events("settlement.opened"), "settlement_date") == days[1:]
    steps = database.execute(
        "SELECT DISTINCT count(*) FROM records_auditentry WHERE channel = 'system'"
        " AND subject_type = 'settlement.settlementday' GROUP BY action, subject_id"
    )
    assert steps.fetchall() == [(1,)]

    trades = house.rows("trades/", instrument=AUCTIONED, venue="b3")
    assert [(each["traded_at"][:19], each["quantity"]) for each in trades] == [
        (f"{day}T10:35:00", 100) for day in days
    ]
    # A side may wait until the day after its trade.
    assert pick(house.rows("allocations/", account="3-error"), "trade_date") == days[:-1]
    assert Counter(pick(house.rows("give-ups/"), "status")) == {
        "confirmed": business.done["rounds"] + len(days)
    }
    assert house.rows("allocations/", account=GIVES_UP) == []


def _the_books_hold_what_was_done(business):
    desk, done = business.desk, business.done
    assert desk.positions(ANA, "instrument", "quantity", "covered_quantity") == [
        (CALL, -done["covered"], done["covered"])
    ]
    assert desk.positions(ANA_AT_8) == [(CALL, -done["moved"])]
    assert sum(desk.loans("quantity")) == done["lent"]
    assert desk.held(LENDER) == {"2101-6": STOCK - done["lent"]}
