"""`make release-fixture`: runs a commit's own code, and keeps what it offers and what it stores."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import django

from tests.releases import FOLDER, RELEASES, week, write
from tests.support.needs import ROOT
from tests.support.stack import Installation, eventually

PRODUCT = ("marketops", "clearing", "matching", "templates", "Makefile")
READERS = ("supervisor", week.BUYER)
# They name this machine's paths, and a data folder does without them.
LEFT_OUT = {"logs", "run", "server.log", "postmaster.opts"}


def main(commit="HEAD"):
    commit = _git("rev-parse", "--short", commit).decode().strip()
    target = FOLDER / str(max(RELEASES, default=0) + 1)
    with TemporaryDirectory() as scratch:
        source, draft = Path(scratch, "source"), Path(scratch, "draft")
        for folder in (source, draft):
            folder.mkdir()
        subprocess.run(
            ["tar", "-x"], input=_git("archive", commit, *PRODUCT), cwd=source, check=True
        )
        variables = {
            **{name: text for name, text in os.environ.items() if not name.endswith("_URL")},
            "PYTHONPATH": os.pathsep.join([str(source), str(ROOT)]),
            "DJANGO_SETTINGS_MODULE": "marketops.settings",
            "MARKETOPS_DATA": str(Path(scratch, "unused")),
        }
        program = f"from tests.releases.record import record; record({str(draft)!r})"
        subprocess.run([sys.executable, "-c", program], cwd=source, env=variables, check=True)
        (draft / "commit").write_text(f"{commit}\n")
        shutil.copytree(draft, target)
    print(f"Commit {commit} is release {target.name}: add {target.relative_to(ROOT)} to git.")


def _git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


def record(draft):
    """In a process that imports the release's packages."""
    django.setup()
    from tests.releases import python_names, surface

    draft = Path(draft)
    write(draft, "surface", surface.surface(python_names.public_names()))
    with TemporaryDirectory() as folder:
        _record_data(Installation(Path(folder)), draft)


def _record_data(installation, draft):
    with installation.running("demo"):
        secrets = json.loads((installation.folder / "data" / "demo.json").read_text())

    def callers():
        return {name: installation.caller(token) for name, token in secrets["tokens"].items()}

    with installation.running("serve"):
        with installation.database() as database:
            # Tokens expire by the wall clock, and these must serve for as long as the tests do.
            database.execute("UPDATE access_connection SET expires_at = NULL")
        _stop_in_mid_day(callers())
        rows = {name: dict(_everything_shown(callers()[name])) for name in READERS}
        installation.command("backup", draft / "backup").check_returncode()
    _pack(installation.folder / "data", draft / "folder.tar.xz")
    with installation.running("serve"):
        write(draft, "seen", {"secrets": secrets, "rows": rows, **week.carry_on(callers())})
        installation.verify()


def _stop_in_mid_day(callers):
    """After the delivery run and before the payments, with an auction running."""
    house = callers["supervisor"]
    now = datetime.fromisoformat(house.put("clock/", running=False)["now"])
    house.put("clock/", now=now.replace(hour=11, minute=30, second=0, microsecond=0).isoformat())
    house.post(f"listings/{week.AUCTIONED}/auction/", minutes=30, reason="A large order")
    week.cross(callers, "in-the-auction")
    eventually(lambda: not house.rows("import-jobs/", status=["pending", "running"]))


def _everything_shown(caller):
    from marketops.api.resources import RESOURCES

    lists = [f"{each.path}/{'?all=true' if each.subset else ''}" for each in RESOURCES.values()]
    books = [f"books/{each['instrument']}/" for each in caller.rows("listings/")]
    for address in (*lists, *books, "events/", "clock/"):
        yield address, week.shown(caller, address)


def _pack(folder, target):
    from marketops.runtime import postgres
    from marketops.runtime.folder import DataFolder

    def kept(entry):
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return None if Path(entry.name).name in LEFT_OUT else entry

    with postgres.running(DataFolder(folder)) as cluster:
        pass
    # A server that stopped cleanly needs none of its log, which would be most of the archive.
    cluster._check("pg_resetwal", "-D", "data")
    with tarfile.open(target, "w:xz") as archive:
        archive.add(folder, "data", filter=kept)


if __name__ == "__main__":
    main(*sys.argv[1:])
