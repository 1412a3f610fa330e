from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.registry.models import Account, Contract
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Warehouse(models.Model):
    public_key = "code"
    normalise_name = staticmethod(str.upper)

    code = models.CharField(_("code"), max_length=12, unique=True)
    name = models.CharField(_("name"), max_length=200)
    place = models.CharField(_("place"), max_length=200)
    # The contracts' codes. With none, it has lost its accreditation.
    contracts = ArrayField(
        models.CharField(max_length=5), default=list, verbose_name=_("accredited for")
    )

    class Meta:
        verbose_name = _("warehouse")
        verbose_name_plural = _("warehouses")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code


class LotStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    GRADED = "graded", _("Graded")
    REJECTED = "rejected", _("Rejected")


class CommodityLot(models.Model):
    """Goods in a warehouse, counted in contracts."""

    lock_first = Lock.POSITIONS

    account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("owner"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="+", verbose_name=_("contract")
    )
    warehouse = models.ForeignKey(
        Warehouse, models.PROTECT, related_name="+", verbose_name=_("warehouse")
    )
    warehouse_receipt = models.CharField(_("warehouse receipt"), max_length=60)
    quantity = models.PositiveBigIntegerField(_("quantity"))
    status = models.CharField(
        _("status"), max_length=10, choices=LotStatus, default=LotStatus.PENDING
    )
    grade = models.CharField(_("grade"), max_length=200, blank=True)
    valid_until = models.DateField(_("grading valid until"), null=True)

    class Meta:
        verbose_name = _("commodity lot")
        verbose_name_plural = _("commodity lots")
        constraints = [
            # Not among pending lots, or a refusal would tell of a competitor's.
            models.UniqueConstraint(
                fields=["warehouse", "warehouse_receipt"],
                condition=Q(status="graded"),
                name="one_graded_lot_per_receipt",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
