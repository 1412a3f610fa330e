from collections.abc import Sequence
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from marketops.access.models import Participant
from marketops.db.columns import append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessageField, MessagesField


class FileImport(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    name = models.CharField(_("file"), max_length=255)
    kind = models.CharField(_("kind"), max_length=32)
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    at = models.DateTimeField(_("imported at"))
    dry_run = models.BooleanField(_("dry run"))
    rows = models.BigIntegerField(_("rows read"))
    counts = models.JSONField(_("result"))
    notes = MessagesField(_("notes"))
    warnings = models.JSONField(_("warnings"), default=list, db_default=[])

    # Not stored: only the import that has just run has its first rows.
    sample: Sequence[dict[str, Any]] = ()

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        triggers = append_only()

    def __str__(self) -> str:
        return self.name


class JobStatus(models.TextChoices):
    PENDING = "pending", _("Waiting for its turn")
    RUNNING = "running", _("Running")
    PREVIEW = "preview", _("Previewed")
    EFFECTIVE = "effective", _("Loaded")
    REJECTED = "rejected", _("Rejected")
    FAILED = "failed", _("Failed")
    DISCARDED = "discarded", _("Discarded")


UNFINISHED = (JobStatus.PENDING, JobStatus.RUNNING)


class ImportJob(models.Model):
    """A file that a worker previews or loads, as the one who sent or confirmed it."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    sender = models.CharField(_("sent by"), max_length=200)
    channel = models.CharField(max_length=10)
    sender_roles = ArrayField(models.CharField(max_length=16), default=list, db_default=[])
    language = models.CharField(max_length=10)
    name = models.CharField(_("file"), max_length=255)
    kind = models.CharField(_("kind"), max_length=32, blank=True)
    options = models.JSONField()
    dry_run = models.BooleanField(_("dry run"))
    at = models.DateTimeField(_("sent at"))
    status = models.CharField(
        _("status"), max_length=10, choices=JobStatus, default=JobStatus.PENDING
    )
    attempts = models.PositiveSmallIntegerField(default=0)
    # By the wall clock, since a sandbox's may stand still or jump.
    kept_until = models.DateTimeField(null=True)
    lines_done = models.BigIntegerField(_("lines done"), default=0)
    lines_total = models.BigIntegerField(_("lines in all"), default=0)
    rows = models.BigIntegerField(_("rows read"), null=True)
    counts = models.JSONField(_("result"), default=dict)
    notes = MessagesField(_("notes"), default=list)
    warnings = models.JSONField(_("warnings"), default=list, db_default=[])
    preview = models.JSONField(_("first rows"), default=list)
    detail = MessageField(_("cause"), blank=True)
    errors = MessagesField(_("errors"), default=list)
    file_import = models.ForeignKey(
        FileImport, models.PROTECT, null=True, related_name="+", verbose_name=_("import")
    )

    class Meta:
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")
        indexes = [
            models.Index(
                fields=["status"],
                condition=Q(status__in=["pending", "running", "preview"]),
                name="import_job_open",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.name


class JobPiece(models.Model):
    """Part of a job's file. It is in the database, so that a worker on any machine can read it."""

    job = models.ForeignKey(ImportJob, models.PROTECT, related_name="pieces")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.job_id}: {self.pk}"
