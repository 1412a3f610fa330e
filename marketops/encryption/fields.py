from typing import Any

from django.db import models

from marketops.encryption import cipher


class Unreadable(str):
    """A secret as it is stored, because no key opened it. Saving its row leaves it as it was."""


class EncryptedField(models.TextField[Any, Any]):
    """Plain text in Python, and encrypted in the database. A row loads even under a wrong key."""

    def from_db_value(self, value: str | None, *context: Any) -> str | None:
        if value is None or not cipher.is_encrypted(value):
            return value
        try:
            return cipher.decrypt(value).decode()
        except cipher.WrongKeyError:
            return Unreadable(value)

    def get_prep_value(self, value: str | None) -> str | None:
        if isinstance(value, Unreadable):
            return str(value)
        return value and cipher.encrypt(value.encode())
