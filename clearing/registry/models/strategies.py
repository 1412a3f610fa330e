"""A strategy is an instrument whose trades are booked in other instruments, its legs."""

from django.db import models
from django.db.models import Q

from marketops.db.columns import PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class StrategyType(models.TextChoices):
    ROLL = "roll", _("Roll")
    DV01_NEUTRAL = "dv01_neutral", _("DV01-neutral spread")
    PU_NEUTRAL = "pu_neutral", _("PU-neutral spread")
    FUTURES_SPREAD = "futures_spread", _("Futures spread")
    OPTION_SPREAD = "option_spread", _("Option spread")
    BOX = "box", _("Box")
    CASADO = "casado", _("Casado: spot against future dollars")


class LegSide(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class StrategyLeg(models.Model):
    """What the strategy's buyer trades in one instrument. Its seller takes the other side."""

    strategy = models.ForeignKey(
        "registry.Instrument",
        models.PROTECT,
        related_name="legs",
        db_index=False,
        verbose_name=_("strategy"),
    )
    instrument = models.ForeignKey(
        "registry.Instrument", models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    side = models.CharField(_("side"), max_length=4, choices=LegSide)
    # Its quantity for each unit of the strategy.
    ratio = models.DecimalField(_("ratio"), **PRICE)

    class Meta:
        verbose_name = _("leg")
        verbose_name_plural = _("legs")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["strategy", "instrument"], name="one_leg_each"),
            models.CheckConstraint(name="leg_ratio_positive", condition=Q(ratio__gt=0)),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.get_side_display()} {self.ratio.normalize():f} {self.instrument}"

    @property
    def sign(self) -> int:
        return 1 if self.side == LegSide.BUY else -1
