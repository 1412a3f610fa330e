"""What settles outside the multilateral balance, with no guarantee."""

from django.db import models

from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class GrossStatus(models.TextChoices):
    TO_BE_NETTED = "to_be_netted", _("To be netted")
    NETTED = "netted", _("In a bilateral net")
    AWAITING_DELIVERY = "awaiting_delivery", _("Awaiting delivery")
    AWAITING_PAYMENT = "awaiting_payment", _("Awaiting payment")
    CONFIRMED = "confirmed", _("Confirmed by the bank")
    DISPUTED = "disputed", _("Disputed by the bank")
    SETTLED = "settled", _("Settled")
    UNSETTLED = "unsettled", _("Unsettled")


class Payable(models.Model):
    lock_first = Lock.POSITIONS

    date = models.DateField(_("date"))
    payer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("payer")
    )
    payee = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("payee")
    )
    amount = models.DecimalField(_("amount"), **AMOUNT)
    status = models.CharField(_("status"), max_length=20, choices=GrossStatus)
    # The last message to the payer's bank, and how much of its payments was returned.
    message = models.CharField(_("last message"), max_length=8, blank=True)
    returned = models.DecimalField(_("returned"), default=ZERO, **AMOUNT)
    # When a sandbox's bank will pay, and when anything is next due.
    expected_at = models.DateTimeField(null=True)
    due_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"#{self.pk}"


class BilateralNet(Payable):
    class Meta:
        verbose_name = _("bilateral net")
        verbose_name_plural = _("bilateral nets")
        triggers = never_deleted()


class GrossTrade(Payable):
    """With no asset it is a registered amount, which only has to be paid."""

    asset = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"), null=True
    )
    quantity = models.PositiveBigIntegerField(_("quantity"), null=True)
    payer_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("payer's account")
    )
    payee_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("payee's account")
    )
    # Where a delivered asset came from.
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("delivered from"), null=True
    )
    reference = models.CharField(_("reference"), max_length=64, blank=True)
    allocate_by = models.DateTimeField(_("allocate by"))
    net = models.ForeignKey(
        BilateralNet,
        models.PROTECT,
        verbose_name=_("bilateral net"),
        null=True,
        related_name="components",
    )

    class Meta:
        verbose_name = _("gross trade")
        verbose_name_plural = _("gross trades")
        triggers = never_deleted()
