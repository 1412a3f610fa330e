"""Repos' lists and records. The ladder and Renew today show them beside loans."""

from clearing.lending.api import repos as api
from clearing.lending.api.fields import ACCRUED
from clearing.lending.models import LoanStatus
from clearing.lending.pages import lists
from clearing.registry.pages import accounts
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section

RATE = ["rate", "index", "percentage"]

offers = Pages(
    api.repo_offers,
    ["id", "asset", "open_quantity", *RATE, "maturity", "participant", "counterparty", "status"],
    section=Section.LENDING,
    position=26,
    filters=["asset", "status"],
    empty=_("No offer yet. A seller offers its bonds to one participant."),
    live=True,
    **lists.WAITING,
)
repos = Pages(
    api.repos,
    [
        *("id", "asset", "quantity", *RATE, "maturity", "lender_account", "borrower_account"),
        *("accrued_repurchase_value", "status"),
    ],
    section=Section.LENDING,
    position=27,
    filters=["asset", "status", "lender_account", "borrower_account", "maturity"],
    apart=list(ACCRUED),
    empty=_("No repo yet. One appears when its buyer takes an offer."),
    record_template="lending/loan.html",
    record_context=lists.loan_context,
)
renewals = Pages(
    api.repo_renewals,
    ["id", "date", "loan", "asset", "quantity", *RATE, "maturity", "status", "awaiting"],
    filters=["loan", "asset", "status", "date"],
    empty=_("No renewal was asked for. Open a repo, or Renew today."),
    live=True,
    preview=lists.renewal_preview,
    **lists.WAITING,
)
returns = Pages(
    api.repo_returns,
    ["id", "date", "loan", "asset", "side", "quantity", "settlement_date", "status"],
    filters=["loan", "asset", "status", "settlement_date"],
    empty=_("None yet. Open a repo to settle it early."),
    **lists.WAITING,
)

repos.link_to(renewals, returns)
lists.join_up(offers, repos, renewals, returns)
repos.show_on(
    accounts,
    lambda account: {"lender_account": account.code, "status": LoanStatus.OPEN},
    _("Sold under repos"),
)
repos.show_on(
    accounts,
    lambda account: {"borrower_account": account.code, "status": LoanStatus.OPEN},
    _("Bought under repos"),
)
