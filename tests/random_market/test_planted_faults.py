"""The random market's own checks, and its shrinker, on faults that are put there to be found."""

from datetime import datetime

import pytest

from clearing.allocation.domain.unit_of_work import UnitOfWork
from marketops.dayend import steps
from marketops.db import sql
from marketops.problems import Conflict
from marketops.timekeeping import sweep
from tests.random_market import sandbox
from tests.random_market.market import Market
from tests.random_market.requests import HOUSE, Request, as_lines, from_lines
from tests.random_market.sandbox import Fault, new_sandbox, replay
from tests.random_market.shrinking import shrink
from tests.support.market import MONDAY, TUESDAY, at

pytestmark = pytest.mark.long
TO_TUESDAY = Request(HOUSE, "PUT", ("clock",), {"now": at(TUESDAY, "09:00")})


def trade_and_allocate(market):
    market.post(HOUSE, "participants", code="1", name="Broker", roles=["PNP", "MC", "AC"])
    market.post(HOUSE, "accounts", participant="1", number="11")
    for symbol in ("ALFA3", "BETA3"):
        market.post(HOUSE, "instruments", symbol=symbol, kind="share")
    for number, symbol, quantity in ((1, "BETA3", 100), (2, "ALFA3", 200), (3, "ALFA3", 77)):
        terms = {"instrument": symbol, "number": number, "quantity": quantity, "price": "10"}
        market.post(HOUSE, "trades", buyer="1", seller="1", **terms)
        part = market.pick("allocations", quantity=quantity, side="buy")
        market.act(HOUSE, part, "allocate", parts=[{"account": "1-11", "quantity": quantity}])


@pytest.mark.release
def test_a_fault_is_shrunk_to_the_requests_that_it_needs(monkeypatch):
    move = UnitOfWork.move

    def faulty(work, part, *more, **changes):
        return 1 / 0 if part.quantity == 77 else move(work, part, *more, **changes)

    monkeypatch.setattr(UnitOfWork, "move", faulty)
    with new_sandbox() as box, pytest.raises(Fault, match="ZeroDivisionError") as caught:
        trade_and_allocate(Market(box, 0))

    printed = from_lines(as_lines(shrink(box.sent, caught.value.cause, 100)))

    *routes, last = (each.route for each in printed)
    assert routes == ["participants/", "accounts/", "instruments/", "trades/"]
    assert (printed[3].body["quantity"], last) == (77, "allocations/1/allocate/")
    assert replay(printed)[0].cause == caught.value.cause


def lose_a_share(night):
    return sql.execute(
        "INSERT INTO custody_obligation (kind, carteira, quantity, amount, settlement_date)"
        " VALUES ('trade', '', -1, 0, '2026-04-01')"
    )


def refuse(night):
    raise Conflict("Not tonight.")


def spin(night):
    while True:
        sql.value("SELECT 1")


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lose_a_share, "verify: each day's obligations sum to zero"),
        (refuse, "step planted failed: Not tonight."),
        (spin, "PUT clock/ never ends"),
    ],
)
def test_a_faulty_step_is_found(monkeypatch, work, cause):
    monkeypatch.setitem(steps.STEPS, "planted", steps.Step(99, "Planted", work))
    monkeypatch.setattr(sandbox, "STATEMENTS_MAX", 2000)

    assert replay([TO_TUESDAY])[0].cause == cause


def test_a_deadline_that_is_set_aside_is_found(monkeypatch):
    noon = datetime.fromisoformat(at(MONDAY, "12:00"))
    monkeypatch.setattr(sweep, "DEADLINES", list(sweep.DEADLINES))
    sweep.deadline("planted", "Planted", lambda: noon)(lambda now: None)

    assert replay([TO_TUESDAY])[0].cause.startswith("deadline planted is set aside: ")
