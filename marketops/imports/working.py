"""The worker's side of a job. Its outcome commits with its rows, so none is ever loaded twice."""

import logging
import tempfile
from datetime import timedelta

from django.core.files import File
from django.db import InterfaceError, OperationalError, transaction
from django.utils import translation

from marketops.access.actors import Actor, Channel
from marketops.db import locks
from marketops.i18n.messages import gettext as _
from marketops.imports.faults import BadRows
from marketops.imports.models import UNFINISHED, FileImport, ImportJob, JobStatus
from marketops.imports.services.jobs import set_status
from marketops.imports.services.loading import file_import
from marketops.imports.watching import watched
from marketops.problems import Problem
from marketops.timekeeping import clock

ATTEMPTS_MAX = 5
PREVIEW_KEPT = timedelta(hours=24)

logger = logging.getLogger(__name__)


def run_waiting() -> None:
    """A running job whose lock is free has lost its worker, and is started again."""
    _discard_old_previews()
    waiting = ImportJob.objects.filter(status__in=UNFINISHED)
    for key in waiting.order_by("pk").values_list("pk", flat=True):
        with locks.owning(locks.Lock.IMPORT_JOB, key, wait=False) as owned:
            if owned and (job := waiting.filter(pk=key).first()):
                with translation.override(job.language):
                    _run(job)


def _run(job: ImportJob) -> None:
    if job.attempts >= ATTEMPTS_MAX:
        detail = _(
            "It was interrupted %(count)d times, because its worker stopped or the market needed "
            "the same records. Nothing was loaded. Split the file, or send it at a quieter hour."
        )
        _stop(job, JobStatus.FAILED, detail % {"count": job.attempts})
        return
    job.status, job.attempts, job.lines_done = JobStatus.RUNNING, job.attempts + 1, 0
    job.save()
    try:
        with watched(job), transaction.atomic():
            _succeed(job, _load(job))
    except Problem as problem:
        job.errors = problem.rows if isinstance(problem, BadRows) else []
        _stop(job, JobStatus.REJECTED, str(problem))
    except (OperationalError, InterfaceError):
        # A lost connection took the job's lock with it, so the job is no longer ours to change.
        raise
    except Exception:
        logger.exception("Import job %d failed", job.pk)
        job.refresh_from_db()
        _stop(job, JobStatus.FAILED, _("An unexpected error stopped it. Nothing was loaded."))


def _load(job: ImportJob) -> FileImport:
    actor = Actor(job.sender, Channel(job.channel), job.participant, roles=tuple(job.sender_roles))
    with tempfile.TemporaryFile() as content:
        for key in job.pieces.order_by("pk").values_list("pk", flat=True):
            content.write(job.pieces.get(pk=key).content)
        content.flush()
        data = {"file": File(content, job.name), "kind": job.kind or None, "dry_run": job.dry_run}
        return file_import.commit(actor, {**job.options, **data})


def _succeed(job: ImportJob, record: FileImport) -> None:
    job.kind, job.rows, job.counts, job.notes = (
        record.kind,
        record.rows,
        record.counts,
        record.notes,
    )
    job.preview, job.warnings, job.file_import = list(record.sample), record.warnings, record
    job.lines_done, job.kept_until = job.lines_total, clock.wall_now() + PREVIEW_KEPT
    set_status(job, JobStatus.PREVIEW if job.dry_run else JobStatus.EFFECTIVE, record.at)


@transaction.atomic
def _stop(job: ImportJob, status: JobStatus, detail: str) -> None:
    job.detail, job.rows, job.counts, job.notes, job.preview = detail, None, {}, [], []
    job.warnings = []
    set_status(job, status, clock.now())


@transaction.atomic
def _discard_old_previews() -> None:
    old = ImportJob.objects.filter(status=JobStatus.PREVIEW, kept_until__lt=clock.wall_now())
    for job in old.select_for_update(no_key=True, skip_locked=True):
        set_status(job, JobStatus.DISCARDED, clock.now())
