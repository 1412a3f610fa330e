"""Two whole installations, on a PostgreSQL and a Redis that neither of them runs."""

import secrets
from concurrent.futures import ThreadPoolExecutor

import pytest

from marketops.db.locks import Lock
from marketops.runtime import postgres, stack
from marketops.runtime.folder import DataFolder
from marketops.runtime.processes import Child, stop_all
from tests.soak.business import SHARES, Business
from tests.soak.checks import check
from tests.support.callers import pick
from tests.support.market import MONDAY, START, TUESDAY
from tests.support.stack import Installation, eventually

PARTITIONS_BY_WORKER = """
    SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = %s GROUP BY pid
"""


def partitions_by_worker(database):
    return [count for (count,) in database.execute(PARTITIONS_BY_WORKER, [Lock.PARTITION])]


@pytest.fixture
def machines(installation, tmp_path):
    """`installation` only lends its folder to the servers."""
    (tmp_path / "data").mkdir(exist_ok=True)
    folder = DataFolder(tmp_path / "data")
    variables = {
        "DATABASE_URL": f"postgresql://marketops@/postgres?host={folder.socket_folder(postgres.SOCKETS)}",
        "REDIS_URL": f"unix://{folder.socket_folder('run')}/valkey.sock",
        "MARKETOPS_SECRET_KEY": secrets.token_urlsafe(48),
    }
    redis = Child("valkey", stack.valkey(), folder.log("valkey"), folder.private("run"))
    with postgres.running(folder):
        redis.start()
        for name in "ab":
            (tmp_path / name).mkdir()
        made = [Installation(tmp_path / name, **variables) for name in "ab"]
        made[0].house_token = installation.house_token
        yield made
        stop_all([redis])


@pytest.mark.release
def test_partitions_are_shared_and_taken_over_and_nothing_runs_twice(machines, installation):
    first, second = machines
    with first.sandbox(START), second.running("serve"), installation.database() as database:
        database.autocommit = True
        business = Business(machines, seed=1)
        eventually(lambda: partitions_by_worker(database) == [1, 1, 1, 1])
        business.day(MONDAY)

        with ThreadPoolExecutor(1) as pool:
            is_lost = False
            tuesday = pool.submit(business.day, TUESDAY, lambda: is_lost)
            eventually(lambda: business.done["rounds"] > 2 or tuesday.done(), 180)
            for process in first.processes():
                process.kill()
            is_lost = True
            tuesday.result()

        eventually(lambda: partitions_by_worker(database) == [2, 2])
        check(business, database, [MONDAY, TUESDAY])
        second.verify()
    assert not (second.folder / "data/postgres").exists()


@pytest.mark.release
def test_a_hung_worker_loses_its_partitions_and_harms_nothing_when_it_wakes(installation):
    with installation.sandbox(START), installation.database() as database:
        database.autocommit = True
        market, worker = installation.market(), installation.child("matching@")
        broker = market.add_broker("901")
        for symbol in SHARES:
            market.add_share(symbol)

        def trade_everywhere(side):
            terms = (market.terms("901", side, 100, "10.00", instrument=each) for each in SHARES)
            broker.post("orders/batch/", commands=[{"action": "new", **each} for each in terms])
            eventually(lambda: not broker.rows("orders/", status="pending"), 120)

        eventually(lambda: partitions_by_worker(database) == [2, 2])
        trade_everywhere("sell")
        worker.suspend()
        try:
            trade_everywhere("buy")
            eventually(lambda: partitions_by_worker(database) == [4])
        finally:
            worker.resume()
        eventually(lambda: partitions_by_worker(database) == [2, 2])
        # The books in its memory still have the sells that were filled while it hung.
        trade_everywhere("buy")

        assert pick(broker.rows("orders/"), "status") == ["filled"] * 8 + ["open"] * 4
        installation.verify()
