"""Tokens, their sessions, and notices about them."""

from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.allocation.models import Side
from clearing.registry.models import Instrument
from marketops.access.models import Participant
from marketops.db.columns import PRICE, append_only, never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _

PERCENT: dict[str, Any] = {"max_digits": 8, "decimal_places": 4}


class Token(models.Model):
    """What BEE4 keeps of a listed instrument. The listing's shares are the issuer's capital."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="token", verbose_name=_("instrument")
    )
    factor = models.PositiveIntegerField(_("reference factor"))
    tunnel = models.DecimalField(_("weekly tunnel, %"), **PERCENT)
    adjusted_tunnel = models.DecimalField(_("adjusted tunnel, %"), **PERCENT)
    annual_float = models.BigIntegerField(_("annual float"), null=True)
    offering_price = models.DecimalField(_("offering price"), null=True, **PRICE)
    offering_ended_on = models.DateField(_("offering ended on"), null=True)

    class Meta:
        verbose_name = _("token")
        verbose_name_plural = _("tokens")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.instrument.symbol


class CycleStatus(models.TextChoices):
    SCHEDULED = "scheduled", _("Scheduled")
    INTERRUPTED = "interrupted", _("Interrupted")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Cancelled")


class Cycle(models.Model):
    """A week's session, for every token. The latest is the one that the books are in."""

    lock_first = Lock.TOKEN_CYCLE

    # Its Monday, whatever day the session is moved to.
    week = models.DateField(unique=True)
    date = models.DateField(_("date"))
    entry_opens_at = models.DateTimeField(_("orders taken from"))
    irrevocable_at = models.DateTimeField(_("irrevocable from"))
    auction_at = models.DateTimeField(_("auction at"))
    closes_at = models.DateTimeField(_("closes at"))
    settlement_date = models.DateField(_("settles on"))
    status = models.CharField(
        _("status"), max_length=12, choices=CycleStatus, default=CycleStatus.SCHEDULED
    )
    settled_at = models.DateTimeField(_("settlement ended at"), null=True)

    class Meta:
        verbose_name = _("weekly session")
        verbose_name_plural = _("weekly sessions")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.date.isoformat()

    @property
    def is_current(self) -> bool:
        return self.status in (CycleStatus.SCHEDULED, CycleStatus.INTERRUPTED)


class NoticeKind(models.TextChoices):
    HALTED = "halted", _("Token suspended")
    MATERIAL_FACT = "material_fact", _("Material fact")
    RESUMED = "resumed", _("Suspension lifted")
    REFERENCE = "reference", _("Reference price set")
    ORDERS_CANCELLED = "orders_cancelled", _("Orders cancelled")
    SESSION_MOVED = "session_moved", _("Session moved")
    SESSION_INTERRUPTED = "session_interrupted", _("Session interrupted")
    SESSION_RESUMED = "session_resumed", _("Session resumed")
    SESSION_CANCELLED = "session_cancelled", _("Session cancelled")
    ACCESS_BARRED = "access_barred", _("Broker's access barred")
    ACCESS_RESTORED = "access_restored", _("Broker's access restored")


class Audience(models.TextChoices):
    PUBLIC = "public", _("Public")
    ISSUER = "issuer", _("Issuer")
    REGULATOR = "regulator", _("Regulator")


class Notice(models.Model):
    at = models.DateTimeField(_("time"))
    kind = models.CharField(_("kind"), max_length=20, choices=NoticeKind)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), null=True
    )
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant"), null=True
    )
    reason = models.TextField(_("reason"))
    until = models.DateTimeField(_("until"), null=True)
    audiences = ArrayField(
        models.CharField(max_length=10, choices=Audience), verbose_name=_("sent to")
    )

    class Meta:
        verbose_name = _("notice")
        verbose_name_plural = _("notices")
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.get_kind_display())


class TunnelAlert(models.Model):
    """Large orders at a tunnel's limit, with what a decision on its width should weigh."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="+", verbose_name=_("session"))
    at = models.DateTimeField(_("time"))
    side = models.CharField(_("side"), max_length=4, choices=Side)
    price = models.DecimalField(_("price"), **PRICE)
    quantity = models.BigIntegerField(_("quantity"))
    sessions = models.PositiveIntegerField(_("earlier sessions"))
    active_sessions = models.PositiveIntegerField(_("of them, with trades"))

    class Meta:
        verbose_name = _("tunnel alert")
        verbose_name_plural = _("tunnel alerts")
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "cycle", "side"], name="one_alert_per_session"
            )
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instrument} {self.cycle}"
