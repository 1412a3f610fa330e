"""Scenarios and checkpoints beside the real workers."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

from tests.support.callers import pick
from tests.support.market import MONDAY, START, at
from tests.support.receiver import receiving
from tests.support.stack import eventually

IS_WAITING = """
    SELECT EXISTS (SELECT FROM pg_stat_activity
                   WHERE wait_event_type = 'Lock' AND query LIKE 'INSERT INTO "records_audit%')
"""


def test_a_market_returns_to_its_morning_while_it_is_served(installation):
    (installation.folder / "bad.yaml").write_text(
        "scenario: Bad\nclock: 2020-03-02 10:00\nfirms:\n  - {code: 7}\n  - {kode: 8}\n"
    )
    refused = installation.command("serve", "--port", "0", "--scenario", "bad.yaml")
    assert (refused.returncode, "Line 5: kode: Unknown field" in refused.stderr) == (1, True)

    with installation.running("serve", "--scenario", "plain-day"), receiving() as receiver:
        market = installation.market()
        house = market.house
        assert pick(house.rows("participants/"), "code") == ["1", "2", "3"]
        house.post("checkpoints/", name="morning")
        house.post("webhook-addresses/", url=receiver.url)
        house.post("webhooks/", url=receiver.url)
        morning = market.book("CAJU3")
        assert morning["bids"]
        market.go_to(MONDAY, "14:00")
        day = house.rows("trades/")

        _kill_a_return_at_its_last_write(installation)
        assert house.rows("trades/") == day

        with ThreadPoolExecutor(1) as aside:
            other = installation.caller(house.token)
            mistyped = aside.submit(_mistype_the_year, other)
            eventually(lambda: house.get("clock/")["now"] > at(MONDAY, "15:00"))
            assert installation.command("checkpoint", "restore", "morning").returncode == 0
        assert mistyped.result() == (409, START)

        assert (house.get("clock/")["now"], market.book("CAJU3")) == (START, morning)
        eventually(lambda: "checkpoint.restored" in pick(receiver.events(), "kind"))
        for time in ("10:59", "11:00", "12:45", "14:00"):
            market.go_to(MONDAY, time)
        assert len(day) > 5
        assert house.rows("trades/") == day
        installation.verify()


def _mistype_the_year(house):
    answer = house.send("PUT", "clock/", {"now": "2036-03-02T15:00"})
    return answer.status, house.get("clock/")["now"]


def _kill_a_return_at_its_last_write(installation):
    with installation.database() as blocker, installation.database() as watcher:
        watcher.autocommit = True
        # The return's audit entry then waits, with every other table already put back.
        blocker.execute(
            "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END $$;"
            "CREATE TRIGGER stall BEFORE INSERT ON records_auditentry"
            " FOR EACH ROW EXECUTE FUNCTION stall(); COMMIT; SELECT pg_advisory_lock(1)"
        )
        command = [*installation.program, "checkpoint", "restore", "morning"]
        with subprocess.Popen(command, env=installation.environment) as returning:
            eventually(lambda: watcher.execute(IS_WAITING).fetchone()[0])
            returning.kill()
        blocker.execute("SELECT pg_advisory_unlock(1); DROP FUNCTION stall CASCADE")
