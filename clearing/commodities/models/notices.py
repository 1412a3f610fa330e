from django.db import models
from django.db.models import Q

from clearing.commodities.models.deliveries import Delivery
from clearing.commodities.models.lots import CommodityLot
from clearing.registry.models import Account, Instrument
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class DeliveryNoticeStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    APPROVED = "approved", _("Approved")
    OFFERED = "offered", _("Shown to buyers")
    ASSIGNED = "assigned", _("Assigned to buyers")
    LAPSED = "lapsed", _("Lapsed")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


# Those that hold a part of a lot, and of their seller's position.
STANDING = (
    DeliveryNoticeStatus.PENDING,
    DeliveryNoticeStatus.APPROVED,
    DeliveryNoticeStatus.OFFERED,
)


class DeliveryNotice(Approvable):
    lock_first = Lock.POSITIONS

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("seller's account")
    )
    third_party = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("third party")
    )
    lot = models.ForeignKey(
        CommodityLot, models.PROTECT, related_name="notices", verbose_name=_("commodity lot")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    title = models.CharField(_("proof of title"), max_length=200)
    # Set if it tenders a lot for a delivery that has its buyer already.
    delivery = models.ForeignKey(
        Delivery, models.PROTECT, null=True, related_name="+", verbose_name=_("commodity delivery")
    )
    date = models.DateField(_("date"))
    status = models.CharField(
        _("status"),
        max_length=10,
        choices=DeliveryNoticeStatus,
        default=DeliveryNoticeStatus.PENDING,
    )
    assigned_quantity = models.PositiveBigIntegerField(_("quantity assigned"), default=0)
    # The day of the buyers' choice, and the next instant of it.
    due_on = models.DateField(null=True)
    due_at = models.DateTimeField(_("next step at"), null=True)

    class Meta:
        verbose_name = _("delivery notice")
        verbose_name_plural = _("delivery notices")
        indexes = [
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="notice_due")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class LotOffer(models.Model):
    """What buyers see of an approved notice: the goods, and not their seller."""

    notice = models.OneToOneField(DeliveryNotice, models.PROTECT, related_name="offer")
    open = models.BooleanField(_("can be chosen"))

    class Meta:
        verbose_name = _("lot on offer")
        verbose_name_plural = _("lots on offer")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class LotChoice(models.Model):
    offer = models.ForeignKey(
        LotOffer, models.PROTECT, related_name="+", verbose_name=_("lot on offer")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("buyer's account")
    )
    quantity = models.PositiveBigIntegerField(_("quantity"))
    granted_quantity = models.PositiveBigIntegerField(_("quantity granted"), null=True)

    class Meta:
        verbose_name = _("choice of a lot")
        verbose_name_plural = _("choices of lots")
        constraints = [
            models.UniqueConstraint(fields=["offer", "account"], name="one_choice_per_offer")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
