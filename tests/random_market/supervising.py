"""The supervisor, who gives a day-end step whatever it asks a person for.

The rules leave some figures to a person, so a step may ask for one. Any other failure, and any
step that still fails once it has been answered, is a fault.
"""

import re
from contextlib import suppress

from tests.random_market import cast
from tests.random_market.market import Declined
from tests.random_market.moves import futures
from tests.random_market.requests import HOUSE

SYMBOL = re.compile(r"\b[A-Z]{2}[A-Z0-9]{2,}\b")
MISSING_PRICE = re.compile(r"Not settled: ([^.]*)\. The settlement price of (.{10})")
MISSING_RATE = re.compile(r"Structured trades need (\w+)'s settlement rate of (.{10})")
MISSING_CLOSE = re.compile(r"The close of (\w+) on (.{10})")
# One event may ask for several figures, one after another.
ROUNDS_MAX = 20


def _enter_settlement_index(market, step):
    """The index has no trades to take a price from."""
    for symbol in SYMBOL.findall(step["detail"]):
        for series in market.sandbox.rows("instruments", symbol=symbol):
            price = market.price()
            closes = {"date": series["expiry"], "close": price, "average": price}
            market.post(HOUSE, "prices", instrument=cast.INDEX, settlement=price, **closes)


def _enter_futures_figures(market, step):
    """Whatever is asked, and the other rates of those days, which the next try would ask for."""
    for day in sorted(set(re.findall(r"\d{4}-\d\d-\d\d", step["detail"]))):
        for name, value in futures.RATES.items():
            if not market.sandbox.rows("rates", name=name, date=day):
                market.post(HOUSE, "rates", name=name, date=day, value=market.price(value))
    for names, day in MISSING_PRICE.findall(step["detail"]) + MISSING_RATE.findall(step["detail"]):
        for future in market.sandbox.rows("instruments", symbol=SYMBOL.findall(names)):
            futures.enter_settlement(market, future, day)
    for symbol, day in MISSING_CLOSE.findall(step["detail"]):
        price = market.price()
        market.post(HOUSE, "prices", instrument=symbol, date=day, close=price, average=price)


def _override(market, event, obstacle):
    for symbol in SYMBOL.findall(obstacle):
        market.act(HOUSE, event, "override", instrument=symbol, value="1.50", reason="By circular")


def _set_price(market, event, obstacle):
    market.act(HOUSE, event, "set-price", price=market.price(2), reason="The auction")


def _withdraw(market, event, obstacle):
    market.act(HOUSE, event, "withdraw", reason="To be entered for a later day")


# What a step may ask for, and the rule that leaves it to a person.
ANSWERS = {
    "has no usable price": _override,  # COR-5
    "would fall to": _override,  # COR-14, COR-48
    "with its model value": _override,  # COR-23
    "price has not been entered": _set_price,  # COR-57
    "kept by the house, or blocked for a deal": _withdraw,  # COR-5
    "are under way": _withdraw,  # COR-3
}
UNPRICED = "series could not expire"
HELD_BACK = ("Not settled", "The rate ")


def must_wait(step, now):
    """An event that has begun cannot be withdrawn, so it waits for the day's deliveries (COR-3)."""
    due = re.search(r"are under way.*? due at (.{19})", step["detail"])
    return bool(due) and f"{now:%F %T}" < due[1]


def failed_steps(sandbox):
    """After an outage two day ends may run in a row, and the second asks for the same figure."""
    failed = sandbox.rows("day-end-steps", status="failed")
    latest = max((each["date"] for each in sandbox.rows("day-ends")), default="") if failed else ""
    return [
        step
        for step in failed
        if step["day_end"] == latest
        or not any(words in step["detail"] for words in (*ANSWERS, UNPRICED, *HELD_BACK))
    ]


def answer_steps(market):
    rows, market.area = market.sandbox.rows, ""
    for _round in range(ROUNDS_MAX):
        failed = failed_steps(market.sandbox)
        asked = [
            (stage, answer)
            for stage in (rows("corporate-action-steps") if failed else ())
            for words, answer in ANSWERS.items()
            if words in stage["obstacle"]
        ]
        unpriced = [step for step in failed if UNPRICED in step["detail"]]
        held_back = [step for step in failed if any(it in step["detail"] for it in HELD_BACK)]
        if not (asked or unpriced or held_back):
            return
        for step in held_back:
            _enter_futures_figures(market, step)
        for step in unpriced:
            _enter_settlement_index(market, step)
        events = {each["id"]: each for each in rows("corporate-actions")}
        for stage, answer in asked:
            with suppress(Declined):
                answer(market, events[stage["event"]], stage["obstacle"])
        for step in failed:
            with suppress(Declined):
                market.act(HOUSE, step, "run-again")
