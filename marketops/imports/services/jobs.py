"""Handing a file to the worker, and deciding on its preview."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.files import File
from django.utils.translation import get_language
from rest_framework import serializers

from marketops.access import body_sizes
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import reading
from marketops.imports.models import ImportJob, JobPiece, JobStatus
from marketops.imports.services.loading import ImportInput, importers
from marketops.operations import operation
from marketops.problems import Conflict
from marketops.records import feed

PIECE_BYTES = 4 * 2**20


class JobInput(ImportInput):
    dry_run = serializers.BooleanField(default=False, initial=True, label=_("preview it first"))


@operation("import_job.send", _("Upload a file"), allowed=importers, input=JobInput)
def job_send(
    *, actor: Actor, now: datetime, file: "File[Any]", dry_run: bool, kind: str = "", **options: Any
) -> ImportJob:
    """Answers at once; follow its `status`. A dry run ends as a preview, to be confirmed."""
    body_sizes.check_file(actor, file.size)
    job = ImportJob(
        participant=actor.participant,
        name=reading.name_of(file),
        kind=kind,
        options=options,
        at=now,
    )
    _queue(job, actor, now, dry_run=dry_run)
    for content in file.chunks(PIECE_BYTES):
        JobPiece.objects.create(job=job, content=content)
    return job


def _is_preview(job: ImportJob, actor: Actor) -> bool:
    return job.status == JobStatus.PREVIEW


@operation("import_job.confirm", _("Load it"), allowed=importers, target="job", offered=_is_preview)
def job_confirm(*, actor: Actor, now: datetime, job: ImportJob) -> ImportJob:
    """Every row is checked again, since things may have changed since the preview."""
    if not _is_preview(job, actor):
        raise Conflict(_("Only a file that was previewed without errors can be loaded."))
    _queue(job, actor, now, dry_run=False)
    return job


@operation("import_job.discard", _("Discard"), allowed=importers, target="job", offered=_is_preview)
def job_discard(*, actor: Actor, now: datetime, job: ImportJob) -> ImportJob:
    if not _is_preview(job, actor):
        raise Conflict(_("Only a preview can be discarded."))
    set_status(job, JobStatus.DISCARDED, now)
    return job


def set_status(job: ImportJob, status: JobStatus, now: datetime) -> None:
    """Saves the job. Its file is kept only while it may still be loaded."""
    job.status = status
    job.save()
    if status not in (JobStatus.PENDING, JobStatus.PREVIEW):
        job.pieces.all().delete()
    feed.publish(now, f"import_job.{status}", job.participant_id, {"id": job.pk, "kind": job.kind})


def _queue(job: ImportJob, actor: Actor, now: datetime, *, dry_run: bool) -> None:
    job.sender, job.channel, job.language = (
        actor.name,
        actor.channel,
        get_language() or settings.LANGUAGE_CODE,
    )
    job.sender_roles = list(actor.roles)
    job.dry_run, job.attempts, job.lines_done = dry_run, 0, 0
    set_status(job, JobStatus.PENDING, now)
