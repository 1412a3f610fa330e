"""The fields of a loan that its annotations hold."""

from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.lending.models import LoanCommission
from marketops.db.columns import AMOUNT
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Reference, Whole


class CommissionTerms(Reference):
    """From `queries.with_commissions`, which gives the id and not the row."""

    def __init__(self, **options: Any) -> None:
        super().__init__(LoanCommission, read_only=True, allow_null=True, **options)

    def get_attribute(self, instance: Any) -> Any:
        return getattr(instance, str(self.source))


class Accrued(serializers.Field[Any, Any, Any, Any]):
    """One figure of the `accrual` that `queries.with_accrual` gives."""

    def __init__(self, figure: str, label: StrOrPromise, **options: Any) -> None:
        super().__init__(read_only=True, allow_null=True, label=label, **options)
        self.figure = figure

    def get_attribute(self, instance: Any) -> Any:
        return instance.accrual and instance.accrual[self.figure]


class AccruedDays(Accrued, Whole):
    pass


class AccruedDay(Accrued, Day):
    pass


class AccruedAmount(Accrued, Exact):
    def __init__(self, figure: str, label: StrOrPromise) -> None:
        super().__init__(figure, label, **AMOUNT)


ACCRUED = {
    "accrued_days": AccruedDays("business_days", _("business days so far")),
    "accrued_remuneration": AccruedAmount("remuneration", _("accrued remuneration")),
    "accrued_repurchase_value": AccruedAmount("repurchase_value", _("repurchase value so far")),
    "estimated_from": AccruedDay("estimated_from", _("index estimated from")),
    "accrued_tax": AccruedAmount("tax", _("accrued income tax")),
    "accrued_fees": AccruedAmount("fees", _("accrued fees")),
    "accrued_lender_commission": AccruedAmount(
        "lender_commission", _("lender's accrued commission")
    ),
    "accrued_borrower_commission": AccruedAmount(
        "borrower_commission", _("borrower's accrued commission")
    ),
}
COMMISSIONS = {
    "lender_commission": _("lender's commission"),
    "borrower_commission": _("borrower's commission"),
}
