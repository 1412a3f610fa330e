"""A trade, from its capture to its pairs."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.allocation.models import Side
from clearing.otc.models.parties import OtcAccount, Segment
from clearing.registry.models import Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import PRICE, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessageField


class Origin(models.TextChoices):
    PLATFORM = "platform", _("Platform")
    VOICE = "voice", _("Voice")


class OtcStatus(models.TextChoices):
    OPEN = "open", _("Being allocated")
    AWAITING = "awaiting", _("Awaiting position confirmation")
    DONE = "done", _("Done")
    CANCELLED = "cancelled", _("Cancelled")
    UNFINISHED = "unfinished", _("Unfinished at the cut-off")


class OtcTrade(models.Model):
    lock_first = Lock.OTC

    number = models.BigIntegerField(_("number"))
    origin = models.CharField(_("origin"), max_length=8, choices=Origin)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("asset")
    )
    segment = models.CharField(_("segment"), max_length=7, choices=Segment)
    traded_at = models.DateTimeField(_("time"))
    date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settles on"))
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    buyer = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("buyer")
    )
    seller = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("seller")
    )
    status = models.CharField(_("status"), max_length=10, choices=OtcStatus, default=OtcStatus.OPEN)
    cancelled_in_trading = models.BooleanField(
        _("cancelled only in the trading system"), default=False
    )
    # The day's limits as they stood at capture, and the one that its accounts now call for.
    limits = models.JSONField()
    due_at = models.DateTimeField(_("cut-off"))
    closed = models.BooleanField(default=False)
    archive_at = models.DateTimeField()
    archived = models.BooleanField(_("archived"), default=False)

    class Meta:
        verbose_name = _("Balcão trade")
        verbose_name_plural = _("Balcão trades")
        constraints = [
            models.UniqueConstraint(
                fields=["date", "origin", "number"], name="one_otc_trade_per_number"
            )
        ]
        indexes = [
            models.Index(
                fields=["due_at"], condition=Q(archived=False), name="otc_trade_of_the_day"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class IntermediationStatus(models.TextChoices):
    PENDING = "pending", _("To be confirmed")
    CONFIRMED = "confirmed", _("Confirmed")
    DELETED = "deleted", _("Deleted")


class OtcIntermediation(models.Model):
    """With one side it is partial. With a purchase and a sale it is total, and drops out."""

    lock_first = Lock.OTC

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    account = models.ForeignKey(
        OtcAccount, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    date = models.DateField(_("date"))
    # What the trading system calls it, if it was made at capture.
    number = models.BigIntegerField(_("number"), null=True)
    trades = ArrayField(models.BigIntegerField(), default=list, verbose_name=_("trades"))
    status = models.CharField(
        _("status"),
        max_length=10,
        choices=IntermediationStatus,
        default=IntermediationStatus.PENDING,
    )

    class Meta:
        verbose_name = _("intermediation")
        verbose_name_plural = _("intermediations")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class SideStatus(models.TextChoices):
    UNALLOCATED = "unallocated", _("Unallocated")
    ALLOCATED = "allocated", _("Allocated")
    CONFIRMED = "confirmed", _("Confirmed")


class OtcSide(models.Model):
    lock_first = Lock.OTC

    trade = models.ForeignKey(
        OtcTrade, models.PROTECT, related_name="sides", verbose_name=_("trade")
    )
    side = models.CharField(_("side"), max_length=4, choices=Side)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("Front")
    )
    offeror = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("offeror")
    )
    status = models.CharField(
        _("status"), max_length=12, choices=SideStatus, default=SideStatus.UNALLOCATED
    )
    intermediation = models.ForeignKey(
        OtcIntermediation,
        models.PROTECT,
        related_name="sides",
        verbose_name=_("intermediation"),
        null=True,
    )
    suspended = models.BooleanField(_("suspended"), default=False)
    # Why capture left it unallocated, or why the house has suspended or cancelled its allocation.
    note = MessageField(_("note"), blank=True)

    class Meta:
        verbose_name = _("Balcão side")
        verbose_name_plural = _("Balcão sides")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.get_side_display()} {self.trade}"


class OtcPart(models.Model):
    side = models.ForeignKey(
        OtcSide, models.PROTECT, related_name="parts", verbose_name=_("Balcão side")
    )
    account = models.ForeignKey(
        OtcAccount, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    back = models.ForeignKey(Participant, models.PROTECT, related_name="+", verbose_name=_("Back"))
    quantity = models.BigIntegerField(_("quantity"))
    client_id = models.CharField(_("client id"), max_length=32, blank=True)
    firm_underwriting = models.BooleanField(_("firm underwriting"), default=False)
    judicial_block = models.BooleanField(_("judicial block"), default=False)
    reserve_release = models.BooleanField(_("released from technical reserve"), default=False)
    live = models.BooleanField(_("live"), default=True)

    class Meta:
        verbose_name = _("Balcão allocation")
        verbose_name_plural = _("Balcão allocations")
        ordering = ["id"]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.quantity} · {self.account}"


class PairStatus(models.TextChoices):
    AWAITING = "awaiting", _("Awaiting position confirmation")
    DONE = "done", _("Done")
    CANCELLED = "cancelled", _("Cancelled")
    UNFINISHED = "unfinished", _("Unconfirmed at the cut-off")


class Pair(Approvable):
    """A final buyer and seller, under a Selic command number or a control number."""

    lock_first = Lock.OTC

    date = models.DateField(_("date"))
    segment = models.CharField(_("segment"), max_length=7, choices=Segment)
    number = models.BigIntegerField(_("command or control number"))
    buy = models.ForeignKey(OtcPart, models.PROTECT, related_name="+", verbose_name=_("purchase"))
    sell = models.ForeignKey(OtcPart, models.PROTECT, related_name="+", verbose_name=_("sale"))
    quantity = models.BigIntegerField(_("quantity"))
    status = models.CharField(_("status"), max_length=10, choices=PairStatus)

    class Meta:
        verbose_name = _("Balcão pair")
        verbose_name_plural = _("Balcão pairs")
        constraints = [
            models.UniqueConstraint(
                fields=["date", "segment", "number"], name="one_pair_per_number"
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return str(self.number)
