from django.db import models
from django.db.models import Q

from clearing.registry.models import Account, Instrument
from marketops.access.models import Participant
from marketops.approvals.models import Approvable
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _


class RlpAccount(models.Model):
    """The account of a broker's RLP orders in one instrument."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), db_index=False
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="+", verbose_name=_("account")
    )
    registered_at = models.DateTimeField(_("registered at"))

    class Meta:
        verbose_name = _("RLP account")
        verbose_name_plural = _("RLP accounts")
        constraints = [
            models.UniqueConstraint(fields=["participant", "instrument"], name="one_rlp_account")
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.instrument} {self.account}"


class AppointmentStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    EFFECTIVE = "effective", _("Effective")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")
    ENDED = "ended", _("Ended")


STANDING = (AppointmentStatus.PENDING, AppointmentStatus.EFFECTIVE)


class RlpAppointment(Approvable):
    """The participant's retail orders meet the counterparty's RLP orders, in place of its own."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    counterparty = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("counterparty")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    status = models.CharField(
        _("status"), max_length=10, choices=AppointmentStatus, default=AppointmentStatus.PENDING
    )
    started_at = models.DateTimeField(_("started at"), null=True)
    ended_at = models.DateTimeField(_("ended at"), null=True)

    class Meta:
        verbose_name = _("RLP appointment")
        verbose_name_plural = _("RLP appointments")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "instrument"],
                condition=Q(status__in=STANDING),
                name="one_rlp_appointment",
            )
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"
