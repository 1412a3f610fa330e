"""Lending's lists and records."""

from typing import Any

from django.http import HttpRequest
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.allocation.pages.lists import trades
from clearing.lending import queries
from clearing.lending.api import resources as api
from clearing.lending.api.fields import ACCRUED
from clearing.lending.api.views import RenewalPreviewSerializer, statement_file
from clearing.lending.domain import contracts, intermediation, requests
from clearing.lending.models import Loan, LoanDirection, LoanSide, LoanStatus
from clearing.lending.services import renewals as renewal_services
from clearing.positions.models import PositionKind
from clearing.positions.pages import AWAITED, positions
from clearing.registry.pages import accounts
from marketops.access.actors import Actor
from marketops.access.models import Role
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells
from marketops.kit.forms import Control
from marketops.kit.pages import Pages
from marketops.kit.site import Section, page
from marketops.money import decimal_text
from marketops.timekeeping import clock

NOT_IN_A_REPO = ["remuneration", "tax", "borrower_pays", "lender_receives"]
WAITING: dict[str, Any] = {"record_template": AWAITED, "apart": ["awaiting"]}


def desk_filters(request: HttpRequest, actor: Actor, *names: str) -> list[Control]:
    """For a page that always has the repos beside the loans."""
    controls = loans.filter_controls(request, actor, ["asset", "modality", *names])
    return [control for control in controls if control.name != "all"]


def _of_loan(loan: Loan) -> dict[str, Any]:
    return {"loan": loan.pk}


def loan_context(actor: Actor, loan: Loan) -> dict[str, Any]:
    context: dict[str, Any] = {"chain": queries.chain_of(loan, actor)}
    if loan.status == LoanStatus.OPEN:
        today = min(clock.business_date(clock.now()), loan.maturity)
        context["accruals"] = [
            (day, queries.accrual_of(loan, loan.quantity, day, actor))
            for day in (today, loan.maturity)
        ]
    return context


def renewal_preview(actor: Actor, asked: dict[str, Any]) -> list[tuple[StrOrPromise, Any]]:
    foreseen, fields = (
        renewal_services.preview(actor, clock.now(), **asked),
        dict(RenewalPreviewSerializer().fields),
    )
    accrued, approvals = fields.pop("accrued"), fields.pop("approvals")
    assert isinstance(accrued, serializers.Serializer)
    hidden = NOT_IN_A_REPO if foreseen.request.loan.is_repo else ["repurchase_value"]
    shown = [
        *(
            (field, foreseen)
            for field in fields.values()
            if field.get_attribute(foreseen) is not None
        ),
        *(
            (field, foreseen.accrued)
            for name, field in accrued.fields.items()
            if name not in hidden
        ),
        (approvals, foreseen),
    ]
    return [(capfirst(field.label) or "", cells.cell(field, row)) for field, row in shown]


offers = Pages(
    api.loan_offers,
    [
        "id",
        "modality",
        "side",
        "asset",
        "open_quantity",
        "rate",
        "index",
        "participant",
        "account",
        "status",
    ],
    title=_("Offers"),
    section=Section.LENDING,
    position=15,
    filters=["asset", "modality", "side", "status", "rate_from", "rate_to"],
    empty=_("No offer yet. Enter one to lend or to borrow."),
    live=True,
    **WAITING,
)
deals = Pages(
    api.loan_deals,
    [
        "id",
        "date",
        "modality",
        "asset",
        "quantity",
        "rate",
        "lender_account",
        "borrower_account",
        "status",
    ],
    filters=["asset", "status", "date"],
    **WAITING,
    empty=_("Take an offer in the loan book, and the deal appears here."),
)
loans = Pages(
    api.loans,
    [
        "id",
        "modality",
        "asset",
        "quantity",
        "rate",
        "index",
        "start_date",
        "maturity",
        "lender_account",
        "borrower_account",
        "accrued_remuneration",
        "status",
    ],
    section=Section.LENDING,
    position=20,
    filters=[
        "asset",
        "status",
        "lender_account",
        "borrower_account",
        "maturity",
        "rate_from",
        "rate_to",
    ],
    apart=list(ACCRUED),
    empty=_("No loan yet. One appears when an offer is taken."),
    record_template="lending/loan.html",
    record_context=loan_context,
)
renewals = Pages(
    api.loan_renewals,
    ["id", "date", "loan", "asset", "quantity", "rate", "maturity", "status", "awaiting"],
    section=Section.LENDING,
    position=40,
    filters=["loan", "asset", "status", "date"],
    empty=_("No renewal was asked for. Open a loan, or Renew today."),
    live=True,
    preview=renewal_preview,
    **WAITING,
)
returns = Pages(
    api.loan_returns,
    ["id", "date", "loan", "asset", "side", "quantity", "settlement_date", "status"],
    section=Section.LENDING,
    position=50,
    filters=["loan", "asset", "status", "settlement_date"],
    empty=_("None yet. Open a loan to return or recall it."),
    **WAITING,
)
changes = Pages(
    api.loan_changes,
    ["id", "date", "loan", "asset", "side", "status"],
    filters=["loan", "status"],
    **WAITING,
)
cancellations = Pages(
    api.loan_cancellations,
    ["id", "deal", "reason", "irregular", "status"],
    filters=["status"],
    **WAITING,
)


