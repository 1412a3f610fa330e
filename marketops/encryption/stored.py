"""All the encrypted secrets of a data set, read by SQL as they are stored."""

from collections.abc import Iterator
from typing import NamedTuple

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction

from marketops.db import sql
from marketops.encryption import cipher
from marketops.encryption.fields import EncryptedField

# The model whose key django-otp declares, and the column that tells people whose it is.
SECOND_FACTORS = ("otp_totp_totpdevice", "key", "second factor of login", "user_id")


class Secret(NamedTuple):
    table: str
    column: str
    id: int
    text: str
    name: str


def unreadable() -> list[str]:
    """The names of the secrets that no key opens."""
    return [secret.name for secret in _secrets() if not cipher.opens(secret.text)]


def warning() -> str | None:
    if not (names := unreadable()):
        return None
    return (
        f"The secret key does not open {len(names)} of the stored secrets, such as the {names[0]}. "
        "Set MARKETOPS_SECRET_KEY to the one that the data set was used with, or give that one as "
        "MARKETOPS_OLD_SECRET_KEY and run: marketops reencrypt"
    )


def reencrypt() -> int:
    """Puts every secret that opens under the present key, and says how many those are."""
    with transaction.atomic():
        readable = [secret for secret in _secrets() if cipher.opens(secret.text)]
        for table, column, key, text, _name in readable:
            # A secret that was replaced meanwhile is left as its new writer stored it.
            sql.execute(
                f"UPDATE {table} SET {column} = %s WHERE id = %s AND {column} = %s",
                [cipher.encrypt(cipher.decrypt(text)), key, text],
            )
    (settings.DATA_FOLDER.path / cipher.RESTORED_KEYS_FILE).unlink(missing_ok=True)
    return len(readable)


def _secrets() -> Iterator[Secret]:
    # A backup is taken before an upgrade, when a newer table may be missing.
    tables = connection.introspection.table_names()
    for table, column, kind, named_by in _columns():
        if table in tables:
            query = f"SELECT id, {column}, {named_by} FROM {table} WHERE {column} ^@ %s ORDER BY id"
            for key, text, name in sql.rows(query, [cipher.PREFIX]):
                yield Secret(table, column, key, text, f"{kind} {name}")


def _columns() -> Iterator[tuple[str, str, str, str]]:
    yield SECOND_FACTORS
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if isinstance(field, EncryptedField):
                kind = f"{field.verbose_name} of {model._meta.verbose_name}"
                yield model._meta.db_table, field.attname, kind, "id"
