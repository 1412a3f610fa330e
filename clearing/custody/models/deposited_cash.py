"""Cash that investors keep at the house. It is apart from what they pay and get in settlement."""

from django.db import models
from django.db.models import F, Q

from clearing.registry.models import Account
from marketops.db.columns import AMOUNT, ZERO, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class DepositedCash(models.Model):
    account = models.OneToOneField(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    amount = models.DecimalField(_("amount"), default=ZERO, **AMOUNT)
    # The part of the amount that is on its way out.
    blocked = models.DecimalField(_("blocked"), default=ZERO, **AMOUNT)

    class Meta:
        verbose_name = _("deposited cash")
        verbose_name_plural = _("deposited cash")
        constraints = [
            models.CheckConstraint(
                name="deposited_cash_not_negative",
                condition=Q(blocked__gte=0, amount__gte=F("blocked")),
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.account)


class CashCause(models.TextChoices):
    DEPOSIT = "deposit", _("Deposit")
    WITHDRAWAL = "withdrawal", _("Withdrawal")
    REPO = "repo", _("Opening of a repo")
    REPO_CANCELLED = "repo_cancelled", _("Cancellation of a repo")
    BUY_IN = "buy_in", _("Deposit for a buy-in")
    BUY_IN_REFUND = "buy_in_refund", _("Refund of a buy-in's deposit")
    OFFERING = "offering", _("Collateral for an offering")
    OFFERING_REFUND = "offering_refund", _("Refund of an offering's collateral")


class DepositedCashEntry(models.Model):
    at = models.DateTimeField(_("time"))
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    cause = models.CharField(_("cause"), max_length=20, choices=CashCause)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    # The id of the order or the contract that gave rise to it. `cause` says which.
    source = models.BigIntegerField(_("source"))

    class Meta:
        verbose_name = _("movement of deposited cash")
        verbose_name_plural = _("movements of deposited cash")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"
