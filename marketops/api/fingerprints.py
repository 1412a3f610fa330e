"""Fingerprints of requests, to tell a repeat from a new request that reuses a key."""

import hashlib
import json
from collections.abc import Collection, Mapping
from typing import Any

from django.core.files import File
from django.utils.crypto import salted_hmac

from marketops.imports.reading import digest_of

# Stored fingerprints depend on it, so it cannot follow Django's own count for passwords.
PASSWORD_ROUNDS = 600_000


def of(method: str, path: str, data: Mapping[str, Any], secret: Collection[str], salt: str) -> str:
    """Independent of Django's secret key, because a backup leaves that out.

    A body with one of the `secret` fields is hashed slowly, as a password is.
    """
    text = _as_text(method, path, data).encode()
    if data.keys().isdisjoint(secret):
        return hashlib.sha256(text).hexdigest()
    return hashlib.pbkdf2_hmac("sha256", text, salt.encode(), PASSWORD_ROUNDS).hex()


def keyed(method: str, path: str, data: Mapping[str, Any]) -> str:
    """The fingerprint that version 0.1.0 stored."""
    return salted_hmac("idempotency", _as_text(method, path, data), algorithm="sha256").hexdigest()


def _as_text(method: str, path: str, data: Mapping[str, Any]) -> str:
    return json.dumps([method, path, data], sort_keys=True, default=_stand_in)


def _stand_in(value: object) -> str:
    return digest_of(value) if isinstance(value, File) else str(value)
