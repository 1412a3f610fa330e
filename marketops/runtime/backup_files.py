"""A backup's file: pg_dump's archive, then a line of keys, and perhaps age's encryption over both.

pg_restore stops at the archive's end, so it reads an unencrypted file as it is.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pyrage
from pyrage import x25519

from marketops.runtime.folder import StartupError

AGE_HEADER = b"age-encryption.org/"
KEYS_LINE = re.compile(rb"\nmarketops-keys((?: [0-9a-f]{128})+)\n\Z")
TAIL_BYTES = 4096


def keys_line(keys: Sequence[bytes]) -> bytes:
    return f"\nmarketops-keys {' '.join(key.hex() for key in keys)}\n".encode()


def recipient(text: str) -> Any:
    try:
        return x25519.Recipient.from_str(text.strip())
    except pyrage.RecipientError:
        # Not quoted, since it may be the private key.
        raise StartupError(
            "--recipient takes a public key, which starts with age1; age-keygen prints it"
        ) from None


def identities_in(file: Path) -> list[Any]:
    """From a file as age-keygen writes it."""
    try:
        lines = map(str.strip, file.read_text("utf-8-sig").splitlines())
        found = [x25519.Identity.from_str(line) for line in lines if line and line[0] != "#"]
    except OSError as error:
        raise StartupError(f"cannot read {file}: {error.strerror}") from error
    except (pyrage.IdentityError, UnicodeError):
        found = []
    if not found:
        raise StartupError(f"{file} is not a file of private keys, as age-keygen writes it")
    return found


def encrypt(
    archive: IO[bytes], ending: bytes, target: IO[bytes], recipients: Sequence[Any]
) -> None:
    watched = _Watched(target)
    try:
        pyrage.encrypt_io(_Followed(archive, ending), watched, list(recipients))
    finally:
        if watched.failure:
            raise watched.failure


@dataclass(frozen=True)
class Source:
    """A backup to restore. An encrypted one is decrypted anew for each reader, never to disk."""

    path: Path
    identities: Sequence[Any] = ()

    @property
    def is_encrypted(self) -> bool:
        with self.path.open("rb") as file:
            return file.read(len(AGE_HEADER)) == AGE_HEADER

    def keys(self) -> list[bytes]:
        """Reads an encrypted file to its end, which proves it whole. Old backups have no keys."""
        tail = _Tail()
        if self.is_encrypted:
            self.decrypt(tail)
        else:
            with self.path.open("rb") as file:
                file.seek(max(file.seek(0, os.SEEK_END) - TAIL_BYTES, 0))
                tail.write(file.read())
        line = KEYS_LINE.search(tail.kept)
        return [bytes.fromhex(key) for key in line[1].decode().split()] if line else []

    def decrypt(self, target: "IO[bytes] | _Tail") -> None:
        if not self.identities:
            raise StartupError(f"{self.path} is encrypted; name its private key with --identity")
        with self.path.open("rb") as file:
            try:
                pyrage.decrypt_io(file, target, list(self.identities))
            except pyrage.DecryptError as error:
                raise StartupError(
                    f"{self.path} is for another key, or its start is damaged: {error}"
                ) from error
            except OSError as error:
                raise StartupError(f"{self.path} is damaged or cut short: {error}") from error


@dataclass
class _Followed:
    """A stream, and then some more bytes."""

    stream: IO[bytes]
    ending: bytes

    def read(self, size: int) -> bytes:
        if piece := self.stream.read(size):
            return piece
        piece, self.ending = self.ending[:size], self.ending[size:]
        return piece


@dataclass
class _Watched:
    """Remembers a failed write: pyrage says nothing if its last one fails, as on a full disk."""

    file: IO[bytes]
    failure: BaseException | None = None

    def write(self, piece: bytes) -> int:
        try:
            return self.file.write(piece)
        except BaseException as error:
            self.failure = error
            raise

    def flush(self) -> None:
        pass


class _Tail:
    """Keeps only the end of what is written to it."""

    kept = b""

    def write(self, piece: bytes) -> int:
        self.kept = (self.kept + piece)[-TAIL_BYTES:]
        return len(piece)

    def flush(self) -> None:
        pass
