from django.db import models
from django.db.models import Q

from clearing.derivatives.models.forwards import PERIOD_RATE, Forward
from clearing.positions.models import UNIT_PRICE
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class FinancingOfferStatus(models.TextChoices):
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")


class FinancingOffer(models.Model):
    """The rate at which a financier will buy an asset for cash and sell it forward."""

    lock_first = Lock.POSITIONS

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("financier")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    maturity = models.DateField(_("maturity"))
    period_rate = models.DecimalField(_("rate for the period, %"), **PERIOD_RATE)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    filled_quantity = models.PositiveBigIntegerField(_("quantity won"), default=0)
    entered_at = models.DateTimeField(_("entered at"))
    expires_at = models.DateTimeField(_("expires at"))
    status = models.CharField(
        _("status"), max_length=10, choices=FinancingOfferStatus, default=FinancingOfferStatus.OPEN
    )

    class Meta:
        verbose_name = _("financing offer")
        verbose_name_plural = _("financing offers")
        indexes = [
            models.Index(
                fields=["asset", "maturity"],
                condition=Q(status="open"),
                name="financing_offer_open",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class FinancingCause(models.TextChoices):
    BETTER_RATE = "better_rate", _("A better rate was on offer")
    CAPITAL = "capital", _("Size against the capital")


class FinancingAuctionStatus(models.TextChoices):
    RUNNING = "running", _("In auction")
    BOOKED = "booked", _("Booked")
    CANCELLED = "cancelled", _("Cancelled")


class FinancingAuction(models.Model):
    """The public notice of a financing. It copies the terms, since the declaration is private."""

    lock_first = Lock.POSITIONS

    declaration = models.OneToOneField(
        Forward, models.PROTECT, related_name="+", verbose_name=_("declaration")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("ticker")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer")
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    price = models.DecimalField(_("cash price"), **UNIT_PRICE)
    maturity = models.DateField(_("maturity"))
    period_rate = models.DecimalField(_("rate for the period, %"), **PERIOD_RATE)
    cause = models.CharField(_("cause"), max_length=12, choices=FinancingCause)
    started_at = models.DateTimeField(_("started at"))
    ends_at = models.DateTimeField(_("ends at"))
    status = models.CharField(
        _("status"),
        max_length=10,
        choices=FinancingAuctionStatus,
        default=FinancingAuctionStatus.RUNNING,
    )
    best_rate = models.DecimalField(_("winning rate, %"), null=True, **PERIOD_RATE)

    class Meta:
        verbose_name = _("financing auction")
        verbose_name_plural = _("financing auctions")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
