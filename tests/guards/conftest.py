"""These tests share one populated market, which takes too long to build for each."""

import socket

import pytest
from django.db import transaction

from marketops.db import wakeups
from marketops.webhooks import transport
from tests.conftest import InlineLoop
from tests.support.demo_market import DemoMarket


@pytest.fixture(scope="package")
def demo_market(django_db_setup, django_db_blocker):
    """Each test's transaction is a savepoint in this one, which is rolled back at the end."""
    with django_db_blocker.unblock(), transaction.atomic():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(wakeups, "wait_until", InlineLoop().wait_until)
            built = DemoMarket()
        yield built
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def unthrottled(db, loop, settings):
    settings.TOKEN_RATE_MAX = settings.ANONYMOUS_RATE_MAX = 10**6


@pytest.fixture(autouse=True)
def offline(db, monkeypatch):
    """A generated webhook's address must be neither resolved nor called."""
    reached = []

    def refuse(target, *arguments, **options):
        reached.append(target)
        raise OSError("These tests reach no host")

    for resolver in ("getaddrinfo", "gethostbyname", "gethostbyname_ex"):
        monkeypatch.setattr(socket, resolver, refuse)
    monkeypatch.setattr(transport, "post", refuse)
    yield
    assert reached == []
