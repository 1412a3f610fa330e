from django.db import models

from clearing.allocation.models import Trade
from clearing.registry.models import Account, Instrument
from marketops.approvals.models import Approvable
from marketops.db.columns import PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class ExPitPurpose(models.TextChoices):
    HEDGE = "hedge", _("Hedge")
    ARBITRAGE = "arbitrage", _("Arbitrage with another market")
    CLOSE_OUT = "close_out", _("Close-out of a default")


class ExPitStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    APPROVED = "approved", _("Approved")
    REGISTERED = "registered", _("Registered")
    LAPSED = "lapsed", _("Lapsed")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class ExPitTrade(Approvable):
    """A trade away from the book, which closes a forward contract between two clients."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    purpose = models.CharField(_("purpose"), max_length=10, choices=ExPitPurpose)
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    date = models.DateField(_("trade date"))
    buy_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's account")
    )
    sell_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's account")
    )
    documents = models.CharField(_("forward contract and papers"), max_length=200)
    # The forward contract's parties, who must hold the two accounts.
    buyer_document = models.CharField(_("buyer's document"), max_length=14)
    seller_document = models.CharField(_("seller's document"), max_length=14)
    status = models.CharField(
        _("status"), max_length=10, choices=ExPitStatus, default=ExPitStatus.PENDING
    )
    closes_at = models.DateTimeField(_("register by"))
    trade = models.ForeignKey(
        Trade,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("trade"),
        db_constraint=False,
    )

    class Meta:
        verbose_name = _("ex-pit trade")
        verbose_name_plural = _("ex-pit trades")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
