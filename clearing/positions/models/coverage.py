from django.db import models

from clearing.custody.models.carteiras import Carteira
from clearing.positions.models.positions import Item
from clearing.registry.models import Account, Instrument
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import SentenceField


class CoverAction(models.TextChoices):
    COVER = "cover", _("Cover")
    WITHDRAW = "withdraw", _("Withdraw cover")
    SWAP = "swap", _("Move cover to other positions")


class CoverStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    CANCELLED = "cancelled", _("Cancelled")


class CoverageRequest(Approvable):
    lock_first = Lock.POSITIONS

    action = models.CharField(_("action"), max_length=10, choices=CoverAction)
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    deposit_account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("deposit account")
    )
    asset = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("asset"))
    # Where cover comes from or, in a withdrawal, where it goes.
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira)
    status = models.CharField(
        _("status"), max_length=10, choices=CoverStatus, default=CoverStatus.PENDING
    )
    at = models.DateTimeField(_("requested at"))
    rule = models.CharField(_("rule"), max_length=8, null=True)
    detail = SentenceField(_("cause"), blank=True)

    class Meta:
        verbose_name = _("coverage request")
        verbose_name_plural = _("coverage requests")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def named(self) -> list["CoverageItem"]:
        return [item for item in self.items.all() if not item.gives_way]

    @property
    def giving_way(self) -> list["CoverageItem"]:
        return [item for item in self.items.all() if item.gives_way]


class CoverageItem(Item):
    request = models.ForeignKey(CoverageRequest, models.PROTECT, related_name="items")
    # In a swap: this position gives up its cover to the others.
    gives_way = models.BooleanField()

    class Meta:
        ordering = ["id"]
