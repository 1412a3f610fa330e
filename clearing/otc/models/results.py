"""The result files that each cut-off produces."""

from django.db import models

from clearing.allocation.models import Side
from clearing.otc.models.parties import OtcAccount, Segment
from clearing.otc.models.trades import OtcSide, OtcStatus, OtcTrade
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, append_only
from marketops.i18n.messages import gettext_lazy as _


class Omission(models.TextChoices):
    ALLOCATION = "allocation", _("Allocation not confirmed")
    POSITION = "position", _("Position not confirmed")


class OtcDefault(models.Model):
    side = models.OneToOneField(
        OtcSide, models.PROTECT, related_name="+", verbose_name=_("Balcão side")
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    cause = models.CharField(_("cause"), max_length=10, choices=Omission)
    at = models.DateTimeField(_("time"))

    class Meta:
        verbose_name = _("Balcão default")
        verbose_name_plural = _("Balcão defaults")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class ResultFile(models.Model):
    date = models.DateField(_("date"))
    segment = models.CharField(_("segment"), max_length=7, choices=Segment)
    at = models.DateTimeField(_("made at"))

    class Meta:
        verbose_name = _("result file")
        verbose_name_plural = _("result files")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.date} {self.get_segment_display()}"

    @property
    def url(self) -> str:
        return f"/api/v1/otc-results.csv?file={self.pk}"


class ResultLine(models.Model):
    """One side of a pair; or else an allocation, or a whole side, that has no number."""

    file = models.ForeignKey(ResultFile, models.PROTECT, related_name="+", verbose_name=_("file"))
    trade = models.ForeignKey(OtcTrade, models.PROTECT, related_name="+", verbose_name=_("trade"))
    status = models.CharField(_("status"), max_length=10, choices=OtcStatus)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("Front")
    )
    back = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("Back"), null=True
    )
    account = models.ForeignKey(
        OtcAccount, models.PROTECT, related_name="+", verbose_name=_("account"), null=True
    )
    client_id = models.CharField(_("client id"), max_length=32, blank=True)
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.DecimalField(_("amount"), **AMOUNT)
    number = models.BigIntegerField(_("command or control number"), null=True)
    counter_account = models.ForeignKey(
        OtcAccount, models.PROTECT, related_name="+", verbose_name=_("other account"), null=True
    )

    class Meta:
        verbose_name = _("result line")
        verbose_name_plural = _("result lines")
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"
