from decimal import Decimal

from django.db import models

from clearing.allocation.models import Allocation, Side
from clearing.positions.models import Position
from clearing.registry.models import Instrument
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED, only_postponed
from marketops.i18n.messages import gettext_lazy as _


class PriceSource(models.TextChoices):
    ENTERED = "entered", _("Entered or imported")
    UNDERLYING = "underlying", _("The underlying's, at expiry")
    FINAL = "final", _("The contract's, at expiry")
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
    rate = models.DecimalField(_("settlement rate"), null=True, **PRICE)
    # The last settlement price. A rate future's has earned the CDI since.
    previous = models.DecimalField(_("previous, carried forward"), null=True, **PRICE)
    index = models.DecimalField(
        _("rate that gives reais"), db_default=Decimal(1), default=Decimal(1), **PRICE
    )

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


class BaseLeg(models.Model):
    """What a part of a structured trade is held as. It counts while that part is live."""

    allocation = models.ForeignKey(
        Allocation, models.PROTECT, related_name="+", verbose_name=_("allocation"), **UNCHECKED
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("held in")
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    quantity = models.BigIntegerField(_("quantity"))
    rate = models.DecimalField(_("rate"), **PRICE)
    unit_price = models.DecimalField(_("unit price"), **PRICE)
    final = models.BooleanField(_("priced by the day's settlement rate"))

    class Meta:
        verbose_name = _("leg of a structured trade")
        verbose_name_plural = _("legs of structured trades")
        constraints = [
            models.UniqueConstraint(fields=["allocation", "instrument"], name="one_leg_per_part")
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"
