"""Taking a person out of every column of text, in every table, append-only ones included.

The columns are found from the models, so a new table is covered without being named here.
"""

import io
import json
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from typing import Any

import pgtrigger
from django.apps import apps
from django.db import models

from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.imports import reading
from marketops.imports.models import UNFINISHED, ImportJob, JobStatus
from marketops.problems import Conflict, Problem
from marketops.records.models import IdempotencyKey
from marketops.records.redaction import DOCUMENT_KEYS, Redactor

Column = models.Field[Any, Any]
# A shorter column holds a code, in which a name is not looked for.
PROSE_LENGTH = 200
# Their JSON is state that the product runs on, and holds no names.
APPS_WITH_STATE = ("matching", "parameters")


def scrub(redactor: Redactor) -> None:
    for model in apps.get_models():
        if model._meta.managed and not model._meta.proxy:
            _scrub_table(model, redactor)


def _is_text(column: Column) -> bool:
    kinds = models.CharField | models.TextField | models.JSONField
    return isinstance(column, kinds) and not (column.choices or column.primary_key)


def _is_prose(column: Column) -> bool:
    """Whether a person's name could be typed or quoted in it. Another record's own name is not."""
    if isinstance(column, models.JSONField):
        return column.model._meta.app_label not in APPS_WITH_STATE
    if column.name in ("name", "url"):
        return bool(column.verbose_name == _("file"))
    return (column.max_length or PROSE_LENGTH) >= PROSE_LENGTH


def _scrub_table(model: type[models.Model], redactor: Redactor) -> None:
    columns = [
        each
        for each in model._meta.local_concrete_fields
        if _is_text(each)
        and (redactor.is_distinct or _is_prose(each) or each.name in (*DOCUMENT_KEYS, "record"))
    ]
    if not columns:
        return
    table, key = model._meta.db_table, model._meta.pk.column
    texts = [f'"{each.column}"::text' for each in columns]
    found = sql.rows(
        f"""SELECT {key}, {", ".join(texts)} FROM {table}
        WHERE {" OR ".join(f"{text} ~* %s" for text in texts)} ORDER BY 1 FOR NO KEY UPDATE""",
        [redactor.rough_any if _is_prose(each) else redactor.rough_document for each in columns],
    )
    guards = [
        f"{model._meta.label}:{trigger.name}"
        for trigger in getattr(model._meta, "triggers", ())
        if isinstance(trigger, pgtrigger.Protect)
    ]
    with pgtrigger.ignore(*guards) if guards and found else nullcontext():
        for row, *values in found:
            if not (changes := _changes(redactor, columns, values)):
                continue
            if model is IdempotencyKey:
                # Its fingerprint is a hash of the request, from which a document could be guessed.
                IdempotencyKey.objects.filter(pk=row).delete()
            else:
                assignments = ", ".join(f'"{name}" = %s' for name in changes)
                statement = f"UPDATE {table} SET {assignments} WHERE {key} = %s"
                sql.execute(statement, [*changes.values(), row])


def _changes(redactor: Redactor, columns: list[Column], values: list[str | None]) -> dict[str, str]:
    is_own, changes = redactor.is_own(" | ".join(filter(None, values))), {}
    for column, text in zip(columns, values, strict=True):
        if not text:
            continue
        if isinstance(column, models.JSONField):
            old = json.loads(text)
            new = redactor.in_json(old, is_own=is_own, is_prose=_is_prose(column))
            changed = text if new == old else json.dumps(new)
        elif _is_prose(column):
            changed = redactor.in_prose(text, is_own=is_own)
        else:
            changed = redactor.in_code(text)
        if changed != text:
            changes[str(column.column)] = changed[: column.max_length]
    return changes


def is_in_file(redactor: Redactor, pieces: Iterable[bytes | memoryview]) -> bool:
    """It is read as an import would read it, so workbooks and archives are searched too."""
    with suppress(Problem):
        lines = reading.lines(io.BytesIO(b"".join(pieces)))
        return any(redactor.is_in(line.text) for line in lines)
    return False


def check_uploads(redactor: Redactor) -> None:
    """An upload's file is kept only until it is loaded or discarded."""
    for job in ImportJob.objects.filter(status__in=[*UNFINISHED, JobStatus.PREVIEW]).order_by("pk"):
        if is_in_file(redactor, job.pieces.order_by("pk").values_list("content", flat=True)):
            detail = _("Upload %(id)d names this investor. Let it load, or discard it, first.")
            raise Conflict(detail % {"id": job.pk})
