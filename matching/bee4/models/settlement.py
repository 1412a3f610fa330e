"""Tokens on their way from one wallet to another."""

from django.db import models

from clearing.allocation.models import CorrectionState, Trade
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from matching.bee4.models.market import Cycle
from matching.bee4.models.offerings import Bid
from matching.models import Order


class DeliveryStatus(models.TextChoices):
    SCHEDULED = "scheduled", _("Scheduled")
    AWAITING_PAYMENT = "awaiting_payment", _("Awaiting payment")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


class TokenSettlement(models.Model):
    """One trade, or one filled bid, delivered against its payment."""

    lock_first = Lock.POSITIONS

    trade = models.OneToOneField(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True
    )
    cycle = models.ForeignKey(
        Cycle, models.PROTECT, related_name="+", verbose_name=_("session"), null=True
    )
    bid = models.OneToOneField(
        Bid, models.PROTECT, related_name="+", verbose_name=_("bid"), null=True
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    payer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("payer")
    )
    payee = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("payee")
    )
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's wallet")
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's wallet")
    )
    settlement_date = models.DateField(_("settles on"))
    status = models.CharField(
        _("status"), max_length=20, choices=DeliveryStatus, default=DeliveryStatus.SCHEDULED
    )
    # Set for as long as it is under way.
    due_at = models.DateTimeField(null=True, db_index=True)
    ended_at = models.DateTimeField(_("ended at"), null=True)
    fine = models.DecimalField(_("fine"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("token settlement")
        verbose_name_plural = _("token settlements")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class RequestKind(models.TextChoices):
    CANCEL = "cancel", _("Cancel")
    AMEND = "amend", _("Amend")
    INCLUDE = "include", _("Include a trade")


class TokenCorrection(Approvable):
    kind = models.CharField(_("kind"), max_length=8, choices=RequestKind)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("asked by")
    )
    counterparty = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("counterparty"), null=True
    )
    order = models.ForeignKey(
        Order, models.PROTECT, related_name="+", verbose_name=_("order"), null=True
    )
    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), null=True
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="+", verbose_name=_("session"))
    price = models.DecimalField(_("price"), null=True, **PRICE)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's wallet"), null=True
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's wallet"), null=True
    )
    evidence = models.TextField(_("evidence of the operational error"))
    status = models.CharField(
        _("status"), max_length=10, choices=CorrectionState, default=CorrectionState.PENDING
    )
    new_trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("new trade"), null=True
    )

    class Meta:
        verbose_name = _("correction at BEE4")
        verbose_name_plural = _("corrections at BEE4")
        triggers = never_deleted()

    def __str__(self) -> str:
        return concat(self.get_kind_display(), f" #{self.pk}")


class TransferReason(models.TextChoices):
    ALLOCATION = "allocation", _("Allocation")
    OPERATIONAL_FAILURE = "operational_failure", _("Operational failure")
    OTHER = "other", _("Other")


class WalletTransferStatus(models.TextChoices):
    UNDER_REVIEW = "under_review", _("Under review")
    DONE = "done", _("Done")
    REJECTED = "rejected", _("Rejected")
    EXPIRED = "expired", _("Expired")


class WalletTransfer(Approvable):
    lock_first = Lock.POSITIONS

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("source wallet")
    )
    to_participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("destination broker")
    )
    to_document = models.CharField(_("destination holder"), max_length=14)
    to_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("destination wallet"), null=True
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("token"))
    quantity = models.BigIntegerField(_("quantity"))
    reason = models.CharField(_("reason"), max_length=20, choices=TransferReason)
    justification = models.CharField(_("justification"), max_length=200, blank=True)
    adjustment = models.BooleanField(_("adjusts today's settlement"))
    status = models.CharField(
        _("status"),
        max_length=12,
        choices=WalletTransferStatus,
        default=WalletTransferStatus.UNDER_REVIEW,
    )
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("wallet transfer")
        verbose_name_plural = _("wallet transfers")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.quantity} {self.asset} · {self.account}"
