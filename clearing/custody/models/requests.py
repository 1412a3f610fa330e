"""The records of what users ask of the ledger."""

from typing import ClassVar

import pgtrigger
from django.db import models
from django_stubs_ext import StrOrPromise

from clearing.custody.models.carteiras import Carteira
from clearing.custody.models.ledger import Movement
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class CorrectionStatus(models.TextChoices):
    """Of any request to the ledger."""

    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


def _final_once_decided() -> list[pgtrigger.Trigger]:
    is_decided = ~pgtrigger.Q(old__status="pending")
    return [
        *never_deleted(),
        pgtrigger.Protect(name="final", operation=pgtrigger.Update, condition=is_decided),
    ]


class OutsideTransfer(Approvable):
    """It takes effect at once, unless a control makes it wait. Until then it has no movement."""

    lock_first = Lock.POSITIONS
    heading: ClassVar[StrOrPromise]

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    at = models.DateTimeField(_("time"))
    status = models.CharField(
        _("status"),
        max_length=10,
        choices=CorrectionStatus,
        default=CorrectionStatus.EFFECTIVE,
        db_default=CorrectionStatus.EFFECTIVE.value,
    )
    movement = models.OneToOneField(
        Movement, models.PROTECT, null=True, related_name="+", verbose_name=_("movement")
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.quantity} {self.asset} · {self.account}"


class Deposit(OutsideTransfer):
    heading = _("Deposit")

    class Meta:
        verbose_name = _("deposit")
        verbose_name_plural = _("deposits")
        triggers = _final_once_decided()


class Withdrawal(OutsideTransfer):
    heading = _("Withdrawal")

    class Meta:
        verbose_name = _("withdrawal")
        verbose_name_plural = _("withdrawals")
        triggers = _final_once_decided()


class AssetMove(OutsideTransfer):
    heading = _("Incoming assets")

    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("to account")
    )
    to_carteira = models.CharField(_("to carteira"), max_length=6, choices=Carteira)
    reason = models.CharField(_("reason"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("movement of assets")
        verbose_name_plural = _("movements of assets")
        triggers = _final_once_decided()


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


class Registrar(models.Model):
    """The participant that keeps an asset's register, and confirms its deposits and withdrawals."""

    asset = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset")
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("registrar")
    )

    class Meta:
        verbose_name = _("registrar")
        verbose_name_plural = _("registrars")
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.asset)
