from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.core.files import File
from django.db import models

from marketops.access.actors import Actor
from marketops.db.columns import hides_id, public_name, stored_type
from marketops.i18n import sentences
from marketops.problems import Problem
from marketops.records.models import AuditEntry

SECRET_COLUMNS = {
    *("password", "token_hash", "signing_secret", "old_secret", "client_secret"),
    *("undisclosed_investor_id", "content"),
}


def snapshot(row: models.Model | None) -> dict[str, Any]:
    if row is None:
        return {}
    columns = (field.attname for field in row._meta.concrete_fields)
    return {column: getattr(row, column) for column in columns if column not in SECRET_COLUMNS}


def record(
    *,
    actor: Actor,
    now: datetime,
    action: str,
    subject: models.Model | None = None,
    data: Mapping[str, Any] | None = None,
    before: Mapping[str, Any] | None = None,
    reason_shown: bool = False,
) -> None:
    """`before` is the subject's `snapshot` from before the change, if it existed."""
    _entry(actor, now, action, subject, data or {}, before, reason_shown).save()


def record_creations(
    actor: Actor, now: datetime, action: str, made: Iterable[tuple[models.Model, Mapping[str, Any]]]
) -> None:
    """An entry for each new record and its input, as if each had been a request of its own."""
    entries = [_entry(actor, now, action, subject, data) for subject, data in made]
    AuditEntry.objects.bulk_create(entries, batch_size=2000)


def _entry(
    actor: Actor,
    now: datetime,
    action: str,
    subject: models.Model | None,
    data: Mapping[str, Any],
    before: Mapping[str, Any] | None = None,
    reason_shown: bool = False,
) -> AuditEntry:
    # The values from before an erasure are just what must not be kept.
    before = None if getattr(subject, "is_erased", False) else before
    after = snapshot(subject) if before else {}
    with sentences.in_english():
        name = str(subject or "")
    return AuditEntry(
        at=now,
        actor=actor.name,
        channel=actor.channel,
        participant=actor.participant,
        action=action,
        subject_type=stored_type(subject) if subject else "",
        subject_id=subject.pk
        if subject and not hides_id(type(subject), actor.participant_id)
        else None,
        subject=name,
        data=_plain(data),
        changes={
            key: [old, after[key]] for key, old in (before or {}).items() if old != after[key]
        },
        reason=data.get("reason") or data.get("justification") or "",
        reason_shown=reason_shown,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, models.Model):
        return public_name(value)
    if isinstance(value, Problem):
        return sentences.stored(value.detail)
    if isinstance(value, File):
        return value.name
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value
