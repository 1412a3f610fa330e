"""The documents that support a change of holder."""

from datetime import datetime
from typing import Any

from django.core.files import File
from rest_framework import serializers

from clearing.positions.domain.request_items import CARRIERS
from clearing.positions.models import UNFINISHED, Transfer, TransferDocument
from clearing.positions.rules import transfers as rules
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import reading
from marketops.inputs import Input, Instant, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Invalid, Refused, TooLarge
from marketops.records import feed

BYTES_MAX = 10 * 2**20
DOCUMENTS_MAX = 20


class DocumentInput(Input):
    transfer = Reference(Transfer)
    file = serializers.FileField(max_length=255, label=_("file"))


@operation("document.upload", _("Send a document"), allowed=CARRIERS, input=DocumentInput)
def document_upload(
    *, actor: Actor, now: datetime, transfer: Transfer, file: "File[Any]"
) -> TransferDocument:
    """Only the two ends and the house can read it."""
    transfer = locks.row(Transfer, transfer.pk)
    if not (
        actor.acts_for(transfer.account.participant_id)
        or actor.acts_for(transfer.to_participant_id)
    ):
        raise Forbidden(_("Only the origin or the destination sends a transfer's documents."))
    _check_unfinished(transfer)
    cut_offs.check_limit(now, transfer.documents_due_at, rules.POS_31)
    if file.size > BYTES_MAX or transfer.documents.count() >= DOCUMENTS_MAX:
        raise TooLarge(_("A transfer takes 20 documents, of 10 MiB each at most."), field="file")
    document = transfer.documents.create(
        name=reading.name_of(file),
        size=file.size,
        sha256=reading.digest_of(file),
        at=now,
        content=b"".join(file.chunks()),
    )
    feed.publish_to(
        now,
        "transfer.document",
        [transfer.account.participant_id, transfer.to_participant_id],
        {"id": transfer.pk, "document": document.pk},
    )
    return document


class ExtensionInput(Input):
    until = Instant(label=_("documents due at"))
    reason = Text(label=_("reason"))


@operation(
    "transfer.extend",
    _("Give more time for documents"),
    allowed=supervisors,
    input=ExtensionInput,
    target="transfer",
    offered=lambda transfer, actor: transfer.status in UNFINISHED and bool(transfer.grounds),
)
def transfer_extend(
    *, actor: Actor, now: datetime, transfer: Transfer, until: datetime, reason: str
) -> Transfer:
    _check_unfinished(transfer)
    if not now <= until <= transfer.lapses_at:
        raise Invalid(_("Give a time from now until the transfer lapses."), field="until")
    transfer.documents_due_at = until
    transfer.save(update_fields=["documents_due_at"])
    feed.publish_to(
        now,
        "transfer.extended",
        [transfer.account.participant_id, transfer.to_participant_id],
        {"id": transfer.pk, "documents_due_at": until},
    )
    return transfer


def _check_unfinished(transfer: Transfer) -> None:
    if transfer.status not in UNFINISHED:
        raise Refused(
            rules.POS_29,
            _("This transfer is over: %(status)s.") % {"status": transfer.get_status_display()},
        )
