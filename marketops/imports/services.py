from datetime import datetime
from itertools import chain, islice
from typing import Any

from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from marketops import locks
from marketops.access.actors import Actor, supervisors
from marketops.imports import reading
from marketops.imports.formats import FORMATS, Format, Intake, Line
from marketops.imports.models import FileImport
from marketops.imports.tables import HEADER_WITHIN_LINES
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.problems import Invalid, TooLarge
from marketops.records import feed


class ImportInput(Input):
    file = serializers.FileField(
        max_length=255,
        label=_("file"),
        help_text=_("Plain, zipped or gzipped, or an xlsx workbook."),
    )
    kind = serializers.CharField(required=False)
    dry_run = serializers.BooleanField(default=False, label=_("only try it, and keep nothing"))
    create_missing = serializers.BooleanField(
        default=False, label=_("add unknown participants and instruments")
    )

    asset = Text(
        required=False,
        max_length=64,
        label=_("asset"),
        help_text=_("For a listing of dividends, which does not name its own."),
    )

    def get_fields(self) -> dict[str, Any]:
        kind = serializers.ChoiceField(
            [(each.kind, each.label) for each in FORMATS.values()],
            required=False,
            label=_("kind"),
            help_text=_("Recognised from the content, if left out."),
        )
        return {**super().get_fields(), "kind": kind}


@operation("file.import", _("Import a file"), allowed=supervisors, input=ImportInput)
def file_import(
    *,
    actor: Actor,
    now: datetime,
    file: "File[Any]",
    dry_run: bool,
    create_missing: bool,
    kind: str | None = None,
    asset: str = "",
) -> FileImport:
    """Load a file whole or not at all. Rows that are already stored are left as they are."""
    if file.size > settings.UPLOAD_BYTES_MAX:
        raise TooLarge(_("A file may have 2 GiB at most."), field="file")
    digest = reading.digest_of(file)
    assert file.file
    lines = reading.lines(file.file)
    head = list(islice(lines, HEADER_WITHIN_LINES))
    chosen = _format_of(head, kind)
    intake = Intake(actor, now, chain(head, lines), create_missing, digest, asset)
    locks.hold(locks.Lock.REGISTRY)
    with transaction.atomic():
        chosen.load(intake)
        transaction.set_rollback(dry_run)
    record = FileImport.objects.create(
        name=reading.name_of(file),
        kind=chosen.kind,
        sha256=digest,
        at=now,
        dry_run=dry_run,
        rows=intake.rows,
        counts=dict(intake.counts),
        notes=intake.notes,
    )
    if not dry_run:
        feed.publish(
            now, "file.imported", None, {"id": record.pk, "kind": record.kind, **record.counts}
        )
    return record


def _format_of(head: list[Line], kind: str | None) -> Format:
    if not head:
        raise Invalid(_("The file is empty."), field="file")
    if kind:
        return FORMATS[kind]
    for candidate in FORMATS.values():
        if candidate.recognises([line.text for line in head]):
            return candidate
    known = "; ".join(str(each.label) for each in FORMATS.values())
    raise Invalid(
        _("The file's format is not recognised. These are: %(known)s.") % {"known": known},
        field="file",
    )
