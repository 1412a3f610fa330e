"""The folder that holds a data set, its secrets, sockets and logs."""

import fcntl
import hashlib
import os
import re
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

import platformdirs

# Short enough for a socket address, and plain enough for a URL.
SOCKET_FOLDER = re.compile(r"[A-Za-z0-9_./-]{1,80}")
SECRET_KEY_FILE = "secret-key"


class StartupError(Exception):
    """The installation cannot start; the message says what to change."""


def default_path(name: str = "marketops") -> Path:
    return platformdirs.user_data_path(name)


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def from_environment(cls) -> Self:
        path = Path(os.environ.get("MARKETOPS_DATA") or default_path()).expanduser().absolute()
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise StartupError(f"cannot use the data folder {path}: {error.strerror}") from error
        if not os.access(path, os.W_OK | os.X_OK):
            raise StartupError(f"cannot write to the data folder {path}")
        return cls(path)

    def private(self, name: str) -> Path:
        folder = self.path / name
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder

    def log(self, name: str) -> Path:
        return self.private("logs") / f"{name}.log"

    def write_secret(self, name: str, text: str) -> None:
        """Replace a file whole, readable by its owner alone."""
        with tempfile.NamedTemporaryFile("w", dir=self.path, delete=False) as draft:
            draft.write(text)
            draft.flush()
            os.fsync(draft.fileno())
        Path(draft.name).replace(self.path / name)

    def secret_key(self) -> str:
        file = self.path / SECRET_KEY_FILE
        with self.lock_file("secret-key") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not file.exists():
                self.write_secret(file.name, secrets.token_urlsafe(48))
        return file.read_text()

    @contextmanager
    def lock_file(self, name: str) -> Iterator[IO[str]]:
        """A file to `flock`: the kernel frees the lock however its holder ends."""
        with (self.private("run") / f"{name}.lock").open("a") as file:
            yield file

    def socket_folder(self, name: str) -> Path:
        """The path by which clients reach the sockets in a subfolder: itself, or a short link."""
        target = self.path / name
        if SOCKET_FOLDER.fullmatch(str(target)):
            return target
        link = _links_folder() / hashlib.sha256(os.fsencode(target)).hexdigest()[:16]
        with suppress(FileExistsError):
            link.symlink_to(target)
        return link


def try_lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _links_folder() -> Path:
    # Not TMPDIR, which may be as long as the path that it should shorten.
    folder = Path(f"/tmp/marketops-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.geteuid() or status.st_mode & 0o077 or not stat.S_ISDIR(status.st_mode):
        raise StartupError(f"{folder} is not a private folder of this user; remove it")
    return folder
