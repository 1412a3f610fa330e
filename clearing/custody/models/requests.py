"""The records of what users ask of the ledger."""

from django.db import models

from clearing.custody.models.carteiras import Carteira
from clearing.custody.models.ledger import Movement
from clearing.registry.models import Account, Instrument
from marketops.approvals.models import Approvable
from marketops.db.columns import append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class OutsideTransfer(models.Model):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    at = models.DateTimeField(_("time"))
    movement = models.OneToOneField(
        Movement, models.PROTECT, related_name="+", verbose_name=_("movement")
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.quantity} {self.asset} · {self.account}"


class Deposit(OutsideTransfer):
    class Meta:
        verbose_name = _("deposit")
        verbose_name_plural = _("deposits")
        triggers = append_only()


class Withdrawal(OutsideTransfer):
    class Meta:
        verbose_name = _("withdrawal")
        verbose_name_plural = _("withdrawals")
        triggers = append_only()


class AssetMove(OutsideTransfer):
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account")
    )
    to_carteira = models.CharField(_("to carteira"), max_length=6, choices=Carteira)
    reason = models.CharField(_("reason"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("movement of assets")
        verbose_name_plural = _("movements of assets")
        triggers = append_only()


class CorrectionStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class LedgerCorrection(Approvable):
    """A signed change to one holding, perhaps the exact reverse of an earlier movement."""

    lock_first = Lock.POSITIONS

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.BigIntegerField(_("quantity"))
    reverses = models.ForeignKey(
        Movement, models.PROTECT, null=True, related_name="+", verbose_name=_("reverses")
    )
    reason = models.CharField(_("reason"), max_length=200)
    status = models.CharField(
        _("status"), max_length=10, choices=CorrectionStatus, default=CorrectionStatus.PENDING
    )
    movement = models.OneToOneField(
        Movement, models.PROTECT, null=True, related_name="+", verbose_name=_("movement")
    )

    class Meta:
        verbose_name = _("ledger correction")
        verbose_name_plural = _("ledger corrections")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.quantity:+} {self.asset} · {self.account} {self.carteira}"
