"""`marketops import --list` before the first `serve`."""

import pytest

from tests.support.files import cotahist, quote
from tests.support.market import START


@pytest.fixture
def quotes(tmp_path):
    (path := tmp_path / "COTAHIST.TXT").write_bytes(cotahist(quote("CAJU3")))
    return path


def test_books_listed_with_nothing_running_take_orders_once_it_is_served(installation, quotes):
    command = ("import", quotes, "--list", "all", "--sandbox-clock")
    tried = installation.command(*command, "2020-01-06T10:30:00", "--dry-run")
    done = installation.command(*command, START)
    assert ["listings created: 1" in each.stdout for each in (tried, done)] == [True, True]

    with installation.running("serve"):
        market = installation.market()
        for code in ("3", "72"):
            market.add_broker(code)
        assert market.house.get("clock/")["now"] == START
        assert market.match("10.00", instrument="CAJU3")["status"] == "filled"


@pytest.mark.release
def test_a_clock_cannot_start_before_the_day_of_books_already_listed(installation, quotes):
    assert installation.command("import", quotes, "--list", "all").returncode == 0

    result = installation.command("serve", "--port", "0", "--sandbox-clock", "2016-01-04T10:30:00")

    assert (result.returncode, "cannot start before that day" in result.stderr) == (1, True)
