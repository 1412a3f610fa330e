from datetime import datetime

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.registry import documents
from clearing.registry.models import Category, Investor, Registration
from clearing.registry.queries import nameable_investors
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Role
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid
from marketops.records import feed

SERVING_INVESTORS = supervisors_or(Role.PNP, Role.PL, Role.PN, Role.AC)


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
    """One person may be a client of several participants; each keeps its own record of the name."""
    kind = documents.kind_of(document)
    usual = Category.INDIVIDUAL if kind == documents.Kind.CPF else Category.INSTITUTIONAL
    _check_category(kind, category or usual)
    investor, created = Investor.objects.get_or_create(
        document=document,
        defaults={
            "document_kind": kind,
            "category": category or usual,
            "name": name,
            "resident": kind != documents.Kind.CVM if resident is None else resident,
            "registered_by_house": actor.is_house,
            "manager": manager,
            "cmn_2687": cmn_2687,
        },
    )
    if resident not in (None, investor.resident):
        raise Conflict(
            _("The house has the opposite residency for this document."), field="resident"
        )
    if category not in (None, investor.category):
        raise Conflict(_("The house has another category for this document."), field="category")
    if cmn_2687 and (investor.resident or not investor.cmn_2687):
        raise Conflict(
            _("The house has this document as a resident's, or under other rules."),
            field="cmn_2687",
        )
    if actor.participant:
        _registration, created = Registration.objects.get_or_create(
            participant=actor.participant, investor=investor, defaults={"name": name}
        )
    if not created:
        raise Conflict(_("This investor is already registered."), field="document")
    feed.publish(now, "investor.registered", actor.participant_id, {"document": document})
    return investor


def _check_category(kind: str, category: str) -> None:
    if kind != documents.Kind.CVM and (kind == documents.Kind.CPF) != (
        category == Category.INDIVIDUAL
    ):
        raise Invalid(
            _("An individual has a CPF, and any other category a CNPJ."), field="category"
        )


class InvestorChange(Input):
    category = serializers.ChoiceField(Category.choices, label=_("category"))


@operation(
    "investor.change", _("Change"), allowed=supervisors, input=InvestorChange, target="investor"
)
def investor_change(*, actor: Actor, now: datetime, investor: Investor, category: str) -> Investor:
    _check_category(investor.document_kind, category)
    investor.category = category
    investor.save(update_fields=["category"])
    readers = investor.registrations.values_list("participant", flat=True)
    feed.publish_to(
        now, "investor.changed", readers, {"document": investor.document, "category": category}
    )
    return investor
