"""A whole data set in one file, by PostgreSQL's own tools."""

import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.db import connection
from psycopg.conninfo import make_conninfo

from marketops.db import sql
from marketops.runtime import programs
from marketops.runtime.folder import StartupError

# Every data set has it, and few other databases do.
MARKER_TABLE = "timekeeping_clock"
# Servers before 17 do not know this setting, and would refuse the whole file for it.
NEWER_SETTING = b"SET transaction_timeout"


def write(target: Path) -> None:
    """From one snapshot, so work may go on. A file already there stays until this one is whole."""
    if MARKER_TABLE not in connection.introspection.table_names():
        raise StartupError("there is no data set here to back up; check MARKETOPS_DATA")
    server = _server_version()
    tools = next(programs.backup_folders(server), None)
    if tools is None:
        raise StartupError(
            f"the server is PostgreSQL {server}, which an older pg_dump cannot read; "
            f"put the client programs of version {server} or later on the PATH"
        )
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
            draft = Path(folder, "draft")
            draft.touch(mode=0o600)
            _run(tools / "pg_dump", "--format=custom", f"--file={draft}", "--dbname", _address())
            draft.replace(target)
    except OSError as error:
        raise StartupError(f"cannot write {target}: {error.strerror}") from error


def read(source: Path) -> None:
    """In one transaction, into a database that has no tables."""
    if connection.introspection.table_names():
        raise StartupError("there is a data set here already; restore into an empty folder")
    tools = _tools_that_read(source)
    # The script ends with its own COMMIT, so one that is cut short loads nothing.
    script = [
        "--single-transaction",
        "--no-owner",
        "--no-privileges",
        "--file=-",
        "--",
        str(source),
    ]
    load = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--dbname", _address()]
    with tempfile.TemporaryFile() as said:
        reader = _start(tools / "pg_restore", *script, output=subprocess.PIPE, errors=said)
        loader = _start(tools / "psql", *load, output=subprocess.DEVNULL, errors=said)
        with suppress(BrokenPipeError), reader, loader:
            assert reader.stdout
            assert loader.stdin
            _pass_on(reader.stdout, loader.stdin)
        if reader.wait() or loader.wait():
            raise _failure("the backup could not be loaded, and nothing was kept", said)


def _server_version() -> int:
    return int(sql.value("SELECT current_setting('server_version_num')")) // 10_000


def _tools_that_read(source: Path) -> Path:
    """A newer pg_dump may have written it in a format that our own pg_restore does not know."""
    failures = []
    for tools in programs.backup_folders():
        with tempfile.TemporaryFile() as contents:
            try:
                _run(tools / "pg_restore", "--list", "--", str(source), output=contents)
            except StartupError as failure:
                failures.append(failure)
                continue
            contents.seek(0)
            if MARKER_TABLE.encode() not in contents.read():
                raise StartupError(f"{source} is not a backup of marketops")
        return tools
    raise failures[-1]


def _pass_on(script: IO[bytes], loader: IO[bytes]) -> None:
    for line in script:
        if line.startswith(NEWER_SETTING):
            break
        loader.write(line)
    shutil.copyfileobj(script, loader)


def _address() -> str:
    parameters = connection.get_connection_params()
    apart = ("password", "context", "cursor_factory", "prepare_threshold")
    return make_conninfo(**{name: value for name, value in parameters.items() if name not in apart})


def _start(
    program: Path, *arguments: str, output: int | IO[bytes], errors: IO[bytes]
) -> "subprocess.Popen[bytes]":
    # Other users can read a command line, but not an environment.
    password = connection.settings_dict["PASSWORD"]
    return subprocess.Popen(
        [str(program), *arguments],
        env={**os.environ, "PGPASSWORD": password} if password else None,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=errors,
    )


def _run(program: Path, *arguments: str, output: int | IO[bytes] = subprocess.DEVNULL) -> None:
    with tempfile.TemporaryFile() as said:
        with _start(program, *arguments, output=output, errors=said) as process:
            pass
        if process.returncode:
            raise _failure(f"{program.name} failed", said)


def _failure(what: str, said: IO[bytes]) -> StartupError:
    said.seek(0)
    return StartupError(f"{what}: {said.read(2000).decode(errors='replace').strip()}")
