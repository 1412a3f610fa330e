"""An import job on the whole product, while things go wrong around it."""

import pytest
import redis

from marketops.runtime.folder import DataFolder
from tests.support.callers import pick
from tests.support.files import table
from tests.support.market import MONDAY, START
from tests.support.stack import eventually

ROWS = 600


@pytest.mark.release
def test_a_job_loads_once_after_a_kill_an_emptied_broker_and_giving_way(installation):
    with installation.sandbox(START), installation.database() as other:
        market = installation.market()
        broker = market.add_broker("3", accounts=())
        content = table("account,investor", *(f"{number}," for number in range(1, ROWS + 1)))
        # Uncommitted, the last row's account makes the job wait there for as long as we like.
        other.execute(
            "INSERT INTO registry_account (code, participant_id, number, type, status, "
            "barred_markets, barred_assets, takes_unallocated) "
            "SELECT %s, id, '', 'normal', 'active', '{}', '{}', 'none' FROM access_participant",
            [f"3-{ROWS}"],
        )
        sent = broker.http.post(
            "/api/v1/import-jobs/",
            files={"file": ("accounts.csv", content)},
            headers={"Authorization": f"Bearer {broker.token}"},
        ).json()

        def job(*names):
            return pick(broker.get(f"import-jobs/{sent['id']}/"), *names)

        def attempts():
            return other.execute("SELECT attempts FROM imports_importjob").fetchone()[0]

        eventually(lambda: job("lines_done", "lines_total") == (ROWS - 1, ROWS), 180)
        assert (job("status"), broker.rows("accounts/", type="normal")) == ("running", [])
        assert broker.http.get("/healthz").status_code == 200

        # A move of the clock runs the sweep, which needs a lock that the job shares.
        market.go_to(MONDAY, "10:31")
        eventually(lambda: attempts() == 2 and job("lines_done") > 0)

        installation.child("--queues files").kill()
        socket = DataFolder(installation.folder / "data").socket_folder("run") / "valkey.sock"
        redis.Redis(unix_socket_path=str(socket)).flushall()
        other.rollback()

        eventually(lambda: job("status") == "effective", 180)
        assert (attempts(), job("counts")) == (3, {"accounts_opened": ROWS})
        assert len(broker.rows("accounts/", type="normal")) == ROWS
        assert len(broker.rows("imports/")) == 1
