"""The commands of docs/recovery.md, run as they are written there."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from marketops.runtime import postgres, programs
from tests.support.callers import pick
from tests.support.deployment import moved, new_key, shipped
from tests.support.market import START, WEDNESDAY
from tests.support.needs import ROOT
from tests.support.stack import Installation, eventually

MANUAL = (ROOT / "docs/recovery.md").read_text()


class Server:
    """An outside PostgreSQL, and a marketops machine that uses it."""

    def __init__(self, folder, name, port, sockets):
        self.folder, self.data = folder, folder / f"{name}-cluster"
        self.address = f"host={sockets} port={port} user={postgres.USER} dbname=postgres"
        self.places = {"/srv/archive": folder / "archive", "/etc/marketops": folder}
        self.variables = {
            "PATH": f"{programs.postgres_folder()}:{os.environ['PATH']}",
            **{"PGDATA": str(self.data), "PGHOST": sockets, "PGPORT": str(port)},
            **{"PGUSER": postgres.USER, "PGDATABASE": "postgres"},
        }
        (folder / name).mkdir()
        self.machine = Installation(
            folder / name, DATABASE_URL=self.address, MARKETOPS_SECRET_KEY="shared " * 8
        )

    def shell(self, script, **variables):
        as_owner = postgres.IN_USER_NAMESPACE if os.geteuid() == 0 else ()
        done = subprocess.run(
            [*as_owner, "bash", "-euc", script],
            env=self.variables | variables,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def follow(self, heading, **variables):
        script = re.search(rf"### {heading}\n.*?```sh\n(.*?)```", MANUAL, re.DOTALL)[1]
        self.shell(moved(script, self.places), **variables)

    def ask(self, query):
        with psycopg.connect(self.address) as database:
            return [value for (value,) in database.execute(query)]

    def pull_the_plug(self):
        self.shell("if pg_ctl status; then pg_ctl stop --mode immediate; fi")


@pytest.fixture
def servers(installation, tmp_path):
    if not installation.house_token:
        pytest.skip("root cannot run PostgreSQL here without user namespaces")
    with tempfile.TemporaryDirectory() as sockets:
        names = ("primary", "standby", "recovered")
        made = [Server(tmp_path, name, 5001 + n, sockets) for n, name in enumerate(names)]
        primary = made[0]
        (tmp_path / "data" / postgres.SOCKETS).rename(primary.data)
        with (primary.data / "postgresql.conf").open("a") as settings:
            settings.write(f"unix_socket_directories = '{sockets}'\n")
        primary.machine.house_token = installation.house_token
        (tmp_path / "recipients").write_text(new_key(tmp_path / "backup.key"))
        (tmp_path / "deploy").mkdir()
        Path(tmp_path, "deploy/archiving.sql").write_text(shipped("archiving.sql", primary.places))
        try:
            primary.shell('pg_ctl start --log "$PGDATA.log"')
            yield made
        finally:
            for server in made:
                server.pull_the_plug()


@pytest.mark.release
def test_a_standby_loses_no_trade_and_recovery_stops_at_the_chosen_instant(servers, tmp_path):
    primary, standby, recovered = servers
    primary.follow("Archiving")
    primary.follow("A base backup")
    standby.follow("Making one", PRIMARY=primary.address)
    primary.follow("Waiting for it")
    eventually(lambda: primary.ask("SELECT sync_state FROM pg_stat_replication") == ["sync"])

    with primary.machine.sandbox(START):
        market = primary.machine.market().populate()
        market.deposit("72-1001", 1000)
        market.house.post("webhook-addresses/", url="https://127.0.0.1:1/")
        hook = market.house.post("webhooks/", url="https://127.0.0.1:1/")
        market.house.post(f"webhooks/{hook['id']}/pause/")

        def trade(price):
            market.sell("72-1001", 100, price)
            assert market.buy("3-1001", 100, price)["status"] == "filled"

        trade("10.00")
        (instant,) = primary.ask("SELECT clock_timestamp()::text")
        trade("10.01")
        (last,) = primary.ask("SELECT pg_walfile_name(pg_switch_wal())")
        eventually((tmp_path / "archive/wal" / last).exists)
        trade("10.02")
        primary.pull_the_plug()

    recovered.follow("Recovering", TARGET=instant)
    assert recovered.ask("SELECT count(*) FROM matching_order") == [2]
    assert recovered.ask("SELECT pg_is_in_recovery()") == [False]
    recovered.machine.verify()
    archived = [file for file in (tmp_path / "archive").rglob("*") if file.is_file()]
    whole = [file for file in archived if file.suffix != ".part"]
    assert {file.read_bytes()[:21] for file in whole} == {b"age-encryption.org/v1"}
    recovered.pull_the_plug()

    standby.follow("Failing over")
    with standby.machine.running("serve"):
        standby.machine.rejoin(market)
        assert pick(market.house.rows("trades/"), "price") == ["10.00", "10.01", "10.02"]
        trade("10.03")
        market.go_to(WEDNESDAY, "16:00")
        assert market.holdings("3-1001") == [("WEGE3", "2101-6", 400)]
        standby.machine.verify()
