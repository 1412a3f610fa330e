"""The audit log and the event feed."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import DatabaseError, connection, transaction

from marketops import sql
from marketops.access.actors import SYSTEM
from marketops.records import feed
from marketops.timekeeping import clock
from tests.support.callers import pick
from tests.support.market import START


def test_the_audit_log_has_who_when_what_and_why(market):
    market.house.patch("accounts/3-1001/", status="suspended", reason="Court order")

    (entry,) = market.house.rows("audit-entries/", action="account.change")
    assert pick(entry, "actor", "at", "subject", "reason") == (
        "house",
        START,
        "3-1001",
        "Court order",
    )
    assert entry["changes"]["status"] == ["active", "suspended"]


def test_a_password_reaches_neither_the_audit_log_nor_an_answer(market):
    made = market.house.post("users/", username="clerk", participant="3", password="very secret 1")

    assert "very secret" not in json.dumps([made, market.house.rows("audit-entries/")])


def test_the_audit_log_cannot_be_rewritten(market):
    for statement in (
        "UPDATE records_auditentry SET actor = 'x'",
        "DELETE FROM records_auditentry",
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            sql.execute(statement)


def test_a_reader_resumes_from_its_cursor(market):
    cursor = market["3"].get("events/", page_size=1000)["cursor"]
    market.deposit("3-1001", 100)
    market.deposit("72-1001", 200)

    news = market["3"].get("events/", after=cursor)

    assert [event["data"]["quantity"] for event in news["results"]] == [100]
    assert market["3"].get("events/", after=news["cursor"])["results"] == []


@pytest.mark.django_db(transaction=True)
def test_an_event_that_commits_late_is_not_skipped():
    written, read = threading.Event(), threading.Event()
    now = clock.now()

    def slow_writer():
        with transaction.atomic():
            feed.publish(now, "slow", None, {})
            written.set()
            read.wait(30)
        connection.close()

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(slow_writer)
        written.wait(30)
        feed.publish(now, "quick", None, {})
        first = feed.read(SYSTEM, 0, 10)
        read.set()
        slow.result()

    assert pick(first, "kind") == ["quick"]
    assert pick(feed.read(SYSTEM, first[-1]["id"], 10), "kind") == ["slow"]
