from decimal import Decimal

from django.db import models

from clearing.registry.models import Contract, Instrument
from marketops.i18n.messages import gettext_lazy as _


class DeliveryTerms(models.Model):
    """A physical contract's terms, in business days. One with no row goes by these defaults."""

    contract = models.OneToOneField(
        Contract, models.PROTECT, related_name="+", verbose_name=_("contract")
    )
    opens_before = models.PositiveSmallIntegerField(
        _("days from the first notice to expiry"), default=10
    )
    closes_before = models.PositiveSmallIntegerField(
        _("days from the last notice to expiry"), default=1
    )
    # False for a contract with notices of intention, whose lots are only assigned.
    buyers_choose = models.BooleanField(_("buyers choose their lots"), default=True)
    choice_days = models.PositiveSmallIntegerField(_("days from notice to choice"), default=1)
    billing_days = models.PositiveSmallIntegerField(_("days from choice to invoice"), default=1)
    payment_days = models.PositiveSmallIntegerField(_("days from invoice to payment"), default=1)
    order_days = models.PositiveSmallIntegerField(_("days from payment to the order"), default=1)
    has_receipt = models.BooleanField(_("has a quality receipt"), default=True)
    receipt_days = models.PositiveSmallIntegerField(
        _("days from the order to the receipt or a challenge"), default=0
    )
    payout_days = models.PositiveSmallIntegerField(
        _("days from the order to the seller's payment"), default=1
    )
    fine_rate = models.DecimalField(
        _("fine for a failure, %"), max_digits=8, decimal_places=4, default=Decimal(1)
    )

    class Meta:
        verbose_name = _("delivery terms")
        verbose_name_plural = _("delivery terms")

    def __str__(self) -> str:
        return str(self.contract)

    @classmethod
    def of(cls, future: Instrument) -> "DeliveryTerms":
        return cls.objects.filter(contract=future.contract_id or 0).first() or cls()


class MovedPeriod(models.Model):
    """A maturity's delivery period after a stop, when its terms and expiry no longer give it."""

    instrument = models.OneToOneField(Instrument, models.PROTECT, related_name="+")
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"))

    class Meta:
        verbose_name = _("delivery period")
        verbose_name_plural = _("delivery periods")

    def __str__(self) -> str:
        return str(self.instrument)
