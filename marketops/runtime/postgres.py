"""The embedded PostgreSQL: the first command that needs it starts it, the last one stops it."""

import fcntl
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from marketops.runtime import programs
from marketops.runtime.folder import DataFolder, StartupError, try_lock

USER = "marketops"
DATABASE = "postgres"
SOCKETS = "postgres/data"
NOBODY = 65534
IN_USER_NAMESPACE = ("unshare", "--user", f"--map-user={NOBODY}", f"--map-group={NOBODY}")
SYSTEM_FOLDER = Path("/var/lib/marketops")

# The socket lies in the cluster's own folder, which only its owner can enter.
# The market clock is the database's, so a wall clock that libfaketime fakes must reach it.
PASSED_ON = ("LD_PRELOAD", "FAKETIME")
CONFIGURATION = """
listen_addresses = ''
unix_socket_directories = '.'
max_connections = 200
shared_buffers = 256MB
work_mem = 32MB
wal_buffers = 32MB
max_wal_size = 4GB
random_page_cost = 1.1
jit = off
timezone = 'UTC'
"""


@dataclass(frozen=True)
class Cluster:
    home: Path
    binaries: Path
    prefix: tuple[str, ...] = ()
    user: int | None = None

    def is_running(self) -> bool:
        return self._call("pg_ctl", "status", "-D", "data").returncode == 0

    def start(self) -> None:
        if not (self.home / "data").exists():
            self._create()
        if not self.is_running():
            self._check("pg_ctl", "start", "-D", "data", "-l", "server.log", "-t", "600")

    def stop(self) -> None:
        if self.is_running():
            self._check("pg_ctl", "stop", "-D", "data", "-m", "fast", "-t", "600")

    def _create(self) -> None:
        # Built aside and renamed, so an interrupted first start leaves no half-made cluster.
        draft = self.home / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        self._check("initdb", "-D", "draft", "-U", USER, "-A", "trust", "-E", "UTF8", "--locale=C")
        with (draft / "postgresql.conf").open("a") as file:
            file.write(CONFIGURATION)
        draft.rename(self.home / "data")

    def _check(self, program: str, *arguments: str) -> None:
        result = self._call(program, *arguments)
        if result.returncode:
            log = self.home / "server.log"
            tail = log.read_text(errors="replace").splitlines()[-5:] if log.exists() else []
            raise StartupError("\n".join([f"{program} failed: {result.stderr.strip()}", *tail]))

    def _call(self, program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*self.prefix, str(self.binaries / program), *arguments],
            cwd=self.home,
            # The user's own PG* variables are meant for some other server.
            env={name: text for name, text in os.environ.items() if name.startswith(PASSED_ON)}
            | {"PATH": os.environ.get("PATH", os.defpath), "LC_ALL": "C"},
            user=self.user,
            group=self.user,
            extra_groups=None if self.user is None else [],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
        )


@contextmanager
def running(folder: DataFolder) -> Iterator[Cluster]:
    with folder.lock_file("postgres-control") as control, folder.lock_file("postgres") as in_use:
        fcntl.flock(control, fcntl.LOCK_EX)
        cluster = _cluster(folder)
        try:
            fcntl.flock(in_use, fcntl.LOCK_SH)
            cluster.start()
            fcntl.flock(control, fcntl.LOCK_UN)
            yield cluster
        finally:
            fcntl.flock(control, fcntl.LOCK_EX)
            if try_lock(in_use):
                cluster.stop()
            fcntl.flock(in_use, fcntl.LOCK_UN)


def revive(folder: DataFolder) -> bool:
    """Start the server again if it died, and say whether it had to."""
    with suppress(OSError, ValueError):
        os.kill(int((folder.path / SOCKETS / "postmaster.pid").read_text().partition("\n")[0]), 0)
        return False
    with folder.lock_file("postgres-control") as control:
        fcntl.flock(control, fcntl.LOCK_EX)
        try:
            _cluster(folder).start()
        except StartupError:
            # The dead server's children may still hold its memory; the next look tries again.
            return False
    return True


def _cluster(folder: DataFolder) -> Cluster:
    """PostgreSQL refuses to run as root, so root runs it under another id."""
    home, binaries = folder.path / "postgres", programs.postgres_folder()
    if os.geteuid() != 0:
        return Cluster(folder.private("postgres"), binaries)
    if not home.is_symlink() and _namespace_reaches(folder.path, binaries):
        return Cluster(folder.private("postgres"), binaries, prefix=IN_USER_NAMESPACE)
    # Only the wheel's build can be copied to where `nobody` reaches it.
    package = programs.postgres_wheel()
    if not home.exists():
        home.symlink_to(_unprivileged_home(package))
    if not home.is_symlink():
        raise StartupError(f"{home} was made by another user or needs user namespaces")
    copied = home.resolve() / programs.wheel_postgres_folder().relative_to(package.parent)
    return Cluster(home.resolve(), copied, user=NOBODY)


def _namespace_reaches(data: Path, binaries: Path) -> bool:
    if not shutil.which("unshare"):
        return False
    probe = [*IN_USER_NAMESPACE, "test", "-w", str(data), "-a", "-x", str(binaries / "postgres")]
    return subprocess.run(probe, capture_output=True).returncode == 0


def _unprivileged_home(package: Path) -> Path:
    """A folder that `nobody` can reach, with its own copy of the binaries."""
    if not SYSTEM_FOLDER.exists():
        SYSTEM_FOLDER.mkdir(parents=True)
        SYSTEM_FOLDER.chmod(0o711)
    home = Path(tempfile.mkdtemp(prefix="postgres-", dir=SYSTEM_FOLDER))
    for source in (package, package.with_name(f"{package.name}.libs")):
        if source.exists():
            shutil.copytree(source, home / source.name)
    for path in (*home.rglob("*"), home):
        os.chown(path, NOBODY, NOBODY)
    return home
