from typing import Any

from django.db.models import Q
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.lending import queries
from clearing.lending.api.fields import ACCRUED, COMMISSIONS, CommissionTerms
from clearing.lending.domain import inventory
from clearing.lending.models import (
    EtfLot,
    IncomeStatement,
    Intermediation,
    LegPick,
    LendableAsset,
    LendingAccess,
    LendingBan,
    LendingFee,
    LendingRevenue,
    LendingTerms,
    Loan,
    LoanCancellation,
    LoanChange,
    LoanCommission,
    LoanDeal,
    LoanDirection,
    LoanOffer,
    LoanPayment,
    LoanRenewal,
    LoanReturn,
    LoanStatus,
    Modality,
    PublishedBalance,
    StatementChoice,
)
from clearing.lending.services import (
    cancellations,
    carrying,
    changes,
    commissions,
    intermediations,
    offers,
    open_offers,
    reference,
    renewals,
    returns,
    take_overs,
)
from clearing.positions.api import money
from clearing.registry.models import Account, Instrument
from marketops.api.resources import Resource, Subset
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS, approve, cancel, reject
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Reference, Whole

LENT = ["id", "modality", "asset", "quantity", "rate", "index", "percentage"]
CALL_TERMS = ["grace_date", "maturity", *renewals.CALL_RIGHTS]
ANSWERED = ["status", "awaiting", "rule", "detail", "approval"]
WAITS: dict[str, Any] = {"prefetch": [AWAITED_STEPS]}
OF_LOAN = {
    **AWAITING,
    "asset": Reference(Instrument, source="loan.asset", read_only=True, label=_("asset")),
}


def _without_repos(path: str = "modality") -> Subset:
    return Subset(lambda rows, actor: rows.exclude(**{path: Modality.REPO}), _("Also repos"))


def _shown(name: str, label: StrOrPromise) -> serializers.CharField:
    return serializers.CharField(
        source=f"shown_{name}", read_only=True, allow_null=True, label=label
    )


def _ids(source: str, label: StrOrPromise) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.IntegerField(), source=source, read_only=True, label=label
    )


MASKED = {
    "participant": _("participant"),
    "account": _("account"),
    "deposit_account": _("deposit account"),
    "carteira": _("carteira"),
}

loan_offers = Resource(
    "loan-offers",
    LoanOffer,
    [
        *LENT,
        *("side", "type", "open_quantity", "certified"),
        *MASKED,
        *("counterparty", "direct", "differentiated", "anonymous"),
        *CALL_TERMS,
        *("entered_at", "trades_from", "expires_at", "loans", "deals"),
        *ANSWERED,
    ],
    declared={
        **AWAITING,
        **{name: _shown(name, label) for name, label in MASKED.items()},
        "certified": serializers.BooleanField(
            source="party.certified", read_only=True, label=_("certified")
        ),
        "loans": _ids("loan_ids", _("loans")),
        "deals": _ids("deal_ids", _("deals")),
    },
    prepare=queries.as_seen_by,
    annotated=[f"shown_{name}" for name in MASKED],
    rereads=True,
    subset=_without_repos(),
    create=offers.offer_enter,
    update=open_offers.offer_amend,
    actions=[open_offers.offer_take, carrying.party_approve, reject, open_offers.offer_cancel],
    **WAITS,
)

loan_deals = Resource(
    "loan-deals",
    LoanDeal,
    [
        *LENT,
        *("date", "lender_account", "borrower_account", "reference_price"),
        *CALL_TERMS,
        *(
            "direct",
            "compulsory",
            "offer",
            "matched_offer",
            "trade",
            "outer",
            "numbered",
            "delivered",
        ),
        *ANSWERED,
    ],
    declared={
        **AWAITING,
        "lender_account": Reference(
            Account, source="lender.account", read_only=True, label=_("lender's account")
        ),
        "borrower_account": Reference(
            Account, source="borrower.account", read_only=True, label=_("borrower's account")
        ),
    },
    actions=[carrying.party_approve, reject, cancel],
    **WAITS,
)

loans = Resource(
    "loans",
    Loan,
    [
        *LENT,
        *("status", "reference_price", "start_date", *CALL_TERMS),
        *("lender_account", "borrower_account", "lender_executor", "borrower_executor"),
        *("original_quantity", "free_quantity", "renewable", "renew_by", "renews_automatically"),
        *("origin", "renewed_from", "deal", "intermediation", "tariff", "volume"),
        *COMMISSIONS,
        *ACCRUED,
    ],
    declared={
        "volume": money(_("volume")),
        "free_quantity": Whole(read_only=True, label=_("free")),
        "renewable": serializers.BooleanField(read_only=True, label=_("you can renew it today")),
        **{
            name: CommissionTerms(source=f"shown_{name}", label=label)
            for name, label in COMMISSIONS.items()
        },
        **ACCRUED,
    },
    prepare=queries.loans_for,
    annotated=["free_quantity", "renewable"],
    subset=_without_repos(),
)

loan_commissions = Resource(
    "loan-commissions",
    LoanCommission,
    ["id", "account", "side", "loan", "rate", "share", "paid_to", "at"],
    create=commissions.commission_set,
    batches=[commissions.commission_set],
)

loan_renewals = Resource(
    "loan-renewals",
    LoanRenewal,
    [
        *("id", "loan", "asset", "side", "date", "quantity", "rate", "index", "percentage"),
        *CALL_TERMS,
        "new_loan",
        *ANSWERED,
    ],
    declared=OF_LOAN,
    subset=_without_repos("loan__modality"),
    create=renewals.renewal_request,
    batches=[renewals.renewal_request],
    actions=ANSWERS,
    **WAITS,
)

