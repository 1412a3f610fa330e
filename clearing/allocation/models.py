from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from clearing.custody.carteiras import Carteira
from clearing.custody.models import Obligation
from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.columns import AMOUNT, PRICE, UNCHECKED, never_deleted

OUTSIDE_VENUE = "outside"


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Trade(models.Model):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    venue = models.CharField(_("venue"), max_length=10)
    number = models.BigIntegerField(_("number"))
    traded_at = models.DateTimeField(_("time"))
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settles on"))
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer"), **UNCHECKED
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller"), **UNCHECKED
    )
    # Plain ids: orders belong to a higher area, and an outside venue's trade has none.
    buy_order = models.BigIntegerField(_("buy order"), null=True)
    sell_order = models.BigIntegerField(_("sell order"), null=True)

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date", "instrument", "venue", "number"], name="one_trade_per_number"
            ),
            models.CheckConstraint(name="trade_positive", condition=Q(quantity__gt=0, price__gt=0)),
        ]
        indexes = [
            models.Index(fields=["instrument", "id"]),
            models.Index(fields=["buyer"]),
            models.Index(fields=["seller"]),
            models.Index(
                fields=["buy_order"], condition=Q(buy_order__isnull=False), name="trade_buy_order"
            ),
            models.Index(
                fields=["sell_order"],
                condition=Q(sell_order__isnull=False),
                name="trade_sell_order",
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Allocation(models.Model):
    """A part of one side of a trade, in one account. A side's live parts sum to its quantity."""

    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="allocations", verbose_name=_("trade"), **UNCHECKED
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), **UNCHECKED
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    came_from = models.ForeignKey(
        Account,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("came from"),
        **UNCHECKED,
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    quantity = models.BigIntegerField(_("quantity"))
    live = models.BooleanField(_("live"), default=True)
    allocated_at = models.DateTimeField(_("allocated at"))
    # Set while the part waits in a transitory account.
    due_at = models.DateTimeField(_("due at"), null=True)
    closes_at = models.DateTimeField(_("allocation closes at"))
    obligation = models.ForeignKey(
        Obligation, models.DO_NOTHING, null=True, related_name="+", **UNCHECKED
    )

    class Meta:
        verbose_name = _("allocation")
        verbose_name_plural = _("allocations")
        constraints = [
            models.CheckConstraint(name="allocation_positive", condition=Q(quantity__gt=0))
        ]
        indexes = [
            models.Index(fields=["trade"]),
            models.Index(fields=["account"]),
            models.Index(fields=["participant", "id"]),
            models.Index(
                fields=["due_at"], condition=Q(due_at__isnull=False), name="allocation_due"
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class TradeStatistic(models.Model):
    """A day's trades in one instrument at one venue, summed by a database view."""

    instrument = models.ForeignKey(
        Instrument, models.DO_NOTHING, related_name="+", verbose_name=_("instrument")
    )
    venue = models.CharField(_("venue"), max_length=10)
    date = models.DateField(_("date"))
    open = models.DecimalField(_("open"), **PRICE)
    high = models.DecimalField(_("high"), **PRICE)
    low = models.DecimalField(_("low"), **PRICE)
    close = models.DecimalField(_("last"), **PRICE)
    average = models.DecimalField(_("average"), **PRICE)
    trades = models.BigIntegerField(_("trades"))
    quantity = models.BigIntegerField(_("quantity"))
    volume = models.DecimalField(_("volume"), **AMOUNT)

    class Meta:
        managed = False
        verbose_name = _("day's statistics")
        verbose_name_plural = _("statistics")

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"
