import threading
from concurrent.futures import ThreadPoolExecutor

from tests.support.callers import pick
from tests.support.market import START, WEDNESDAY
from tests.support.stack import Installation, eventually


def test_a_backup_taken_under_load_restores_verifies_and_carries_on(installation, tmp_path):
    file, acknowledged, done = tmp_path / "day.backup", [], threading.Event()

    def trade():
        while not done.is_set():
            market.sell("72-1001", 100, "10.00")
            acknowledged.append(market.buy("3-1001", 100, "10.00")["id"])

    with installation.sandbox(START), ThreadPoolExecutor(1) as pool:
        market = installation.market().populate()
        market.deposit("72-1001", 10**7)
        load = pool.submit(trade)
        eventually(lambda: len(acknowledged) > 5)
        before = list(acknowledged)
        backup = installation.command("backup", file)
        done.set()
        load.result()
        assert backup.returncode == 0, backup.stderr
        assert "a data set here already" in installation.command("restore", file).stderr
    assert (len(acknowledged) > len(before), file.stat().st_mode & 0o077) == (True, 0)

    (tmp_path / "new").mkdir()
    restored, whole = Installation(tmp_path / "new"), file.read_bytes()
    (tmp_path / "short").write_bytes(whole[:-2000])
    (tmp_path / "other").write_text("code,name\n")
    for arguments, cause in [
        (("backup", file), "no data set here"),
        (("restore", tmp_path / "short"), "nothing was kept"),
        (("restore", tmp_path / "other"), "pg_restore failed"),
    ]:
        result = restored.command(*arguments)
        assert (result.returncode, cause in result.stderr) == (1, True), result.stderr
    assert file.read_bytes() == whole

    assert restored.command("restore", file).returncode == 0
    with restored.running("serve"):
        restored.rejoin(market)
        assert set(before) <= set(pick(market.house.rows("orders/", status="filled"), "id"))
        market.sell("72-1001", 100, "10.00")
        assert market.buy("3-1001", 100, "10.00")["status"] == "filled"
        market.go_to(WEDNESDAY, "16:00")

        bought = 100 * len(market.house.rows("trades/"))
        assert market.holdings("3-1001") == [("WEGE3", "2101-6", bought)]
        restored.verify()
