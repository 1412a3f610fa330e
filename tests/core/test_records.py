"""The audit log and the event feed."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import DatabaseError, connection, transaction

from marketops.access.actors import SYSTEM, Actor, Channel
from marketops.access.models import Connection
from marketops.access.scopes import visible
from marketops.db import sql
from marketops.records import feed
from marketops.records.models import EventPacket
from marketops.timekeeping import clock
from tests.support.callers import Caller, pick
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
            feed.publish(now, "etf_lot.declared", None, {"id": 1})
            written.set()
            read.wait(30)
        connection.close()

    with ThreadPoolExecutor() as pool:
        slow = pool.submit(slow_writer)
        written.wait(30)
        feed.publish(now, "etf_lot.declared", None, {"id": 2})
        first = feed.read(SYSTEM, 0, 10)
        read.set()
        slow.result()

    assert pick(first, "data") == [{"id": 2}]
    assert pick(feed.read(SYSTEM, first[-1]["id"], 10), "data") == [{"id": 1}]


def test_a_long_poll_is_woken_for_every_event_that_it_may_read(market):
    """`_audience` and `_reader` repeat the feed's scope, so they are held to it."""
    made = market.house.post("connections/", participant="3", name="desk")
    Connection.objects.filter(pk=made["id"]).update(order_entry_only=True)
    Caller(made["token"]).post("orders/", **market.terms("3", "buy", 100, "10.00"))
    market.sell("72", 100, "10.00")
    market.deposit("3-1001", 5)
    private = EventPacket.objects.filter(public=False)

    for each in Connection.objects.exclude(participant=None):
        actor = Actor(each.name, Channel.API, each.participant, connection=each)
        woken_by = {
            packet
            for packet in private
            if feed._reader(actor)
            in feed._audience([(packet.participant_id, packet.connection_id)]).split()
        }
        assert woken_by == set(visible(EventPacket, actor).filter(public=False)) != set()