def _direction_caution(
    actor: Actor, operation: Any, direction: LoanDirection
) -> StrOrPromise | None:
    has_custody = direction.allocation.participant.has_role(Role.AC)
    if operation.verb == "approve" or has_custody:
        return None
    return _("Its participant keeps no assets, so this sends the loan to its error account.")


directions = Pages(
    api.loan_directions,
    ["id", "allocation", "deposit_account", "quantity", "status"],
    filters=["status"],
    **WAITING,
    empty=_("A custodian's answer is asked for here when a loan is directed to it."),
    caution=_direction_caution,
)
loan_payments = Pages(
    api.loan_payments,
    [
        "id",
        "settlement_date",
        "loan",
        "cause",
        "quantity",
        "business_days",
        "remuneration",
        "tax",
        "trading_fee",
        "post_trading_fee",
        "repurchase_value",
        "estimated",
    ],
    title=_("Payments"),
    section=Section.LENDING,
    position=60,
    filters=["loan", "lender_account", "borrower_account", "settlement_date"],
    empty=_("A loan pays when it is returned or renewed."),
)
commissions = Pages(
    api.loan_commissions,
    ["id", "at", "account", "side", "loan", "rate", "share", "paid_to"],
    section=Section.LENDING,
    position=62,
    intro=_("The latest for a loan, or for an account's new loans, applies."),
    filters=["account", "side", "loan"],
)
revenue = Pages(
    api.lending_revenue,
    ["id", "month", "account", "investor", "earned", "tax", "paid", "fees", "commission", "net"],
    section=Section.LENDING,
    position=64,
    intro=_("In reais, by the month of settlement. The commission is the broker's revenue."),
    filters=["participant", "account", "month_from", "month_to"],
    ordering=["-month", "-commission", "id"],
    empty=_("A loan pays when it is returned or renewed."),
)
inventory = Pages(
    api.lendable_inventory,
    ["id", "account", "asset", "free", "to_deliver", "offered", "available", "pledged", "lent"],
    section=Section.LENDING,
    position=12,
    intro=_("What each account could offer now: what is free, less deliveries and offers."),
    filters=["participant", "account", "asset", "available_from"],
    ordering=["asset_id", "account_id"],
    empty=_("No account has a free asset that may be lent."),
)
intermediations = Pages(
    api.loan_intermediations, ["id", "date", "account", "asset"], filters=["account", "asset"]
)
leg_picks = Pages(
    api.leg_picks,
    ["id", "intermediation", "renewal", "early_settlement", "quantity", "due_at", "status"],
    filters=["status"],
    empty=_("An intermediary chooses here when one of its loans is renewed or returned."),
)
lending_terms = Pages(
    api.lending_terms,
    list(api.lending_terms.fields),
    filters=["asset"],
    empty=_("No terms are set, so every equity is eligible and has no rate tunnel."),
)
published_balances = Pages(
    api.published_balances,
    list(api.published_balances.fields),
    filters=["date", "symbol"],
    ordering=["-date", "-value"],
    empty=_("None yet. A supervisor imports B3's LendingOpenPositionFile under Files."),
)
fees = Pages(api.lending_fees, list(api.lending_fees.fields), ordering=["tariff", "-valid_from"])
bans = Pages(api.lending_bans, list(api.lending_bans.fields))
access = Pages(api.lending_access, list(api.lending_access.fields))
etf_lots = Pages(api.etf_lots, list(api.etf_lots.fields), filters=["account", "asset"])
choices = Pages(api.statement_choices, list(api.statement_choices.fields))
income_statements = Pages(
    api.income_statements,
    list(api.income_statements.fields),
    filters=["investor", "last_day"],
    record_template="lending/statement.html",
    empty=_(
        "None yet. A company gets one after each quarter in which it earned, and an individual "
        "after each year."
    ),
)

