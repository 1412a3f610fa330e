"""Short ways to finance WEGE3 at 10.00 for 18 days, which end on Friday the 20th."""

from tests.support.desk import ANA, BRUNO

TERMS = {"asset": "WEGE3", "quantity": 1000, "price": "10.00", "period_rate": "1", "term_days": 18}
CASH_AND_FORWARD = ("instrument", "buyer", "seller", "quantity", "price")


def declare(desk, **more):
    """Ana, at broker 3, asks broker 72 to finance her."""
    usual = {**TERMS, "side": "buy", "account": ANA, "counterparty": "72", "with_cash": True}
    return desk["3"].post("forwards/", **usual | more)


def answer(desk, **more):
    """Bruno, at broker 72, declares the other side."""
    usual = {**TERMS, "side": "sell", "account": BRUNO, "counterparty": "3", "with_cash": True}
    return desk["72"].post("forwards/", **usual | more)


def finance(desk, **more):
    return desk.act("72", "forwards", declare(desk, **more), "approve", account=BRUNO)


def offer(desk, who, rate, quantity=1000, **more):
    usual = {"asset": "WEGE3", "term_days": 18, "account": who if "-" in who else None}
    return desk[who].post("financing-offers/", period_rate=rate, quantity=quantity, **usual | more)


def standing_trades(desk, *fields):
    rows = [row for row in desk.house.rows("trades/") if not row["cancelled_at"]]
    return [tuple(row[name] for name in fields or CASH_AND_FORWARD) for row in rows]


def ask_to_correct(caller, trade, kind="cancel", **more):
    return caller.post("trade-corrections/", kind=kind, trades=[trade], reason="A typo", **more)


def approve_correction(request, *callers):
    for caller in callers:
        caller.post(f"trade-corrections/{request['id']}/approve/")
