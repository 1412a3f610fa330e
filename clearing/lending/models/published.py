from django.db import models

from marketops.db.columns import AMOUNT
from marketops.i18n.messages import gettext_lazy as _


class PublishedBalance(models.Model):
    """What B3 says is on loan in its market. Its asset need not be registered here."""

    date = models.DateField(_("date"))
    symbol = models.CharField(_("symbol"), max_length=20)
    isin = models.CharField(_("ISIN"), max_length=12, blank=True)
    quantity = models.BigIntegerField(_("quantity"))
    average_price = models.DecimalField(_("average price"), max_digits=19, decimal_places=10)
    quotation_factor = models.PositiveIntegerField(_("quoted per"))
    value = models.DecimalField(_("value"), **AMOUNT)

    class Meta:
        verbose_name = _("open position at B3")
        verbose_name_plural = _("open positions at B3")
        constraints = [
            models.UniqueConstraint(fields=["date", "symbol"], name="one_published_balance")
        ]

    def __str__(self) -> str:
        return f"{self.symbol} {self.date}"
