from django.db import models
from django.db.models import Q

from clearing.allocation.models import Side, Trade
from clearing.derivatives.models.forwards import TO_TRADE
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class SwapStatus(models.TextChoices):
    AWAITING = "awaiting", _("Awaiting confirmation")
    CONFIRMED = "confirmed", _("Confirmed, to be booked when accrual starts")
    BOOKED = "booked", _("Booked")
    LAPSED = "lapsed", _("Not confirmed in time")
    CANCELLED = "cancelled", _("Cancelled")


class SwapProposal(models.Model):
    """A proposal that the central bank accepted in an FX swap auction."""

    lock_first = Lock.POSITIONS

    notice_number = models.PositiveIntegerField(_("notice number"))
    proposal_number = models.PositiveIntegerField(_("proposal number"))
    selic_account = models.CharField(_("Selic account"), max_length=20)
    maturity = models.DateField(_("maturity"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    date = models.DateField(_("auction date"))
    accrual_start = models.DateField(_("accrual starts on"))
    side = models.CharField(_("investor's side, in the rate"), max_length=4, choices=Side)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    rate = models.DecimalField(_("rate, % a year"), **PRICE)
    bank_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("central bank's account")
    )
    status = models.CharField(
        _("status"), max_length=10, choices=SwapStatus, default=SwapStatus.AWAITING
    )

    class Meta:
        verbose_name = _("swap proposal")
        verbose_name_plural = _("swap proposals")
        constraints = [
            models.UniqueConstraint(
                fields=["notice_number", "proposal_number"],
                condition=~Q(status="cancelled"),
                name="one_proposal_per_number",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class SwapConfirmation(models.Model):
    proposal = models.OneToOneField(
        SwapProposal, models.PROTECT, related_name="confirmation", verbose_name=_("proposal")
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    confirmed_at = models.DateTimeField(_("confirmed at"))
    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="+", verbose_name=_("trade"), **TO_TRADE
    )
    # What the rate's buyer got for the days between the accrual's start and a later trade date.
    late_accrual = models.DecimalField(_("accrued before the trade, each"), null=True, **PRICE)

    class Meta:
        verbose_name = _("swap confirmation")
        verbose_name_plural = _("swap confirmations")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
