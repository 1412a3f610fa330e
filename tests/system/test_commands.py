import re
import tomllib

import pytest

from tests.support.files import cotahist, quote
from tests.support.needs import ROOT
from tests.support.stack import Installation


@pytest.mark.release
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


@pytest.mark.release
def test_setup_prepares_a_live_venue_and_the_deployment_check_knows(installation):
    def warned():
        return re.findall(
            r"control '(\w+)' is off", installation.command("check", "--deploy").stderr
        )

    with installation.running("serve"):
        assert "these controls are off: deposits, incoming" in installation.output.read_text()
    assert len(warned()) == 5
    for options, cause in (
        ([], "--name"),
        (["--name", "X", "--supervisor", "ana"], "--supervisor"),
    ):
        refused = installation.command("setup", *options)
        assert (refused.returncode, cause in refused.stderr) == (1, True)

    done = installation.command("setup", typed="Bolsa Nova\nana\nana\nbia\n")

    assert "Venue: Bolsa Nova" in done.stdout
    assert re.findall(r"Login: (\w+)\nPassword: \S{16}", done.stdout) == ["ana", "bia"]
    assert warned() == []
    renamed = installation.command("setup", "--name", "Outra").stdout
    assert ("Venue: Bolsa Nova" in renamed, "must approve" in renamed) == (True, True)
