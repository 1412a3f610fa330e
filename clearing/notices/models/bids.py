"""What is offered under a notice. The lot of whoever asked for it is a bid like any other."""

from typing import Any, ClassVar

from django.db import models
from django.db.models import Q

from clearing.allocation.models import Side
from clearing.custody.models.carteiras import Carteira
from clearing.notices.models.notices import RATE, PublicNotice
from clearing.registry.models import Account
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, PRICE, UNCHECKED, ZERO, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Tranche(models.TextChoices):
    RETAIL = "retail", _("Retail")
    PRIORITY = "priority", _("Priority")
    INSTITUTIONAL = "institutional", _("Institutional")
    UNDERWRITING = "underwriting", _("Taken up by the coordinator")
    PRIMARY = "primary", _("Primary: new assets")
    SECONDARY = "secondary", _("Secondary: a holder's")


class BidStatus(models.TextChoices):
    OPEN = "open", _("Open")
    FILLED = "filled", _("Filled, whole or in part")
    UNFILLED = "unfilled", _("Not filled")
    CANCELLED = "cancelled", _("Cancelled")


_PLAIN: dict[str, Any] = {"on_delete": models.PROTECT, "related_name": "+", **UNCHECKED}


class NoticeBid(models.Model):
    lock_first = Lock.POSITIONS

    notice = models.ForeignKey(
        PublicNotice,
        models.PROTECT,
        related_name="bids",
        verbose_name=PublicNotice._meta.verbose_name,
        **UNCHECKED,
    )
    # The account's, which pays or is paid.
    participant = models.ForeignKey(Participant, verbose_name=_("participant"), **_PLAIN)
    # Who else sees it: another firm that is its custodian, or the coordinator that entered it.
    other_party = models.ForeignKey(Participant, null=True, **_PLAIN)
    account = models.ForeignKey(Account, verbose_name=_("account"), **_PLAIN)
    deposit_account = models.ForeignKey(
        Account, null=True, verbose_name=_("deposit account"), **_PLAIN
    )
    carteira = models.CharField(_("carteira"), max_length=6, choices=Carteira, null=True)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    is_lot = models.BooleanField(_("the notice's own lot"), default=False)
    tranche = models.CharField(_("tranche"), max_length=14, choices=Tranche, null=True)
    quantity = models.BigIntegerField(_("quantity"), null=True)
    amount = models.DecimalField(_("or amount"), null=True, **AMOUNT)
    price = models.DecimalField(_("price"), null=True, **PRICE)
    rate = models.DecimalField(_("lowest rate"), null=True, **RATE)
    entitled = models.BigIntegerField(_("priority right"), null=True)
    # A tender offer's buyer's: what it and its related parties hold already.
    units_held = models.BigIntegerField(_("units already held"), null=True)
    has_own_notice = models.BooleanField(_("a rival offer, with its own notice"), default=False)
    at = models.DateTimeField(_("time"))
    # Its place in time. The clock may stand still, so this comes from a sequence.
    turn = models.BigIntegerField()

    status = models.CharField(_("status"), max_length=10, choices=BidStatus, default=BidStatus.OPEN)
    allotted = models.BigIntegerField(_("allotted"), default=0)
    withheld = models.BigIntegerField(_("withheld as unpaid"), default=0)
    # Of what is allotted and not withheld. A seller's is net of commissions and fees.
    value = models.DecimalField(_("value"), default=ZERO, **AMOUNT)
    fund_units = models.BigIntegerField(_("fund units given"), default=0)
    paid_in_units = models.DecimalField(_("paid in fund units"), default=ZERO, **AMOUNT)
    restricted = models.BooleanField(_("delivery restricted"), default=False)
    restricted_to = models.ForeignKey(
        Account, null=True, verbose_name=_("restricted assets go to"), **_PLAIN
    )

    class Meta:
        verbose_name = _("bid under a notice")
        verbose_name_plural = _("bids under notices")
        indexes = [
            models.Index(fields=["notice", "side", "participant"]),
            models.Index(fields=["participant", "id"]),
            models.Index(fields=["account"]),
            models.Index(
                fields=["other_party", "id"],
                condition=Q(other_party__isnull=False),
                name="bid_by_other_party",
            ),
        ]
        constraints = [
            models.CheckConstraint(
                name="withheld_is_part_of_allotted",
                condition=Q(withheld__gte=0, allotted__gte=models.F("withheld")),
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def is_buy(self) -> bool:
        return self.side == Side.BUY

    @property
    def delivered(self) -> int:
        return self.allotted - self.withheld


class OnlyReservations(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(side=Side.BUY, tranche__isnull=False)


class Reservation(NoticeBid):
    objects: ClassVar[OnlyReservations] = OnlyReservations()

    class Meta:
        proxy = True
        verbose_name = _("reservation")
        verbose_name_plural = _("reservations")
