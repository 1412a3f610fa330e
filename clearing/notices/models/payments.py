"""The money of a notice that settles gross, and the collateral behind it."""

from decimal import Decimal

from django.db import models

from clearing.notices.models.bids import Tranche
from clearing.notices.models.notices import PublicNotice, PublicOffering
from clearing.registry.models import Account, Instrument
from clearing.settlement.models import Bank
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, PRICE, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class PaymentStatus(models.TextChoices):
    DUE = "due", _("Due")
    CONFIRMED = "confirmed", _("Confirmed by the bank")
    PAID = "paid", _("Paid")
    DEFAULTED = "defaulted", _("Unpaid at the close")
    CANCELLED = "cancelled", _("Cancelled")


class NoticePayment(models.Model):
    """Negative to the house, positive from it. A payer has one for each tranche."""

    lock_first = Lock.POSITIONS

    notice = models.ForeignKey(
        PublicNotice,
        models.PROTECT,
        related_name="payments",
        verbose_name=PublicNotice._meta.verbose_name,
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    bank = models.ForeignKey(
        Bank, models.PROTECT, null=True, related_name="+", verbose_name=_("bank")
    )
    tranche = models.CharField(_("tranche"), max_length=14, choices=Tranche, null=True)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    due_at = models.DateTimeField(_("due at"))
    status = models.CharField(
        _("status"), max_length=10, choices=PaymentStatus, default=PaymentStatus.DUE
    )
    message = models.CharField(_("last message"), max_length=8)
    received = models.DecimalField(_("received from the bank"), default=ZERO, **AMOUNT)
    from_collateral = models.DecimalField(_("taken from collateral"), default=ZERO, **AMOUNT)
    returned = models.DecimalField(_("returned"), default=ZERO, **AMOUNT)

    class Meta:
        verbose_name = _("payment under a notice")
        verbose_name_plural = _("payments under notices")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def kept(self) -> Decimal:
        """What the house has of it."""
        return Decimal(self.received + self.from_collateral - self.returned)

    @property
    def outstanding(self) -> Decimal:
        return max(-self.amount - self.kept, ZERO)


class OfferingCollateral(models.Model):
    """Cash or federal bonds behind a custodian's retail and priority reservations."""

    lock_first = Lock.POSITIONS

    offering = models.ForeignKey(
        PublicOffering, models.PROTECT, related_name="collateral", verbose_name=_("offering")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account")
    )
    # With bonds, it is what those that were sold have fetched.
    amount = models.DecimalField(_("cash"), default=ZERO, **AMOUNT)
    asset = models.ForeignKey(
        Instrument, models.PROTECT, null=True, related_name="+", verbose_name=_("bond")
    )
    quantity = models.BigIntegerField(_("quantity"), default=0)
    price = models.DecimalField(_("valued at"), null=True, **PRICE)
    pays = models.BooleanField(_("pays the settlement"), default=False)
    used = models.DecimalField(_("used"), default=ZERO, **AMOUNT)
    released_at = models.DateTimeField(_("the rest returned at"), null=True)

    class Meta:
        verbose_name = _("collateral for an offering")
        verbose_name_plural = _("collateral for offerings")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
