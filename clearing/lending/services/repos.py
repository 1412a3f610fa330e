"""Lending's requests as a repo's desk makes them: with a repo's fields, and in its words."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, ClassVar

from rest_framework import serializers

from clearing.lending.models import (
    LoanSide,
    Modality,
    OfferType,
    Repo,
    RepoOffer,
    RepoRenewal,
    RepoReturn,
)
from clearing.lending.services import offers, renewals, returns
from clearing.lending.services.offer_inputs import OfferInput
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import Instrument
from clearing.registry.queries import bonds
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Reference
from marketops.operations import operation

SIDES = [(LoanSide.LEND.value, _("The seller")), (LoanSide.BORROW.value, _("The buyer"))]
LABELS = {
    "account": _("seller's account"),
    "counterparty": _("buyer's participant"),
    "counter_account": _("or the buyer's account"),
    "counter_carteira": _("buyer's carteira"),
    "counter_deposit_account": _("buyer's deposit account"),
    "callable": _("callable by the seller"),
    "callable_by_borrower": _("callable by the buyer"),
}


class RepoInput(Input):
    """It has lending's names. It also takes `repo` for `loan`, and `sell` or `buy` as a side."""

    left_out: ClassVar[tuple[str, ...]] = ("callable_on_tender",)

    def get_fields(self) -> dict[str, Any]:
        own = {
            name: each for name, each in super().get_fields().items() if name not in self.left_out
        }
        for name in own.keys() & LABELS.keys():
            own[name].label = LABELS[name]
        return own

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            is_renamed = "loan" in self.fields and "loan" not in data
            data = {"loan" if is_renamed and key == "repo" else key: data[key] for key in data}
            if data.get("side") in ("sell", "buy"):
                data["side"] = "lend" if data["side"] == "sell" else "borrow"
        return super().to_internal_value(data)


class RepoOfferInput(RepoInput, OfferInput):
    example = {"rate": "14.50", "counterparty": "8"}
    left_out = ("callable_on_tender", "differentiated", "anonymous", "authorised", "type")
    seldom_used = (
        *("modality", "side", "certified", "carteira", "deposit_account", "valid_until"),
        *("counter_carteira", "counter_deposit_account"),
    )

    modality = serializers.ChoiceField(
        [(Modality.REPO.value, Modality.REPO.label)], default=Modality.REPO, label=_("modality")
    )
    side = serializers.ChoiceField(SIDES, default=LoanSide.LEND, label=_("offered by"))
    asset = Reference(Instrument, among=bonds, label=_("bond"))
    maturity = Day(
        required=False,
        label=_("maturity"),
        help_text=_("The banking day before the bond's, if left out."),
    )


@operation("repo_offer.enter", _("Offer a repo"), allowed=CARRIERS, input=RepoOfferInput)
def repo_offer_enter(*, actor: Actor, now: datetime, **given: Any) -> RepoOffer:
    """An offer to sell and buy back. A direct one opens its repo at once."""
    offer = offers.offer_enter(
        actor=actor, now=now, type=OfferType.STANDARD, authorised=False, **given
    )
    made: RepoOffer = RepoOffer.objects.get(pk=offer.pk)
    return made


class RepoRequestInput(RepoInput):
    loan = Reference(Repo)
    side = serializers.ChoiceField(
        SIDES,
        required=False,
        label=_("asked by"),
        help_text=_("Your own side; the buyer's, if you have both."),
    )


class RepoRenewalInput(RepoRequestInput, renewals.RenewalInput):
    example = {"quantity": 100, "rate": "14.50"}
    seldom_used = ("side", "grace_date", "callable", "callable_by_borrower")

    maturity = Day(
        required=False, label=_("maturity"), help_text=_("It gets its term again, if left out.")
    )


@operation("repo_renewal.request", _("Ask to renew"), allowed=CARRIERS, input=RepoRenewalInput)
def repo_renewal_request(*, actor: Actor, now: datetime, **asked: Any) -> RepoRenewal:
    """It holds its quantity while it waits. `repo-renewals/preview/` takes the same fields."""
    request = renewals.renewal_request(actor=actor, now=now, **asked)
    made: RepoRenewal = RepoRenewal.objects.get(pk=request.pk)
    return made


class RepoReturnInput(RepoRequestInput, returns.ReturnInput):
    pass


@operation("repo_return.request", _("Settle early"), allowed=CARRIERS, input=RepoReturnInput)
def repo_return_request(*, actor: Actor, now: datetime, **asked: Any) -> RepoReturn:
    """It is effective at once, unless the buyer asks and its custodian is another participant."""
    request = returns.return_request(actor=actor, now=now, **asked)
    made: RepoReturn = RepoReturn.objects.get(pk=request.pk)
    return made
