"""Lending's resources, narrowed to repos. The fields keep their names, and get a repo's labels."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django.db.models import Model, Q
from rest_framework import serializers

from clearing.lending import queries
from clearing.lending.api import resources as lending
from clearing.lending.models import LoanStatus, Repo, RepoOffer, RepoRenewal, RepoReturn
from clearing.lending.services import repos as services
from clearing.positions.api import money
from marketops.api.resources import Resource
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Reference

LABELS = {
    "asset": _("bond"),
    **{
        name: services.LABELS[name] for name in ("callable", "callable_by_borrower", "counterparty")
    },
    "lender_account": _("seller's account"),
    "borrower_account": _("buyer's account"),
    "lender_executor": _("seller's executor"),
    "borrower_executor": _("buyer's executor"),
    "loans": _("repos"),
}
REPO_LINKS = {"loan": _("repo"), "new_loan": _("new repo"), "renewed_from": _("renewed from")}
LOANS_ONLY = {
    *("callable_on_tender", "differentiated", "anonymous", "type", "certified", "trades_from"),
    *("renews_automatically", "intermediation", "automatic", "follows"),
    *("lender_commission", "borrower_commission", "accrued_remuneration", "accrued_tax"),
    *("accrued_lender_commission", "accrued_borrower_commission"),
}


def _narrowed(
    base: Resource, path: str, model: type[Model], also: Collection[str] = (), **changes: Any
) -> Resource:
    fields = [*(name for name in base.fields if name not in LOANS_ONLY), *also]
    declared = {**base.declared, **changes.pop("declared", {})}
    for name in REPO_LINKS.keys() & fields:
        declared[name] = Reference(
            Repo, read_only=True, allow_null=name != "loan", label=REPO_LINKS[name]
        )
    if "side" in fields:
        declared["side"] = serializers.ChoiceField(services.SIDES, read_only=True, label=_("side"))
    return replace(
        base,
        path=path,
        model=model,
        fields=fields,
        declared={name: field for name, field in declared.items() if name in fields},
        subset=None,
        labels=LABELS,
        **changes,
    )


repo_offers = _narrowed(
    lending.loan_offers,
    "repo-offers",
    RepoOffer,
    ["volume"],
    declared={"volume": money(_("volume, at the latest price"), allow_null=True)},
    prepare=queries.repo_offers_for,
    create=services.repo_offer_enter,
    update=None,
)
repos = _narrowed(lending.loans, "repos", Repo)
repo_renewals = _narrowed(
    lending.loan_renewals,
    "repo-renewals",
    RepoRenewal,
    create=services.repo_renewal_request,
    batches=[services.repo_renewal_request],
)
repo_returns = _narrowed(
    lending.loan_returns,
    "repo-returns",
    RepoReturn,
    create=services.repo_return_request,
    batches=[services.repo_return_request],
)

search.Searchable(repos, position=61, usable=Q(status=LoanStatus.OPEN))
