"""What binds a participant to its roles and its clearing member, up to settlement."""

from typing import Any

from django.db.models import QuerySet, Sum

from clearing.custody.models import Holding
from clearing.lending.models import Loan, LoanStatus
from clearing.otc.models import OtcSide
from clearing.positions.models import CollateralMove, MemberChange, MemberChangeStatus
from clearing.positions.models.coverage import CoverStatus
from clearing.registry.domain.roles import MEMBER, SETTLING, Commitment
from clearing.settlement import queries
from clearing.settlement.domain import non_residents
from clearing.settlement.models import (
    DollarPayment,
    GrossStatus,
    GrossTrade,
    Payment,
    PaymentStatus,
)
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _


def _cash_collateral() -> QuerySet[Any]:
    pledged = CollateralMove.objects.filter(status=CoverStatus.EFFECTIVE).values("account")
    return pledged.annotate(cash=Sum("amount")).filter(cash__gt=0)


ALL = [
    Commitment(
        _("holdings"), lambda: Holding.objects.filter(quantity__gt=0), ["carrier"], [Role.AC]
    ),
    Commitment(_("cash collateral"), _cash_collateral, ["account__participant"]),
    Commitment(_("unsettled obligations"), queries.unsettled, ["carrier"]),
    Commitment(
        _("deliveries directed to it"),
        queries.unsettled,
        ["deposit_account__participant"],
        [Role.AC],
    ),
    Commitment(
        _("unpaid payments"),
        lambda: Payment.objects.exclude(status=PaymentStatus.PAID),
        ["participant"],
        [Role.MC],
    ),
    Commitment(
        _("non-residents' payments"),
        lambda: DollarPayment.objects.filter(status__in=non_residents.BILLED),
        ["account__participant"],
    ),
    Commitment(
        _("gross trades"),
        lambda: GrossTrade.objects.exclude(status__in=[GrossStatus.SETTLED, GrossStatus.UNSETTLED]),
        ["payer", "payee"],
    ),
    Commitment(
        _("open loans"),
        lambda: Loan.objects.filter(status=LoanStatus.OPEN),
        [
            f"{side}_{party}"
            for side in ("lender", "borrower")
            for party in ("executor", "deposit_account__participant")
        ],
        SETTLING - {MEMBER},
    ),
    Commitment(
        _("Balcão trades"),
        lambda: OtcSide.objects.filter(trade__closed=False),
        ["participant", "parts__back"],
    ),
    Commitment(
        _("a change of clearing member under way"),
        lambda: MemberChange.objects.filter(status=MemberChangeStatus.ACCEPTED),
        ["participant", "clearing_member"],
        [Role.MC, MEMBER],
    ),
]
