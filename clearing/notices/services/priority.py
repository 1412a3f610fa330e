"""A custodian's enrolment for priority reservations, and the holders on a registrar's book."""

from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.custody.services.deposits import CUSTODIANS
from clearing.notices.models import BookHolder, NoticeStatus, PriorityEnrolment, PublicOffering
from clearing.notices.rules import offerings as rules
from clearing.registry.models import documents
from marketops.access.actors import Actor, supervisors
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Refused
from marketops.records import feed


class PriorityEnrolmentInput(Input):
    house_only = asked_of_house = ("participant",)

    participant = Reference(Participant, required=False, label=_("custodian"))


@operation(
    "priority_enrolment.file",
    _("Enrol for priority reservations"),
    allowed=CUSTODIANS,
    input=PriorityEnrolmentInput,
)
def enrolment_file(
    *, actor: Actor, now: datetime, participant: Participant | None = None
) -> PriorityEnrolment:
    """The enabling form. It serves for every later offering that is not by invitation."""
    custodian = actor.party(participant)
    if not custodian.has_role(Role.AC):
        detail = _("Participant %(code)s is not an active custodian.") % {"code": custodian.code}
        raise Refused(rules.OFC_13, detail, field="participant")
    if PriorityEnrolment.objects.filter(participant=custodian).exists():
        raise Conflict(_("This custodian is enrolled already."))
    feed.publish(now, "priority_enrolment.filed", custodian.pk, {"participant": custodian.code})
    return PriorityEnrolment.objects.create(participant=custodian, at=now)


class BookHolderInput(Input):
    example = {"document": "52998224725"}

    offering = Reference(PublicOffering, label=_("offering"))
    document = Text(max_length=32, label=_("document"))
    held = Quantity(min_value=0, label=_("held on the record date"))
    was_eligible = serializers.BooleanField(
        default=True, label=_("held any on the first record date")
    )

    def validate_document(self, text: str) -> str:
        try:
            documents.kind_of(document := documents.compact(text))
        except ValueError as error:
            raise serializers.ValidationError(error.args[0]) from error
        return document


@operation("book_holder.set", _("Enter a holder"), allowed=supervisors, input=BookHolderInput)
def book_holder_set(
    *, actor: Actor, now: datetime, offering: PublicOffering, document: str, **given: Any
) -> BookHolder:
    """As the issuer or its registrar reports. It counts for reservations entered from now on."""
    offering = locks.row(PublicOffering, offering.pk)
    if not offering.priority_factor:
        raise Refused(rules.OFC_16, _("This offering gives no priority."), field="offering")
    if offering.status not in (NoticeStatus.PUBLISHED, NoticeStatus.OPEN):
        raise Refused(rules.OFC_16, _("Its reservations are over."), field="offering")
    holder, _is_new = BookHolder.objects.update_or_create(
        offering=offering, document=document, defaults=given
    )
    feed.publish(now, "book_holder.set", None, {"id": holder.pk, "notice": offering.pk})
    return holder
