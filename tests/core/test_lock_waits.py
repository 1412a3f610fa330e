"""A request's wait for a lock ends in 503, with nothing done."""

import re
from contextlib import contextmanager

import psycopg
import pytest
from django.db import OperationalError, connection, transaction

from clearing.registry import api as registry
from marketops.access.models import Participant
from marketops.db import locks, sql, wakeups
from marketops.db.locks import Lock
from marketops.operations import Operation
from tests.support.callers import pick, problem

DEPOSIT = {"account": "3-1001", "asset": "WEGE3", "quantity": 5}


@pytest.fixture(autouse=True)
def short_waits(settings):
    settings.REQUEST_WAIT_SECONDS = 1
    yield
    locks.limit_waits(0)


@contextmanager
def another_connection():
    with psycopg.connect(**connection.get_connection_params()) as other:
        yield other


@contextmanager
def held(lock, number=0):
    with another_connection() as other:
        other.execute("SELECT pg_advisory_xact_lock(%s, %s)", [lock.value, number])
        yield


def test_the_api_answers_a_problem_and_the_key_is_not_used_up(market):
    with held(Lock.POSITIONS):
        answer = market["3"].send("POST", "deposits/", DEPOSIT, Idempotency_Key="k")

    assert (answer.status, answer.body["code"]) == (503, "unavailable")
    assert pick(answer.headers, "Retry-After", "Content-Type") == ("1", "application/problem+json")
    assert market.holdings("3-1001") == []
    assert market["3"].send("POST", "deposits/", DEPOSIT, Idempotency_Key="k").status == 201


@pytest.mark.parametrize(
    "address", ["/corporate-actions/new/", "/admin/corporate/corporateaction/do/enter/"]
)
def test_a_page_answers_503_too(market, sign_in, address):
    form = {"asset": "WEGE3", "kind": "split", "last_cum_date": "2026-03-05", "factor": "2"}
    chief = sign_in("chief")
    with held(Lock.POSITIONS):
        page = chief.post(address, form)

    assert (page.status_code, page["Retry-After"]) == (503, "1")
    assert "nothing was changed" in page.text
    assert market.house.rows("corporate-actions/") == []


def test_a_write_is_undone_if_showing_its_result_has_to_wait(market, monkeypatch):
    monkeypatch.setattr(type(registry.accounts), "present", lambda *_: locks.hold(Lock.WATCH))
    with held(Lock.WATCH), problem(503):
        market["3"].post("accounts/", number="7")

    monkeypatch.undo()
    assert market["3"].rows("accounts/", number="7") == []


def test_an_action_on_many_rows_says_which_were_left(market, sign_in, monkeypatch):
    keys = [market.buy("3", 100, price)["id"] for price in ("9.90", "9.50", "9.40")]
    clerk, run = sign_in("clerk", "3"), Operation.run

    def second_waits(operation, actor, data, row):
        if row.pk == keys[1]:
            with transaction.atomic():
                locks.hold(Lock.WATCH)
        return run(operation, actor, data, row)

    monkeypatch.setattr(Operation, "run", second_waits)
    with held(Lock.WATCH):
        page = clerk.post("/orders/selected/?action=cancel", {"row": keys})

    assert pick(market["3"].rows("orders/"), "status") == ["cancelled", "open", "open"]
    assert "done for 1 row" in page.text
    assert re.findall(r'name="row" value="(\d+)"', page.text) == [str(key) for key in keys[1:]]


@pytest.mark.django_db(transaction=True)
def test_a_row_lock_has_the_limit_too_even_on_a_new_connection():
    row = Participant.objects.create(code="3", name="Broker", roles=["PN"])
    locks.limit_waits(0.05)
    connection.close()
    with another_connection() as other:
        other.execute("SELECT FROM access_participant FOR UPDATE")
        with pytest.raises(OperationalError) as caught, transaction.atomic():
            locks.row(Participant, row.pk)

    assert locks.is_timeout(caught.value)


def test_a_request_that_takes_over_a_workers_job_waits_as_a_worker(db):
    locks.limit_waits(3)
    with locks.owning(Lock.SWEEP):
        assert sql.value("SHOW lock_timeout") == "0"
    assert sql.value("SHOW lock_timeout") == "3s"


def test_only_a_clearing_lock_gets_the_brief_wait(db):
    locks.limit_waits(3600, clearing=0.001)
    with held(Lock.POSITIONS), pytest.raises(OperationalError), transaction.atomic():
        locks.hold(Lock.POSITIONS)

    locks.hold(Lock.NETTING)
    assert sql.value("SHOW lock_timeout") == "1h"


def test_under_wsgi_one_participant_cannot_take_every_seat(settings):
    settings.WAITING_REQUESTS_MAX = {"feed": 5}
    with wakeups.seat("feed", 3) as first, wakeups.seat("feed", 3) as second:  # noqa: SIM117
        with wakeups.seat("feed", 72) as anothers:
            assert (first, second, anothers) == (True, False, True)
    with wakeups.seat("feed", 3) as again:
        assert again
