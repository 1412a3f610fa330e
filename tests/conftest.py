"""Tests run on the embedded PostgreSQL. All but those in `system/` run the matching loop inline."""

from datetime import datetime

import pytest
from django.conf import settings
from django.db import connection
from django.test import Client
from django.utils import translation

from marketops import invariants, sql, wakeups
from marketops.access.actors import COMMAND_LINE
from marketops.access.services.credentials import connection_create, user_create
from marketops.dayend.models import DayEndStep
from marketops.kit import slow
from marketops.runtime import postgres
from marketops.runtime.collector import collect_seldom
from marketops.timekeeping import clock
from matching.loop import batch
from matching.loop.shelf import Shelf
from matching.models import PARTITIONS
from tests.support.callers import Caller
from tests.support.market import START, Market
from tests.support.remembering import remembered
from tests.support.stack import Installation

LONG_FOLDERS = {"system", "guards", "soak", "real_data"}
BLOATED_TABLES = """
    SELECT oid::regclass FROM pg_class
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND pg_relation_size(oid) > 200000
"""

# As the product's own processes do.
collect_seldom()
_populate = remembered(Market.populate)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in LONG_FOLDERS or item.path.name.startswith("test_random_"):
            item.add_marker("long")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with postgres.running(settings.DATA_FOLDER):
        yield


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    # Autovacuum cannot see a test's uncommitted rows, and would tell the planner there are none.
    with django_db_blocker.unblock():
        sql.execute("ALTER SYSTEM SET autovacuum = off")
        sql.execute("SELECT pg_reload_conf()")


@pytest.fixture(scope="module", autouse=True)
def dead_rows_swept(django_db_blocker):
    """Rows that tests rolled back would otherwise slow every later scan of their tables."""
    yield
    # The guards' modules share one transaction, and VACUUM cannot run inside it.
    if connection.connection and not connection.in_atomic_block:
        with django_db_blocker.unblock():
            for table in sql.column(BLOATED_TABLES):
                sql.execute(f"VACUUM FULL {table}")


class InlineLoop:
    """Stands in for the worker: it runs the real loop's batches while a request waits."""

    def __init__(self):
        self.shelf = Shelf()
        self.stopped = False

    def drain(self):
        while batch.run(self.shelf, range(PARTITIONS)):
            pass

    def wait_until(self, condition, channel, seconds):
        if not self.stopped:
            self.drain()
        return condition()


@pytest.fixture
def loop(monkeypatch):
    inline = InlineLoop()
    monkeypatch.setattr(wakeups, "wait_until", inline.wait_until)
    return inline


def _supervisor(name):
    return Caller(connection_create.run(COMMAND_LINE, {"name": name}).value.token)


@pytest.fixture
def supervisor(db):
    return _supervisor


@pytest.fixture
def start():
    """The sandbox's first instant. Override or parametrize it for another."""
    return START


@pytest.fixture
def damaged():
    """A test that breaks the books on purpose says so here."""
    return []


@remembered
def _begin(market, start):
    clock.start(datetime.fromisoformat(start))
    market.house = _supervisor("house")


@pytest.fixture
def empty_market(db, loop, start, damaged):
    """Whatever a test does with it, every invariant must hold afterwards."""
    yield _begin(Market(None, Caller), start)
    assert not DayEndStep.objects.filter(detail__contains="unexpected").exists()
    assert [name for name, breaches in invariants.run().items() if breaches] == damaged


@pytest.fixture
def market(empty_market):
    """Brokers 3 and 72, each with accounts 1001 and 1002, and WEGE3 listed without tunnels."""
    return _populate(empty_market)


@pytest.fixture
def sign_in(db):

    def browser(name, participant=None, read_only=False):
        data = {"username": name, "participant": participant, "read_only_access": read_only}
        client = Client()
        client.force_login(user_create.run(COMMAND_LINE, {**data, "password": "long enough"}).value)
        return client

    return browser


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


@pytest.fixture(autouse=True)
def fresh_charts(monkeypatch):
    """What a page shows must not depend on how busy the machine is."""
    monkeypatch.setattr(slow, "SLOW_SECONDS", float("inf"))


@pytest.fixture(autouse=True)
def english():
    """A request leaves its language active on the thread, which the next test would inherit."""
    yield
    translation.deactivate()
