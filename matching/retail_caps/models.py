from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _


def _percent(label: Any, **options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(label, max_digits=8, decimal_places=1, **options)


class RetailFlow(models.Model):
    """What one account's retail orders traded in an instrument on one day.

    A month is summed from these, so that no night reads more than a day's trades.
    """

    date = models.DateField(db_index=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", **UNCHECKED)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", **UNCHECKED)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", **UNCHECKED)
    trades = models.BigIntegerField()
    quantity = models.BigIntegerField()
    # The part that met RLP orders, and the part of that which the book would have served worse.
    rlp_orders = models.BigIntegerField()
    rlp_quantity = models.BigIntegerField()
    rlp_amount = models.DecimalField(**AMOUNT)
    improved_orders = models.BigIntegerField()
    improved_quantity = models.BigIntegerField()
    # Whether the broker, or the one that it had appointed, had an RLP order there that day.
    had_rlp_order = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.date} {self.instrument}"


class RlpCap(models.Model):
    """A broker's month in one product. The caps and the usage are shares of its retail quantity."""

    month = models.DateField(_("month"))
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    # A future's contract, whose maturities share one cap; or else the instrument's symbol.
    product = models.CharField(_("product"), max_length=20)
    derivative = models.BooleanField(_("a derivative"))
    retail_trades = models.BigIntegerField(_("retail trades"))
    retail_quantity = models.BigIntegerField(_("retail quantity"))
    rlp_quantity = models.BigIntegerField(_("quantity against RLP"))
    market_quantity = models.BigIntegerField(_("the market's quantity"))
    retail_share = models.DecimalField(
        _("retail's share last month, %"), max_digits=7, decimal_places=4, null=True
    )
    base_cap = _percent(_("cap before repayment, %"))
    carried_in = _percent(_("excess brought forward, %"))
    cap = _percent(_("cap, %"))
    usage = _percent(_("usage, %"))
    excess = _percent(_("excess, %"))
    waived = models.BooleanField(_("excess waived"))
    carried_out = _percent(_("excess carried forward, %"))
    final = models.BooleanField(_("the month has ended"))

    class Meta:
        verbose_name = _("RLP cap")
        verbose_name_plural = _("RLP caps")
        constraints = [
            models.UniqueConstraint(fields=["month", "participant", "product"], name="one_rlp_cap")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.product} {self.month:%Y-%m}"


class RlpReport(models.Model):
    month = models.DateField(_("month"))
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    products = ArrayField(models.CharField(max_length=20), verbose_name=_("products"))
    volume = models.DecimalField(_("volume"), **AMOUNT)
    orders = models.BigIntegerField(_("orders executed"))
    quantity = models.BigIntegerField(_("quantity executed"))
    served_percent = _percent(_("retail clients served, %"))
    clients_benefited = models.BigIntegerField(_("clients benefited"))
    improved_orders = models.BigIntegerField(_("orders improved"))
    improved_quantity = models.BigIntegerField(_("quantity improved"))
    published_at = models.DateTimeField(_("published at"))

    class Meta:
        verbose_name = _("monthly RLP report")
        verbose_name_plural = _("monthly RLP reports")
        constraints = [
            models.UniqueConstraint(fields=["month", "participant"], name="one_rlp_report")
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.participant} {self.month:%Y-%m}"
