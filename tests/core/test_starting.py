"""A start waits for as long as something moves, and says what it is waiting for."""

from itertools import chain, repeat

import pytest

from marketops.db import sql
from marketops.management.base import migrate
from marketops.monitoring import health
from marketops.runtime import stack
from marketops.runtime.folder import DataFolder, StartupError

# Each look takes a tenth of a second or more, so these outlast the patience set below.
LOOKS = 12


@pytest.fixture
def starting(tmp_path, monkeypatch):
    monkeypatch.setattr(stack, "START_SECONDS", 0.8)
    monkeypatch.setattr(stack, "REPORT_SECONDS", 0)
    with stack.Stack(DataFolder(tmp_path), "127.0.0.1", 0) as made:
        yield made


def test_a_part_that_stands_still_is_named_with_the_end_of_its_log(starting):
    starting._launch("worker-clearing", ["sh", "-c", "echo stuck here; exec sleep 600"])

    with pytest.raises(StartupError, match=r"(?s)the deadline sweep.*worker-clearing.log.*stuck"):
        starting._wait_for(lambda: [health.SWEEP])


def test_a_part_that_is_slow_but_at_work_is_waited_for(starting, capsys):
    starting._launch("worker-matching", ["sh", "-c", "while :; do :; done"])

    starting._wait_for(chain(repeat([health.MATCHING], LOOKS), [[]]).__next__)

    assert capsys.readouterr().err == "Waiting for the matching loop.\n" * LOOKS


def test_a_worker_that_cannot_start_is_named_with_its_error(starting):
    starting._launch("worker-files", ["sh", "-c", "no_such_worker"])

    with pytest.raises(StartupError, match=r"(?s)worker-files did not start.*no_such_worker"):
        starting._wait_for(lambda: ["web"])


def test_data_that_a_newer_version_has_upgraded_is_refused(db):
    sql.execute("INSERT INTO django_migrations VALUES (DEFAULT, 'custody', '9999_later', now())")

    with pytest.raises(StartupError, match="newer version has upgraded this data set"):
        migrate()
