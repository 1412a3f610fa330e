from django.db import models

from clearing.positions.models import Position
from clearing.registry.models import Instrument
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED, only_postponed
from marketops.i18n.messages import gettext_lazy as _


class PriceSource(models.TextChoices):
    ENTERED = "entered", _("Entered or imported")
    UNDERLYING = "underlying", _("The underlying's, at expiry")
    CLOSE = "close", _("The day's close")
    PREVIOUS = "previous", _("The previous one")


class SettlementPrice(models.Model):
    """The price that day end really used. A price entered afterwards does not change it."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), db_index=False
    )
    date = models.DateField(_("date"))
    price = models.DecimalField(_("price"), **PRICE)
    # What the next day starts from instead, after a corporate action.
    carried = models.DecimalField(_("adjusted to"), null=True, **PRICE)
    source = models.CharField(_("source"), max_length=10, choices=PriceSource)

    class Meta:
        verbose_name = _("settlement price")
        verbose_name_plural = _("settlement prices")
        constraints = [
            models.UniqueConstraint(fields=["instrument", "date"], name="one_settlement_price")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"


class DailySettlement(models.Model):
    """A position's result for a day. A second row for that day corrects the first."""

    position = models.ForeignKey(
        Position, models.PROTECT, related_name="+", verbose_name=_("position"), **UNCHECKED
    )
    date = models.DateField(_("date"), db_index=True)
    price = models.DecimalField(_("settlement price"), **PRICE)
    amount = models.DecimalField(_("amount"), **AMOUNT)
    settlement_date = models.DateField(_("settles on"))

    class Meta:
        verbose_name = _("daily settlement")
        verbose_name_plural = _("daily settlements")
        indexes = [models.Index(fields=["position"])]
        triggers = only_postponed()

    def __str__(self) -> str:
        return f"#{self.pk}"