offers.link_to(deals, directions, lending_terms, access, bans)
loans.link_to(changes, cancellations, intermediations, etf_lots, published_balances)
intermediations.link_to(leg_picks)
loan_payments.link_to(fees, income_statements)
income_statements.link_to(choices)

deals.show_on(trades, lambda trade: {"trade": trade.pk})
cancellations.show_on(deals, lambda deal: {"deal": deal.pk})
for behind in (loans, leg_picks):
    behind.show_on(intermediations, lambda intermediation: {"intermediation": intermediation.pk})
for waits in (deals, changes, cancellations, directions):
    waits.show_on(approvals, lambda approval: {"approval": approval.pk})
loans.show_on(
    leg_picks,
    lambda pick: {
        "id": [leg.pk for leg, _free in intermediation.candidates(intermediation.cause_of(pick))]
        or None
    },
    _("Legs to pick from"),
)
loans.show_on(
    accounts, lambda account: {"lender_account": account.code, "status": LoanStatus.OPEN}, _("Lent")
)
loans.show_on(
    accounts,
    lambda account: {"borrower_account": account.code, "status": LoanStatus.OPEN},
    _("Borrowed"),
)
loan_payments.show_on(income_statements, lambda statement: {"statement": statement.pk})


def _commission_on(actor: Actor, loan: Loan) -> dict[str, Any] | None:
    side = requests.own_side(actor, None, loan.holder)
    if loan.is_repo or not (side and loan.status == LoanStatus.OPEN):
        return None
    return {**_of_loan(loan), "account": loan.end(side).account.code}


def _offer_of(actor: Actor, row: Any) -> dict[str, Any] | None:
    terms = {"side": LoanSide.LEND, "account": row.account.code, "asset": row.asset.symbol}
    return {**terms, "quantity": row.available} if row.available else None


offers.offer_on(inventory, _("Enter an offer"), _offer_of)


def _is_held(actor: Actor, loan: Loan) -> bool:
    return loan.status == LoanStatus.OPEN and bool(requests.own_side(actor, None, loan.holder))


def _renewal_of(actor: Actor, loan: Any) -> dict[str, Any] | None:
    rate = {"rate": decimal_text(loan.rate)} if loan.rate else {}
    return {**_of_loan(loan), "quantity": loan.free_quantity, **rate} if loan.renewable else None


def _return_of(actor: Actor, loan: Any) -> dict[str, Any] | None:
    is_free = _is_held(actor, loan) and loan.free_quantity
    return {**_of_loan(loan), "quantity": loan.free_quantity} if is_free else None


def _cancellation_of(actor: Actor, loan: Loan) -> dict[str, Any] | None:
    is_new = loan.status == LoanStatus.OPEN and loan.deal.date == clock.business_date(clock.now())
    return _of_loan(loan) if is_new else None


def join_up(offers: Pages, loans: Pages, renewals: Pages, returns: Pages) -> None:
    """The panels and buttons between the four lists, which repos have too."""
    deals.show_on(offers, lambda offer: {"id": offer.deal_ids or None})
    loans.show_on(offers, lambda offer: {"id": offer.loan_ids or None})
    loans.show_on(deals, lambda deal: {"deal": deal.pk})
    for behind in (renewals, returns, changes, loan_payments):
        behind.show_on(loans, _of_loan)
    for waits in (offers, renewals, returns):
        waits.show_on(approvals, lambda approval: {"approval": approval.pk})
    loans.show_on(
        positions,
        lambda position: {"id": position.contract if position.kind == PositionKind.LOAN else None},
    )
    positions.show_on(
        loans,
        lambda loan: {"id": list(contracts.positions_of([loan.pk]).values_list("pk", flat=True))},
    )
    renewals.offer_on(loans, _("Renew"), _renewal_of)
    returns.offer_on(loans, _("Settle early"), _return_of)
    changes.offer_on(
        loans, _("Change"), lambda actor, loan: _of_loan(loan) if _is_held(actor, loan) else None
    )
    cancellations.offer_on(loans, _("Ask to cancel"), _cancellation_of)


join_up(offers, loans, renewals, returns)
for behind in (etf_lots, commissions):
    behind.show_on(loans, _of_loan)
commissions.offer_on(loans, _("Set a commission"), _commission_on)


@page("income-statements/<str:name>/file/", "income-statements-file")
def statement_page(request: HttpRequest, actor: Actor, name: str) -> Any:
    return statement_file(actor, name, {"password": request.POST.get("password") or None})
