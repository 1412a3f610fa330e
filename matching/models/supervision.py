"""What the venue is told, and what it does to the whole market."""

from django.db import models

from clearing.registry.models import Instrument, Investor
from marketops.access.models import Participant
from marketops.db.columns import PRICE, append_only
from marketops.i18n.messages import gettext_lazy as _


class InterventionKind(models.TextChoices):
    CIRCUIT_BREAKER = "circuit_breaker", _("Circuit breaker")
    SUSPEND = "suspend", _("Suspend every book")
    RESUME = "resume", _("Resume, by auction")
    RESTART = "restart", _("Restart after an outage")
    FAILOVER = "failover", _("Fail over, discarding every order")


class Intervention(models.Model):
    kind = models.CharField(_("kind"), max_length=16, choices=InterventionKind)
    at = models.DateTimeField(_("time"), db_index=True)
    level = models.PositiveSmallIntegerField(_("level"), null=True)
    until = models.DateTimeField(_("halted until"), null=True)
    closes_at = models.DateTimeField(_("close put off to"), null=True)
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("market intervention")
        verbose_name_plural = _("market interventions")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.get_kind_display())


class IndexValue(models.Model):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("index")
    )
    at = models.DateTimeField(_("time"))
    value = models.DecimalField(_("value"), **PRICE)
    previous_close = models.DecimalField(_("previous close"), null=True, **PRICE)
    intervention = models.OneToOneField(
        Intervention, models.PROTECT, related_name="+", verbose_name=_("circuit breaker"), null=True
    )

    class Meta:
        verbose_name = _("index value")
        verbose_name_plural = _("index values")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instrument} #{self.pk}"


class AuctionRequest(models.Model):
    """Notice of an auction: a broker's for a lot, or the venue's for a call held again."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), null=True
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    quantity = models.BigIntegerField(_("quantity"))
    requested_at = models.DateTimeField(_("requested at"))
    starts_at = models.DateTimeField(_("starts at"))
    waiting = models.BooleanField(_("waiting"), default=True)

    class Meta:
        verbose_name = _("auction request")
        verbose_name_plural = _("auction requests")

    def __str__(self) -> str:
        return f"{self.quantity} {self.instrument}"


class ControllingHolder(models.Model):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), db_index=False
    )
    investor = models.ForeignKey(
        Investor, models.PROTECT, related_name="+", verbose_name=_("investor")
    )
    in_control = models.BooleanField(_("in control"), default=True)

    class Meta:
        verbose_name = _("controlling holder")
        verbose_name_plural = _("controlling holders")
        constraints = [
            models.UniqueConstraint(fields=["instrument", "investor"], name="one_holder_entry")
        ]

    def __str__(self) -> str:
        return f"{self.investor} · {self.instrument}"
