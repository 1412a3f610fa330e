from typing import Any

from django.db import models

from clearing.registry.models import Account, Category, Instrument
from clearing.registry.models.kinds import FeeProduct
from marketops.db.columns import AMOUNT, UNCHECKED, append_only
from marketops.i18n.messages import gettext_lazy as _

FEE_RATE: dict[str, Any] = {"max_digits": 10, "decimal_places": 6}


class TradingFee(models.Model):
    """A line of the fee table. With no category it is for any investor."""

    product = models.CharField(_("product"), max_length=12, choices=FeeProduct)
    valid_from = models.DateField(_("valid from"))
    day_trade = models.BooleanField(_("for day trades"))
    category = models.CharField(
        _("investor's category"), max_length=16, choices=Category, null=True
    )
    min_volume = models.DecimalField(_("from a day's volume of"), **AMOUNT)
    trading_rate = models.DecimalField(_("trading, % of volume"), **FEE_RATE)
    clearing_rate = models.DecimalField(_("clearing, % of volume"), **FEE_RATE)
    unit_fee = models.DecimalField(_("trading, R$ a unit"), **FEE_RATE)

    class Meta:
        verbose_name = _("trading fee")
        verbose_name_plural = _("trading fees")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class FeeCharge(models.Model):
    """A line of the fee file: one account's day trades, or other trades, in one instrument."""

    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settles on"), db_index=True)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account"), **UNCHECKED
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), **UNCHECKED
    )
    day_trade = models.BooleanField(_("day trade"))
    quantity = models.BigIntegerField(_("quantity"))
    volume = models.DecimalField(_("volume"), **AMOUNT)
    tariff = models.ForeignKey(
        TradingFee,
        models.PROTECT,
        related_name="+",
        verbose_name=_("line of the table"),
        **UNCHECKED,
    )
    trading_fee = models.DecimalField(_("trading fee"), **AMOUNT)
    clearing_fee = models.DecimalField(_("clearing fee"), **AMOUNT)

    class Meta:
        verbose_name = _("fee")
        verbose_name_plural = _("fees")
        constraints = [
            models.UniqueConstraint(
                fields=["trade_date", "account", "instrument", "day_trade"], name="one_fee_charge"
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"
