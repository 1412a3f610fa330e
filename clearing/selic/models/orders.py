from django.db import models

from clearing.custody.models import Deposit, Withdrawal
from clearing.registry.models import Account, Instrument
from clearing.settlement.models import Bank
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class OrderKind(models.TextChoices):
    BOND_DEPOSIT = "bond_deposit", _("Deposit of bonds")
    BOND_WITHDRAWAL = "bond_withdrawal", _("Withdrawal of bonds")
    CASH_DEPOSIT = "cash_deposit", _("Deposit of cash")
    CASH_WITHDRAWAL = "cash_withdrawal", _("Withdrawal of cash")
    PLEDGE = "pledge", _("Bonds to collateral")
    RELEASE = "release", _("Bonds from collateral")
    PASS_THROUGH = "pass_through", _("Coupons and redemptions passed on")


class OrderStatus(models.TextChoices):
    AWAITING_APPROVAL = "awaiting_approval", _("Awaiting approval")
    PENDING = "pending", _("Pending")
    CONFIRMED = "confirmed", _("Confirmed")
    FAILED = "failed", _("Failed")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class SelicOrder(Approvable):
    """What the house sends to the central bank: to SELIC for bonds, and to the STR for cash."""

    lock_first = Lock.POSITIONS

    kind = models.CharField(_("kind"), max_length=16, choices=OrderKind)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("custodian")
    )
    # None for a pass-through, which is one total for all of a custodian's accounts.
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account"), null=True
    )
    collateral_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("collateral account"), null=True
    )
    asset = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("bond"), null=True
    )
    quantity = models.PositiveBigIntegerField(_("quantity"), null=True)
    amount = models.DecimalField(_("amount"), null=True, **AMOUNT)
    bank = models.ForeignKey(
        Bank, models.PROTECT, related_name="+", verbose_name=_("bank"), null=True
    )
    message = models.CharField(_("STR message"), max_length=7, null=True)
    status = models.CharField(_("status"), max_length=20, choices=OrderStatus, db_index=True)
    at = models.DateTimeField(_("time"))
    answered_at = models.DateTimeField(_("answered at"), null=True)
    detail = SentenceField(_("cause"), blank=True)
    deposit = models.OneToOneField(
        Deposit, models.PROTECT, related_name="+", verbose_name=_("deposit"), null=True
    )
    withdrawal = models.OneToOneField(
        Withdrawal, models.PROTECT, related_name="+", verbose_name=_("withdrawal"), null=True
    )

    class Meta:
        verbose_name = _("SELIC order")
        verbose_name_plural = _("SELIC orders")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class RehearsedAnswer(models.TextChoices):
    CONFIRM = "confirm", _("Confirms at once")
    FAIL = "fail", _("Refuses at once")
    SILENT = "silent", _("Does not answer")


class SelicRehearsal(models.Model):
    """In a sandbox: how the central bank answers a custodian's orders. Without one, it confirms."""

    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("custodian")
    )
    answer = models.CharField(_("the central bank"), max_length=8, choices=RehearsedAnswer)

    class Meta:
        verbose_name = _("rehearsed answer")
        verbose_name_plural = _("rehearsed answers")

    def __str__(self) -> str:
        return f"#{self.pk}"
