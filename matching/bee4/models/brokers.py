"""What a broker may do at BEE4, and what it allows others."""

from django.db import models

from clearing.registry.models import Account
from marketops.access.models import Participant
from marketops.db.columns import AMOUNT, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class CounterpartyLimit(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), db_index=False
    )
    counterparty = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("counterparty")
    )
    amount = models.DecimalField(_("limit"), **AMOUNT)
    enabled = models.BooleanField(_("enabled"), default=True)

    class Meta:
        verbose_name = _("counterparty limit")
        verbose_name_plural = _("counterparty limits")
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "counterparty"], name="one_limit_per_counterparty"
            )
        ]

    def __str__(self) -> str:
        return f"{self.participant.code} → {self.counterparty.code}"


class OperatingLimit(models.Model):
    account = models.OneToOneField(
        Account, models.PROTECT, related_name="+", verbose_name=_("wallet")
    )
    amount = models.DecimalField(_("limit"), null=True, **AMOUNT)

    class Meta:
        verbose_name = _("operating limit")
        verbose_name_plural = _("operating limits")

    def __str__(self) -> str:
        return self.account.code


class Certification(models.Model):
    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    certified = models.BooleanField(_("may bid in offerings"))

    class Meta:
        verbose_name = _("bidder's certification")
        verbose_name_plural = _("bidders' certifications")

    def __str__(self) -> str:
        return self.participant.code


class MeasureKind(models.TextChoices):
    EMERGENCY = "emergency", _("Emergency suspension")
    SUSPENSION = "suspension", _("Suspension, as a sanction")
    CANCELLATION = "cancellation", _("Cancellation, as a sanction")


class MeasureStatus(models.TextChoices):
    NOTIFIED = "notified", _("Notified")
    EFFECTIVE = "effective", _("In force")
    LIFTED = "lifted", _("Lifted or dropped")


class AccessMeasure(models.Model):
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    kind = models.CharField(_("kind"), max_length=12, choices=MeasureKind)
    reason = models.CharField(_("reason"), max_length=200)
    status = models.CharField(
        _("status"), max_length=10, choices=MeasureStatus, default=MeasureStatus.NOTIFIED
    )
    at = models.DateTimeField(_("time"))
    defence_due_at = models.DateTimeField(_("defence due at"), null=True)
    defence = models.TextField(_("defence"), blank=True)

    class Meta:
        verbose_name = _("measure on a broker's access")
        verbose_name_plural = _("measures on brokers' access")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.participant.code}"
