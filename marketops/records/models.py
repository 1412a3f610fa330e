from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from marketops.access.actors import Channel
from marketops.access.models import Connection, Participant
from marketops.db.columns import UNCHECKED, append_only, never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.sentences import MessageField


class AuditEntry(models.Model):
    at = models.DateTimeField(_("market time"))
    recorded_at = models.DateTimeField(_("wall time"), db_default=Now())
    actor = models.CharField(_("who"), max_length=64)
    channel = models.CharField(_("channel"), max_length=10, choices=Channel)
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    action = models.CharField(_("action"), max_length=64)
    subject_type = models.CharField(_("record type"), max_length=64, blank=True)
    subject_id = models.BigIntegerField(_("record id"), null=True)
    subject = MessageField(_("record"), blank=True)
    data = models.JSONField(_("input"), encoder=DjangoJSONEncoder)
    changes = models.JSONField(_("changes"), encoder=DjangoJSONEncoder)
    reason = MessageField(_("reason"), blank=True)
    # Its reason is shown to all who may see its record.
    reason_shown = models.BooleanField(default=False, db_default=False)

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit log")
        indexes = [models.Index(fields=["subject_type", "subject_id"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class Register(models.TextChoices):
    PARTICIPANT = "participant", _("Participant")
    INVESTOR = "investor", _("Investor")
    INSTRUMENT = "instrument", _("Instrument")


class RegisterChange(models.Model):
    """One field's old and new value. Unlike an audit entry, it is for all who see the record."""

    at = models.DateTimeField(_("market time"))
    register = models.CharField(_("register"), max_length=16, choices=Register)
    record = models.CharField(_("record"), max_length=20)
    # Each participant keeps its own record of an investor.
    kept_by = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("record kept by")
    )
    field = models.CharField(_("field"), max_length=32)
    before = models.TextField(_("before"), blank=True)
    after = models.TextField(_("after"), blank=True)
    by_house = models.BooleanField(_("changed by the house"))
    reason = MessageField(_("reason"), blank=True)

    class Meta:
        verbose_name = _("change of a register")
        verbose_name_plural = _("changes of the registers")
        indexes = [models.Index(fields=["register", "record"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"#{self.pk}"


class EventPacket(models.Model):
    """Events that one transaction wrote for one reader, stored together to keep writes few.

    The events take the cursors that end at `last_cursor`, which is given only after the commit.
    """

    participant = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("participant"),
    )
    connection = models.ForeignKey(
        Connection,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("connection"),
        **UNCHECKED,
    )
    public = models.BooleanField(_("public"), default=False)
    at = models.DateTimeField(_("market time"))
    size = models.PositiveIntegerField(_("size"))
    events = models.JSONField(_("events"))
    last_cursor = models.BigIntegerField(_("last cursor"), null=True, unique=True)

    class Meta:
        verbose_name = _("event packet")
        verbose_name_plural = _("event feed")
        indexes = [
            models.Index(fields=["participant", "last_cursor"]),
            models.Index(fields=["last_cursor"], condition=Q(public=True), name="packet_public"),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"#{self.pk}"


class IdempotencyKey(models.Model):
    caller = models.CharField(max_length=200)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    ticket = models.JSONField(null=True)
    status = models.PositiveSmallIntegerField(null=True)
    # Text, because jsonb would reorder the answer and cannot hold a NUL that an error quotes.
    answer = models.TextField(blank=True)
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        constraints = [models.UniqueConstraint(fields=["caller", "key"], name="one_use_per_key")]

    def __str__(self) -> str:
        return self.key
