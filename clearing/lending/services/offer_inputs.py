"""What an offer, its amendment and its taking look like."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.fields import empty

from clearing.custody.models.carteiras import carteira_field
from clearing.lending.domain import terms
from clearing.lending.domain.terms import Rate
from clearing.lending.models import LoanSide, Modality, OfferType
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import assets_and_bonds
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import visible
from marketops.approvals.for_parties import HouseReasonInput
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Quantity, Reference


def _usable_accounts(actor: Actor) -> QuerySet[Account]:
    """An investor's connection names its participant's accounts, and then needs access."""
    return visible(Account, replace(actor, connection=None))


class PartyInput(Input):
    account = Reference(Account, among=_usable_accounts)
    certified = serializers.BooleanField(
        required=False,
        label=_("certified"),
        help_text=_("Freezes a lender's assets. Always so, unless electronic."),
    )
    carteira = carteira_field(default=empty, required=False, help_text=_("2101-6, if left out."))
    deposit_account = AnyAccount(required=False, label=_("deposit account"))


CUSTODY = ("certified", "carteira", "deposit_account")


class OfferInput(PartyInput):
    example = {"modality": "electronic_d1", "rate": "4.25"}
    seldom_used: ClassVar[Collection[str]] = (
        "carteira",
        "deposit_account",
        "valid_until",
        "counter_carteira",
        "counter_deposit_account",
        "callable_on_tender",
        *("index", "percentage", "callable_by_borrower"),
        "differentiated",
        "anonymous",
        "authorised",
    )
    house_only = ("authorised",)

    modality = serializers.ChoiceField(Modality.choices, label=_("modality"))
    side = serializers.ChoiceField(LoanSide.choices, label=_("side"))
    asset = Reference(Instrument, among=assets_and_bonds, label=_("asset"))
    quantity = Quantity()
    rate = Rate(required=False)
    index = terms.index_field()
    percentage = terms.percentage_field()
    type = serializers.ChoiceField(
        OfferType.choices,
        default=OfferType.STANDARD,
        label=_("type"),
        help_text=_("A limit offer to borrow matches lenders at its rate or lower."),
    )
    counterparty = Reference(
        Participant,
        required=False,
        label=_("counterparty"),
        help_text=_("Makes the offer private."),
    )
    counter_account = Reference(
        Account,
        among=_usable_accounts,
        required=False,
        label=_("other side's account"),
        help_text=_("Makes the offer direct."),
    )
    maturity = Day(
        required=False,
        label=_("maturity"),
        help_text=_("Not for electronic offers. For a bond, the eve of its own, if left out."),
    )
    grace_date = Day(required=False, label=_("grace date"))
    callable = serializers.BooleanField(required=False, label=_("callable by the lender"))
    callable_by_borrower = serializers.BooleanField(
        required=False, label=_("callable by a repo's buyer")
    )
    valid_until = Day(
        required=False, label=_("valid until"), help_text=_("As long as it may be, if left out.")
    )
    counter_carteira = carteira_field(
        default=empty, required=False, label=_("other side's carteira")
    )
    counter_deposit_account = AnyAccount(required=False, label=_("other side's deposit account"))
    callable_on_tender = serializers.BooleanField(
        required=False, label=_("callable on a tender offer")
    )
    differentiated = serializers.BooleanField(
        required=False,
        label=_("differentiated"),
        help_text=_("For an offering's stabilisation. The house must approve."),
    )
    anonymous = serializers.BooleanField(required=False, label=_("anonymous"))
    authorised = serializers.BooleanField(default=False, label=_("authorised during a suspension"))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        first = ("modality", "side", "account", "asset", "quantity", "rate", "index", "percentage")
        return {name: own[name] for name in (*first, "type")} | own

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() & {"rate", "index"}:
            raise serializers.ValidationError(
                {"rate": self.fields["rate"].error_messages["required"]}
            )
        if "counter_account" not in attrs and attrs.keys() & {
            "counter_carteira",
            "counter_deposit_account",
        }:
            raise serializers.ValidationError(
                {"counter_account": _("The other side's custody needs its account.")}
            )
        return attrs


class OfferAmendmentInput(Input):
    quantity = Quantity(required=False)
    rate = Rate(required=False)


class TakingInput(PartyInput, HouseReasonInput):
    seldom_used = CUSTODY

    quantity = Quantity(required=False, help_text=_("All that is open, if left out."))
