from typing import Any

from django.db import models
from django.db.models import Sum

from clearing.registry.models import Account, Instrument
from marketops.db.columns import AMOUNT, PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from matching.bee4.models.market import PERCENT


class OfferingStatus(models.TextChoices):
    OPEN = "open", _("Open")
    PRICED = "priced", _("Priced")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed")
    INTERRUPTED = "interrupted", _("Interrupted")


class Offering(models.Model):
    """With a base rate, bids name a rate and all pay the base price."""

    lock_first = Lock.POSITIONS

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("offeror's wallet")
    )
    base_quantity = models.BigIntegerField(_("base quantity"))
    base_price = models.DecimalField(_("base price"), **PRICE)
    base_rate = models.DecimalField(_("base rate"), null=True, **PERCENT)
    band = models.DecimalField(_("band for bids, %"), **PERCENT)
    ends_at = models.DateTimeField(_("ends at"))
    professionals_only = models.BooleanField(_("for professional investors only"))
    most_per_investor = models.BigIntegerField(_("most for one investor"), null=True)
    status = models.CharField(
        _("status"), max_length=12, choices=OfferingStatus, default=OfferingStatus.OPEN
    )
    final_price = models.DecimalField(_("final price"), null=True, **PRICE)
    final_rate = models.DecimalField(_("final rate"), null=True, **PERCENT)
    final_quantity = models.BigIntegerField(_("final quantity"), null=True)
    placed = models.BigIntegerField(_("placed"), null=True)
    raised = models.DecimalField(_("raised"), null=True, **AMOUNT)
    investors = models.JSONField(_("investors by category"), default=dict)
    settlement_date = models.DateField(_("settles on"), null=True)

    class Meta:
        verbose_name = _("direct offering")
        verbose_name_plural = _("direct offerings")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.instrument} #{self.pk}"

    @property
    def demand(self) -> list[dict[str, Any]]:
        """The bids in totals, best first."""
        levels = self.bids.exclude(status=BidStatus.CANCELLED).values("price", "rate")
        return [
            dict(level)
            for level in levels.annotate(quantity=Sum("quantity")).order_by("-price", "rate")
        ]


class BidStatus(models.TextChoices):
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled, whole or in part")
    UNFILLED = "unfilled", _("Not filled")
    CANCELLED = "cancelled", _("Cancelled")


class Bid(models.Model):
    lock_first = Lock.POSITIONS

    offering = models.ForeignKey(
        Offering, models.PROTECT, related_name="bids", verbose_name=_("offering")
    )
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("wallet"))
    quantity = models.BigIntegerField(_("quantity"))
    price = models.DecimalField(_("price"), null=True, **PRICE)
    rate = models.DecimalField(_("rate"), null=True, **PERCENT)
    at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=BidStatus, default=BidStatus.OPEN)
    filled_quantity = models.BigIntegerField(_("filled"), default=0)

    class Meta:
        verbose_name = _("bid")
        verbose_name_plural = _("bids")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
