from django.db import models

from clearing.registry.models import Instrument
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Basket(models.Model):
    """What options and futures are written on, once their share has become several things."""

    lock_first = Lock.POSITIONS

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    lot = models.PositiveIntegerField(_("standard lot"))
    cash = models.DecimalField(_("cash for each unit"), max_digits=24, decimal_places=12)

    class Meta:
        verbose_name = _("basket")
        verbose_name_plural = _("baskets")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.instrument.symbol


class Component(models.Model):
    basket = models.ForeignKey(
        Basket, models.PROTECT, related_name="components", verbose_name=_("basket")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    weight = models.CharField(_("for each unit"), max_length=200)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.weight} {self.asset}"