loan_returns = Resource(
    "loan-returns",
    LoanReturn,
    [
        *(
            "id",
            "loan",
            "asset",
            "side",
            "date",
            "quantity",
            "settlement_date",
            "automatic",
            "follows",
            "ends_on",
        ),
        *ANSWERED,
    ],
    declared=OF_LOAN,
    subset=_without_repos("loan__modality"),
    create=returns.return_request,
    batches=[returns.return_request],
    actions=[approve, reject, returns.return_withdraw],
    **WAITS,
)

loan_changes = Resource(
    "loan-changes",
    LoanChange,
    ["id", "loan", "asset", "side", "date", *changes.TERMS, *changes.CUSTODY, *ANSWERED],
    declared=OF_LOAN,
    create=changes.change_request,
    actions=ANSWERS,
    **WAITS,
)

loan_cancellations = Resource(
    "loan-cancellations",
    LoanCancellation,
    ["id", "deal", "reason", "letter", "irregular", "status", "awaiting", "approval"],
    declared=AWAITING,
    create=cancellations.cancellation_request,
    actions=ANSWERS,
    **WAITS,
)

loan_directions = Resource(
    "loan-directions",
    LoanDirection,
    ["id", "allocation", "deposit_account", "quantity", "status", "awaiting", "approval"],
    declared={
        **AWAITING,
        "deposit_account": Reference(
            Account, source="allocation.deposit_account", read_only=True, label=_("directed to")
        ),
        "quantity": Whole(source="allocation.quantity", read_only=True, label=_("quantity")),
    },
    actions=ANSWERS,
    **WAITS,
)

loan_payments = Resource(
    "loan-payments",
    LoanPayment,
    [
        *(
            "id",
            "loan",
            "cause",
            "early_settlement",
            "lender_account",
            "borrower_account",
            "quantity",
        ),
        *("business_days", "settlement_date", "remuneration", "tax", "trading_fee"),
        *("post_trading_fee", "statement", *COMMISSIONS),
        *("repurchase_value", "renewed_volume", "estimated", "corrects"),
    ],
    declared={
        name: money(label, source=f"shown_{name}", allow_null=True)
        for name, label in COMMISSIONS.items()
    },
    prepare=queries.with_commissions,
    annotated=[f"shown_{name}" for name in COMMISSIONS],
)

lending_revenue = Resource(
    "lending-revenue",
    LendingRevenue,
    [
        *("id", "participant", "account", "investor", "month"),
        *("earned", "tax", "paid", "fees", "commission", "net"),
    ],
)

INVENTORY = {
    "to_deliver": Whole(read_only=True, label=_("to deliver")),
    "offered": Whole(read_only=True, label=_("on offer")),
    "lent": Whole(read_only=True, label=_("out on loan")),
    "available": Whole(read_only=True, label=_("available")),
}
lendable_inventory = Resource(
    "lendable-inventory",
    LendableAsset,
    ["id", "participant", "account", "investor", "asset", "free", "pledged", *INVENTORY],
    declared=INVENTORY,
    prepare=inventory.with_quantities,
    annotated=list(INVENTORY),
    subset=Subset(
        lambda rows, actor: rows.filter(available__gt=0), _("Also those with none available")
    ),
)

loan_intermediations = Resource(
    "intermediations",
    Intermediation,
    ["id", "account", "asset", "date"],
    create=intermediations.intermediation_link,
    actions=[intermediations.intermediation_substitute, take_overs.intermediation_take_over],
)

leg_picks = Resource(
    "leg-picks",
    LegPick,
    ["id", "intermediation", "renewal", "early_settlement", "quantity", "due_at", "status"],
    actions=[intermediations.leg_pick],
)
lending_terms = Resource(
    "lending-terms",
    LendingTerms,
    ["id", "asset", "eligible", "min_rate", "max_rate", "tender_offer_until"],
    create=reference.lending_terms_set,
)
published_balances = Resource(
    "lending-open-positions",
    PublishedBalance,
    ["id", "date", "symbol", "isin", "quantity", "average_price", "quotation_factor", "value"],
)
lending_fees = Resource(
    "lending-fees",
    LendingFee,
    ["id", *reference.LendingFeeInput().fields],
    create=reference.lending_fee_set,
)
lending_bans = Resource(
    "lending-bans",
    LendingBan,
    ["id", "participant", "account", "reason", "at", "lifted_at"],
    create=reference.ban_impose,
    actions=[reference.ban_lift],
)
lending_access = Resource(
    "lending-access",
    LendingAccess,
    ["id", "connection", "account", "may_view", "may_enter", "may_amend"],
    create=reference.lending_access_set,
)
etf_lots = Resource(
    "etf-lots",
    EtfLot,
    ["id", "account", "asset", "acquired_on", "price", "quantity", "loan"],
    subset=Subset(lambda rows, actor: rows.filter(quantity__gt=0), _("Also removed ones")),
    create=reference.lot_declare,
    actions=[reference.lot_remove],
)
statement_choices = Resource(
    "statement-choices",
    StatementChoice,
    ["id", "participant", "investor", "medium"],
    create=reference.statement_choice_set,
)
income_statements = Resource(
    "income-statements",
    IncomeStatement,
    [
        *("id", "participant", "investor", "first_day", "last_day"),
        *("remuneration", "tax", "net", "medium", "commission"),
    ],
)

search.Searchable(loans, position=60, usable=Q(status=LoanStatus.OPEN))
