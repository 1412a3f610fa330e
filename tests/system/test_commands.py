import re
import tomllib

from tests.support.files import cotahist, quote
from tests.support.needs import ROOT
from tests.support.stack import Installation


def test_commands_work_without_a_server_and_leave_nothing_running(tmp_path):
    installation = Installation(tmp_path)

    def fails(*arguments):
        result = installation.command(*arguments)
        assert (result.returncode, "Traceback" in result.stderr) == (1, False)
        return result.stderr

    (tmp_path / "brokers.csv").write_text("code,name\n3,Três\n")
    (tmp_path / "short.txt").write_bytes(cotahist(quote("CAJU3"))[:300])

    assert "participants created: 1" in installation.command("import", "brokers.csv").stdout
    assert re.fullmatch(
        r"\S{40,}\n", installation.command("token", "a", "--participant", "3").stdout
    )
    assert "Password: " in installation.command("user", "clerk", "--participant", "3").stdout
    assert "already exists" in fails("user", "clerk", "--supervisor")
    assert "'4' is unknown" in fails("token", "b", "--participant", "4")
    assert "cut short" in fails("import", "short.txt")
    assert "cannot read" in fails("import", "absent.txt")
    installation.verify()
    assert installation.processes() == []
    assert (tmp_path / "data/secret-key").stat().st_mode & 0o077 == 0


def test_behind_a_tls_proxy_djangos_deployment_checks_pass(tmp_path):
    def check(**variables):
        arguments = ("check", "--deploy", "--tag", "security", "--fail-level", "WARNING")
        return Installation(tmp_path, **variables).command(*arguments).returncode

    assert (check(), check(MARKETOPS_TLS_PROXY="1")) == (1, 0)


def test_the_version_is_the_projects(tmp_path):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]

    assert Installation(tmp_path).command("--version").stdout == f"{version}\n"
