from datetime import datetime
from itertools import chain, islice
from typing import Any

from django.core.files import File
from django.db import transaction
from rest_framework import serializers

from marketops import warnings
from marketops.access import body_sizes
from marketops.access.actors import Actor
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import reading, recognising
from marketops.imports.formats import FORMATS, Format, Intake, declared_encoding, formats_for
from marketops.imports.models import FileImport
from marketops.imports.selection import Selection, SelectionText
from marketops.imports.tables import HEADER_WITHIN_LINES
from marketops.inputs import Input, Text
from marketops.operations import operation
from marketops.problems import Invalid
from marketops.records import feed
from marketops.timekeeping.models import CalendarName


class ImportInput(Input):
    seldom_used = ("kind", "create_missing", "asset", "calendar")
    house_only = ("list", "create_missing", "asset", "calendar")

    file = serializers.FileField(
        max_length=255,
        label=_("file"),
        help_text=_("Plain, zipped or gzipped, or an xlsx workbook."),
    )
    kind = serializers.CharField(required=False)
    dry_run = serializers.BooleanField(default=False, label=_("only try it, and keep nothing"))
    list = SelectionText(
        required=False,
        label=_("open books for"),
        help_text=_(
            "For a COTAHIST or a price report: all, a number such as 50 for the most traded, or "
            "tickers such as PETR4,VALE3."
        ),
    )
    create_missing = serializers.BooleanField(
        default=False, label=_("add unknown participants and instruments")
    )

    asset = Text(
        required=False,
        max_length=64,
        label=_("asset"),
        help_text=_("For a listing of dividends, which does not name its own."),
    )
    calendar = serializers.ChoiceField(
        CalendarName.choices,
        required=False,
        label=_("calendar"),
        help_text=_("For a list of holidays, which does not name its own."),
    )

    def get_fields(self) -> dict[str, Any]:
        kind = serializers.ChoiceField(
            [(each.kind, each.label) for each in FORMATS.values()],
            required=False,
            label=_("kind"),
            help_text=_("Recognised from the content, if left out."),
        )
        return {**super().get_fields(), "kind": kind}


def importers(actor: Actor) -> bool:
    return bool(formats_for(actor))


@operation("file.import", _("Import a file"), allowed=importers, input=ImportInput)
def file_import(
    *,
    actor: Actor,
    now: datetime,
    file: "File[Any]",
    dry_run: bool,
    create_missing: bool,
    kind: str | None = None,
    asset: str = "",
    calendar: str = "",
    list: str = "",
) -> FileImport:
    """Load a file whole or not at all. Rows that are already stored are left as they are."""
    body_sizes.check_file(actor, file.size)
    digest = reading.digest_of(file)
    assert file.file
    lines = reading.lines(file.file, declared_encoding)
    head = [*islice(lines, HEADER_WITHIN_LINES)]
    chosen = recognising.format_of(actor, head, kind)
    recognising.check_final(head)
    intake = Intake(actor, now, chain(head, lines), create_missing, digest, asset, calendar)
    if list:
        _check_has_quotes(chosen)
        intake.to_list = Selection.read(list)
    if actor.is_house:
        locks.hold(locks.Lock.REGISTRY)
    locks.hold(locks.Lock.ALLOCATION_FILE, actor.participant_id or 0)
    with transaction.atomic(), warnings.collected() as found:
        _load(chosen, intake)
        transaction.set_rollback(dry_run)
    record = FileImport.objects.create(
        participant=actor.participant,
        name=reading.name_of(file),
        kind=chosen.kind,
        sha256=digest,
        at=now,
        dry_run=dry_run,
        rows=intake.rows,
        counts=dict(intake.counts),
        notes=intake.notes,
        warnings=warnings.first(found),
    )
    record.sample = intake.sample
    if not dry_run:
        data = {"id": record.pk, "kind": record.kind, **record.counts}
        feed.publish(now, "file.imported", actor.participant_id, data)
    return record


def was_imported(actor: Actor, kind: str, sha256: str) -> bool:
    return FileImport.objects.filter(
        participant=actor.participant, kind=kind, sha256=sha256, dry_run=False
    ).exists()


def _check_has_quotes(chosen: Format) -> None:
    if not chosen.has_quotes:
        detail = _("“%(kind)s” has no quotes to list from. These have: %(kinds)s.")
        kinds = "; ".join(str(each.label) for each in FORMATS.values() if each.has_quotes)
        raise Invalid(detail % {"kind": chosen.label, "kinds": kinds}, field="list")


def _load(chosen: Format, intake: Intake) -> None:
    if chosen.once and was_imported(intake.actor, chosen.kind, intake.sha256):
        intake.notes.append(str(_("This file was imported before. Nothing was loaded again.")))
        return
    chosen.load(intake)
    intake.faults.check()
    if 0 < intake.rows == intake.counts["rows_set_aside"]:
        detail = _("No row of this file is of use here. %(cause)s")
        raise Invalid(detail % {"cause": intake.notes[0]}, field="file")
