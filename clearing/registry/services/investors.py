from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.registry.domain import erasure
from clearing.registry.models import Category, Investor, Registration, documents
from clearing.registry.queries import nameable_investors
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid
from marketops.records import feed, register_changes

SERVING_ROLES = (Role.PNP, Role.PL, Role.PN, Role.AC)
SERVING_INVESTORS = supervisors_or(*SERVING_ROLES)
# What each participant states of an investor for itself.
STATED = ("name", "category", "resident", "cmn_2687", "manager_id")


class InvestorInput(Input):
    document = Text(max_length=24, label=_("document"), help_text=_("CPF, CNPJ or CVM code."))
    name = Text(label=_("name"))
    category = serializers.ChoiceField(
        Category.choices,
        required=False,
        label=_("category"),
        help_text=_(
            "If left out, an individual for a CPF, and otherwise a fund or financial institution."
        ),
    )
    resident = serializers.BooleanField(
        required=False, label=_("resident"), help_text=_("Yes unless the document is a CVM code.")
    )

    cmn_2687 = serializers.BooleanField(
        default=False,
        label=_("under CMN Resolution 2.687"),
        help_text=_("A non-resident with earlier cut-offs."),
    )
    manager = Reference(
        Investor,
        among=nameable_investors,
        required=False,
        label=_("registered manager"),
        help_text=_("Of a fund, or of a non-resident."),
    )

    def validate_document(self, text: str) -> str:
        document = documents.compact(text)
        try:
            documents.kind_of(document)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error
        return document


@operation(
    "investor.register", _("Register an investor"), allowed=SERVING_INVESTORS, input=InvestorInput
)
def investor_register(
    *,
    actor: Actor,
    now: datetime,
    document: str,
    name: str,
    resident: bool | None = None,
    manager: Investor | None = None,
    cmn_2687: bool = False,
    category: str | None = None,
) -> Investor:
    """One person may be a client of several participants, each of which keeps its own record.

    What is left out comes from the house's register, if the house registered the document.
    """
    kind = documents.kind_of(document)
    stated: dict[str, Any] = {
        "name": name,
        "category": Category.INDIVIDUAL if kind == documents.Kind.CPF else Category.INSTITUTIONAL,
        "resident": kind != documents.Kind.CVM,
        "cmn_2687": False,
        "manager_id": None,
    }
    if public := Investor.objects.filter(document=document, registered_by_house=True).first():
        stated = _stated_in(public) | {"name": name}
    given = {"category": category, "resident": resident, "manager_id": manager and manager.pk}
    stated |= {key: value for key, value in given.items() if value is not None}
    stated["cmn_2687"] = cmn_2687 or (stated["cmn_2687"] and not stated["resident"])
    _check_category(kind, stated["category"])
    _check_residency(stated)
    investor, created = Investor.objects.get_or_create(
        document=document,
        defaults={"document_kind": kind, "registered_by_house": actor.is_house, **stated},
    )
    if actor.participant:
        _registration, created = Registration.objects.get_or_create(
            participant=actor.participant, investor=investor, defaults=stated
        )
    if not created:
        raise Conflict(_("This investor is already registered."), field="document")
    feed.publish(now, "investor.registered", actor.participant_id, {"document": document})
    return investor


def registration_of(participant: Participant, investor: Investor) -> Registration:
    """One that has no record of the investor yet starts from the house's."""
    registration, _created = Registration.objects.get_or_create(
        participant=participant, investor=investor, defaults=_stated_in(investor)
    )
    return registration


def _stated_in(record: Investor | Registration) -> dict[str, Any]:
    return {name: getattr(record, name) for name in STATED}


def _check_residency(stated: dict[str, Any]) -> None:
    if stated["cmn_2687"] and stated["resident"]:
        raise Conflict(_("Only a non-resident is under CMN Resolution 2.687."), field="cmn_2687")


def _check_category(kind: str, category: str) -> None:
    if kind != documents.Kind.CVM and (kind == documents.Kind.CPF) != (
        category == Category.INDIVIDUAL
    ):
        raise Invalid(
            _("An individual has a CPF, and any other category a CNPJ."), field="category"
        )


class InvestorChange(Input):
    house_only = ("category", "participant")

    name = Text(required=False, label=_("name"))
    resident = serializers.BooleanField(required=False, label=_("resident"))
    cmn_2687 = serializers.BooleanField(required=False, label=_("under CMN Resolution 2.687"))
    category = serializers.ChoiceField(Category.choices, required=False, label=_("category"))
    participant = Reference(
        Participant,
        required=False,
        help_text=_("Whose record to change. The house's and everyone's, if left out."),
    )
    reason = Text(default="", allow_blank=True, label=_("reason"))


@operation(
    "investor.change",
    _("Change"),
    allowed=SERVING_INVESTORS,
    input=InvestorChange,
    target="investor",
    offered=lambda investor, actor: not investor.is_erased,
)
def investor_change(
    *,
    actor: Actor,
    now: datetime,
    investor: Investor,
    category: str | None = None,
    participant: Participant | None = None,
    reason: str = "",
    **changes: Any,
) -> Investor:
    """A participant changes only its own record. Limits and taxes worked out before stay."""
    erasure.check_not_erased(investor)
    if category:
        if not actor.is_house:
            raise Forbidden(_("The house changes an investor's category."), field="category")
        _check_category(investor.document_kind, category)
        changes["category"] = category
    if not changes:
        raise Invalid(_("Give at least one thing to change."))
    if changes.get("resident"):
        changes.setdefault("cmn_2687", False)
    everyones = investor.registrations.order_by("pk")
    records: list[Investor | Registration] = [investor, *everyones]
    if participant or actor.participant:
        own = everyones.filter(participant=actor.party(participant)).first()
        if own is None:
            raise Invalid(
                _("That participant has no record of this investor."), field="participant"
            )
        # Unless the house made it, the house's record is a copy of the first participant's. The
        # copy is read again, so that the audit entry does not show whether the caller was the
        # first.
        is_copied = not investor.registered_by_house and own == records[1]
        records = [own, Investor.objects.get(pk=investor.pk)] if is_copied else [own]
    _check_residency(_stated_in(records[0]) | changes)
    if changes.get("cmn_2687"):
        changes["resident"] = False
    for record in records:
        if isinstance(record, Registration):
            register_changes.note(actor, now, investor, changes, reason, own_record=record)
        elif actor.is_house:
            # Not for a participant: gaps in the ids would show whether its record was the first.
            register_changes.note(actor, now, record, changes, reason)
        for name, value in changes.items():
            setattr(record, name, value)
        record.save(update_fields=changes)
    readers = [each.participant_id for each in records if isinstance(each, Registration)]
    feed.publish_to(now, "investor.changed", readers, {"document": investor.document, **changes})
    return investor
