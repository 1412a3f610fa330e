"""The pytest plugin, in a project of a broker's own."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support.needs import ROOT

MORE_TESTS = """
import pytest
from marketops.testing import ApiError


@pytest.mark.parametrize("_again", range(2))
def test_each_starts_from_the_morning(sandbox, _again):
    assert f"{sandbox.clock.now:%F %R}" == "2026-03-02 10:30"
    broker, hook = sandbox.broker("1"), {"url": "http://127.0.0.1:9/hooks"}
    assert broker.rows("orders/") == []
    sandbox.house.post("webhook-addresses/", participant="1", **hook)
    sandbox.behave("2", answers="reject")
    broker.sell("JABU4", 100, broker.book("JABU4").bids[0].price)
    resting = broker.buy("CAJU3", 100, "18.00")
    assert broker.cancel(resting) == broker.order(resting) != resting
    (part,) = broker.allocations(account="1-capture")
    with pytest.raises(ApiError) as refusal:
        broker.allocate(part, {"1-1001": 101})
    assert (refusal.value.status, refusal.value.rule[:3]) == (422, "ALC")
    broker.allocate(part, {"1-1002": 100})
    sandbox.clock.advance(seconds=1)
    assert [each["status"] for each in broker.rows("give-ups/")] == ["rejected"]


@pytest.mark.scenario("own.yaml")
def test_a_scenario_of_its_own(sandbox):
    sandbox.clock.go_to("12:06")
    events = sandbox.house.rows("scenario-events/")
    assert [each["status"] for each in events] == ["done", "done", "done", "waiting"]
"""


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def python(*arguments, cwd):
    """The installed package's own, if MARKETOPS_TEST_PROGRAM names one."""
    installed = os.environ.get("MARKETOPS_TEST_PROGRAM")
    program = Path(installed).with_name("python") if installed else sys.executable
    variables = {name: text for name, text in os.environ.items() if "DJANGO" not in name}
    # The broker's own database, which the sandbox must not touch.
    variables["DATABASE_URL"] = f"postgresql:///theirs?host={cwd}"
    return subprocess.run(
        [program, *arguments], cwd=cwd, env=variables, capture_output=True, text=True
    )


def test_the_guides_first_page_passes_and_leaves_no_process(unused_installation):
    folder = unused_installation.folder
    first = block("guide.md", "python")
    (folder / "test_cycle.py").write_text(first)
    (folder / "test_more.py").write_text(MORE_TESTS)
    (folder / "own.yaml").write_text(block("scenarios.md", "yaml"))

    done = python("-m", "pytest", "-q", "-Werror", "--basetemp", folder / "temporary", cwd=folder)

    assert "4 passed" in done.stdout, done.stdout + done.stderr
    assert len(first.splitlines()) <= 10
    assert unused_installation.processes() == []


def test_importing_it_loads_nothing_of_the_server(tmp_path):
    code = "import sys, marketops.testing; print(*{name.split('.')[0] for name in sys.modules})"

    loaded = set(python("-c", code, cwd=tmp_path).stdout.split())

    assert "marketops" in loaded
    assert not loaded & {"django", "celery", "psycopg", "clearing", "matching"}
