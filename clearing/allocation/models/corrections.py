from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.allocation.models.trades import Trade
from clearing.registry.models import Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessageField


class CorrectionKind(models.TextChoices):
    CANCEL = "cancel", _("Cancel a trade")
    CORRECT = "correct", _("Correct its price or quantity")
    INCLUDE = "include", _("Include a missing trade")
    GRAVE_ERROR = "grave_error", _("Cancel for a grave error, without consent")
    BREACH = "breach", _("Cancel for breaking the rules, and auction it")
    CALL = "call", _("Cancel a call's trades")
    OVER_LIMIT = "over_limit", _("Cancel for passing the after-market's limit")


class CorrectionState(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class TradeCorrection(Approvable):
    kind = models.CharField(_("kind"), max_length=12, choices=CorrectionKind)
    # The requester, unless it is the house; and below, every broker with a side in the trades.
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("asked by"), null=True
    )
    brokers = ArrayField(models.BigIntegerField())
    trades = ArrayField(models.BigIntegerField(), verbose_name=_("trades"))
    reason = MessageField(_("reason"), max_length=200)
    late = models.BooleanField(_("asked late"), default=False)
    justification = models.CharField(_("justification"), max_length=200, blank=True)
    status = models.CharField(
        _("status"), max_length=10, choices=CorrectionState, default=CorrectionState.PENDING
    )
    closes_at = models.DateTimeField()

    # The terms of the new trade, in a correction or an inclusion.
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), null=True
    )
    price = models.DecimalField(_("price"), null=True, **PRICE)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer"), null=True
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller"), null=True
    )
    traded_at = models.DateTimeField(null=True)
    new_trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("new trade"), null=True
    )

    loss = models.DecimalField(_("loss"), null=True, **AMOUNT)
    fine = models.DecimalField(_("fine"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("trade correction")
        verbose_name_plural = _("trade corrections")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.get_kind_display()} #{self.pk}"
