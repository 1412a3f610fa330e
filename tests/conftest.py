"""Tests run on the embedded PostgreSQL. Those with no installation run the matching loop inline."""

import re
import sys
from datetime import datetime
from importlib import import_module
from traceback import walk_stack

import pytest
from django.apps import apps
from django.conf import settings
from django.db import connection
from django.db.models.signals import post_migrate
from django.template import Template
from django.test import Client
from django.utils import translation

from clearing.lending.models import LendingFee
from clearing.registry.models import Contract, OptionClass
from marketops import invariants
from marketops.access.actors import COMMAND_LINE
from marketops.access.services.credentials import connection_create, user_create
from marketops.dayend.models import DayEndStep
from marketops.db import prepared, sql, wakeups
from marketops.i18n.messages import Message
from marketops.i18n.sentences import SentenceField
from marketops.kit import slow
from marketops.management.base import migrate
from marketops.records import feed
from marketops.runtime import postgres
from marketops.runtime.collector import collect_seldom
from marketops.timekeeping import clock
from marketops.timekeeping.models import DeadlineFailure
from marketops.venue.models import Control
from tests.support.cached_setup import cached_setup
from tests.support.callers import Caller
from tests.support.events import EventCheck
from tests.support.loop import InlineLoop
from tests.support.market import START, Market
from tests.support.stack import Installation

LONG_FOLDERS = {"browser", "guards", "soak", "real_data", "system"}
# The longest tests start first, so that no worker is left alone with one at the end.
STARTING_ORDER = ["browser", "guards", "random_market", "releases", "soak", "real_data", "system"]
# The tests in each of these share one demo, so one worker runs them all.
SHARING_FOLDERS = {"browser", "guards"}
BLOATED_TABLES = """
    SELECT oid::regclass FROM pg_class
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND pg_relation_size(oid) > 200000
"""
WRITES_OBLIGATIONS = re.compile('(INSERT INTO|UPDATE|DELETE FROM) "custody_obligation"')

# As the product's own processes do.
collect_seldom()
_populate = cached_setup(Market.populate)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        folder = item.path.parent.name
        if folder in LONG_FOLDERS or item.path.name.startswith("test_random_"):
            item.add_marker("long")
        if folder in SHARING_FOLDERS:
            item.add_marker(pytest.mark.xdist_group(folder))
        if _is_a_further_seed(item):
            item.add_marker("release")
    places = {folder: place for place, folder in enumerate(STARTING_ORDER)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(places)))


