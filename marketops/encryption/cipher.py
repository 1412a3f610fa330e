"""AES-SIV, under a key derived from the secret key.

It adds only 16 bytes, so a second factor's key still fits django-otp's column.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.conf import settings
from django.utils.crypto import salted_hmac

from marketops.runtime.folder import SECRET_KEY_FILE

PREFIX = "enc:"
# In the data folder: a backup's keys, until its secrets are under this installation's own key.
RESTORED_KEYS_FILE = "restored-keys"


class WrongKeyError(Exception):
    """None of this process's keys opens the secret."""


def encrypt(secret: bytes) -> str:
    return PREFIX + b64encode(AESSIV(next(keys())).encrypt(secret, None)).decode()


def decrypt(stored: str) -> bytes:
    for key in keys():
        with suppress(InvalidTag, ValueError):
            return AESSIV(key).decrypt(b64decode(stored.removeprefix(PREFIX)), None)
    raise WrongKeyError


def is_encrypted(stored: str) -> bool:
    return stored.startswith(PREFIX)


def opens(stored: str) -> bool:
    try:
        return not is_encrypted(stored) or bool(decrypt(stored))
    except WrongKeyError:
        return False


def keys() -> Iterator[bytes]:
    """The key that encrypts, and then the earlier ones that may still be needed to decrypt."""
    yield _derived(settings.SECRET_KEY)
    if settings.OLD_SECRET_KEY:
        yield _derived(settings.OLD_SECRET_KEY)
    # The generated key was in use if MARKETOPS_SECRET_KEY was set only later.
    with suppress(FileNotFoundError):
        yield _derived((settings.DATA_FOLDER.path / SECRET_KEY_FILE).read_text())
    with suppress(FileNotFoundError):
        restored = (settings.DATA_FOLDER.path / RESTORED_KEYS_FILE).read_text()
        yield from map(bytes.fromhex, restored.split())


def _derived(secret_key: str) -> bytes:
    """One way, so the key in a backup cannot sign a session."""
    return salted_hmac("marketops.encryption", "", secret_key, algorithm="sha512").digest()
