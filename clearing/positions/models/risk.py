from typing import Any

from django.db import models

from clearing.positions.models.coverage import CoverStatus
from clearing.positions.models.transfers import Transfer
from clearing.registry.models import Account, Instrument
from marketops.db.columns import AMOUNT, never_deleted
from marketops.i18n.messages import gettext_lazy as _

PERCENT: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class RiskTerms(models.Model):
    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    margin_rate = models.DecimalField(_("margin rate, %"), null=True, **PERCENT)
    haircut = models.DecimalField(_("haircut, %"), null=True, **PERCENT)
    position_limit = models.BigIntegerField(_("most for one holder"), null=True)

    class Meta:
        verbose_name = _("risk terms")
        verbose_name_plural = _("risk terms")

    def __str__(self) -> str:
        return str(self.instrument)


class CollateralAction(models.TextChoices):
    DEPOSIT = "deposit", _("Deposit")
    WITHDRAW = "withdraw", _("Withdrawal")
    TRANSFER = "transfer", _("With a transfer")
    MARGIN_CALL = "margin_call", _("A margin call, paid")


class CollateralMove(models.Model):
    """An account's cash collateral is the sum of its effective amounts. Positive is pledged."""

    action = models.CharField(_("action"), max_length=12, choices=CollateralAction)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    asset = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"), null=True
    )
    quantity = models.BigIntegerField(_("quantity"), null=True)
    amount = models.DecimalField(_("amount"), null=True, **AMOUNT)
    status = models.CharField(_("status"), max_length=10, choices=CoverStatus)
    at = models.DateTimeField(_("time"))
    settlement_date = models.DateField(_("settles on"), null=True, db_index=True)
    transfer = models.ForeignKey(
        Transfer, models.PROTECT, null=True, related_name="collateral", verbose_name=_("transfer")
    )

    class Meta:
        verbose_name = _("collateral movement")
        verbose_name_plural = _("collateral")

    def __str__(self) -> str:
        return f"#{self.pk}"


class CallStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    DUE = "due", _("In the final balance")
    PAID = "paid", _("Paid")
    DROPPED = "dropped", _("Covered by collateral")


class MarginCall(models.Model):
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    date = models.DateField(_("date"))
    required = models.DecimalField(_("margin"), **AMOUNT)
    collateral = models.DecimalField(_("collateral"), **AMOUNT)
    called = models.DecimalField(_("called"), **AMOUNT)
    amount = models.DecimalField(_("to pay"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"), db_index=True)
    status = models.CharField(
        _("status"), max_length=10, choices=CallStatus, default=CallStatus.PENDING
    )

    class Meta:
        verbose_name = _("margin call")
        verbose_name_plural = _("margin calls")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
