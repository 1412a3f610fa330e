from django.db import models
from django.db.models import Q

from clearing.custody.models import Obligation
from clearing.registry.models import Account
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _


class AdjustmentKind(models.TextChoices):
    """Each is also the kind of the cash entry that it makes."""

    DEBIT = "manual_debit", _("Manual debit")
    CREDIT = "manual_credit", _("Manual credit")
    FEE_REFUND = "fee_refund", _("Fee refund")


class AdjustmentStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class CashAdjustment(Approvable):
    """An amount that the house charges or pays an account by hand. The kind gives its sign."""

    lock_first = Lock.POSITIONS

    kind = models.CharField(_("kind"), max_length=16, choices=AdjustmentKind)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    # A settled entry is never deleted, and a constraint would slow the deletion of the others.
    fee = models.ForeignKey(
        Obligation,
        models.DO_NOTHING,
        null=True,
        related_name="+",
        db_constraint=False,
        verbose_name=_("fee refunded"),
    )
    reason = models.CharField(_("reason"), max_length=200)
    same_day = models.BooleanField(_("settles on the day of the request"))
    status = models.CharField(
        _("status"), max_length=10, choices=AdjustmentStatus, default=AdjustmentStatus.PENDING
    )
    # Null until it is approved.
    settlement_date = models.DateField(_("settles on"), null=True)

    class Meta:
        verbose_name = _("cash adjustment")
        verbose_name_plural = _("cash adjustments")
        constraints = [
            models.CheckConstraint(name="adjustment_above_zero", condition=Q(amount__gt=0)),
            models.CheckConstraint(
                name="refund_has_fee",
                condition=Q(kind=AdjustmentKind.FEE_REFUND, fee__isnull=False)
                | ~Q(kind=AdjustmentKind.FEE_REFUND) & Q(fee=None),
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return concat(self.get_kind_display(), f" · {self.amount:.2f} · {self.account}")