def _is_a_further_seed(item):
    """The gate runs the first quarter of a test's seeds, and at least one."""
    for mark in item.iter_markers("parametrize"):
        if mark.args[0] == "seed":
            seeds = list(mark.args[1])
            return item.callspec.params["seed"] in seeds[max(len(seeds) // 4, 1) :]
    return False


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker):
    """A new data set in the throw-away folder, made as a first start makes it."""
    with postgres.running(settings.DATA_FOLDER):
        with django_db_blocker.unblock():
            migrate()
            # It cannot see a test's uncommitted rows, and would tell the planner there are none.
            sql.execute("ALTER SYSTEM SET autovacuum = off")
            sql.execute("SELECT pg_reload_conf()")
            # A session's first temporary table makes a schema, which discards every stored plan.
            # Made within a test, it would be rolled back and made again by the next.
            sql.execute("CREATE TEMPORARY TABLE first ()")
        post_migrate.connect(_restore_first_rows, apps.get_app_config("lending"))
        yield


def _restore_first_rows(**_signal):
    """A test that commits ends by emptying every table, and then Django sends `post_migrate`."""
    if not LendingFee.objects.exists():
        sql.execute(import_module("clearing.lending.migrations.0002_published_fees").FEES)
    if not Contract.objects.exists():
        # With the ids that they had, since the rows of a cached set-up point at them.
        for table in ("registry_contract", "registry_optionclass"):
            sql.execute(f"ALTER TABLE {table} ALTER id RESTART")
        seeding = import_module("clearing.registry.migrations.0006_contracts_and_rates")
        sql.execute(seeding.CONTRACTS)
        sql.execute(import_module("clearing.derivatives.migrations.0004_forwards_swaps").SWAP)
    if not OptionClass.objects.exists():
        sql.execute(import_module("clearing.registry.migrations.0008_option_classes").CLASSES)
    if not Control.objects.exists():
        sql.execute(import_module("marketops.venue.migrations.0002_controls").CONTROLS)


@pytest.fixture(scope="session", autouse=True)
def templates_unwatched(django_test_environment):
    """Django's test client would copy the context of every template, which no test reads."""
    Template._render = lambda template, context: template.nodelist.render(context)


@pytest.fixture(scope="module", autouse=True)
def dead_rows_swept(django_db_blocker):
    """Rows that tests rolled back would otherwise slow every later scan of their tables."""
    yield
    # The guards' modules share one transaction, and VACUUM cannot run inside it.
    if connection.connection and not connection.in_atomic_block:
        with django_db_blocker.unblock():
            for table in sql.column(BLOATED_TABLES):
                sql.execute(f"VACUUM FULL {table}")


def _only_custody_writes_obligations(execute, statement, *rest):
    """For the ORM's writes, which no reading of the source would find. See test_wiring.py too."""
    if isinstance(statement, str) and WRITES_OBLIGATIONS.match(statement):
        callers = (frame.f_globals["__name__"] for frame, _line in walk_stack(sys._getframe(1)))
        ours = (name for name in callers if name.startswith(("clearing", "matching", "tests.")))
        writer = next((name for name in ours if name != __name__), "tests.")
        assert writer.startswith(("clearing.custody.", "tests.")), f"{writer} writes obligations"
    return execute(statement, *rest)


@pytest.fixture(scope="session", autouse=True)
def event_check():
    """For the whole session, so that it also sees what the shared demos publish."""
    check = EventCheck()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(feed, "publish_all", check.watching(feed.publish_all))
        yield check


@pytest.fixture(autouse=True)
def events_as_declared(event_check):
    """Fails afterwards, since the sweep and the loop would catch an error raised in the feed."""
    yield
    if found := event_check.take():
        pytest.fail("\n".join(["marketops/api/openapi/events.toml:", *found]), pytrace=False)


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


@pytest.fixture
def expected_failures():
    """A test that makes a deadline fail on purpose adds its name."""
    return []


@cached_setup
def _begin(market, start):
    clock.start(datetime.fromisoformat(start))
    market.house = _supervisor("house")


def _store_with_its_code(field, row, add, store=SentenceField.pre_save):
    text = store(field, row, add)
    assert not text or isinstance(text, Message), f"{field} gets a sentence with no code: {text}"
    return text


@pytest.fixture
def empty_market(db, loop, start, damaged, expected_failures, monkeypatch):
    """Whatever a test does with it, every invariant must hold afterwards."""
    monkeypatch.setattr(SentenceField, "pre_save", _store_with_its_code)
    with connection.execute_wrapper(_only_custody_writes_obligations):
        yield _begin(Market(None, Caller), start)
    assert not DayEndStep.objects.filter(detail__contains="unexpected").exists()
    assert not DeadlineFailure.objects.exclude(deadline__in=expected_failures).values_list("cause")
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
def unused_installation(tmp_path):
    return Installation(tmp_path)


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    made = Installation(tmp_path_factory.mktemp("template"))
    assert made.supervisors_token()
    return made


@pytest.fixture
def installation(unused_installation, template):
    """It has its tables and a supervisor's token, but no clock yet."""
    # Root without user namespaces keeps the cluster outside the data folder, beyond a copy's reach.
    if (template.folder / "data" / "postgres").is_symlink():
        return unused_installation
    return unused_installation.begin_as(template)


@pytest.fixture(autouse=True)
def fresh_charts(monkeypatch):
    """What a page shows must not depend on how busy the machine is."""
    monkeypatch.setattr(slow, "SLOW_SECONDS", float("inf"))


@pytest.fixture(autouse=True)
def plans_kept(request, monkeypatch):
    """Only real data makes a table outgrow its plan. Elsewhere, planning again is time lost."""
    if request.path.parent.name != "real_data":
        monkeypatch.setattr(prepared, "PLAN_SECONDS", 120)


@pytest.fixture(autouse=True)
def english():
    """A request leaves its language active on the thread, which the next test would inherit."""
    yield
    translation.deactivate()
