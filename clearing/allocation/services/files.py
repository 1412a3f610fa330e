import io
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.core.files import File
from django.db import transaction
from rest_framework import serializers

from clearing.allocation.files import allocations
from clearing.allocation.models import AllocationFile, FileStatus
from clearing.allocation.services.allocations import ALLOCATORS
from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import reading
from marketops.imports.services.loading import was_imported
from marketops.inputs import Input
from marketops.operations import operation
from marketops.problems import Conflict, TooLarge

FILE_BYTES_MAX = 32 * 2**20


class AllocationFileInput(Input):
    file = serializers.FileField(
        max_length=255,
        label=_("file"),
        help_text=_(
            "CSV or xlsx. Columns: allocation, or trade and side; account; quantity; and perhaps "
            "carteira, deposit_account, justification, out_of_hours."
        ),
    )
    dry_run = serializers.BooleanField(default=False, initial=True, label=_("preview it first"))


@operation(
    "allocations.upload", _("Upload allocations"), allowed=ALLOCATORS, input=AllocationFileInput
)
def allocations_upload(
    *, actor: Actor, now: datetime, file: "File[Any]", dry_run: bool
) -> AllocationFile:
    """Whole or not at all. A dry run lists every row's error, and can then be confirmed."""
    if file.size > FILE_BYTES_MAX:
        raise TooLarge(
            _("A file of allocations may have 32 MiB at most. Zip it, or split it."), field="file"
        )
    record = AllocationFile(
        participant=actor.participant,
        name=reading.name_of(file),
        sha256=reading.digest_of(file),
        at=now,
        content=b"".join(file.chunks()),
    )
    return _run(actor, now, record, dry_run=dry_run)


@operation(
    "allocations.confirm",
    _("Apply it"),
    allowed=ALLOCATORS,
    target="record",
    offered=lambda record, actor: record.status == FileStatus.PREVIEW,
)
def allocations_confirm(*, actor: Actor, now: datetime, record: AllocationFile) -> AllocationFile:
    """Every row is checked again, since a limit may have passed."""
    if record.status != FileStatus.PREVIEW:
        raise Conflict(_("Only a file that was previewed without errors can be applied."))
    return _run(replace(actor, participant=record.participant), now, record, dry_run=False)


def _run(actor: Actor, now: datetime, record: AllocationFile, *, dry_run: bool) -> AllocationFile:
    locks.hold(locks.Lock.ALLOCATION_FILE, actor.participant_id or 0)
    applied = AllocationFile.objects.filter(
        participant=record.participant, sha256=record.sha256, status=FileStatus.EFFECTIVE
    )
    if earlier := applied.first():
        raise Conflict(
            _("This file was already applied, as number %(id)d.") % {"id": earlier.pk}, field="file"
        )
    if was_imported(actor, "allocations", record.sha256):
        raise Conflict(_("This file was already applied, as an import."), field="file")
    with transaction.atomic():
        report = allocations.allocate(actor, now, reading.lines(io.BytesIO(record.content or b"")))
        if not dry_run:
            report.faults.check()
        transaction.set_rollback(dry_run)
    record.rows, record.error_count, record.errors, record.preview = (
        report.rows,
        report.faults.count,
        report.faults.listed,
        report.preview,
    )
    record.status = (
        FileStatus.REJECTED
        if report.faults.count
        else FileStatus.PREVIEW
        if dry_run
        else FileStatus.EFFECTIVE
    )
    if record.status != FileStatus.PREVIEW:
        record.content = None
    record.save()
    return record
