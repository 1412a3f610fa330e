from django.db import models
from django.db.models import Q

from clearing.registry.models import Instrument
from marketops.db.columns import PRICE, UNCHECKED, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class StrategyTrade(models.Model):
    """A trade in a strategy's book. Only its legs, which are trades, are cleared."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("strategy"), **UNCHECKED
    )
    number = models.BigIntegerField(_("number"))
    traded_at = models.DateTimeField(_("time"))
    trade_date = models.DateField(_("trade date"))
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    # In an implied trade one side was a synthetic order, and is null.
    buy_order = models.BigIntegerField(_("buy order"), null=True)
    sell_order = models.BigIntegerField(_("sell order"), null=True)
    implied = models.BooleanField(_("implied"))
    # What was booked in each leg's instrument, by its id. A ratio may be reset later.
    leg_quantities = models.JSONField()
    cancelled_at = models.DateTimeField(_("cancelled at"), null=True)

    class Meta:
        verbose_name = _("strategy trade")
        verbose_name_plural = _("strategy trades")
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "trade_date", "number"], name="one_strategy_trade_per_number"
            ),
            models.CheckConstraint(name="strategy_trade_positive", condition=Q(quantity__gt=0)),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
