"""Database views, which the lending desk reads as lists."""

from django.db import models

from clearing.registry.models import Account, Instrument, Investor
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT
from marketops.i18n.messages import gettext_lazy as _


class OfAccount(models.Model):
    participant = models.ForeignKey(
        Participant, models.DO_NOTHING, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        Account, models.DO_NOTHING, related_name="+", verbose_name=_("account")
    )
    investor = models.ForeignKey(
        Investor, models.DO_NOTHING, related_name="+", verbose_name=_("investor"), null=True
    )

    class Meta:
        abstract = True


class LendingRevenue(OfAccount):
    """The loan payments of one account that settle in one month."""

    month = models.DateField(_("month"))
    earned = models.DecimalField(_("earned by lending"), **AMOUNT)
    tax = models.DecimalField(_("income tax"), **AMOUNT)
    paid = models.DecimalField(_("paid for borrowing"), **AMOUNT)
    fees = models.DecimalField(_("fees"), **AMOUNT)
    commission = models.DecimalField(_("commission"), **AMOUNT)
    net = models.DecimalField(_("the client's net"), **AMOUNT)

    class Meta:
        managed = False
        verbose_name = _("client's month of lending")
        verbose_name_plural = _("revenue by client")

    def __str__(self) -> str:
        return f"{self.account} {self.month:%Y-%m}"


class LendableAsset(OfAccount):
    """One account's holdings of one asset. `inventory.with_quantities` adds what it can spare."""

    asset = models.ForeignKey(
        Instrument, models.DO_NOTHING, related_name="+", verbose_name=_("asset")
    )
    free = models.BigIntegerField(_("free"))
    pledged = models.BigIntegerField(_("pledged"))

    class Meta:
        managed = False
        verbose_name = _("lendable asset")
        verbose_name_plural = _("lendable inventory")

    def __str__(self) -> str:
        return f"{self.account} {self.asset}"
