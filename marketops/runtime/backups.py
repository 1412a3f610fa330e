"""A whole data set in one file, by PostgreSQL's own tools."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.db import connection
from psycopg.conninfo import make_conninfo

from marketops.db import sql
from marketops.encryption import cipher
from marketops.runtime import backup_files, programs
from marketops.runtime.backup_files import Source
from marketops.runtime.folder import StartupError

# Every data set has it, and few other databases do.
MARKER_TABLE = "timekeeping_clock"
# Servers before 17 do not know this setting, and would refuse the whole file for it.
NEWER_SETTING = b"SET transaction_timeout"


def write(target: Path, recipients: Sequence[Any] = ()) -> None:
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
            _dump(tools / "pg_dump", draft, recipients)
            draft.replace(target)
    except OSError as error:
        raise StartupError(f"cannot write {target}: {error.strerror}") from error


def _dump(program: Path, draft: Path, recipients: Sequence[Any]) -> None:
    custom, source = "--format=custom", ("--dbname", _address())
    keys = backup_files.keys_line(list(dict.fromkeys(cipher.keys())))
    with draft.open("ab") as file, tempfile.TemporaryFile() as said:
        if recipients:
            with _start(program, custom, *source, output=subprocess.PIPE, errors=said) as dump:
                assert dump.stdout
                backup_files.encrypt(dump.stdout, keys, file, recipients)
            if dump.returncode:
                raise _failure("pg_dump failed", said)
        else:
            _run(program, custom, f"--file={draft}", *source)
            file.write(keys)
        file.flush()
        os.fsync(file.fileno())


def read(source: Path, identities: Sequence[Any] = ()) -> None:
    """In one transaction, into a database that has no tables.

    The backup's keys stay in the data folder, and open its secrets, until those are re-encrypted.
    """
    if connection.introspection.table_names():
        raise StartupError("there is a data set here already; restore into an empty folder")
    backup = Source(source, identities)
    try:
        keys = backup.keys()
    except OSError as error:
        raise StartupError(f"cannot read {source}: {error.strerror}") from error
    tools, folder = _tools_that_read(backup), settings.DATA_FOLDER
    folder.write_secret(cipher.RESTORED_KEYS_FILE, " ".join(key.hex() for key in keys))
    try:
        _load(tools, backup)
    except StartupError:
        (folder.path / cipher.RESTORED_KEYS_FILE).unlink()
        raise


def _load(tools: Path, backup: Source) -> None:
    # The script ends with its own COMMIT, so one that is cut short loads nothing.
    script = ["--single-transaction", "--no-owner", "--no-privileges", "--file=-"]
    load = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--dbname", _address()]
    with tempfile.TemporaryFile() as said:
        with (
            suppress(BrokenPipeError),
            _reading(tools, backup, *script, output=subprocess.PIPE, errors=said) as reader,
            _start(tools / "psql", *load, output=subprocess.DEVNULL, errors=said) as loader,
        ):
            assert reader.stdout
            assert loader.stdin
            _pass_on(reader.stdout, loader.stdin)
        if reader.wait() or loader.wait():
            raise _failure("the backup could not be loaded, and nothing was kept", said)


@contextmanager
def _reading(
    tools: Path, backup: Source, *options: str, output: int | IO[bytes], errors: IO[bytes]
) -> "Iterator[subprocess.Popen[bytes]]":
    """pg_restore at work on the backup."""
    is_encrypted = backup.is_encrypted
    file = () if is_encrypted else ("--", str(backup.path))
    reader = _start(tools / "pg_restore", *options, *file, output=output, errors=errors)
    # The thread alone closes the input, so that it is not closed halfway through a write.
    pipe, reader.stdin = reader.stdin, None
    assert pipe

    def feed() -> None:
        # pg_restore may stop reading early, and it fails by itself if it is given too little.
        with suppress(StartupError, BrokenPipeError), pipe:
            if is_encrypted:
                backup.decrypt(pipe)

    with ThreadPoolExecutor(1) as aside, reader:
        aside.submit(feed)
        yield reader


def _server_version() -> int:
    return int(sql.value("SELECT current_setting('server_version_num')")) // 10_000


def _tools_that_read(backup: Source) -> Path:
    """A newer pg_dump may have written it in a format that our own pg_restore does not know."""
    failures = []
    for tools in programs.backup_folders():
        with tempfile.TemporaryFile() as contents, tempfile.TemporaryFile() as said:
            with _reading(tools, backup, "--list", output=contents, errors=said) as lister:
                pass
            if lister.returncode:
                failures.append(_failure("pg_restore failed", said))
                continue
            contents.seek(0)
            if MARKER_TABLE.encode() not in contents.read():
                raise StartupError(f"{backup.path} is not a backup of marketops")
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


def _run(program: Path, *arguments: str) -> None:
    with tempfile.TemporaryFile() as said:
        with _start(program, *arguments, output=subprocess.DEVNULL, errors=said) as process:
            pass
        if process.returncode:
            raise _failure(f"{program.name} failed", said)


def _failure(what: str, said: IO[bytes]) -> StartupError:
    said.seek(0)
    return StartupError(f"{what}: {said.read(2000).decode(errors='replace').strip()}")
